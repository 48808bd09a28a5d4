"""Goals sent to a running fleet: what they mean, how they end, and who flies them."""

import math
from collections import Counter
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.roster import MODES
from damped_consensus_ros.protocol.work import fulfil
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation import simulate
from support.changing_goals import run_changing_goals
from support.flight import vary
from support.goals import QUARTET, Waiting, distances

TWO_MODES = ["central", "neighbours"]
FAR = {"destination": (3.0, 0.0)}
ON_A_LINE = parse_scenario("""
robot: {drag: 1, fuel: 6}
rate: 20
agents: [{name: a, position: 0}, {name: b, position: 1}, {name: c, position: 3}]
""")


def near(value, bound=0.01):
    return pytest.approx(np.array(value), abs=bound)


@pytest.mark.parametrize("mode", TWO_MODES)
def test_a_fleet_goes_from_a_turned_line_to_its_own_circle_to_given_places(mode):
    rig = Waiting(mode)
    line = rig.meet(shape="line", spacing=0.5, rotation=math.pi / 2, destination=(1.0, 0.0))
    assert line.outcome == "arrived"
    found = rig.positions()
    assert found[found[:, 1].argsort()] == near([[1, -0.75], [1, -0.25], [1, 0.25], [1, 0.75]])
    assert rig.meet().outcome == "arrived"
    assert distances(rig.positions()) == near([0.7] * 4 + [0.7 * math.sqrt(2)] * 2)
    places = ((-1.0, 0.0), (0.0, -1.0), (1.0, 0.0), (0.0, 1.0))
    dock = rig.meet(places=places, robots=tuple("dcba"), destination=(0.5, 0.0), deadline=9.0)
    assert (dock.outcome, dock.duration) == ("arrived", 9.0)
    assert rig.positions(*"dcba") == near(np.add(places, (0.5, 0.0)))


@pytest.mark.parametrize("mode", MODES)
def test_every_mode_takes_a_destination_a_deadline_and_a_part(mode):
    rig = Waiting(mode, ON_A_LINE)
    assert rig.meet(robots=("b", "c")).outcome == "arrived"
    assert rig.positions("a") == near([[0.0]], 1e-12)
    result = rig.meet(destination=(1.0,), deadline=5.0)
    assert (result.outcome, result.duration) == ("arrived", 5.0)
    assert result.plan.meeting.position == near([1.0], 1e-9)
    assert [agent.name for agent in result.agents] == ["a", "b", "c"]


REFUSED = [
    ({"shape": "circel"}, Cause.BAD_GOAL, "did you mean circle?"),
    ({"spacing": -1.0}, Cause.BAD_GOAL, "spacing is -1"),
    ({"deadline": math.nan}, Cause.BAD_GOAL, "deadline must be finite"),
    ({"destination": (math.inf, 0.0)}, Cause.BAD_GOAL, "destination must be finite"),
    ({"deadline": 1e11}, Cause.BAD_GOAL, "e+"),
    ({"destination": (1.0,)}, Cause.BAD_GOAL, "one number for each axis"),
    ({"places": ((0.0, 0.0),)}, Cause.BAD_GOAL, "one place for each robot"),
    ({"places": ((0.0, 0.0),), "robots": ("a",), "spacing": 1.0}, Cause.BAD_GOAL, "one or the"),
    ({"robots": ("a", "x")}, Cause.BAD_GOAL, "no robot is named 'x'"),
    ({"robots": ("a", "a")}, Cause.BAD_GOAL, "twice"),
    ({"robots": ("a", "c")}, Cause.BAD_GOAL, "2 parts, [a], [c]"),
    ({"robots": ("c",)}, Cause.BAD_GOAL, "the lead, a,"),
    ({"destination": (500.0, 0.0)}, Cause.NO_CONSENSUS, "fuel"),
    ({"deadline": 0.01}, Cause.NO_CONSENSUS, "0.01 s"),
    ({"spacing": 0.1}, Cause.PLAN_UNSAFE, " m"),
]


def test_a_malformed_or_impossible_goal_is_refused_with_its_cause_and_disturbs_nothing():
    rig = Waiting("neighbours")
    flying = rig.in_mid_burn(**FAR)
    round_ = rig.lead.round
    for fields, cause, words in REFUSED:
        result = rig.meet(**fields)
        assert (result.outcome, result.fault.cause, result.plan) == ("aborted", cause, None), result
        assert words in result.detail
    assert rig.finish(flying).outcome == "arrived"
    assert rig.lead.round == round_


def test_a_preview_is_the_plan_that_is_then_flown_and_moves_nothing():
    rig = Waiting()
    preview = rig.send(preview=True, shape="line", **FAR)
    assert preview.done
    assert rig.run(1.0).in_phase(Phase.READY)
    flown = rig.meet(shape="line", **FAR).plan
    assert preview.plan.meeting.time == pytest.approx(flown.meeting.time, abs=1e-6)


