"""Odometry in: frames, late and bad data, and the reasons not to start."""

import math
import random
from dataclasses import replace

import pytest

from damped_consensus_ros.control import Measurement, Pilot
from damped_consensus_ros.core.faults import Cause, FaultError
from support.flight import EPOCH, SECOND, Flight, solo

MS = 1_000_000
LEVEL = (0.0, 0.0, 0.0, 1.0)
QUARTER_TURN = (0.0, 0.0, math.sqrt(0.5), math.sqrt(0.5))


def make_pilot(**changes):
    scenario = solo(**changes)
    return Pilot(scenario, scenario.robots[0])


def at_rest(stamp, **changes):
    return replace(Measurement(stamp, "map", (1.0, 2.0, 0.0), LEVEL, (0, 0, 0), 0.0), **changes)


@pytest.mark.parametrize(
    ("odometry", "frame", "position", "velocity"),
    [
        ({}, "map", (1, 2), (0, 0.5)),
        ({"twist": "world"}, "map", (1, 2), (0.5, 0)),
        ({"origin": {"position": [10, 20], "heading": math.pi / 2}}, "world", (8, 21), (-0.5, 0)),
        ({"origin": {"heading": math.pi}, "twist": "world"}, "world", (-1, -2), (-0.5, 0)),
    ],
)
def test_twist_frame_and_origin_lead_to_the_common_frame(odometry, frame, position, velocity):
    pilot = make_pilot(robot={"odometry": odometry})
    pilot.sense(at_rest(EPOCH, orientation=QUARTER_TURN, velocity=(0.5, 0, 0)), EPOCH)
    assert pilot.blocker(EPOCH) is None
    assert pilot.frame == frame
    assert pilot.state(EPOCH) == (pytest.approx(position), pytest.approx(velocity))


