"""Each fault, injected mid-burn into a fleet in one process: who stops, how soon, and why."""

import json
import math
from dataclasses import replace

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.records import Segment
from damped_consensus_ros.core.signals import SECOND, Command
from damped_consensus_ros.protocol.clock import ClockWatch
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import parse_scenario
from support.fleets import TRIO, Rig


def knock_out(rig):
    """Send robot a towards the arena's edge, too fast to stop."""
    motions = rig.world._backend._motions
    motions[0] = motions[0]._replace(velocity=(-1.9, 0.0, 0.0))


def request(rig):
    rig.agents["b"].member.abort(rig.now, Cause.REQUESTED, "a test asks")


def silence(rig):
    rig.sensors["b"] = lambda _: None


def cut_off(rig):
    rig.network.cut_off = {"b"}


def crash(rig):
    rig.agents["b"].pilot.can_arrive = lambda _: 1 / 0


FAULTS = {
    "request": (request, Cause.REQUESTED, 0),
    "stale": (silence, Cause.ODOMETRY_STALE, TRIO.safety.odometry_timeout),
    "nan": (lambda r: r.misreport("b", position=(math.nan, 0, 0)), Cause.ODOMETRY_INVALID, 0),
    "no rotation": (lambda r: r.misreport("b", orientation=(0,) * 4), Cause.ODOMETRY_INVALID, 0),
    "jump": (lambda r: r.misreport("b", position=(0.3, 2.5, 0)), Cause.ODOMETRY_JUMP, 0),
    "lost": (cut_off, Cause.ROBOT_LOST, TRIO.safety.peer_timeout),
    "bug": (crash, Cause.INTERNAL, 0),
}


def assert_fleet_stops(rig, cause):
    """The news travels one hop a tick, and nobody thrusts again."""
    took = rig.until(lambda: rig.in_phase(Phase.ABORTED))
    assert took <= (rig.roster.diameter + 1) * rig.period
    assert {agent.fault.cause for agent in rig.agents.values()} == {cause}
    for _ in range(10):
        rig.step()
        assert not rig.thrusting()


