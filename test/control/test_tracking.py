"""Open and closed loop on the simulated plant."""

import math
import random
from dataclasses import replace

import pytest

from damped_consensus_ros.control import Command
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.scenario import load_scenario
from support.flight import SECOND, Flight, solo

MOCAP = {"robot": {"odometry": {"type": "pose"}}, "plant": {"noise": 0.001, "delay": 0.02}}


def test_the_papers_example_arrives_within_1e_4_without_feedback():
    scenario = load_scenario("paper")
    flight = Flight(scenario, plan_manoeuvre(scenario).legs).run()
    assert (scenario.reserve, scenario.rate) == (0, 100)
    assert flight.miss() < 1e-4
    for pilot, leg in zip(flight.pilots, flight.legs, strict=True):
        assert pilot.fuel_used == pytest.approx(leg.fuel, abs=1e-8)
        assert pilot.fuel_used <= 0.7


def test_thrust_follows_the_timestamps_when_ticks_come_late():
    flight, rng = Flight(solo(reserve=0, rate=100)), random.Random(0)
    flight.lateness = lambda: rng.randrange(3_000_000)
    assert flight.run().miss() < 0.005
    assert len(flight.commands) < 300  # counted ticks would have stretched the burns by 15 %


def test_without_a_reserve_the_commands_ignore_the_measurements():
    pure = Flight(solo(reserve=0)).run()
    disturbed = Flight(solo(reserve=0, plant={"mismatch": 0.1, "tilt": [0.01, 0]})).run()
    assert disturbed.commands == pure.commands
    assert disturbed.miss() > 0.02


def test_feedback_spends_next_to_nothing_on_a_perfect_plant():
    flight = Flight(solo()).run()
    assert flight.miss() < 1e-4
    assert flight.pilot.fuel_used == pytest.approx(0.75 * flight.legs[0].fuel, rel=2e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"robot": {"mass": 2.2, "drag": 0.44, "max_thrust": 0.9}},
        {"robot": {"mass": 1.8, "drag": 0.36, "max_thrust": 1.1}},
        {"plant": {"tilt": [0.005, -0.005]}},
        {"plant": {"quadratic_drag": 0.5}},
        {"plant": {"drop": 0.3}},
        {"plant": {"delay": 0.13}},
        {"plant": {"noise": 0.003}},
    ],
    ids=["weak", "strong", "tilt", "quadratic-drag", "drop", "late", "noisy"],
)
def test_feedback_arrives_within_15_mm_on_poses_alone(changes):
    keys = {key: {**MOCAP[key], **changes.get(key, {})} for key in MOCAP}
    assert Flight(solo(**MOCAP), plant=solo(**keys)).run().miss() < 0.015


def test_thrusters_that_lag_by_a_tenth_of_a_second_do_not_unsettle_the_loop():
    flight, force = Flight(solo(**MOCAP)), [0.0, 0.0, 0.0]

    def lag(command):
        force[:] = [f + 0.18 * (c - f) for f, c in zip(force, command.linear, strict=True)]
        return Command(tuple(force), 0.0)

    flight.actuator = lag
    assert flight.run().miss() < 0.03
    assert flight.run(8.0).miss() < 0.01


@pytest.mark.parametrize(
    "robot",
    [{"mass": 16, "drag": 0, "max_thrust": 0.4}, {"mass": 0.5, "drag": 5, "max_thrust": 5}],
    ids=["free-flyer", "small-boat"],
)
def test_the_same_rules_give_gains_for_very_different_robots(robot):
    keys = {"robot": {**robot, **MOCAP["robot"]}, "plant": {**MOCAP["plant"], "mismatch": 0.1}}
    assert max(Flight(solo(**keys), seed=seed).run().miss() for seed in range(3)) < 0.02


def test_odometry_five_times_slower_than_the_commands_is_enough():
    flight = Flight(solo(**MOCAP), plant=solo(robot={**MOCAP["robot"], "mass": 2.2}))
    flight.sensor = lambda seen: seen if (seen.stamp - flight.start) % (SECOND // 10) == 0 else None
    assert flight.run().miss() < 0.015


def test_a_twist_that_the_driver_never_fills_in_loses_its_weight():
    flight = Flight(solo(plant={"mismatch": 0.1}))
    flight.sensor = lambda seen: replace(seen, velocity=(0.0, 0.0, 0.0))
    assert flight.run().miss() < 0.015


def test_a_shove_in_mid_flight_is_recovered_from():
    flight = Flight(solo(**MOCAP)).run(1.2)
    flight.actuator = lambda _: Command((0.0, 1.0, 0.0), 0.0)
    assert flight.run(1.5).miss() > 0.1
    flight.actuator = lambda command: command
    assert flight.run().miss() < 0.015


def test_the_place_is_held_on_a_slope_until_the_fuel_is_gone():
    flight = Flight(solo(plant={"tilt": [0.005, 0.0]}, robot={"fuel": 4.0}))
    assert flight.run(10.0).miss() < 0.002
    assert flight.run(30.0).miss() > 1.0
    assert 3.999 < flight.pilot.fuel_used <= 4.0
    assert flight.commands[-1][2] == Command.ZERO


def test_the_flight_does_not_depend_on_how_long_the_robots_were_held():
    agents = [{"name": "solo", "position": [0, 0], "velocity": [0.4, 0.1], "heading": 0.3}]
    scenario = solo(**MOCAP, agents=agents)
    assert Flight(scenario, wait=0.6).run().commands == Flight(scenario, wait=3).run().commands


def test_a_start_between_two_ticks_costs_no_accuracy_on_a_held_plant():
    flight = Flight(solo(reserve=0))
    flight.now -= 7_000_000
    assert flight.run().miss() < 1e-4


def test_the_estimated_errors_are_close_to_the_true_ones():
    flight = Flight(solo(**MOCAP, reserve=0), plant=solo(**MOCAP | {"robot": {"mass": 2.2}})).run()
    assert flight.miss() > 0.05
    assert math.dist(flight.pilot.errors(flight.now), flight.errors()[0]) < 0.01


def test_a_turned_robot_on_three_axes_arrives():
    agents = [{"name": "solo", "position": [0, 0, 1], "velocity": [0, 0, 0.1], "heading": 1.0}]
    scenario = solo(agents=agents, plant={"mismatch": 0.1, "noise": 0.001})
    flight = Flight(scenario).run()
    assert flight.miss() < 0.015
    assert flight.world.truth()[0].position[2] > 1.5


def test_a_long_hold_does_not_spoil_the_thrust_that_is_offered_next():
    flight = Flight(solo(**MOCAP), plant=solo(**MOCAP | {"robot": {**MOCAP["robot"], "mass": 2.4}}))
    for time in (None, 60.0):
        offer = flight.run(time).pilot.offer(flight.now)
        assert offer.max_thrust == pytest.approx(0.75 / 1.2, rel=0.05)