@pytest.mark.parametrize("period", [2 * MS, 20 * MS, 100 * MS])
def test_a_gliding_robot_offers_where_it_will_be_from_noisy_late_poses(period):
    pilot, rng = make_pilot(), random.Random(period)

    def glide(t):  # from 1.5 m/s, with drag/mass = 0.2
        return 7.5 * -math.expm1(-0.2 * t), 1.5 * math.exp(-0.2 * t)

    for elapsed in range(0, SECOND + 1, period):
        position = glide(elapsed / SECOND)[0] + rng.gauss(0, 1e-3), rng.gauss(0, 1e-3), 0.0
        now = EPOCH + elapsed + 20 * MS
        pilot.sense(Measurement(EPOCH + elapsed, "map", position, LEVEL), now)
        assert (pilot.blocker(now) is None) == (elapsed >= SECOND // 2)
    offer = pilot.offer(EPOCH + 3 * SECOND // 2)
    assert offer.position == pytest.approx((glide(1.5)[0], 0), abs=0.01)
    assert offer.velocity == pytest.approx((glide(1.5)[1], 0), abs=0.015)


def test_an_offer_made_in_mid_burn_assumes_that_the_thrust_ends():
    flight = Flight(solo()).run(0.4)
    flight.pilot.coast()
    offer = flight.pilot.offer(flight.now + SECOND // 2)
    truth = flight.run(0.9).world.truth()[0]
    assert offer.position == pytest.approx(truth.position[:2], abs=1e-9)
    assert offer.velocity == pytest.approx(truth.velocity[:2], abs=1e-9)


def test_there_is_no_state_and_no_start_without_fresh_odometry():
    pilot = make_pilot()
    assert (pilot.blocker(EPOCH), pilot.state(EPOCH)) == ("no odometry yet", None)
    pilot.sense(at_rest(EPOCH), EPOCH)
    assert pilot.blocker(EPOCH + 200 * MS) is None
    assert "0.201 s old" in pilot.blocker(EPOCH + 201 * MS)
    assert pilot.state(EPOCH + 201 * MS) is None


@pytest.mark.parametrize("offset", [50 * MS, 2 * SECOND, 96 * 86400 * SECOND])
@pytest.mark.parametrize(("sign", "word"), [(1, "ahead of"), (-1, "behind")])
def test_a_clock_offset_is_named_and_clears_once_the_clock_is_set(offset, sign, word):
    pilot = make_pilot()
    for now in range(EPOCH, EPOCH + SECOND, 20 * MS):
        pilot.sense(at_rest(now + sign * offset), now)
        assert f"{offset / SECOND:.3f} s {word}" in pilot.blocker(now)
    for now in range(EPOCH + SECOND, EPOCH + 2 * SECOND, 20 * MS):
        pilot.sense(at_rest(now), now)
    assert pilot.blocker(now) is None


def test_one_slow_message_is_not_taken_for_a_clock_offset():
    pilot = make_pilot()
    pilot.sense(at_rest(EPOCH), EPOCH + MS)
    pilot.sense(at_rest(EPOCH + 20 * MS), EPOCH + 120 * MS)
    assert pilot.blocker(EPOCH + 120 * MS) is None


def test_motion_capture_with_y_up_is_refused():
    pilot = make_pilot()
    pilot.sense(at_rest(EPOCH, orientation=(math.sqrt(0.5), 0, 0, math.sqrt(0.5))), EPOCH)
    assert "leans by 90°" in pilot.blocker(EPOCH)


def test_repeated_and_overtaken_messages_change_nothing():
    pilot = make_pilot()
    pilot.sense(at_rest(EPOCH), EPOCH)
    for stamp in (EPOCH, EPOCH - 20 * MS):
        pilot.sense(at_rest(stamp, position=(5.0, 5.0, 0.0)), EPOCH + MS)
    assert pilot.state(EPOCH + MS) == ((1, 2), (0, 0))


@pytest.mark.parametrize(
    ("changes", "cause", "words"),
    [
        ({"position": (math.nan, 0, 0)}, Cause.ODOMETRY_INVALID, "position"),
        ({"position": (1e300, 0, 0)}, Cause.ODOMETRY_INVALID, "position"),
        ({"velocity": (0, math.inf, 0)}, Cause.ODOMETRY_INVALID, "velocity"),
        ({"turn_rate": math.nan}, Cause.ODOMETRY_INVALID, "turn rate"),
        ({"orientation": (0, 0, math.nan, 1)}, Cause.ODOMETRY_INVALID, "orientation"),
        ({"orientation": (0, 0, 0, 0)}, Cause.ODOMETRY_INVALID, "zero quaternion"),
        ({"position": (0.05, 0.15, 0)}, Cause.ODOMETRY_JUMP, "position jumped"),
        ({"orientation": QUARTER_TURN}, Cause.ODOMETRY_JUMP, "heading jumped 90°"),
        ({"frame": "odom"}, Cause.ODOMETRY_JUMP, "changed its frame"),
    ],
)
def test_bad_odometry_in_mid_burn_is_a_fault_until_good_data_returns(changes, cause, words):
    flight = Flight(solo()).run(0.4)
    pilot, now = flight.pilot, flight.now
    with pytest.raises(FaultError, match=words) as caught:
        pilot.sense(replace(flight.world.measure()[0], **changes), now)
    assert caught.value.cause == cause
    assert words in pilot.blocker(now)
    with pytest.raises(FaultError, match=words):
        pilot.command(now, now + flight.period)
    pilot.stop(brake=False)
    truth = flight.run(0.5).world.truth()[0]
    assert pilot.blocker(flight.now) is None
    assert pilot.state(flight.now)[0] == pytest.approx(truth.position[:2])


@pytest.mark.parametrize("frozen", [False, True], ids=["silent", "repeating"])
def test_odometry_that_stops_is_stale_one_period_past_the_timeout(frozen):
    flight = Flight(solo()).run(0.2)
    last = flight.world.measure()[0]
    flight.run(0.22).sensor = lambda _: last if frozen else None
    with pytest.raises(FaultError) as caught:
        flight.run()
    assert caught.value.cause == Cause.ODOMETRY_STALE
    assert flight.time == pytest.approx(0.42)


def test_stamps_that_leap_ahead_in_flight_are_a_fault():
    flight = Flight(solo()).run(0.2)
    flight.sensor = lambda seen: replace(seen, stamp=seen.stamp + 2 * SECOND)
    with pytest.raises(FaultError, match="in the future"):
        flight.run(0.22)


def test_a_fast_robot_seen_seldom_has_not_jumped():
    agents = [{"name": "solo", "position": [0, 0], "velocity": [3.0, 0]}]
    flight = Flight(solo(agents=agents, rate=10, robot={"odometry": {"type": "pose"}}))
    assert flight.run().miss() < 0.005


def test_a_state_that_was_asked_for_ahead_of_time_follows_later_commands():
    flight = Flight(solo(reserve=0)).run(0.4)
    pilot, soon = flight.pilot, flight.now + 20 * MS
    burning = pilot.state(soon)
    pilot.coast()
    pilot.command(flight.now, soon)
    assert pilot.state(soon)[1][0] == pytest.approx(burning[1][0] - 0.5 * 0.02, abs=1e-4)


def test_one_stamp_from_the_future_is_a_fault_even_if_a_good_one_follows_at_once():
    pilot = make_pilot()
    pilot.sense(at_rest(EPOCH), EPOCH)
    with pytest.raises(FaultError, match="in the future"):
        pilot.sense(at_rest(EPOCH + SECOND), EPOCH + MS)


def test_a_stamp_that_is_a_little_early_does_not_let_a_jump_through():
    pilot = make_pilot()
    pilot.sense(at_rest(EPOCH), EPOCH)
    pilot.sense(at_rest(EPOCH + 100 * MS), EPOCH + 10 * MS)
    pilot.sense(at_rest(EPOCH + 20 * MS, position=(5.0, 2.0, 0.0)), EPOCH + 20 * MS)
    assert pilot.state(EPOCH + 20 * MS)[0] == pytest.approx((1, 2))