@pytest.mark.parametrize("mode", ["central", "neighbours"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_zeroes_its_robot_within_two_periods_and_stops_the_fleet(fault, mode):
    inject, cause, timeout = FAULTS[fault]
    rig = Rig(mode).mid_burn()
    inject(rig)
    took = rig.until(lambda: rig.agents["b"].fault and "b" not in rig.thrusting())
    assert took <= timeout + 2 * rig.period + 1e-9
    assert_fleet_stops(rig, cause)


def test_a_robot_that_restarts_in_flight_stops_the_fleet():
    rig = Rig("neighbours").mid_burn()
    rig.restart("b")
    took = rig.until(lambda: not rig.thrusting())
    assert took <= TRIO.safety.peer_timeout + 2 * rig.period
    assert_fleet_stops(rig, Cause.ROBOT_LOST)


def test_a_robot_that_is_pushed_out_of_the_arena_stops_the_fleet_at_the_edge():
    rig = Rig().mid_burn()
    knock_out(rig)
    rig.until(lambda: rig.world.truth()[0].position[0] < -3.9)
    assert "a" not in rig.thrusting()
    assert_fleet_stops(rig, Cause.LEFT_ARENA)


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_two_robots_that_touch_stop_the_fleet(mode):
    agents = [
        {"name": "a", "position": [0, 0], "offset": [0, 0]},
        {"name": "b", "position": [0, 0.5], "offset": [0, 0.5]},
        {"name": "c", "position": [3.5, 1], "offset": [0, 1]},
    ]
    rig = Rig(mode, agents=agents).mid_burn()
    rig.actuators["a"] = lambda command: replace(command, linear=(command.linear[0], 1.0, 0.0))
    rig.until(lambda: math.dist(*(truth.position for truth in rig.world.truth()[:2])) < 0.2)
    assert_fleet_stops(rig, Cause.TOO_CLOSE)
    assert {"a", "b"} <= set(rig.agents["c"].fault.detail.split())


@pytest.mark.parametrize(
    ("forge", "cause"),
    [
        (lambda plan: plan, Cause.PLAN_REPLAYED),
        (lambda plan: replace(plan, id="old", start=plan.start - SECOND), Cause.PLAN_STALE),
        (lambda plan: later(plan, legs=()), Cause.PLAN_MALFORMED),
        (lambda plan: later(plan, legs=plan.legs * 2), Cause.PLAN_MALFORMED),
        (lambda plan: with_legs(plan, segments=(Segment(math.nan, (0, 0)),)), Cause.PLAN_MALFORMED),
        (lambda plan: with_legs(plan, segments=(Segment(1.0, (0.1, 0)),)), Cause.PLAN_MALFORMED),
        (lambda plan: later(plan), Cause.PLAN_MALFORMED),
        (lambda plan: stronger(plan), Cause.PLAN_BEYOND_LIMITS),
    ],
    ids=["replayed", "stale", "no leg", "two legs", "nan", "astray", "unasked", "too strong"],
)
def test_a_bad_plan_stops_the_fleet_at_once(forge, cause):
    rig = Rig().mid_burn()
    rig.agents["b"].take(forge(rig.lead.plan), rig.now)
    rig.step()
    assert "b" not in rig.thrusting()
    assert_fleet_stops(rig, cause)


def later(plan, **changes):
    return replace(plan, id="forged", start=plan.start + 10 * SECOND, **changes)


def with_legs(plan, **changes):
    return later(plan, legs=tuple(replace(leg, **changes) for leg in plan.legs))


def stronger(plan):
    leg = plan.legs[1]
    return later(plan, legs=(replace(leg, offer=replace(leg.offer, max_thrust=2.0)),))


def test_the_latched_plan_of_an_earlier_manoeuvre_is_not_flown():
    plan = Rig().mid_burn().lead.plan
    rig = Rig()
    rig.step()
    rig.agents["b"].take(plan, rig.now)
    assert (rig.agents["b"].member.plan, rig.agents["b"].fault) == (None, None)


def test_on_abort_brake_stops_those_robots_that_still_trust_their_state():
    rig = Rig(on_abort="brake", robot={"drag": 0}).mid_burn().run(1)
    silence(rig)
    rig.until(lambda: rig.in_phase(Phase.ABORTED))
    assert [agent.pilot.braking for agent in rig.agents.values()] == [True, False, True]
    rig.until(lambda: not rig.thrusting())
    a, b, c = (math.hypot(*truth.velocity) for truth in rig.world.truth())
    assert max(a, c) < 0.02
    assert b > 0.2


def test_a_fleet_that_brakes_cannot_be_started():
    rig = Rig(on_abort="brake", robot={"drag": 0}).mid_burn().run(1)
    request(rig)
    assert "still braking" in rig.run(0.2).lead.start(rig.now)
    rig.until(lambda: not rig.lead.blocker)
    assert max(math.hypot(*truth.velocity) for truth in rig.world.truth()) < 0.02


@pytest.mark.parametrize("before", [Phase.ABORTED, Phase.HOLDING])
def test_robots_still_in_motion_brake_when_the_next_manoeuvre_fails_to_start(before):
    agents = [{"name": "a", "position": 0, "velocity": 0.5}, {"name": "b", "position": 1}]
    keys = {"robot": {"drag": 0, "fuel": 9}, "rate": 20, "on_abort": "brake", "agents": agents}
    rig = Rig("neighbours", parse_scenario(json.dumps(keys)))
    rig.until(lambda: rig.in_phase(Phase.HOLDING))
    if before == Phase.ABORTED:  # the start is accepted before the lead knows of the braking
        request(rig)
    assert rig.lead.start(rig.now + 1) == ""
    rig.until(lambda: rig.in_phase(Phase.AGREEING))
    assert min(abs(truth.velocity[0]) for truth in rig.world.truth()) > 0.1
    request(rig)
    assert max(abs(truth.velocity[0]) for truth in rig.run(3).world.truth()) < 0.02


@pytest.mark.parametrize("fault", ["lost", "stale"])
def test_a_fault_during_a_replan_is_noticed_as_soon_as_in_flight(fault):
    inject, cause, timeout = FAULTS[fault]
    rig = replanning()
    inject(rig)
    assert rig.until(lambda: rig.agents["b"].fault) <= timeout + 2 * rig.period + 1e-9
    assert_fleet_stops(rig, cause)


def test_a_robot_that_leaves_the_arena_during_a_replan_stops_the_fleet():
    rig = replanning()
    knock_out(rig)
    rig.until(lambda: rig.world.truth()[0].position[0] < -3.9)
    assert_fleet_stops(rig, Cause.LEFT_ARENA)


def replanning():
    rig = Rig("neighbours", reserve=0.2, safety={"start_delay": 5}).mid_burn()
    rig.actuators["a"] = lambda command: Command(tuple(0.6 * f for f in command.linear), 0.0)
    rig.until(lambda: rig.in_phase(Phase.AGREEING))
    return rig.run(2 * rig.period)


def test_an_abort_that_overtakes_a_start_holds_even_after_an_earlier_abort():
    rig = Rig("neighbours").mid_burn()
    request(rig)
    assert rig.run(2).lead.start(rig.now) == ""
    rig.network.cut_off = {"a"}
    request(rig.run(0.5))
    rig.run(0.5).network.cut_off = set()
    assert_fleet_stops(rig, Cause.REQUESTED)


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_fault_stamped_by_a_wrong_clock_does_not_bar_the_next_start(mode):
    rig = Rig(mode).mid_burn()
    rig.agents["c"].member.abort(rig.now + 3600 * SECOND, Cause.CLOCK_STEPPED, "an hour ahead")
    assert rig.run(2).lead.start(rig.now) == ""
    rig.until(lambda: rig.in_phase(Phase.FLYING))


@pytest.mark.parametrize(
    ("now", "steady", "cause"),
    [
        (10.1, 0.1, None),
        (10.0, 0.19, None),
        (15.0, 5.0, None),
        (10.0, 0.21, Cause.CLOCK_STOPPED),
        (9.999, 0.01, Cause.CLOCK_STEPPED),
        (10.3, 0.01, Cause.CLOCK_STEPPED),
    ],
)
def test_the_clock_is_judged_against_the_steady_one(now, steady, cause):
    watch = ClockWatch(timeout=0.2, step_bound=0.2)
    assert watch.check(10 * SECOND, 0.0) is None
    error = watch.check(round(now * SECOND), steady)
    assert (error and error.cause) == cause
