"""Fly a control law of your own on a scenario's simulated plant, and race it against the plan."""

import numpy as np

from damped_consensus_ros.manoeuvre import fleet_of, plan_of
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import fly_controller

STIFFNESS, DAMPING = 1.0, 2.2  # N/m, N s/m
CLOSE = 0.05  # m

scenario = load_scenario("hovercraft")
places = fleet_of(scenario).offset  # (robots, axes)


def disagreement(position):
    """Return how far each robot is from its place in a formation about the fleet's mean."""
    centre = position - places
    return centre - centre.mean(axis=-2, keepdims=True)


def spring(time, position, velocity):
    """Return the forces in N. The plant limits them to each robot's thrust and fuel."""
    return -STIFFNESS * disagreement(position) - DAMPING * velocity


flight = fly_controller(scenario, spring, duration=10.0)
worst = np.linalg.norm(disagreement(flight.position), axis=-1).max(axis=1)
print(f"The spring is last more than {CLOSE} m off after {flight.time[worst > CLOSE][-1]:.2f} s.")
print(f"The plan has arrived after {plan_of(scenario).time:.2f} s.")
