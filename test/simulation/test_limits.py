"""The thrust limit and the budget through a re-plan and a long hold, as the plants see them."""

import math

import numpy as np
import pytest

from damped_consensus_ros.control import Command
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from support.flight import SECOND, solo

FUEL = 6.0


def hindered_flight(kind, tank, degrees):
    """Halve a robot's thrust for 2 s on a slope. Return its plans, forces, and their durations."""
    agents = [
        {"name": "a", "position": [-0.6, 0.3], "heading": math.radians(degrees)},
        {"name": "b", "position": [0.6, -0.3]},
    ]
    scenario = solo(
        agents=agents,
        robot={"fuel": FUEL, "command": {"type": kind}, "odometry": {"type": "pose"}},
        plant={"mismatch": 0.1, "noise": 0.001, "delay": 0.02, "tilt": [0.008, 0.0]},
        arrival="rest",
        tank=tank,
        rate=25,
    )
    fleet, plans, sent = SimulatedFleet(scenario), {}, []
    apply = fleet.world.apply

    def intercept(index, command):
        if index == 0:
            sent.append((fleet.now, command.linear))
            if flown := fleet.agents["a"].flown:
                plans.setdefault(flown.id, flown.start)
                if fleet.now < min(plans.values()) + 2 * SECOND and len(sent) % 2:
                    command = Command.ZERO
        apply(index, command)

    fleet.world.apply = intercept
    while fleet.now < 40 * SECOND:
        fleet.step()
    instants, forces = zip(*sent, strict=True)
    return plans, np.array(forces[:-1]), np.diff(instants) / SECOND


@pytest.mark.parametrize(
    ("kind", "tank", "degrees"), [("wrench", "shared", 45), ("on_off", "per_axis", 90)]
)
def test_a_robot_that_plans_again_and_then_runs_dry_keeps_both_limits(kind, tank, degrees):
    plans, forces, held = hindered_flight(kind, tank, degrees)
    burnt = held @ np.abs(forces)
    assert len(plans) > 1
    assert np.abs(forces).max() == 1.0
    assert FUEL - 0.2 < (burnt.sum() if tank == "shared" else burnt.max()) <= FUEL
