"""Allocation, judged by a general solver, and what follows from a layout."""

import cmath
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from damped_consensus_ros.planning.allocation import Allocator, Effect
from damped_consensus_ros.scenario import ScenarioError, load_scenario, parse_scenario

PENALTIES = (100.0, 100.0, 1e4)


def robot_with(thrusters, keys="", top=""):
    return parse_scenario(f"""
        {top}
        robot: {{drag: 1, fuel: 5, {keys} command: {{type: thrusters, thrusters: [{thrusters}]}}}}
        agents: [{{name: a}}]
    """).robots[0]


@pytest.mark.parametrize("count", [1, 2, 3, 5, 8, 12])
def test_the_allocation_costs_what_a_linear_programme_finds_from_tick_to_tick(count):
    random = np.random.default_rng(count)
    columns = random.normal(size=(count, 3)).round(0 if count % 2 else 3)  # with ties, and without
    effects = [Effect(tuple(c), -random.choice([0.0, 0.4]), 1.0) for c in columns.tolist()]
    allocator = Allocator(effects, PENALTIES)
    bounds = [(0, 1)] * count + [(0, -each.least) for each in effects] + [(0, None)] * 6
    matrix = np.hstack([columns.T, -columns.T, np.eye(3), -np.eye(3)])
    for wrench in random.normal(size=(12, 3)) * random.choice([0.1, 1, 5], (12, 1)):
        thrusts = np.array(allocator.share(wrench.tolist()))
        assert all(e.least <= f <= e.most for e, f in zip(effects, thrusts, strict=True))
        cost = np.abs(thrusts).sum() + np.abs(thrusts @ columns - wrench) @ PENALTIES
        costs = [1] * 2 * count + [*PENALTIES] * 2
        best = linprog(costs, A_eq=matrix, b_eq=wrench, bounds=bounds, method="highs")
        assert cost == pytest.approx(best.fun, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "steers", "thrust", "torque"),
    [
        ("otters", True, 2 * 120, 2 * 67 * 0.395),
        ("twin_fans", True, 2 * 0.6, 0.6 * 0.13),
        ("eight_valves", False, 2 * 0.2, 4 * 0.2 * 0.11),
    ],
)
def test_the_limits_follow_from_the_layout(name, steers, thrust, torque):
    robot = load_scenario(name).robots[0]
    assert robot.steers == steers
    assert (robot.max_thrust, robot.max_torque) == pytest.approx((thrust, torque), rel=1e-3)


def test_a_robot_drives_the_way_that_its_fans_point():
    fans = ", ".join(f"{{position: [{x}, 0], angle: 1.5708, max: 1}}" for x in (0.1, -0.1))
    assert robot_with(fans).layout.axis == pytest.approx(1j, abs=1e-4)


def test_three_slanted_thrusters_push_every_way_but_cost_more_fuel():
    places = [cmath.rect(0.1, k * math.tau / 3) for k in range(3)]
    robot = robot_with(
        ", ".join(
            f"{{position: [{p.real}, {p.imag}], angle: {cmath.phase(1j * p)}, max: 1, min: -1}}"
            for p in places
        )
    )
    assert not robot.steers
    assert robot.layout.effort == pytest.approx(4 / 3)


LEFT, RIGHT = "position: [0, 0.1], max: 1", "position: [0, -0.1], max: 1"


@pytest.mark.parametrize(
    ("thrusters", "keys", "reason"),
    [
        ("{position: [-1, 0], max: 1, min: -1}", {}, "nor turn the robot;"),
        (f"{{{LEFT}}}, {{position: [0, 0.2], max: 1}}", {}, "nor turn the robot left"),
        (f"{{{LEFT}, min: -1}}", {}, "cannot push the robot without turning it"),
        (f"{{{LEFT}, topic: left}}, {{{RIGHT}}}", {}, "give every thruster a topic, or none"),
        (f"{{{LEFT}, topic: t}}, {{{RIGHT}, topic: t}}", {}, "already carries"),
        (f"{{{LEFT}, angle: 90}}", {}, "not in degrees"),
        (f"{{{LEFT}, dead_band: 1}}", {}, "leaves no thrust"),
        ("", {}, "is not a list of 1 to"),
        (f"{{{LEFT}}}, {{{RIGHT}}}", {"keys": "max_thrust: 3,"}, "more than the thrusters' 2"),
        (f"{{{LEFT}}}, {{{RIGHT}}}", {"top": "arrival: free"}, "write rest"),
        (f"{{{LEFT}}}, {{{RIGHT}}}", {"top": "reserve: 0"}, "needs feedback"),
        (f"{{{LEFT}}}, {{{RIGHT}}}", {"top": "axes: 3"}, "act in a plane"),
    ],
)
def test_thrusters_that_cannot_fly_are_refused_with_the_reason(thrusters, keys, reason):
    with pytest.raises(ScenarioError, match=reason):
        robot_with(thrusters, **keys)
