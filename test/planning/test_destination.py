"""Meeting at a given place, judged by linear programmes and an ODE solver."""

import math

import numpy as np
import pytest

from damped_consensus_ros.planning import (
    Fleet,
    InvalidInputError,
    NoConsensusError,
    solve,
    solve_fleet,
)
from damped_consensus_ros.planning.tradeoff import tradeoff
from support.coupled_fleets import bound_arguments, random_fleet
from support.grid import largest_spread, least_thirst, spread_at
from support.integrator import assert_arrives
from support.meetings import difference, gossip, thirst


@pytest.mark.parametrize("seed", range(8))
def test_the_fleet_arrives_and_no_grid_is_faster(seed):
    arguments, destination = bound_arguments(seed, size=3)
    plan = solve(**arguments, destination=destination)
    assert plan.position == pytest.approx(destination, abs=1e-12)
    assert_arrives(plan)
    assert largest_spread(plan, destination) == pytest.approx(1.0, abs=1e-6)
    assert spread_at(plan.fleet, 0.6 * plan.time, destination) < 1.0


@pytest.mark.parametrize("seed", [1, 4])
def test_a_deadline_at_a_destination_takes_the_least_fuel(seed):
    arguments, destination = bound_arguments(seed, size=3)
    fleet = Fleet(**arguments | {"tank": "shared"})
    plan = solve_fleet(fleet, 1.5 * solve_fleet(fleet, None, destination).time, destination)
    assert_arrives(plan)
    assert thirst(plan) == pytest.approx(least_thirst(plan, destination), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_place_that_the_planner_would_choose_costs_no_time(seed):
    free = solve_fleet(random_fleet(seed))
    bound = solve_fleet(free.fleet, destination=free.position)
    assert bound.time == pytest.approx(free.time, rel=1e-8)


@pytest.mark.parametrize(("arrival", "time"), [("free", math.sqrt(8)), ("rest", 4.0)])
def test_one_robot_without_drag_takes_the_time_from_the_textbook(arrival, time):
    plan = solve([1.0], 0.0, drag=0.0, fuel=9.0, arrival=arrival, destination=5.0)
    assert plan.time == pytest.approx(time, rel=1e-10)


def test_the_first_of_two_windows_is_found():
    """The robots can hurry through the destination, or overshoot and come back much later."""
    fleet = Fleet([-1.0, -1.02], [3.0, 3.05], drag=0.1, fuel=20.0)
    plan = solve_fleet(fleet, destination=0.0)
    assert plan.time < 0.34
    assert largest_spread(plan, 0.0) == pytest.approx(1.0, abs=1e-6)
    assert spread_at(fleet, 2.0, 0.0) < 1.0 < spread_at(fleet, 9.0, 0.0)
    with pytest.raises(NoConsensusError, match="cannot be at the destination at 2 s, whatever"):
        solve_fleet(fleet, 2.0, 0.0)
    assert_arrives(solve_fleet(fleet, 9.0, 0.0))


def test_a_window_that_only_some_robots_can_make_is_passed_over():
    fleet = Fleet([-1.0, -1.02, 2.0], [3.0, 3.05, 0.0], drag=0.1, fuel=20.0)
    plan = solve_fleet(fleet, destination=0.0)
    assert max(spread_at(fleet, t, 0.0) for t in np.linspace(0.3, 0.99 * plan.time, 8)) < 1.0
    assert difference(plan, solve_fleet(fleet.subset(plan.support), destination=0.0)) < 1e-9


@pytest.mark.parametrize("fuel", [0.0, 1e-6, 1e-2])
@pytest.mark.parametrize("drag", [0.0, 0.5])
def test_a_robot_that_cannot_stop_passes_through(fuel, drag):
    plan = solve([[-1.0, -2.0]], [[2.0, 4.0]], drag=drag, fuel=fuel, destination=[0.0, 0.0])
    coasting = -math.log(1 - 0.5 * drag) / drag if drag else 0.5
    assert coasting - fuel - 1e-9 <= plan.time <= coasting + 1e-9
    assert_arrives(plan)


def test_robots_that_are_there_have_arrived():
    plan = solve([1.0, 2.0], 0.3, offset=[0.0, 1.0], drag=1.0, fuel=1.0, destination=1.0)
    assert (plan.time, *plan.position, *plan.velocity) == (0.0, 1.0, 0.3)


@pytest.mark.parametrize(("arrival", "verb"), [("rest", "stop"), ("free", "arrive")])
def test_a_destination_out_of_reach_is_refused_with_the_fuel_that_would_do(arrival, verb):
    given = {"position": [[0, 0], [3, 1]], "velocity": 0.0, "drag": 0.5, "arrival": arrival}
    with pytest.raises(NoConsensusError, match=f"robot 0 cannot {verb} at the dest") as refusal:
        solve(**given, fuel=2.0, destination=[4, 2])
    assert refusal.value.fuel_needed == pytest.approx(3.0)
    assert_arrives(solve(**given, fuel=3.01, destination=[4, 2]))


def test_the_curve_of_a_passage_starts_below_the_fuel_to_stop():
    fleet = Fleet([-1.0, -1.0], [2.0, 2.1], drag=0.1, fuel=1.0)
    curve = tradeoff(fleet, points=2, destination=0.0)
    assert 0.04 < curve.least_fuel < 0.1
    with pytest.raises(NoConsensusError):
        solve([-1.0, -1.0], [2.0, 2.1], drag=0.1, fuel=0.999 * curve.least_fuel, destination=0.0)


@pytest.mark.parametrize("seed", [1, 4])
def test_neighbours_reach_the_same_meeting(seed):
    arguments, destination = bound_arguments(seed, size=6)
    plan = solve(**arguments, destination=destination)
    found = gossip(plan.fleet, destination=destination)
    assert max(difference(plan, each) for each in found) < 1e-9


@pytest.mark.parametrize("destination", [[1.0], [1.0, 2.0, 3.0], [0.0, math.nan], "here"])
def test_a_malformed_destination_is_named(destination):
    with pytest.raises(InvalidInputError, match="destination"):
        solve([[0.0, 0.0]], 0.0, drag=1.0, fuel=1.0, destination=destination)
