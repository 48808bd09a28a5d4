"""Sensors as labs have them: each is flown on, or refused with a remedy that then works."""

import math
import re
from dataclasses import replace

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import simulate
from support.flight import vary
from support.floor import PAIR, Trial

POSES = {"odometry": {"type": "pose"}}


def proposed(key, text):
    return float(re.search(rf"{key}: ([\d.]+\d|\d)", text)[1])


def starts(trial):
    return trial.run(6).lead.round is not None


def scaled(factor):
    return lambda seen: replace(seen, position=tuple(factor * p for p in seen.position))


def every(seconds):
    sent = {}

    def sensor(seen):
        robot = seen.position[0] > 0
        if seen.stamp >= sent.get(robot, 0) + seconds * SECOND:
            sent[robot] = seen.stamp
            return seen
        return None

    return sensor


def frozen():
    first = []

    def sensor(seen):
        first.append(seen)
        return replace(first[0], stamp=seen.stamp)

    return sensor


@pytest.mark.parametrize("factor", [0, -1])
def test_a_twist_that_contradicts_the_poses_is_dropped_with_a_warning(factor):
    def sensor(seen):
        return replace(seen, velocity=tuple(factor * v for v in seen.velocity))

    trial = Trial().all(sensor=sensor)
    assert trial.fly().outcome == "arrived"
    assert all("twist" in agent.pilot.warning for agent in trial.agents.values())


@pytest.mark.parametrize("gap", [lambda: lambda _: None, frozen], ids=["missing", "frozen"])
def test_format_2_rides_through_a_short_gap_in_mid_burn(gap):
    trial = Trial(version=2)
    result = trial.during(0.5, 0.8, trial.pucks[0], sensor=gap()).fly()
    assert (result.outcome, result.replans) == ("arrived", 0)


@pytest.mark.parametrize(
    ("version", "noise", "within"), [(1, 1e-3, 0.3), (2, 1e-3, 1.1), (1, 0, 0.3)]
)
def test_a_pose_that_stays_frozen_stops_the_fleet(version, noise, within):
    trial = Trial(version=version).all(noise=noise)
    result = trial.during(0.5, math.inf, trial.pucks[0], sensor=frozen()).fly()
    assert (result.fault.cause, result.replans) == (Cause.ODOMETRY_FROZEN, 0)
    assert trial.time < 0.5 + within
    assert not trial.pucks[0].thrusting


def test_a_pose_that_freezes_before_the_start_is_named():
    trial = Trial(robot=POSES).run(0.4)
    trial.pucks[0].sensor = frozen()
    assert "r1: the pose is frozen" in trial.refusal(2)


def test_a_pose_that_was_always_frozen_ends_the_thrust_early():
    trial = Trial()
    trial.pucks[0].sensor = frozen()
    assert "frozen" in trial.fly().fault.detail
    assert trial.pucks[0].fastest_under_thrust < 0.25


def test_a_coarse_sensor_at_rest_is_not_frozen():
    def encoder(seen):
        return replace(seen, position=tuple(round(p, 3) for p in seen.position))

    trial = Trial(robot=POSES).all(noise=0.0, sensor=encoder)
    assert trial.fly().outcome == "arrived"
    assert trial.run(3).lead.fault is None


def test_a_robot_that_a_simulator_puts_back_is_not_frozen():
    trial = Trial().all(noise=0.0).run(1.2)
    trial.lead.abort(trial.now, Cause.REQUESTED, "a test asks")
    for puck in trial.run(0.04).pucks:
        puck.position, puck.velocity = complex(*puck.robot.position), 0j
    assert trial.run(1.5).lead.blocker == ""


def test_steps_of_a_localisation_are_not_taken_for_motion():
    def stepped(by):
        return lambda seen: replace(seen, position=(seen.position[0] + by, *seen.position[1:]))

    trial = Trial(robot=POSES)
    trial.events = [(t, trial.pucks[0], {"sensor": stepped(x)}) for t, x in ((0.2, 0.04), (1.3, 0))]
    result = trial.fly()
    assert (result.outcome, result.replans) == ("arrived", 0)


@pytest.mark.parametrize("version", [1, 2])
def test_odometry_at_1_hz_is_refused_with_a_timeout_that_does(version):
    text = Trial(version=version).all(sensor=every(1)).refusal()
    assert "at 1 Hz" in text
    safety = {"odometry_timeout": proposed("safety.odometry_timeout", text)}
    trial = Trial(version=version, safety=safety).all(sensor=every(1))
    assert starts(trial)
    assert trial.lead.fault is None or trial.lead.fault.cause != Cause.ODOMETRY_STALE


