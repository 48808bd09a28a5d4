"""No reaction to a fault may make it worse. The judge is the plants' true motion."""

import math
from dataclasses import replace
from itertools import combinations

import pytest

from damped_consensus_ros.control.frames import heading_of, orientation_of
from damped_consensus_ros.core.errors import NoConsensusError
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import SECOND, Command
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.simulation import simulate
from support.fleets import TRIO, Rig
from support.flight import solo, vary
from support.trials import abort, fly_fleet, fly_nominal, frozen_pose, with_flaws

HOVERCRAFT = load_scenario("hovercraft")
HEAD_ON = parse_scenario("""
robot: {mass: 2.0, drag: 0.5, max_thrust: 1.0, fuel: 20.0, radius: 0.15}
arrival: rest
reserve: 0.25
rate: 50
agents:
  - {name: a, position: [-2, 0], offset: [-0.25, 0]}
  - {name: b, position: [2, 0], offset: [0.25, 0]}
  - {name: c, position: [0, 2.5], offset: [0, 2]}
""")
IN_A_ROW = parse_scenario("""
version: 2
robot: {mass: 2.0, drag: 0.5, fuel: 20.0, radius: 0.15}
arrival: rest
rate: 25
graph: line
agents:
  - {name: a, position: [-1.0, 0], offset: [-0.8, 0]}
  - {name: b, position: [0, 3], offset: [0, 3]}
  - {name: c, position: [1.0, 0], offset: [0.8, 0]}
""")


class Watched(Rig):
    """Remembers the least gap between each two robots, in m."""

    def __init__(self, *args, **changes):
        super().__init__(*args, **changes)
        self.gaps = dict.fromkeys(combinations(self.scenario.names, 2), math.inf)

    def step(self):
        super().step()
        for (a, b), least in self.gaps.items():
            gap = math.dist(self.true(a).position, self.true(b).position)
            self.gaps[a, b] = min(least, gap - 2 * self.scenario.robot(a).radius)

    def true(self, name):
        return self.world.truth()[self.scenario.names.index(name)]

    def speed(self, name):
        return math.hypot(*self.true(name).velocity)

    def after_start(self, seconds):
        self.until(lambda: self.in_phase(Phase.FLYING))
        return self.run(seconds)

    def holding(self):
        self.until(lambda: self.in_phase(Phase.HOLDING))
        return self

    def request_abort(self):
        self.lead.abort(self.now, Cause.REQUESTED, "a test asks")

    def unfiltered(self):
        for agent in self.agents.values():
            agent.pilot.filter.on = False
        return self


def test_a_body_defined_half_a_turn_round_does_not_brake_itself_out_of_the_arena():
    rig = Watched(scenario=HOVERCRAFT)
    rig.sensors["h1"] = lambda seen: replace(
        seen, orientation=orientation_of(heading_of(seen.orientation) + math.pi)
    )
    rig.after_start(0.5).request_abort()
    assert max(rig.run(0.1).speed("h1") for _ in range(25)) < 0.25
    assert not rig.thrusting()


def test_braking_that_raises_the_speed_ends_at_once_and_for_good():
    rig = Watched(scenario=HOVERCRAFT).after_start(0.8)
    before = rig.speed("h1")
    rig.actuators["h1"] = lambda command: Command(tuple(-f for f in command.linear), 0.0)
    rig.request_abort()
    rig.run(0.1).until(lambda: "h1" not in rig.thrusting(), patience=0.4)
    assert rig.speed("h1") < before + 0.2
    assert not any("h1" in rig.run(0.1).thrusting() for _ in range(15))


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_second_abort_means_zero_for_the_whole_fleet(mode):
    rig = Watched(mode, TRIO, on_abort="brake").after_start(1.5)
    rig.request_abort()
    assert rig.run(0.3).thrusting() == set(rig.agents)
    rig.agents["c"].member.abort(rig.now, Cause.REQUESTED, "again")
    rig.until(lambda: not rig.thrusting(), patience=4 * rig.period)
    assert not any(rig.run(0.1).thrusting() for _ in range(5))
    assert rig.lead.start(rig.now) == ""
    rig.until(lambda: rig.in_phase(Phase.FLYING))
    rig.request_abort()
    assert rig.run(0.2).agents["a"].pilot.braking


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_two_robots_keep_their_braking_burns_while_a_third_has_the_fleet_plan_again(mode):
    rig = Watched(mode, HEAD_ON).unfiltered().after_start(2.6)
    rig.push("c", (0, 1.5), 0.8)
    result = rig.fly()
    assert (result.outcome, result.replans > 0) == ("arrived", True)
    assert rig.gaps["a", "b"] > 0.15


