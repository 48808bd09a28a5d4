"""Time against fuel: deadlines, the curve, and the fuel that an impossible fleet lacks."""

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
from support.cases import arguments, load_cases
from support.coupled_fleets import random_arguments, random_fleet
from support.grid import least_thirst
from support.integrator import assert_arrives
from support.meetings import difference, thirst

SQUARE = arguments(load_cases("fleets")["square-shared-tank"])


def refusal(**given):
    with pytest.raises(NoConsensusError) as caught:
        solve(**given)
    return caught.value


@pytest.mark.parametrize("seed", range(24, 30))
def test_deadline_is_met_on_the_least_fuel_that_the_grid_finds(seed):
    fleet = random_fleet(seed)
    deadline = 1.5 * solve_fleet(fleet).time
    plan = solve_fleet(fleet, deadline)
    assert plan.time == deadline
    assert_arrives(plan)
    assert thirst(plan) == pytest.approx(least_thirst(plan), rel=1e-6)


def test_deadline_and_budget_are_inverses():
    plan = solve(**SQUARE, deadline=5.0)
    assert solve(**SQUARE | {"fuel": thirst(plan)}).time == pytest.approx(5.0, rel=1e-9)


@pytest.mark.parametrize("later", [-1e-12, 0.0, 1e-12, 1e-9])
def test_deadline_next_to_the_minimum_time_gives_the_earliest_meeting(later):
    earliest = solve(**SQUARE)
    assert difference(earliest, solve(**SQUARE, deadline=earliest.time * (1 + later))) <= 1e-8


def test_robots_that_have_met_coast_until_the_deadline():
    plan = solve([[1, 2]] * 2, [[0.5, 0]] * 2, drag=0.0, fuel=1.0, deadline=4.0)
    assert plan.position == pytest.approx([3, 2])
    assert not plan.fuel.any()


@pytest.mark.parametrize("fuel", [1.0, 2.5])
def test_early_deadline_is_told_the_fuel_that_would_meet_it(fuel):
    error = refusal(**SQUARE | {"fuel": fuel}, deadline=3.4)
    assert "cannot meet by 3.4 s" in str(error)
    assert solve(**SQUARE | {"fuel": error.fuel_needed}).time == pytest.approx(3.4, rel=1e-9)


@pytest.mark.parametrize("deadline", [0.0, 1.0])
def test_deadline_beyond_the_thrust_is_told_that_no_fuel_helps(deadline):
    fastest = solve(**SQUARE | {"fuel": 100.0}).time
    error = refusal(**SQUARE, deadline=deadline)
    assert f"nor before {fastest:.7g} s, whatever their fuel" in str(error)


@pytest.mark.parametrize("seed", range(0, 24, 3))
def test_impossible_fleet_is_told_who_is_stranded_and_the_least_fuel_that_helps(seed):
    given = random_arguments(seed)
    needed = tradeoff(Fleet(**given), points=1).least_fuel
    short = Fleet(**given | {"fuel": needed * (1 - 1e-6)})
    with pytest.raises(NoConsensusError) as caught:
        solve_fleet(short)
    assert caught.value.fuel_needed == pytest.approx(needed, rel=1e-10)
    with pytest.raises(NoConsensusError):
        solve_fleet(short.subset(caught.value.robots))
    assert_arrives(solve(**given | {"fuel": needed * (1 + 1e-6)}))


@pytest.mark.parametrize(("tank", "needed"), [("shared", 1.5), ("per_axis", 1.0)])
def test_least_fuel_pays_for_the_drag_on_half_the_distance(tank, needed):
    error = refusal(position=[[0, 0], [4, 2]], velocity=0.0, drag=0.5, fuel=0.1, tank=tank)
    assert error.robots == (0, 1)
    assert f"more than {needed:g} s of fuel each" in str(error)


def test_exactly_the_least_fuel_is_not_enough_for_robots_at_rest():
    error = refusal(position=[[0, 0], [4, 2]], velocity=0.0, drag=0.5, fuel=1.5)
    assert error.fuel_needed == pytest.approx(1.5)


def test_robot_that_cannot_stop_is_named_alone():
    velocity = [[0, 0], [1, -2]]
    error = refusal(position=[[0, 0], [1, 1]], velocity=velocity, drag=0, fuel=2, arrival="rest")
    assert str(error).startswith("robot 1 cannot come to rest; more than 3 s")


@pytest.mark.parametrize("seed", range(30, 33))
def test_curve_falls_from_the_least_fuel_to_where_more_gains_nothing(seed):
    given = random_arguments(seed)
    curve = tradeoff(Fleet(**given), points=5)
    assert np.all(np.diff([curve.least_fuel, *curve.fuel]) > 0)
    assert np.all(np.diff(curve.time) < 0)
    assert curve.time[2] == solve(**given | {"fuel": curve.fuel[2]}).time
    assert curve.time[-1] == pytest.approx(solve(**given | {"fuel": 1e3}).time, rel=1e-9)


def test_curve_without_drag_is_the_textbook_one_and_starts_at_no_fuel():
    curve = tradeoff(Fleet([0, 2], 0.0, drag=0.0, fuel=1.0, arrival="rest"))
    assert curve.least_fuel == 0.0
    assert curve.time == pytest.approx(2 / curve.fuel + curve.fuel / 2, rel=1e-10)


def test_curve_is_one_point_for_robots_that_have_met():
    curve = tradeoff(Fleet([1, 1], 0.0, drag=1.0, fuel=1.0))
    assert (curve.fuel.tolist(), curve.time.tolist()) == ([0.0], [0.0])


@pytest.mark.parametrize("points", [0, 2.5, 10**6])
def test_curve_refuses_a_bad_count(points):
    with pytest.raises(InvalidInputError, match="points is"):
        tradeoff(Fleet(**SQUARE), points)
