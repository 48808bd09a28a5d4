"""A loop that does not close is stopped early and named. A push is not taken for one."""

import math
import random

import pytest

from damped_consensus_ros.control.spin import SpinCheck
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import simulate
from support.flight import solo, vary
from support.floor import PAIR, WIRINGS, Trial, y_up

HOVERCRAFT = load_scenario("hovercraft")


def assert_stopped(trial, words):
    """The first robot must say why, from below 0.25 m/s, and neither re-plan nor brake."""
    puck, agent = trial.pucks[0], trial.agents[trial.scenario.names[0]]
    result = trial.fly()
    assert (result.fault.cause, result.fault.robot) == (Cause.LOOP_NOT_CLOSED, agent.name)
    assert words in result.fault.detail
    assert "damped-consensus check" in result.fault.detail
    assert not trial.lead.round.replans
    for _ in range(10):
        assert not puck.thrusting
        trial.step()
    assert puck.fastest_under_thrust < 0.25


@pytest.mark.parametrize(
    ("wiring", "words"),
    [
        ("reversed", "reversed"),
        ("turned by 90°", "turned by"),
        ("turned by 45°", "turned by"),
        ("swapped", "swapped"),
        ("mirrored", "mirrored"),
        ("x dead", "dead"),
        ("y dead", "dead"),
        ("dead", "dead"),
    ],
)
def test_wrong_wiring_ends_the_thrust_early_with_its_likely_cause(wiring, words):
    trial = Trial(version=2)
    trial.pucks[0].wiring = WIRINGS[wiring]
    assert_stopped(trial, words)


@pytest.mark.parametrize("reserve", [0.25, 0])
def test_a_hovercraft_with_its_thrust_reversed_is_stopped_also_in_open_loop(reserve):
    trial = Trial(HOVERCRAFT, reserve=reserve)
    trial.pucks[0].wiring = WIRINGS["reversed"]
    assert_stopped(trial, "reversed")


@pytest.mark.parametrize("kind", ["odometry", "pose"])
def test_motion_capture_with_y_up_is_stopped_and_arrives_with_the_key_that_is_named(kind):
    trial = Trial(robot={"odometry": {"type": kind}})
    trial.pucks[0].sensor = y_up
    assert_stopped(trial, "does not move in the direction of its thrust")
    assert "odometry.axes: [x, -z, y]" in trial.lead.fault.detail
    trial = Trial(robot={"odometry": {"type": kind, "axes": ["x", "-z", "y"]}})
    assert trial.all(sensor=y_up).fly().outcome == "arrived"


def test_thrusters_that_die_in_mid_flight_are_named_without_a_re_plan():
    trial = Trial(HOVERCRAFT)
    result = trial.during(0.6, math.inf, trial.pucks[0], wiring=WIRINGS["dead"]).fly()
    assert (result.fault.cause, result.replans) == (Cause.LOOP_NOT_CLOSED, 0)


def test_a_reversed_torque_is_stopped_before_the_robot_spins_fast():
    trial = Trial(robot={"max_torque": 0.02})
    puck = trial.pucks[0]
    puck.torque_sign, puck.turn_rate = -1, 0.05
    fault = trial.fly().fault
    assert fault.cause == Cause.LOOP_NOT_CLOSED
    assert "turns against its torque" in fault.detail
    assert abs(puck.turn_rate) < 3


@pytest.mark.parametrize(
    ("begin", "end", "force"),
    [
        (0.05, 1.0, 1.5 + 1.5j),  # against the very first burn
        (0.2, 0.9, -0.7 + 0.25j),  # ends during the pause
        (0.8, 1.6, 1.5j),
        (0.5, 2.0, 0.75 + 0.75j),  # cancels the burn, as dead thrusters would
        (0.7, 0.8, -6),
        (1.0, math.inf, 0.3),
    ],
)
def test_a_push_from_outside_is_not_blamed_on_the_loop(begin, end, force):
    trial = Trial(vary(PAIR, robot={"radius": 0}))
    fault = trial.during(begin, end, trial.pucks[0], push=force).fly().fault
    assert fault is None or fault.cause in (Cause.CANNOT_ARRIVE, Cause.NO_CONSENSUS)
    assert trial.agents["r1"].pilot.warning is None


def test_a_doubt_does_not_outlive_an_abort_without_braking():
    trial = Trial()
    puck, agent = trial.pucks[0], trial.agents["r1"]
    puck.wiring = WIRINGS["reversed"]
    while not puck.fastest_under_thrust or puck.thrusting:
        trial.step()
    agent.member.abort(trial.now, Cause.REQUESTED, "a test asks")
    puck.wiring = ((1, 0), (0, 1))
    assert trial.run(0.06).lead.start(trial.now) == ""
    assert trial.run(1.5).lead.fault is None


def test_thrusters_that_lag_by_0_3_s_arrive_with_a_lag_of_0_25():
    result = Trial(robot={"lag": 0.25}).all(lag=0.3).fly()
    assert (result.outcome, result.replans) == ("arrived", 0)


@pytest.mark.parametrize("heading", [0.0, -0.2, 3.0])
def test_a_rover_that_starts_with_a_sideways_velocity_is_not_taken_for_miswired(heading):
    rover = {"name": "rover", "position": [0, 0], "velocity": [0, -0.2], "heading": heading}
    scenario = solo(
        robot={"mass": 1, "drag": 0, "max_thrust": 2, "command": {"type": "differential"}},
        agents=[rover, {"name": "other", "position": [3, 0]}],
        arrival="rest",
        rate=25,
    )
    assert simulate(scenario).fault is None


@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_turn_rate_is_not_taken_for_a_reversed_torque(seed):
    (robot,) = solo(robot={"max_torque": 0.01}).robots
    check, noise = SpinCheck(robot), random.Random(seed)
    for tick in range(4000):
        check.note(0.01 * (-1) ** (tick // 16), noise.gauss(0, 0.3), 0.05)
    assert check.gained == 0