def test_a_fleet_that_finds_no_new_plan_stops_though_it_would_coast_after_a_fault(monkeypatch):
    def refuse(*_, **__):
        raise NoConsensusError((0, 1), 99.0, "a test says so")

    rig = Watched(scenario=HEAD_ON).after_start(1.8)
    monkeypatch.setattr("damped_consensus_ros.protocol.coordinator.plan_manoeuvre", refuse)
    rig.lead.replan(rig.now)
    rig.run(3)
    assert (rig.scenario.on_abort, rig.lead.fault.cause) == ("coast", Cause.NO_CONSENSUS)
    assert rig.lead.fault.detail.startswith("a re-plan from where the robots would be by then")
    assert max(map(rig.speed, rig.agents)) < 0.02
    assert min(rig.gaps.values()) > 0.15


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_fleet_stops_and_keeps_its_fuel_if_one_robot_has_none_for_a_new_plan(mode):
    rig = Watched(mode, HEAD_ON).after_start(0.5)
    tank = rig.agents["a"].pilot._fuel
    tank.charge((tank.left, 0.0, 0.0), rig.now - SECOND, rig.now)
    rig.until(lambda: rig.lead.fault, patience=2)
    assert (rig.lead.fault.cause, rig.lead.fault.robot) == (Cause.CANNOT_ARRIVE, "a")
    assert "no fuel left" in rig.lead.fault.detail
    assert max(map(rig.run(3).speed, "bc")) < 0.02


def test_a_robot_on_a_slope_raises_a_fault_while_it_can_still_stop_and_reports_live_errors():
    rig = Watched(scenario=HOVERCRAFT, plant={"tilt": [0.003, -0.003]}, rate=25).holding()
    rig.until(lambda: rig.lead.fault)
    agent, arrived = rig.agents[rig.lead.fault.robot], {n: rig.true(n).position for n in rig.agents}
    assert rig.lead.fault.cause == Cause.FUEL_LOW
    assert agent.pilot.fuel_left > 0.1
    rig.until(lambda: agent.errors[0] > 0.15)
    off = {name: math.dist(rig.true(name).position, place) for name, place in arrived.items()}
    assert agent.errors[0] == pytest.approx(off[agent.name], abs=0.01)
    assert min(off.values()) < 0.03  # those that have fuel do not slide away with it


def test_a_robot_that_drifts_off_in_open_loop_raises_a_fault():
    rig = Watched(plant={"tilt": [0.003, 0]}).holding()
    rig.until(lambda: rig.lead.fault, patience=3)
    assert rig.lead.fault.cause == Cause.OFF_STATION
    assert "reserve" in rig.lead.fault.detail


def test_a_robot_that_comes_back_from_a_push_raises_no_fault():
    rig = Watched(scenario=IN_A_ROW).holding()
    rig.push("b", (0, 2), 0.5)
    assert max(rig.run(0.1).agents["b"].errors[0] for _ in range(50)) > 0.1
    assert rig.in_phase(Phase.HOLDING)
    assert rig.agents["b"].errors[0] < 0.02


@pytest.mark.parametrize("filtered", [True, False])
def test_a_robot_makes_way_for_a_dead_one_that_is_not_its_neighbour(filtered):
    rig = Watched("neighbours", IN_A_ROW).holding()
    assert "c" not in rig.roster.neighbours["a"]
    if not filtered:
        rig.unfiltered()
    rig.push("a", (1.3, 0), 0.8)
    rig.agents["a"].member.abort(rig.now, Cause.INTERNAL, "a test says so")
    assert (rig.run(8).gaps["a", "c"] > 0) == filtered


