"""The short cut for robots that start at rest, judged by the general solver and by a grid."""

import numpy as np
import pytest

from damped_consensus_ros.planning import Fleet, plan_to, solve_fleet
from damped_consensus_ros.planning.coupled import meeting
from damped_consensus_ros.planning.coupled.standstill import meet_from_standstill
from support.grid import largest_spread
from support.integrator import assert_arrives
from support.meetings import difference, gossip, parts_difference


def standing(seed):
    """Return 2 to 12 robots at rest. Every other fleet stands on a lattice, and is full of ties."""
    random = np.random.default_rng(seed)
    shape, size = (random.integers(2, 13), 2), 10 ** random.uniform(-2, 2)
    points = random.integers(-3, 4, shape) / 3 if seed % 2 else random.uniform(-1, 1, shape)
    drag, thrust = random.choice([0, 1e-9, 0.01, 0.4, 2]), random.uniform(0.5, 2)
    offset = random.uniform(-size, size, shape)
    fuel = random.uniform(1, 3) * (drag * size / thrust + 2 * np.sqrt(size / thrust))
    keys = {"drag": drag, "max_thrust": thrust, "fuel": fuel, "arrival": "rest"}
    return Fleet(size * points + offset, 0.0, offset=offset, **keys)


def test_it_chooses_what_the_programmes_do(monkeypatch):
    fleets = [fleet for fleet in map(standing, range(200)) if meet_from_standstill(fleet)]
    plans = [solve_fleet(fleet) for fleet in fleets]
    assert len(plans) > 100
    monkeypatch.setattr(meeting, "meet_from_standstill", lambda fleet: None)
    for plan in plans:
        general = solve_fleet(plan.fleet)
        assert difference(plan, general) <= 1e-10
        assert plan.binding == general.binding
        assert difference(plan, solve_fleet(plan.fleet.subset(plan.support))) <= 1e-10


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6])
def test_its_plan_arrives_is_the_earliest_and_is_found_by_gossip(seed):
    plan = plan_to(fleet := standing(seed), *meet_from_standstill(fleet))
    assert_arrives(plan)
    assert largest_spread(plan) == pytest.approx(1.0, abs=1e-6)
    assert parts_difference(plan, np.random.default_rng(seed)) <= 1e-10
    assert max(difference(plan, found) for found in gossip(fleet)) <= 1e-10


@pytest.mark.parametrize(
    "change",
    [
        {"fuel": 3.0},
        {"velocity": [[0, 0], [0, 1e-9]]},
        {"mass": [1, 2]},
        {"heading": 0.1},
        {"tank": "per_axis"},
        {"arrival": "free"},
        {"position": [[0, 0], [4, 4]]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_it_leaves_other_fleets_alone(change):
    given = {"position": [[0, 0], [4, 1]], "velocity": 0, "drag": 0, "fuel": 9, "arrival": "rest"}
    assert meet_from_standstill(Fleet(**given))[0] == pytest.approx(2 * np.sqrt(2))
    assert meet_from_standstill(Fleet(**given | change)) is None
