"""The fastest assignment of places, judged by trying every one."""

from itertools import permutations

import numpy as np
import pytest

from damped_consensus_ros.planning import Fleet, NoConsensusError, solve
from damped_consensus_ros.planning.formation import fastest_offsets, formation_offsets
from support.assignments import formation_case, time_for

ROBOT = {"velocity": 0.0, "mass": 2.0, "drag": 0.5, "fuel": 6.0, "arrival": "rest"}


@pytest.mark.parametrize(("size", "seed"), [*((3, seed) for seed in range(18)), (4, 11), (4, 15)])
def test_no_assignment_is_faster(size, seed):
    arguments, destination = formation_case(seed, size)
    chosen = fastest_offsets(Fleet(**arguments), destination)
    assert sorted(chosen.tolist()) == sorted(arguments["offset"].tolist())
    best = min(time_for(arguments, each, destination) for each in permutations(arguments["offset"]))
    assert time_for(arguments, chosen, destination) == pytest.approx(best, rel=1e-9)


def test_of_equally_fast_assignments_the_straightest_is_taken():
    position = np.array([[-9.0, 0.0], [9.0, 0.0], [-0.6, 0.5], [0.1, -0.4], [0.7, 0.2]])
    nearest = formation_offsets(position, "line", 0.5)
    crossed = nearest[[0, 1, 4, 2, 3]]
    times = [solve(position, offset=each, **ROBOT).time for each in (nearest, crossed)]
    assert times[0] == pytest.approx(times[1], rel=1e-10)
    assert (fastest_offsets(Fleet(position, offset=crossed, **ROBOT)) == nearest).all()


@pytest.mark.parametrize("size", [3, 12])
def test_a_fleet_that_cannot_reach_the_nearest_places_gets_others(size):
    """The first robot moves too fast to stop anywhere but at the far end of the line."""
    position = np.arange(size) * 0.2
    offset = formation_offsets(position, "line", 0.2)
    velocity = (np.arange(size) == 0) * 0.2 * size
    given = {"velocity": velocity, "drag": 1.0, "fuel": 0.06 * size, "arrival": "rest"}
    with pytest.raises(NoConsensusError):
        solve(position, offset=offset, **given)
    chosen = fastest_offsets(Fleet(position, offset=offset, **given))
    assert solve(position, offset=chosen, **given).time > 0


@pytest.mark.parametrize("destination", [None, [0.0, 0.0]])
def test_a_fleet_that_never_meets_keeps_its_places(destination):
    position = np.random.default_rng(0).uniform(-3, 3, (6, 2))
    fleet = Fleet(position, 0.0, drag=0.5, fuel=0.1, offset=formation_offsets(position, "grid", 1))
    assert (fastest_offsets(fleet, destination) == fleet.offset).all()


@pytest.mark.parametrize("size", [5, 40])
def test_the_assignment_gains_time_whatever_the_order_of_the_robots(size):
    rng = np.random.default_rng(5)
    position, thrust = rng.uniform(-3, 3, (size, 2)), rng.uniform(0.5, 2.0, size)
    nearest = formation_offsets(position, "grid", 0.7)
    fleet = Fleet(position, offset=nearest, max_thrust=thrust, **ROBOT)
    chosen, order = fastest_offsets(fleet), rng.permutation(size)
    assert (fastest_offsets(fleet.subset(order)) == chosen[order]).all()
    before, after = (
        solve(position, offset=each, max_thrust=thrust, **ROBOT).time for each in (nearest, chosen)
    )
    assert after < 0.99 * before


@pytest.mark.parametrize("size", [1, 4, 9])
def test_robots_that_are_in_their_places_stay_there(size):
    position = formation_offsets(np.zeros((size, 2)), "grid", 0.7)
    assert (fastest_offsets(Fleet(position, offset=position, **ROBOT)) == position).all()
