"""A start is refused with its cause, wherever in the graph that lies."""

from dataclasses import replace

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.roster import Roster
from support.fleets import TRIO, Rig
from support.flight import vary

DAY = 86400


@pytest.fixture(params=["central", "neighbours"])
def rig(request):
    """Three robots in a line, which wait to be asked. `c` is the farthest from the lead."""
    rig = Rig(request.param)
    rig.now += nanoseconds(100 * DAY)
    rig.lead.start_unasked = lambda now, waited: None
    return rig


def refusal(rig):
    text = rig.run(1).lead.start(rig.now)
    assert rig.run(2).lead.round is None
    assert not rig.thrusting()
    return text


def set_clock(rig, name, seconds):
    """Put a robot's computer, with its sensor, on a clock of its own."""
    agent, shift = rig.agents[name], nanoseconds(seconds)
    sense, tick, hear, beacon = agent.sense, agent.tick, agent.member.hear, agent.member.beacon
    agent.sense = lambda seen, now: sense(replace(seen, stamp=seen.stamp + shift), now + shift)
    agent.tick = lambda now, until: tick(now + shift, until + shift)
    agent.member.hear = lambda heard, now: hear(heard, now + shift)
    agent.member.beacon = lambda now: beacon(now + shift)


def test_a_sound_fleet_is_ready_and_waits_for_the_start(rig):
    rig.run(2)
    assert rig.in_phase(Phase.READY)
    assert not rig.thrusting()
    assert rig.lead.start(rig.now) == ""
    rig.mid_burn()


def test_a_robot_without_odometry_is_named(rig):
    rig.sensors["c"] = lambda _: None
    assert refusal(rig) == "c: no odometry yet"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seconds", [0.05, 2, 96 * DAY])
def test_a_robots_clock_that_is_off_is_named(rig, seconds, sign):
    rig.scenario = replace(rig.scenario, rate=100)  # delay hides as much of an offset
    set_clock(rig, "c", sign * seconds)
    text = refusal(rig)
    assert ("the clock of c is" if sign > 0 else "ahead of that of c") in text
    assert f"{seconds - 0.01:.3f} s" in text


def test_a_clock_within_the_bound_is_accepted(rig):
    set_clock(rig, "c", 0.02)
    assert rig.run(1).lead.start(rig.now) == ""
    rig.mid_burn()


def test_robots_in_different_frames_are_refused(rig):
    rig.misreport("c", frame="c/odom")
    assert "different frames" in refusal(rig)
    assert "c in 'c/odom'" in rig.lead.blocker


def test_mixed_sim_time_is_refused(rig):
    rig.agents["c"] = Agent(rig.scenario, rig.roster, "c", 99, sim_time=True)
    assert "use_sim_time is true on c and false on" in refusal(rig)


def test_a_robot_with_another_scenario_is_refused(rig):
    other = vary(TRIO, tank="per_axis")
    rig.agents["c"] = Agent(other, Roster.of(other, rig.roster.mode), "c", 99)
    assert "different scenarios or modes" in refusal(rig)


def test_two_robots_with_one_name_are_refused(rig):
    send = rig.network.send

    def with_an_impostor(beacon, receiver, now):
        send(beacon, receiver, now)
        if beacon.sender == "c":
            send(replace(beacon, instance=99), receiver, now)

    rig.network.send = with_an_impostor
    assert refusal(rig) == "two robots are named c"


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_late_robot_takes_part_and_a_missing_one_is_named(mode):
    late, missing = (Rig(mode, safety={"roster_timeout": 5}) for _ in range(2))
    late.network.cut_off = missing.network.cut_off = {"c"}
    late.run(3).network.cut_off = set()
    late.mid_burn()
    result = missing.fly()
    assert (result.plan, result.fault.cause) == (None, Cause.NOT_READY)
    assert "c has not appeared" in result.fault.detail