def test_odometry_that_keeps_pausing_is_refused():
    trial = Trial().all(sensor=lambda seen: seen if seen.stamp % SECOND < 0.6 * SECOND else None)
    trial.lead.start_unasked = lambda now, waited: None
    assert "keeps pausing" in trial.refusal(3.3)


def test_a_slow_sensor_is_refused_with_a_bound_that_does():
    def late(seen):
        return replace(seen, stamp=seen.stamp - SECOND // 20)

    bound = proposed("safety.clock_bound", Trial().all(sensor=late).refusal(1))
    assert starts(Trial(safety={"clock_bound": bound}).all(sensor=late))


def test_noise_that_would_pass_for_jumps_is_refused_with_a_limit_that_does():
    refusal = Trial(robot=POSES).all(noise=0.04).refusal(2)
    assert "if two nodes publish this odometry" in refusal
    limit = proposed("safety.max_jump", refusal)
    trial = Trial(robot={**POSES, "radius": 0}, safety={"max_jump": limit}).all(noise=0.04)
    assert starts(trial)
    assert trial.lead.fault is None or trial.lead.fault.cause != Cause.ODOMETRY_JUMP


@pytest.mark.parametrize(("factor", "noise"), [(1000, 0.001), (100, 0.0)])
def test_another_unit_is_named_with_its_scale(factor, noise):
    text = Trial(robot=POSES).all(sensor=scaled(factor), noise=noise).refusal(1)
    robot = {"odometry": {"type": "pose", "scale": proposed("odometry.scale", text)}}
    assert Trial(robot=robot).all(sensor=scaled(factor)).fly().outcome == "arrived"


def test_odometry_without_stamp_or_frame_is_offered_the_time_of_receipt():
    def bare(seen):
        return replace(seen, stamp=0, frame="")

    text = Trial().all(sensor=bare).refusal(1)
    assert "has no stamp" in text
    assert "odometry.stamp: receipt" in text
    assert (
        Trial(robot={"odometry": {"stamp": "receipt"}}).all(sensor=bare).fly().outcome == "arrived"
    )


def test_a_leading_slash_does_not_make_another_frame():
    trial = Trial()
    trial.pucks[0].sensor = lambda seen: replace(seen, frame="/world")
    assert trial.fly().outcome == "arrived"


def from_switch_on(trial):
    for puck in trial.pucks:
        puck.sensor = lambda seen, home=(*puck.robot.position, 0): replace(
            seen, frame="odom", position=tuple(map(float.__sub__, seen.position, map(float, home)))
        )
    return trial


@pytest.mark.parametrize("mode", ["central", "neighbours"])
@pytest.mark.parametrize("placed", [True, False])
def test_robots_that_count_from_their_own_origins_do_not_start(mode, placed):
    trial = from_switch_on(Trial(mode=mode, robot={"radius": 0}))
    if not placed:
        robots = tuple(replace(robot, position=None) for robot in trial.scenario.robots)
        for member in (trial.lead, *(agent.member for agent in trial.agents.values())):
            member.scenario = replace(trial.scenario, robots=robots)
    assert "give each an odometry.origin" in trial.refusal(1)


def test_with_their_origins_they_arrive():
    agents = [
        {
            "name": robot.name,
            "position": list(robot.position),
            "offset": list(robot.offset),
            "odometry": {"origin": {"position": list(robot.position)}},
        }
        for robot in PAIR.robots
    ]
    assert from_switch_on(Trial(agents=agents)).fly().outcome == "arrived"


def test_format_2_shares_a_frame_named_odom_only_when_told_to():
    def odom(seen):
        return replace(seen, frame="odom")

    assert "set `frame: odom`" in Trial(version=2).all(sensor=odom).refusal(1)
    for keys in ({"version": 1}, {"version": 2, "frame": "odom"}):
        assert Trial(**keys).all(sensor=odom).run(1).lead.round


def test_boats_on_satellite_fixes_arrive():
    assert simulate(vary(load_scenario("boats"), plant={"noise": 0.05})).outcome == "arrived"


def test_a_heading_too_noisy_to_fly_on_is_named():
    trial = Trial(robot=POSES)
    for puck in trial.pucks:
        puck.sensor = lambda seen, gauss=puck.random.gauss: replace(
            seen, orientation=(0.0, 0.0, math.sin(half := gauss(0, 0.25)), math.cos(half))
        )
    assert "the heading scatters by" in trial.refusal(2)


def test_format_2_arrives_on_noisy_fixes_at_5_hz():
    result = Trial(version=2, robot=POSES).all(sensor=every(0.2), noise=0.01).fly()
    assert (result.outcome, result.fault) == ("arrived", None)
