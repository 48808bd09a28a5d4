"""What a plan and a scenario expect of a robot, for the report and the live view."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.planning.dynamics import Array
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.manoeuvre import Leg


def leg_states(leg: Leg, times: Array) -> tuple[Array, Array]:
    """Return positions (m) and velocities (m/s), (K, D), at `times` (K,) s after a leg's start."""
    offer = leg.offer
    b, a = offer.drag / offer.mass, offer.max_thrust / offer.mass
    start = np.array(offer.position), np.array(offer.velocity)
    return leg.profiles.states(*start, b, a, times[:, None])


def leg_impulse(leg: Leg, times: Array) -> Array:
    """Return the planned force integrated up to `times` (K,), in N·s, (K, D)."""
    burns, t = leg.profiles, times[:, None]
    early, late = np.minimum(t, burns.t1), np.clip(t, burns.t2, leg.time) - burns.t2
    impulse: Array = leg.offer.max_thrust * (burns.first * early + burns.last * late)
    return impulse


def total_budget(scenario: Scenario, robot: Robot) -> float:
    """Return what all of a robot's tanks hold, in s at full thrust on one axis."""
    return robot.fuel * (scenario.axes if scenario.tank == "per_axis" else 1)
