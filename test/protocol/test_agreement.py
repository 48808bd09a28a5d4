"""Every mode ends on the central plan, and a bad network cannot split the fleet."""

import json
import math
import random
from itertools import permutations

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.planning import InvalidInputError
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.roster import MODES, Roster
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from support.chaos import Tally, numbers, run_chaos
from support.fleets import TRIO, Rig


def on_a_line(positions, graph="ring"):
    agents = [{"name": f"r{i}", "position": p} for i, p in enumerate(positions)]
    keys = {"robot": {"drag": 1, "fuel": 4}, "rate": 20, "graph": graph, "agents": agents}
    return parse_scenario(json.dumps(keys))


def assert_agrees_with_the_central_plan(scenario, mode):
    rig = Rig(mode, scenario)
    rig.until(lambda: rig.in_phase(Phase.ARMED))
    central = plan_manoeuvre(scenario)
    assert len({agent.member.plan.id for agent in rig.agents.values()}) == 1
    assert rig.lead.round.attempt == 0
    for agent, leg in zip(rig.agents.values(), central.legs, strict=True):
        assert numbers(agent.member.plan.meeting) == pytest.approx(
            numbers(central.meeting), abs=1e-9
        )
        assert agent.member.plan.legs[0].offer == leg.offer
        assert agent.member.plan.legs[0].fuel == pytest.approx(leg.fuel, abs=1e-6)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "scenario",
    [
        load_scenario("paper"),
        on_a_line([1.0]),
        on_a_line([0, 2]),
        on_a_line([1, 1, 1, 1], "star"),
        on_a_line([0, 0, 1, 2, 2], "line"),
        on_a_line([0, 1e-15, 2, 2], "complete"),
    ],
    ids=["paper", "alone", "pair", "met", "twins", "near-twins"],
)
def test_each_mode_agrees_on_the_central_plan_at_the_first_attempt(scenario, mode):
    assert_agrees_with_the_central_plan(scenario, mode)


@pytest.mark.parametrize("name", ["hovercraft", "free_flyers", "boats", "rovers"])
def test_neighbours_takes_every_shipped_kind_of_fleet(name):
    assert_agrees_with_the_central_plan(load_scenario(name), "neighbours")


@pytest.mark.parametrize("graph", ["ring", "line"])
@pytest.mark.parametrize("tank", ["shared", "per_axis"])
def test_neighbours_agrees_where_symmetry_gives_two_supports_one_meeting(graph, tank):
    for order in permutations([[3, 0], [0, 1], [0, -1]]):
        agents = [{"name": f"r{i}", "position": p} for i, p in enumerate([[-3, 0], *order])]
        keys = {"robot": {"drag": 0.5, "fuel": 9}, "arrival": "rest", "tank": tank, "rate": 20}
        scenario = parse_scenario(json.dumps({**keys, "graph": graph, "agents": agents}))
        assert_agrees_with_the_central_plan(scenario, "neighbours")


def test_triplets_points_a_fleet_outside_the_papers_method_to_neighbours():
    with pytest.raises(InvalidInputError, match="--mode neighbours"):
        Roster.of(TRIO, "triplets")


def test_neighbours_sends_three_offers_at_most_in_a_large_fleet():
    rng = random.Random(0)
    rig = Rig("neighbours", on_a_line([rng.uniform(-3, 3) for _ in range(30)], "star"))
    shares, send = [], rig.network.send
    rig.network.send = lambda beacon, *rest: (shares.append(beacon.share), send(beacon, *rest))
    rig.until(lambda: rig.in_phase(Phase.ARMED))
    assert not any(share.flood or share.known for share in shares)
    assert 2 <= max(len(share.candidate.support) for share in shares if share.candidate) <= 3


@pytest.mark.parametrize("mode", MODES)
def test_a_bad_network_never_splits_the_fleet_and_never_stops_it_agreeing(mode):
    tally = Tally()
    for seed in range(20):
        run_chaos(seed, mode, tally)
    assert tally.retries
    assert tally.aborts


@pytest.mark.parametrize("mode", MODES)
def test_a_bad_network_never_splits_a_fleet_that_plans_again(mode):
    tally = Tally()
    for seed in range(2):
        run_chaos(seed, mode, tally, replan=True)
    assert tally.replans == 2


def test_a_knock_that_passed_for_weak_thrusters_does_not_bar_every_later_start():
    tally = Tally()
    run_chaos(607, "triplets", tally, replan=True)
    assert (tally.aborts, tally.replans) == (1, 1)


def test_moving_robots_near_the_origin_are_not_taken_to_count_from_their_own():
    run_chaos(891, "central", tally := Tally(), replan=True)
    assert tally.replans + tally.gave_up == 1


def test_a_robot_that_misses_the_last_message_stays_behind_and_stops_the_others():
    rig = Rig("neighbours")
    rig.until(lambda: rig.agents["c"].member.plan is not None)
    send = rig.network.send
    rig.network.send = lambda beacon, to, now: to != "c" and send(beacon, to, now)
    rig.until(lambda: rig.agents["b"].phase == Phase.ARMED)
    start = rig.agents["b"].member.plan.start
    rig.network.cut_off = {"c"}
    rig.until(lambda: rig.thrusting())
    assert rig.thrusting() == {"a", "b"}
    rig.until(lambda: not rig.thrusting())
    assert (rig.now - start) / SECOND <= TRIO.safety.peer_timeout + 3 * rig.period
    assert str(rig.agents["a"].fault) == "stayed_behind (b): c did not start within 1 s"
    assert rig.agents["c"].flown is None


def test_a_robot_that_restarts_before_the_start_is_waited_for():
    rig = Rig("neighbours")
    rig.until(lambda: rig.in_phase(Phase.AGREEING))
    rig.restart("b")
    rig.until(rig.thrusting)
    assert rig.in_phase(Phase.FLYING)
    assert rig.lead.round.attempt > 0


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_fleet_that_stays_parted_gives_up_and_nobody_moves(mode):
    rig = Rig(mode, rate=10, safety={"start_delay": 0.01, "odometry_timeout": 0.5})
    rig.until(lambda: rig.lead.phase == Phase.AGREEING)
    rig.network.cut_off = {"c"}
    rig.until(lambda: rig.lead.fault, patience=math.inf)
    assert rig.lead.fault.cause == Cause.NO_AGREEMENT
    assert "c has fallen silent" in rig.lead.fault.detail
    assert not any(agent.flown for agent in rig.agents.values())


@pytest.mark.parametrize("mode", ["central", "neighbours"])
@pytest.mark.parametrize(
    ("changes", "cause", "words"),
    [
        ({"robot": {"fuel": 0.5}}, Cause.NO_CONSENSUS, "fuel"),
        ({"robot": {"radius": 0.3}}, Cause.PLAN_UNSAFE, " m"),
    ],
)
def test_nobody_moves_without_a_safe_plan(mode, changes, cause, words):
    result = Rig(mode, **changes).fly()
    assert (result.outcome, result.plan, result.fault.cause) == ("aborted", None, cause)
    assert words in result.fault.detail
