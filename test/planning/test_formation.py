"""Patterns and their assignment, judged by trying every permutation."""

from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning.formation import formation_offsets

SHAPES = ["circle", "line", "grid"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("count", "axes"), [(2, 2), (3, 3), (7, 2), (16, 2)])
def test_every_place_is_one_spacing_from_its_nearest_and_the_mean_is_zero(shape, count, axes):
    offsets = formation_offsets(np.random.default_rng(0).normal(size=(count, axes)), shape, 0.4)
    distance = squareform(pdist(offsets)) + np.diag(np.full(count, np.inf))
    assert distance.min(axis=1) == pytest.approx(0.4)
    assert offsets.mean(axis=0) == pytest.approx(0, abs=1e-12)


def test_the_patterns_have_their_shapes():
    position = np.random.default_rng(0).normal(size=(6, 2))
    assert np.linalg.norm(formation_offsets(position, "circle", 2), axis=1) == pytest.approx(2)
    assert np.ptp(formation_offsets(position, "line", 2), axis=0) == pytest.approx([10, 0])
    assert np.ptp(formation_offsets(position, "grid", 2), axis=0) == pytest.approx([4, 2])


@pytest.mark.parametrize("shape", SHAPES)
def test_one_robot_has_no_offset(shape):
    assert formation_offsets([[3.0, 4.0]], shape, 1).tolist() == [[0, 0]]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_no_other_assignment_has_shorter_paths_wherever_the_fleet_meets(shape, seed):
    rng = np.random.default_rng(seed)
    position = rng.normal(size=(6, 2))
    places = formation_offsets(position, shape, 0.7) + rng.normal(size=2)
    costs = [((position - places[list(order)]) ** 2).sum() for order in permutations(range(6))]
    assert costs[0] == pytest.approx(min(costs))


def test_positions_on_one_axis_keep_their_order_and_their_shape():
    assert formation_offsets([7.0, -2.0, 3.0], "line", 2).tolist() == [2, -2, 0]


def test_ties_fall_the_same_way_in_any_order():
    position = np.array([[0.0, y] for y in range(5)])  # across the line: every assignment ties
    expected = formation_offsets(position, "line", 1)
    for order in map(list, permutations(range(5))):
        assert (formation_offsets(position[order], "line", 1) == expected[order]).all()


@pytest.mark.parametrize(
    ("position", "shape", "spacing", "expected"),
    [
        ([[0], [1]], "circle", 1, "needs two axes"),
        ([[0], [1]], "wedge", 1, "circle, line, grid"),
        ([[0], [1]], "line", 0, "spacing"),
        ([[0], [np.nan]], "line", 1, "finite"),
        ([[0], [1, 2]], "line", 1, "array of them"),
        (0, "line", 1, "has shape"),
    ],
)
def test_an_impossible_pattern_is_refused(position, shape, spacing, expected):
    with pytest.raises(InvalidInputError, match=expected):
        formation_offsets(position, shape, spacing)