@pytest.mark.parametrize("mode", TWO_MODES)
def test_cancel_brakes_the_fleet_even_where_an_abort_would_coast_and_a_goal_may_follow(mode):
    rig = Waiting(mode, on_abort="coast")
    ticket = rig.in_mid_burn(**FAR)
    rig.dispatcher.cancel(ticket, rig.now)
    following = rig.send(destination=(-1.0, 0.0))
    result = rig.finish(ticket)
    assert (result.outcome, result.fault.cause) == ("aborted", Cause.CANCELLED)
    assert rig.until(lambda: following.manoeuvre) < 3.0
    assert rig.speeds().max() < 0.01
    assert rig.finish(following).outcome == "arrived"


@pytest.mark.parametrize("mode", TWO_MODES)
def test_a_goal_takes_over_in_mid_burn_without_a_tick_of_zero_thrust(mode):
    rig = Waiting(mode)
    first = rig.in_mid_burn(destination=(4.0, 0.0))
    second = rig.send(shape="line", destination=(0.0, 2.0))
    while not rig.in_phase(Phase.FLYING) or rig.agents["a"].flown.manoeuvre == first.manoeuvre:
        assert rig.thrusting() == set("abcd")
        rig.step()
    assert first.result.fault.cause == Cause.SUPERSEDED
    assert (rig.finish(second).outcome, second.result.replans) == ("arrived", 0)
    assert rig.positions().mean(axis=0) == near([0.0, 2.0])


def test_of_two_goals_at_once_the_later_is_flown_and_cancelling_the_earlier_does_nothing():
    rig = Waiting("neighbours")
    first, second = rig.send(**FAR), rig.send(destination=(0.0, 0.5))
    rig.dispatcher.cancel(first, rig.now)
    assert rig.finish(first).fault.cause == Cause.SUPERSEDED
    assert rig.finish(second).outcome == "arrived"
    assert first.result.plan is None


@pytest.mark.parametrize("how", ["abort", "cancel", "later goal"])
def test_a_goal_that_is_still_being_planned_is_never_flown_after(how):
    rig, jobs = Waiting(), []
    submit = rig.dispatcher._submit
    rig.dispatcher._submit = lambda job: (jobs.append((Future(), job)), jobs[-1][0])[1]
    slow = rig.send(**FAR)
    rig.dispatcher._submit = submit
    rig.run(0.2)
    if how == "abort":
        rig.agents["c"].member.abort(rig.now, Cause.REQUESTED, "a test asks")
    elif how == "cancel":
        rig.dispatcher.cancel(slow, rig.now)
    else:
        rig.send()
    rig.run(0.2)
    fulfil(*jobs[0])
    rig.run(0.2)
    causes = {"abort": Cause.REQUESTED, "cancel": Cause.CANCELLED, "later goal": Cause.SUPERSEDED}
    assert (slow.result.fault.cause, slow.manoeuvre) == (causes[how], 0)


@pytest.mark.parametrize("mode", TWO_MODES)
def test_three_fly_around_a_robot_that_is_switched_off_and_it_joins_the_next_goal(mode):
    rig = Waiting(mode)
    rig.off.add("c")
    rig.run(1.5)
    refused = rig.meet()
    assert (refused.fault.cause, rig.lead.round) == (Cause.NOT_READY, None)
    assert "c has fallen silent" in refused.detail
    assert "inside the robot c" in rig.meet(robots=("b",), destination=(0.9, 0.6)).detail
    ticket, gaps = rig.send(robots=tuple("abd"), destination=(2.2, 1.8)), []
    while not ticket.done:
        rig.step()
        gaps.append(np.linalg.norm(rig.positions(*"abd") - rig.positions("c"), axis=1).min())
    assert ticket.result.outcome == "arrived"
    assert [agent.name for agent in ticket.result.agents] == list("abd")
    assert 0.2 < min(gaps) < 0.3
    rig.restart("c")
    assert len(rig.meet().agents) == 4
    assert distances(rig.positions())[:4] == near([0.7] * 4)


def test_a_robot_that_is_pushed_off_its_leg_gives_way_to_one_that_is_switched_off():
    rig = Waiting()
    rig.off.add("c")
    rig.run(1.5)
    ticket = rig.send(robots=("d",), places=((0.0, 0.0),), destination=(0.6, 0.6))
    rig.until(lambda: rig.positions("d")[0, 0] > 0.1)
    rig.actuators["d"] = lambda c: replace(c, linear=(c.linear[0] + 1.2, *c.linear[1:]))
    guard = rig.agents["d"].pilot.filter
    rig.until(lambda: guard.avoiding or ticket.done)
    assert guard.avoiding == "c"
    assert math.dist(*rig.positions("c", "d")) > 0.2


@pytest.mark.parametrize(("mode", "out"), [("central", "d"), *(("neighbours", x) for x in "ad")])
def test_a_robot_that_a_goal_drops_brakes_and_its_faults_stop_nobody(mode, out):
    rig = Waiting(mode)
    rig.in_mid_burn(**FAR)
    ticket = rig.send(robots=tuple(set("abcd") - {out}), destination=(3.0, -1.0))
    rig.until(lambda: rig.speeds(out) < 0.01, patience=2.5)
    assert rig.agents[out].phase in (Phase.WAITING, Phase.READY)
    rig.misreport(out, position=(math.nan,) * 3)
    assert rig.finish(ticket).outcome == "arrived"
    assert out not in rig.thrusting()