@pytest.mark.parametrize("filtered", [True, False])
def test_a_robot_that_cannot_stop_short_of_an_obstacle_goes_round_it(filtered):
    rig = Watched(scenario=IN_A_ROW, obstacles=[{"center": [0, 4.2], "radius": 0.2}]).holding()
    if not filtered:
        rig.unfiltered()
    rig.push("b", (0, 28), 0.08)
    nearest = min(math.dist(rig.run(0.04).true("b").position[:2], (0, 4.2)) for _ in range(70))
    assert (nearest > 0.35) == filtered


def test_a_robot_stops_short_of_another_that_has_failed_in_its_way_and_says_why():
    queue = [
        {"name": "a", "position": [0, 0], "offset": [0, 0]},
        {"name": "b", "position": [0.6, 0], "offset": [0.6, 0]},
    ]
    rig = Watched(scenario=IN_A_ROW, agents=queue, destination=[3, 0], on_miss="abort")
    rig.after_start(1).agents["b"].pilot.coast()  # it tells nobody but the filters
    rig.until(lambda: rig.lead.fault)
    assert (rig.lead.fault.cause, rig.lead.fault.robot) == (Cause.GAVE_WAY, "a")
    assert rig.run(3).gaps["a", "b"] > 0


def test_the_filter_is_idle_on_a_detour_that_passes_at_its_margin():
    swap = [
        {"name": "a", "position": [-1.5, 0], "offset": [1.5, 0]},
        {"name": "b", "position": [1.5, 0], "offset": [-1.5, 0]},
    ]
    rig = Watched(scenario=vary(HOVERCRAFT, formation=None, agents=swap, robot={"fuel": 9}))
    while not rig.in_phase(Phase.HOLDING):
        rig.step()
        assert rig.lead.fault is None
        assert not any(agent.pilot.filter.avoiding for agent in rig.agents.values())
    assert rig.gaps["a", "b"] == pytest.approx(rig.scenario.margin, abs=0.02)


def test_no_mishap_of_a_random_fleet_harms_a_healthy_robot():
    trials, unfiltered = zip(*fly_fleet(seed=1), strict=True)
    assert min(min(trial.healthy, trial.edge, trial.faulty) for trial in trials) > 0
    assert min(min(trial.healthy, trial.edge, trial.faulty) for trial in unfiltered) < 0


@pytest.mark.parametrize(("seed", "mishap"), [(223, abort), (124, frozen_pose)])
def test_a_robot_that_swerves_keeps_the_fuel_to_stop_short_of_the_edge(seed, mishap):
    ((trial, _),) = fly_fleet(seed, [mishap])
    assert trial.filtered
    assert min(trial.healthy, trial.edge) > 0


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"robot": {"radius": 0.2}}, "radius"),
        ({"arena": {"max": [5, 4]}}, "arena"),
        ({"reserve": 0.2, "on_abort": "brake"}, "reserve, on_abort"),
        ({"safety": {"peer_timeout": 2}}, "safety.peer_timeout"),
    ],
)
def test_a_start_is_refused_if_one_robot_has_other_safety_settings(change, named):
    rig = Rig()
    rig.agents["b"] = Rig(**change).agents["b"]
    assert f"agree on {named}" in rig.run(1).lead.start(rig.now)


@pytest.mark.parametrize("name", ["hovercraft", "free_flyers", "rovers"])
def test_a_nominal_flight_raises_no_alarm(name):
    assert fly_nominal(with_flaws(name), seed=0)[1] == set()


@pytest.mark.parametrize(("tilt", "outcome"), [(0, "arrived"), (-0.002, "aborted")])
def test_a_robot_may_graze_an_obstacle_but_not_arrive_through_it(tilt, outcome):
    result = simulate(
        solo(
            version=2,
            reserve=0,
            arrival="rest",
            tolerance={"position": 0.5, "velocity": 0.5},
            destination=[3, 0],
            obstacles=[{"center": [9, 9], "radius": 1}, {"center": [1.5, 0.1], "radius": 0.4}],
            plant={"tilt": [0, tilt]},
        )
    )
    assert result.outcome == outcome
    assert not tilt or result.fault.detail.endswith("inside obstacles[1]")
