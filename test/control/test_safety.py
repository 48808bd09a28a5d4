"""What one robot refuses, when it gives up, and how it stops."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from damped_consensus_ros.control import Command
from damped_consensus_ros.control.reach import Gap, within_reach
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.records import Segment
from support.flight import Flight, dash, solo

IDLE = Segment(3.333, (0.0, 0.0))
MOCAP = {"robot": {"odometry": {"type": "pose"}}, "plant": {"noise": 0.001, "delay": 0.02}}


def refusal(pilot, leg):
    with pytest.raises(FaultError) as caught:
        pilot.check(leg)
    return caught.value


@pytest.mark.parametrize(
    ("of_leg", "of_offer"),
    [
        ({"segments": ()}, {}),
        ({"segments": (Segment(math.nan, (0.0, 0.0)),)}, {}),
        ({"segments": (Segment(math.inf, (0.0, 0.0)),)}, {}),
        ({"segments": (Segment(-1.0, (0.0, 0.0)),)}, {}),
        ({"segments": (Segment(3.333, (0.0,)),)}, {}),
        ({"segments": (Segment(1.0, (0.0, math.nan)), IDLE)}, {}),
        ({"segments": (Segment(-1.0, (0.1, 0.0)), IDLE)}, {}),
        ({"segments": (Segment(4.0, (0.1, 0.0)), IDLE)}, {}),
        ({"segments": (Segment(math.nan, (0.1, 0.0)), IDLE)}, {}),
        ({}, {"name": "other"}),
        ({}, {"position": (math.nan, 0.0)}),
        ({}, {"velocity": (0.0,)}),
        ({}, {"max_thrust": -5.0}),
        ({}, {"mass": 0.0}),
        ({}, {"drag": math.nan}),
    ],
)
def test_a_malformed_leg_is_refused(of_leg, of_offer):
    flight = Flight(solo())
    leg = replace(flight.legs[0], offer=replace(flight.legs[0].offer, **of_offer), **of_leg)
    assert refusal(flight.pilot, leg).cause == Cause.PLAN_MALFORMED


@pytest.mark.parametrize(
    ("robot", "heading", "words"),
    [
        ({"max_thrust": 0.99}, 0, "1 N of thrust, and the robot has 0.99"),
        ({}, math.pi / 4, "1.41421 N on an axis of the body"),
        ({"fuel": 2.76}, 0, "2.762 s of fuel"),
        ({"max_speed": 0.5}, 0, "m/s"),
    ],
)
def test_a_leg_beyond_the_robots_limits_is_refused(robot, heading, words):
    scenario = solo(robot=robot, agents=[{"name": "solo", "position": [0, 0], "heading": heading}])
    pilot = Flight(scenario, [replace(dash(scenario), segments=(IDLE,))]).pilot
    error = refusal(pilot, dash(solo(reserve=0)))
    assert error.cause == Cause.PLAN_BEYOND_LIMITS
    assert words in error.detail


def test_leaving_the_arena_is_a_fault_as_soon_as_the_outline_crosses_it():
    arena = {"min": [-1, -1], "max": [0.3, 1]}
    flight = Flight(solo(arena=arena, robot={"radius": 0.1}, reserve=0))
    with pytest.raises(FaultError, match=r"at x = 0\.20") as caught:
        flight.run()
    assert caught.value.cause == Cause.LEFT_ARENA
    assert 0.2 < flight.world.truth()[0].position[0] < 0.21


@pytest.mark.parametrize("kind", ["wrench", "on_off", "holonomic", "differential"])
@pytest.mark.parametrize("reserve", [0, 0.25])
def test_braking_stops_a_robot_without_drag_and_then_commands_zero(kind, reserve):
    robot = {**MOCAP["robot"], "drag": 0, "command": {"type": kind}}
    flight = Flight(solo(robot=robot, plant=MOCAP["plant"], reserve=reserve)).run(1.0)
    assert math.hypot(*flight.world.truth()[0].velocity) > 0.2
    flight.pilot.stop(brake=True)
    assert math.hypot(*flight.run(4.0).world.truth()[0].velocity) < 0.012
    assert all(command == Command.ZERO for *_, command in flight.commands[-25:])
    assert not flight.pilot.braking


def test_braking_stays_within_the_budget_and_ends_though_the_robot_still_moves():
    flight = Flight(solo(robot={"drag": 0, "fuel": 2.1}, plant={"tilt": [-0.04, 0]})).run(1.2)
    flight.pilot.stop(brake=True)
    assert flight.run(1.3).pilot.braking
    assert 2.099 < flight.run(6.0).pilot.fuel_used <= 2.1
    assert flight.world.truth()[0].velocity[0] > 1
    assert not flight.pilot.braking


def test_braking_ends_for_good_when_the_state_is_no_longer_trusted():
    flight = Flight(solo()).run(1.0)
    flight.pilot.stop(brake=True)
    flight.run(1.02).sensor = lambda _: None
    flight.run(1.3).sensor = lambda seen: seen
    flight.run(2.0)
    assert flight.commands[60][2].linear[0] == -1
    assert all(command == Command.ZERO for *_, command in flight.commands[61:])


def test_a_stop_without_braking_commands_zero():
    flight = Flight(solo()).run(0.4)
    flight.pilot.stop(brake=False)
    assert all(command == Command.ZERO for *_, command in flight.run(1.0).commands[20:])


def alarms(flight, until=None):
    times = []
    flight.run(until, lambda pilot, now: pilot.can_arrive(now) or times.append(flight.time))
    return times


@pytest.mark.parametrize("kind", ["wrench", "on_off", "holonomic", "differential"])
def test_a_robot_that_arrives_never_says_that_it_cannot(kind):
    robot = {**MOCAP["robot"], "fuel": 3.7, "command": {"type": kind}}
    for seed in range(3):
        flight = Flight(solo(robot=robot, plant={**MOCAP["plant"], "mismatch": 0.1}), seed=seed)
        assert alarms(flight) == []
        assert flight.miss() < 0.05


def weak(command):
    return Command(tuple(0.4 * force for force in command.linear), 0.0)


def test_a_robot_whose_thrusters_are_weak_says_so_well_before_the_meeting():
    flight = Flight(solo(**MOCAP))
    flight.actuator = weak
    assert 0.1 < alarms(flight)[0] < flight.legs[0].time - 1


def test_a_robot_whose_thrusters_fail_says_so_well_before_the_meeting():
    flight = Flight(solo(**MOCAP))
    flight.actuator = lambda _: Command.ZERO
    with pytest.raises(FaultError, match="thrusters seem dead"):
        alarms(flight)
    assert 0.1 < flight.time < 2.0


def test_a_robot_that_will_run_dry_says_so_while_it_is_still_on_its_leg():
    flight = Flight(solo(robot={"fuel": 2.1}, plant={"tilt": [0.0, 0.015]}))
    while flight.pilot.can_arrive(flight.now) and flight.time < 3:
        flight.run(flight.time + 0.02)
    assert flight.pilot.errors(flight.now)[0] < 0.05
    assert flight.time < 2.5
    assert flight.run().miss() > 0.05


def test_without_a_reserve_a_robot_never_gives_up():
    flight = Flight(solo(reserve=0))
    flight.actuator = weak
    assert alarms(flight) == []


def least_fuel(gap, a, b, time, steps=200):
    """Solve for the thrust on a grid, by linear programming."""
    lead = time * (np.arange(steps) + 0.5) / steps
    effect = a * time / steps * np.array([-np.expm1(-b * lead) / b, np.exp(-b * lead)])
    answer = linprog(np.ones(2 * steps), A_eq=np.hstack([effect, -effect]), b_eq=gap, bounds=(0, 1))
    return answer.fun * time / steps if answer.status == 0 else math.inf


def test_the_reach_on_one_axis_is_that_of_a_linear_programme():
    rng, reachable = np.random.default_rng(2), 0
    for _ in range(60):
        gap, b = Gap(*rng.uniform(-0.5, 0.5, 2)), 10 ** rng.uniform(-3, 0)
        needed = least_fuel(gap, 0.5, b, 2.0)
        limits = {"a": 0.5, "b": b, "time": 2.0, "shared": True}
        assert not within_reach([gap], Gap(0, 0), fuel=min(0.99 * needed, 9), **limits)
        if needed < math.inf:
            assert within_reach([gap], Gap(0, 0), fuel=1.01 * needed, **limits)
            reachable += 1
    assert 15 < reachable < 55
