"""Nudging a badly wired puck names the fault, and the keys that it proposes make it sound."""

import math
from dataclasses import replace

import pytest

from damped_consensus_ros.analysis.corrections import examine
from damped_consensus_ros.control.nudge import Nudger
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import World
from support.flight import EPOCH, SECOND, merge, solo
from support.floor import WIRINGS, Floor, y_up, z_down

ROBOT = {"max_torque": 0.05, "radius": 0.15, "odometry": {"type": "pose"}}


def nudged(scenario, world):
    nudger, period = Nudger(scenario, scenario.robots[0]), round(SECOND / scenario.rate)
    world.release(EPOCH)
    for now in range(EPOCH, EPOCH + 100 * SECOND, period):
        world.advance(now)
        nudger.sense(world.measure()[0], now)
        if now == EPOCH + SECOND:
            nudger.begin(nudger.navigator.survey.quality())
        world.apply(0, nudger.command(now, now + period))
        if now > EPOCH + SECOND and not nudger.busy:
            return nudger
    raise AssertionError("the nudges never end")


def check(flaws, keys=None, heading=0.7):
    agents = [{"name": "solo", "position": [0.5, -1.0], "heading": heading}]
    scenario = solo(robot=merge(ROBOT, keys or {}), agents=agents)
    floor = Floor(scenario)
    vars(floor.pucks[0]).update(flaws)
    nudger = nudged(scenario, floor)
    return examine(nudger.traces, scenario.robots[0]), floor.pucks[0], nudger


def test_a_sound_robot_is_moved_gently_and_left_where_it_was():
    found, puck, _ = check({})
    assert (found.problems, found.keys) == ([], {})
    assert [effect.motion for effect in found.effects.values()] == [
        pytest.approx(unit, abs=0.1) for unit in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    ]
    assert puck.fastest_under_thrust < 0.15
    assert abs(puck.position - complex(0.5, -1.0)) < 0.02


@pytest.mark.parametrize(
    ("flaws", "words", "block"),
    [
        ({"wiring": WIRINGS["reversed"]}, "° from the way", "odometry"),
        ({"wiring": WIRINGS["turned by 45°"]}, "° from the way", "odometry"),
        ({"wiring": WIRINGS["swapped"]}, "swapped", "command"),
        ({"wiring": WIRINGS["mirrored"]}, "mirrored", "command"),
        ({"wiring": ((0.866, 0.5), (0.5, -0.866))}, "mirrored", "odometry"),
        ({"torque_sign": -1}, "backwards in yaw", "command"),
        ({"sensor": y_up}, "z up", "odometry"),
        ({"sensor": z_down}, "z down", "command"),
        ({"wiring": ((2, 0), (0, 2))}, "times as far", "mass"),
        ({"lag": 0.3}, "lag of about", "lag"),
    ],
)
def test_the_proposed_keys_correct_what_was_found(flaws, words, block):
    found, _, _ = check(flaws)
    assert words in " ".join(found.problems)
    assert block in found.keys
    if block == "mass":  # the puck takes its mass from the scenario
        assert found.keys["mass"] == pytest.approx(1.0, abs=0.1)
    else:
        assert check(flaws, found.keys)[0].problems == []


def test_a_correction_builds_on_keys_that_are_themselves_wrong():
    wrong = {"command": {"axes": ["y", "x", "z"]}, "odometry": {"body_heading": 1.0}}
    flaws = {"wiring": WIRINGS["reversed"]}
    assert check(flaws, merge(wrong, check(flaws, wrong)[0].keys))[0].problems == []


def test_a_dead_thruster_is_named_and_no_key_is_offered():
    found, _, _ = check({"wiring": WIRINGS["y dead"]})
    assert (len(found.problems), found.keys) == (1, {})
    assert "does not answer in y" in found.problems[0]


@pytest.mark.parametrize("name", ["twin_fans", "otters"])
def test_vehicles_that_steer_are_nudged_ahead_and_in_yaw(name):
    scenario = load_scenario(name)
    scenario = replace(scenario, robots=(replace(scenario.robots[0], velocity=(0.0, 0.0)),))
    nudger = nudged(scenario, World(scenario))
    found = examine(nudger.traces, scenario.robots[0])
    assert (nudger.stopped, found.problems, list(found.effects)) == (None, [], ["x", "yaw"])


def test_a_robot_that_runs_away_is_nudged_no_more():
    _, puck, nudger = check({"wiring": ((30, 0), (0, 30))})
    assert "strayed" in nudger.stopped
    assert not puck.thrusting


def test_a_frame_in_millimetres_ends_the_nudges_with_the_key():
    def millimetres(seen):
        return replace(seen, position=tuple(1000 * p for p in seen.position))

    assert "odometry.scale" in check({"sensor": millimetres, "noise": 0.0})[2].stopped


@pytest.mark.parametrize("kind", ["on_off", "holonomic", "differential"])
def test_other_kinds_of_robot_are_found_sound(kind):
    scenario = solo(robot={**ROBOT, "command": {"type": kind}}, plant={"noise": 0.001})
    found = examine(nudged(scenario, World(scenario)).traces, scenario.robots[0])
    assert found.problems == []
    assert len(found.effects) == (2 if kind == "differential" else 3)
    assert all(math.hypot(*e.motion) == pytest.approx(1, abs=0.2) for e in found.effects.values())
