"""Each kind of command, on the plant that takes it."""

import itertools
import math
from typing import get_args

import pytest

from damped_consensus_ros.control import Command
from damped_consensus_ros.control.actuators import MAPPINGS
from damped_consensus_ros.control.frames import heading_of, turn
from damped_consensus_ros.control.mappings import Wrench
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.scenario.robot import BASES, CommandType
from support.flight import SECOND, Flight, solo

ROUGH = {"mismatch": 0.1, "noise": 0.001, "delay": 0.02}


def facing(degrees, axes=2):
    return [{"name": "solo", "position": [0.0] * axes, "heading": math.radians(degrees)}]


def test_every_command_type_of_the_scenario_has_a_mapping():
    assert set(MAPPINGS) == set(get_args(CommandType))
    assert {name for name, kind in MAPPINGS.items() if not issubclass(kind, Wrench)} == set(BASES)


@pytest.mark.parametrize("frame", ["body", "world"])
@pytest.mark.parametrize("degrees", [45, 90, -150])
@pytest.mark.parametrize("axes", [1, 2])
def test_limits_hold_on_the_bodys_axes_at_any_heading(frame, degrees, axes):
    keys = {"agents": facing(degrees, axes), "robot": {"command": {"frame": frame}}}
    flight = Flight(solo(**keys)).run(1.2)
    flight.actuator = lambda _: Command.ZERO  # a failure that saturates the feedback afterwards
    flight.run(3.0).actuator = lambda command: command
    flight.run(12.0)
    back = -math.radians(degrees) if frame == "world" else 0.0
    forces = [(turn(c.linear, back), (end - now) / SECOND) for now, end, c in flight.commands]
    assert 0.7 < max(abs(f) for force, _ in forces for f in force) <= 1 + 1e-12
    spent = sum(abs(f) * duration for force, duration in forces for f in force)
    assert flight.pilot.fuel_used == pytest.approx(spent)
    assert flight.miss() < 0.005
    assert axes == 2 or abs(flight.world.truth()[0].position[1]) < 1e-9


@pytest.mark.parametrize("degrees", [45, 90])
def test_a_turned_robot_flies_the_pure_profile_exactly(degrees):
    assert Flight(solo(agents=facing(degrees), reserve=0)).run().miss() < 1e-4


@pytest.mark.parametrize("odometry", ["odometry", "pose"])
@pytest.mark.parametrize("kind", ["wrench", "on_off"])
def test_torque_brings_back_the_heading_after_a_knock(kind, odometry):
    robot = {"max_torque": 0.05, "command": {"type": kind}, "odometry": {"type": odometry}}
    flight = Flight(solo(robot=robot, agents=facing(175), plant=ROUGH))
    flight.actuator = lambda command: Command(command.linear, 0.05)
    flight.run(0.3).actuator = lambda command: command
    assert heading_of(flight.run(0.6).world.truth()[0].orientation) < 0  # it swung through 180°
    truth = flight.run().world.truth()[0]
    assert math.degrees(heading_of(truth.orientation)) == pytest.approx(175, abs=3)
    assert max(abs(command.angular) for *_, command in flight.commands) == 0.05
    assert flight.miss() < 0.025


def test_a_robot_without_torque_arrives_while_it_spins():
    flight = Flight(solo(), plant=solo(robot={"max_torque": 0.05}))
    flight.actuator = lambda command: Command(command.linear, 0.05)
    flight.run(0.2).actuator = lambda command: command
    assert flight.run().miss() < 0.01
    assert flight.world.truth()[0].turn_rate == pytest.approx(1.0)


@pytest.mark.parametrize("min_pulse", [0.0, 0.02, 0.05, 0.1])
def test_valves_are_full_or_off_and_never_open_for_less_than_the_minimum_pulse(min_pulse):
    robot = {"command": {"type": "on_off", "min_pulse": min_pulse}}
    flight = Flight(solo(robot=robot, agents=facing(30), plant=ROUGH))
    assert flight.run(3.34).miss() < 0.05
    flight.run(6.0)
    for axis in range(2):
        forces = [command.linear[axis] for *_, command in flight.commands]
        assert set(forces) == {-1.0, 0.0, 1.0}
        runs = [(force, len(list(run))) for force, run in itertools.groupby(forces)]
        assert min(0.02 * ticks for force, ticks in runs[:-1] if force) >= min_pulse


BASE_COMMANDS = [
    {"type": "holonomic"},
    {"type": "holonomic", "frame": "world"},
    {"type": "differential"},
]


@pytest.mark.parametrize("command", BASE_COMMANDS, ids=["holonomic", "world-frame", "differential"])
@pytest.mark.parametrize("degrees", [0, 45, 135])
def test_a_base_arrives_whichever_way_it_faces_at_first(command, degrees):
    flight = Flight(solo(robot={"command": command}, agents=facing(degrees), plant=ROUGH))
    assert flight.run().miss() < 0.04


@pytest.mark.parametrize("command", BASE_COMMANDS, ids=["holonomic", "world-frame", "differential"])
def test_a_base_that_falls_behind_catches_up_within_its_speed_limits(command):
    robot = {"command": {**command, "max_turn_rate": 1.5}, "max_speed": 0.42}
    flight = Flight(solo(robot=robot, agents=facing(20)))
    flight.actuator = lambda c: Command(tuple(v / 2 for v in c.linear), c.angular)
    flight.run(2.5).actuator = lambda command: command
    assert flight.run(12.0).miss() < 0.03
    commands = [command for *_, command in flight.commands]
    assert max(math.hypot(*c.linear) for c in commands) == pytest.approx(0.42, abs=1e-3)
    assert max(math.hypot(*c.linear) for c in commands) <= 0.42 + 1e-12
    assert max(abs(c.angular) for c in commands) <= 1.5
    assert command["type"] == "holonomic" or not any(c.linear[1] for c in commands)


def test_a_base_offers_to_start_from_rest_because_a_zero_command_stops_it():
    flight = Flight(solo(robot={"command": {"type": "holonomic"}})).run(1.5)
    flight.pilot.coast()
    offer = flight.pilot.offer(flight.now + SECOND // 2)
    truth = flight.run(2.0).world.truth()[0]
    assert offer.velocity == (0, 0)
    assert offer.position == pytest.approx(truth.position[:2], abs=0.025)


@pytest.mark.parametrize(("reserve", "fuel"), [(0, 8.0), (0.25, 2.2)], ids=["open-loop", "dry"])
def test_a_base_without_feedback_left_is_stopped_after_a_moving_arrival(reserve, fuel):
    robot = {"command": {"type": "holonomic"}, "drag": 0, "fuel": fuel}
    flight = Flight(solo(robot=robot, reserve=reserve, plant={"noise": 0.003}))
    assert flight.run().commands[-1][2].linear[0] > 0.05
    assert flight.run(12.0).commands[-1][2] == Command.ZERO


def test_valves_stay_shut_on_a_long_coast():
    scenario = load_scenario("free_flyers")
    flight = Flight(scenario, plan_manoeuvre(scenario).legs).run()
    assert flight.miss() < 0.005
    for pilot, leg, robot in zip(flight.pilots, flight.legs, scenario.robots, strict=True):
        assert pilot.fuel_used < 1.1 * leg.fuel * leg.offer.max_thrust / robot.max_thrust


def test_a_differential_base_that_has_arrived_does_not_fidget():
    robot = {"command": {"type": "differential"}, "drag": 2.0}
    flight = Flight(solo(robot=robot, plant=ROUGH)).run(12.0)
    assert flight.miss() < 0.015
    assert not any(command.angular for *_, command in flight.commands[-100:])
