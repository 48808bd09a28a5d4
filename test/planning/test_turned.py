"""Robots that are planned on their own axes, judged by linear programmes and an ODE solver."""

import numpy as np
import pytest

from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.planning import Fleet, InvalidInputError, solve, solve_fleet
from support.coupled_fleets import HEADINGS, rotated, turned_arguments
from support.grid import largest_spread, least_thirst
from support.integrator import assert_arrives
from support.meetings import difference, gossip, parts_difference, thirst

CASES = [(kind, 2 * index + k) for index, kind in enumerate(HEADINGS) for k in (0, 1)]


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_the_fleet_arrives_and_no_grid_is_faster(kind, seed):
    plan = solve(**turned_arguments(kind, seed, size=3))
    assert_arrives(plan)
    assert largest_spread(plan) == pytest.approx(1.0, abs=1e-6)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_rotating_the_whole_problem_keeps_the_time(kind, seed):
    arguments, angle = turned_arguments(kind, seed), 0.3 + seed
    plan, other = solve(**arguments), solve(**rotated(arguments, angle))
    assert other.time == pytest.approx(plan.time, rel=1e-9)
    if kind in ("alike", "square"):
        assert other.position == pytest.approx(turned(plan.position, angle), abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_a_deadline_takes_the_least_fuel(seed):
    fleet = Fleet(**turned_arguments("any", seed, size=3) | {"tank": "shared", "fuel": 9.0})
    plan = solve_fleet(fleet, 1.4 * solve_fleet(fleet).time)
    assert_arrives(plan)
    assert thirst(plan) == pytest.approx(least_thirst(plan), rel=1e-6)


@pytest.mark.parametrize("kind", ["any", "two kinds", "aligned by hand"])
def test_parts_of_a_large_fleet_and_its_neighbours_choose_its_meeting(kind):
    plan = solve(**turned_arguments(kind, 4, size=14))
    assert parts_difference(plan, np.random.default_rng(0)) < 1e-8
    assert max(difference(plan, each) for each in gossip(plan.fleet, reach=3)) < 1e-8


@pytest.mark.parametrize("tank", ["shared", "per_axis"])
def test_a_tie_is_broken_across_the_axis_that_sets_the_time(tank):
    """Two robots are parallel and set the time, and a third one is turned against them."""
    position = turned([[-3.0, 0.0], [3.0, 0.1], [0.0, 0.5]], 0.4)
    fleet = Fleet(
        position, 0.0, drag=0.5, fuel=9.0, arrival="rest", tank=tank, heading=[0.4, 0.4, 1.1]
    )
    plan = solve_fleet(fleet)
    assert plan.binding == (0, 1)
    along, across = turned(plan.position, -0.4)
    assert along == pytest.approx(0.0, abs=1e-9)
    assert 0.0 < across < 0.5
    assert parts_difference(plan, np.random.default_rng(0)) < 1e-8


def test_the_trajectory_is_on_the_common_axes():
    plan = solve(**turned_arguments("any", 3))
    position, velocity = plan.states(plan.time)
    assert np.abs(position - plan.fleet.offset - plan.position).max() < 1e-9
    assert np.abs(velocity - plan.velocity).max() < 1e-9


def test_a_heading_on_a_line_is_refused():
    with pytest.raises(InvalidInputError, match="heading needs two or three axes"):
        solve([0.0, 1.0], 0.0, drag=1.0, fuel=1.0, heading=0.3)
