"""Whole manoeuvres in one process: arriving, re-planning, and flying again."""

import math

import pytest

from damped_consensus_ros.cli.results import format_result
from damped_consensus_ros.control import Command
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.planning import InvalidInputError
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import simulate
from support.fleets import Rig

BOTH = pytest.mark.parametrize("mode", ["central", "neighbours"])


def spread(rig):
    """Return how far the robots truly are from being in formation, in m."""
    places = [
        [p - o for p, o in zip(truth.position, robot.offset, strict=False)]
        for truth, robot in zip(rig.world.truth(), rig.scenario.robots, strict=True)
    ]
    return max(math.dist(a, b) for a in places for b in places)


def jam(rig):
    rig.drive("a", (0, 0))
    rig.run(1.5)
    del rig.actuators["a"]


def weaken(rig):
    rig.actuators["a"] = lambda command: Command(tuple(0.6 * f for f in command.linear), 0.0)


def test_the_papers_fleet_arrives_on_its_budget():
    result = simulate(load_scenario("paper"))
    assert result.outcome == "arrived"
    assert max(max(a.position_error, a.velocity_error) for a in result.agents) < 1e-4
    assert [a.fuel for a in result.agents[:3]] == pytest.approx([0.7] * 3, abs=1e-9)
    assert max(a.fuel for a in result.agents) <= 0.7


@pytest.mark.parametrize(
    "change", [{"scenario": "paper"}, {"seed": -1}, {"seed": 0.5}, {"mode": "x"}]
)
def test_simulate_names_a_bad_argument(change):
    with pytest.raises(InvalidInputError, match=next(iter(change))):
        simulate(**{"scenario": load_scenario("paper"), **change})


def test_an_open_loop_on_a_wrong_model_is_called_a_miss():
    assert Rig(plant={"mismatch": 0.3}).fly().outcome == "missed"


@BOTH
@pytest.mark.parametrize("hinder", [jam, weaken])
def test_a_robot_that_falls_behind_has_the_fleet_plan_again_on_the_fuel_left(mode, hinder):
    rig = Rig(mode, reserve=0.2).mid_burn()
    first = rig.agents["a"].flown
    hinder(rig)
    result = rig.fly()
    second = rig.agents["a"].flown
    assert (result.outcome, result.fault) == ("arrived", None)
    assert rig.lead.round.caller == "a"
    assert second.manoeuvre == first.manoeuvre
    assert second.arrival > first.arrival
    assert result.replans == rig.lead.round.replans
    assert result.duration == pytest.approx((second.arrival - first.start) / 1e9)
    assert format_result(result).startswith("Re-planned")
    assert second.legs[0].offer.fuel < first.legs[0].offer.fuel
    assert max(agent.fuel for agent in result.agents) <= 12
    assert spread(rig) < 0.03


def test_on_miss_abort_stops_the_fleet_instead():
    rig = Rig(reserve=0.2, on_miss="abort").mid_burn()
    weaken(rig)
    fault = rig.fly().fault
    assert (fault.cause, fault.robot) == (Cause.CANNOT_ARRIVE, "a")


@BOTH
def test_the_same_members_fly_a_second_manoeuvre_after_an_abort(mode):
    rig = Rig(mode, reserve=0.2).mid_burn()
    first = rig.agents["a"].flown
    assert rig.lead.start(rig.now) == "a manoeuvre is under way"
    rig.lead.abort(rig.now, Cause.REQUESTED, "a test asks")
    rig.run(1)
    assert rig.lead.start(rig.now) == ""
    rig.until(lambda: rig.in_phase(Phase.HOLDING))
    assert rig.agents["a"].flown.manoeuvre > first.manoeuvre
    assert rig.agents["a"].flown.legs[0].offer.fuel == pytest.approx(first.legs[0].offer.fuel)
    assert spread(rig) < 0.01


def test_a_fleet_holds_its_formation_on_a_slope_and_can_start_again():
    rig = Rig(reserve=0.3, robot={"fuel": 20}, plant={"tilt": [0.003, 0], "mismatch": 0.05})
    assert rig.fly().outcome == "arrived"
    arrived = [truth.position for truth in rig.world.truth()]
    rig.run(5)
    assert rig.in_phase(Phase.HOLDING)
    assert max(map(math.dist, arrived, [truth.position for truth in rig.world.truth()])) < 0.01
    assert rig.lead.start(rig.now) == ""
    rig.until(lambda: rig.in_phase(Phase.ARMED))
    rig.until(lambda: rig.in_phase(Phase.HOLDING))


def test_triplets_plans_from_measured_states_and_plans_again_on_unequal_fuel():
    flaws = {"noise": 0.0005, "mismatch": 0.05}
    rig = Rig("triplets", load_scenario("paper"), reserve=0.2, robot={"fuel": 3}, plant=flaws)
    rig.until(lambda: rig.in_phase(Phase.FLYING))
    rig.drive("a1", (0, 0))
    rig.run(0.9)
    del rig.actuators["a1"]
    rig.until(lambda: rig.lead.round.replans, patience=2)
    assert rig.fly().outcome == "arrived"
    assert rig.lead.start(rig.now) == ""
    rig.until(lambda: rig.in_phase(Phase.ARMED))
    rig.until(lambda: rig.in_phase(Phase.HOLDING))


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_fleet_at_the_lowest_rate_trips_no_default_time_out(mode):
    result = Rig(mode, rate=1, tolerance={"position": 0.5}).fly()
    assert (result.outcome, result.fault) == ("arrived", None)