def test_an_abort_through_a_robot_that_is_left_out_stops_the_others_but_its_shutdown_does_not():
    rig = Waiting()
    ticket = rig.in_mid_burn(robots=("a", "b"), **FAR)
    rig.agents["d"].member.abort(rig.now, Cause.SHUTDOWN, "its battery is changed")
    assert rig.run(0.3).lead.phase == Phase.FLYING
    rig.agents["c"].member.abort(rig.now, Cause.REQUESTED, "a test asks")
    assert rig.finish(ticket).fault.cause == Cause.REQUESTED


@pytest.mark.parametrize("mode", TWO_MODES)
def test_a_goal_does_not_start_while_a_robot_out_of_earshot_may_fly_the_one_before(mode):
    rig = Waiting(mode)
    rig.in_mid_burn(**FAR)
    rig.network.cut_off = {"d"}
    ticket = rig.send(robots=("a", "b"), destination=(3.0, -1.0))
    rig.until(lambda: rig.agents["a"].flown.manoeuvre == ticket.manoeuvre)
    assert rig.agents["d"].fault.cause == Cause.ROBOT_LOST
    assert rig.finish(ticket).outcome == "arrived"


def test_a_robot_that_accepted_a_new_goal_and_stays_behind_does_not_fly_on_for_the_old():
    rig = Waiting()
    rig.in_mid_burn(destination=(6.0, 0.0))
    ticket = rig.send(destination=(0.0, 2.0))
    rig.until(lambda: rig.agents["d"].member.plan and rig.agents["d"].phase == Phase.AGREEING)
    send = rig.network.send
    rig.network.send = lambda beacon, to, now: to != "d" and send(beacon, to, now)
    rig.until(lambda: rig.lead.phase == Phase.ARMED)
    rig.network.cut_off = {"d"}
    rig.until(lambda: rig.agents["a"].flown.manoeuvre == ticket.manoeuvre)
    assert rig.agents["d"].pilot.braking


def test_a_carried_tank_runs_down_from_goal_to_goal_until_it_is_refilled():
    rig = Waiting(refuel="on_request", robot={"fuel": 6})
    used = max(agent.fuel for agent in rig.meet(destination=(1.5, 0.0)).agents)
    assert min(a.pilot.fuel_left for a in rig.agents.values()) == pytest.approx(6 - used, abs=0.05)
    back = {"destination": (-3.0, 0.0)}
    assert rig.meet(**back).fault.cause == Cause.NO_CONSENSUS
    assert [agent.refill() for agent in rig.agents.values()] == [""] * 4
    ticket = rig.in_mid_burn(**back)
    assert rig.agents["a"].refill() == "a is under way"
    assert rig.finish(ticket).outcome == "arrived"


def test_a_second_goal_on_a_carried_tank_reports_its_own_fuel_alone():
    rig = Waiting(refuel="on_request")
    first, second = (rig.meet(destination=(x, 0.0)).agents[0].fuel for x in (1.0, 1.1))
    assert 0 < second < first / 2
    assert rig.agents["a"].pilot.fuel_left == pytest.approx(20 - first - second, abs=0.05)


@pytest.mark.parametrize(("safety", "quick"), [({}, True), ({"start_delay": 0.6}, False)])
def test_a_goal_starts_sooner_unless_the_file_sets_a_start_delay(safety, quick):
    rig = Waiting(rate=50, safety=safety)
    rig.send()
    assert (rig.until(rig.thrusting) < rig.scenario.safety.start_delay) == quick


LISTED = [{"shape": "line"}, {"robots": ["b", "c"], "destination": [1, 1]}, {"spacing": 1}]


@pytest.mark.parametrize("mode", TWO_MODES)
def test_simulate_flies_a_list_of_goals_in_turn(mode):
    document = simulate(vary(QUARTET, goals=LISTED), mode=mode).to_json()
    assert [each["outcome"] for each in document["goals"]] == ["arrived"] * 3
    assert [len(each["agents"]) for each in document["goals"]] == [4, 2, 4]
    assert document["goal"] == {"spacing": 1.0}


def test_a_list_ends_at_the_goal_that_cannot_be_flown():
    result = simulate(vary(QUARTET, goals=[{}, {"destination": [500, 0]}, {}]))
    assert [each.outcome for each in result.goals] == ["arrived", "aborted"]
    assert (result.fault.cause, result.plan) == (Cause.NO_CONSENSUS, None)


@pytest.mark.parametrize("mode", MODES)
def test_on_a_bad_network_no_two_robots_ever_fly_for_different_goals(mode):
    counts = sum((run_changing_goals(seed, mode) for seed in range(4)), Counter())
    assert counts["flown by a part"]
    assert counts["superseded"]
