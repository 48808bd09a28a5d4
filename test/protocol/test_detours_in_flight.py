"""Detours in flight: one plan for all, however long it takes and however each computer rounds."""

import threading
from concurrent.futures import CancelledError, Future
from dataclasses import replace
from functools import partial

import pytest

from damped_consensus_ros.core.errors import UnsafePlanError
from damped_consensus_ros.core.records import Segment
from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.nodes.background import Background
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.agreement import Agreement
from damped_consensus_ros.protocol.coordinator import Coordinator
from damped_consensus_ros.protocol.messages import Round
from damped_consensus_ros.protocol.work import Worker, fulfil
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation import fleet as simulated
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from damped_consensus_ros.simulation.network import Network
from support.flight import vary

HEAD_ON = parse_scenario("""
version: 2
robot: {mass: 1, drag: 0.5, max_thrust: 2, fuel: 12, radius: 0.1}
arrival: rest
rate: 25
graph: line
agents:
  - {name: a, position: [0, 2], offset: [0, 2]}
  - {name: b, position: [-0.6, 0], offset: [0.6, 0]}
  - {name: c, position: [0.6, 0], offset: [-0.6, 0]}
""")
STRAIGHT = parse_scenario(
    HEAD_ON.text.replace("[0.6, 0]}", "[-0.3, 0]}").replace("[-0.6, 0]}", "[0.3, 0]}")
)


def flown_ids(fleet):
    return {agent.flown.id for agent in fleet.agents.values()}


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_every_robot_flies_its_leg_of_one_detour_over_a_lossy_network(mode):
    fleet = SimulatedFleet(HEAD_ON, mode=mode, network=Network(loss=0.2, delay=0.05, seed=1))
    assert fleet.fly().outcome == "arrived"
    assert len(flown_ids(fleet)) == 1
    legs = tuple(agent.flown.legs[0] for agent in fleet.agents.values())
    assert legs == plans.plan_manoeuvre(HEAD_ON).legs
    assert [bool(leg.axes) for leg in legs] != [True] * 3


def test_a_lone_obstacle_is_gone_around_without_a_coordinator():
    scenario = vary(
        STRAIGHT, robot={"radius": 0}, obstacles=[{"center": [0.45, 0], "radius": 0.05}]
    )
    assert SimulatedFleet(scenario, mode="neighbours").fly().outcome == "arrived"


@pytest.mark.parametrize("doubter", ["a", "c"])
def test_robots_that_disagree_about_a_conflict_fly_the_first_ones_plan(monkeypatch, doubter):
    exact = Agreement._exact

    def rounding_differently(self, meeting):
        if self._offer.name == doubter:
            raise UnsafePlanError("by a hair", (1, 2), 0.0)
        return exact(self, meeting)

    monkeypatch.setattr(Agreement, "_exact", rounding_differently)
    fleet = SimulatedFleet(STRAIGHT, mode="neighbours")
    assert fleet.fly().outcome == "arrived"
    assert len(flown_ids(fleet)) == 1


def test_the_id_changes_with_the_last_bit_of_any_leg_and_with_any_place():
    round_, plan = Round(1, 0, 0, 1, 2, "a", held=False), plans.plan_manoeuvre(HEAD_ON)
    *others, leg = plan.legs
    (until, thrust), *rest = leg.segments
    nudged = replace(leg, segments=(Segment(until * (1 + 2e-16), thrust), *rest))
    assert round_.schedule(replace(plan, legs=(*others, nudged))).id != round_.schedule(plan).id
    a, b, c = (leg.offer for leg in plan.legs)
    swapped = a, replace(b, offset=c.offset), replace(c, offset=b.offset)
    assert round_.schedule(plan, swapped).id != round_.schedule(plan, (a, b, c)).id


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_search_that_outlasts_its_round_is_abandoned_for_a_longer_round(monkeypatch, mode):
    waiting, errors = [], []

    def slowly(job):
        """Each job takes 25 ticks at the coordinator, and 3 at a robot."""
        waiting.append((fleet.now + (25 if mode == "central" else 3) * 40_000_000, Future(), job))
        return waiting[-1][1]

    planner = Coordinator if mode == "central" else Agent
    monkeypatch.setattr(simulated, planner.__name__, partial(planner, submit=slowly))
    fleet = SimulatedFleet(HEAD_ON, mode=mode, network=Network(delay=0.3 * (mode != "central")))
    while not all(agent.flown for agent in fleet.agents.values()):
        fleet.step()
        assert fleet.lead.fault is None
        while waiting and waiting[0][0] <= fleet.now:
            _, future, job = waiting.pop(0)
            fulfil(future, job)
            errors.append(future.exception())
    assert fleet.lead.round.attempt > 0
    assert fleet.fly().outcome == "arrived"
    assert mode != "central" or isinstance(errors[0], CancelledError)


def test_a_tick_goes_on_while_a_job_runs_in_the_background():
    release, worker = threading.Event(), Worker(Background(period=0.001))
    assert worker.poll(lambda: release.wait(60) and "planned") is None
    assert worker.poll(lambda: pytest.fail("one job at a time")) is None
    release.set()
    while (result := worker.poll(lambda: None)) is None:
        pass
    assert result == "planned"
