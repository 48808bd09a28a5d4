"""Neighbours and diameters, judged by SciPy's graph routines."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from damped_consensus_ros.scenario import ScenarioError, parse_scenario


def fleet(graph, positions):
    agents = "".join(f"- {{name: r{i}, position: {p}}}\n" for i, p in enumerate(positions))
    return parse_scenario(f"robot: {{drag: 1, fuel: 1}}\ngraph: {graph}\nagents:\n{agents}", "f")


@pytest.mark.parametrize(
    ("graph", "of_first", "of_third", "diameter"),
    [
        ("complete", "r1 r2 r3 r4", "r0 r1 r3 r4", 1),
        ("ring", "r1 r4", "r1 r3", 2),
        ("line", "r1", "r1 r3", 4),
        ("star", "r1 r2 r3 r4", "r0", 2),
        ("{range: 0.2}", "r1 r2", "r0 r1 r3 r4", 2),
        ("{edges: [[r2, r0], [r0, r2], [r2, r1], [r1, r3], [r4, r3]]}", "r2", "r0 r1", 4),
    ],
)
def test_each_kind_links_the_expected_robots(graph, of_first, of_third, diameter):
    scenario = fleet(graph, [0.7, 0.8, 0.9, 1.0, 1.1])
    assert scenario.neighbours()["r0"] == tuple(of_first.split())
    assert scenario.neighbours()["r2"] == tuple(of_third.split())
    assert scenario.diameter() == diameter


@pytest.mark.parametrize("graph", ["complete", "ring", "line", "star", "{range: 5}"])
def test_nobody_is_its_own_neighbour_or_a_neighbour_twice(graph):
    alone, pair = fleet(graph, [0]), fleet(graph, [0, 1])
    assert (alone.neighbours(), alone.diameter()) == ({"r0": ()}, 0)
    assert (pair.neighbours(), pair.diameter()) == ({"r0": ("r1",), "r1": ("r0",)}, 1)


@pytest.mark.parametrize("seed", range(10))
def test_a_radio_graph_has_the_diameter_of_its_shortest_paths(seed):
    positions = np.random.default_rng(seed).uniform(0, 1, (40, 2))
    hops = shortest_path(cdist(positions, positions) <= 0.27, unweighted=True)
    scenario = fleet("{range: 0.27}", positions.tolist())
    if np.isfinite(hops).all():
        assert scenario.diameter() == hops.max()
    else:
        parts = len(np.unique(np.isfinite(hops), axis=0))
        with pytest.raises(ScenarioError, match=f"{parts} parts"):
            scenario.diameter()


def test_a_disconnected_graph_is_refused_with_its_parts():
    with pytest.raises(ScenarioError) as caught:
        fleet("{range: 1.5}", [0, 10, 1, 11, 20]).neighbours()
    assert str(caught.value) == (
        "f:2: graph: falls into 3 parts, [r0, r2], [r1, r3], [r4]; raise the range"
    )


def test_a_range_without_positions_points_to_edges():
    with pytest.raises(ScenarioError, match="position of r1; give it, or list the edges"):
        fleet("{range: 1}", [0, "null"]).neighbours()


def test_the_graph_of_a_thousand_robots_is_worked_out_once():
    scenario = fleet("ring", range(1000))
    assert scenario.diameter() == 500
    assert scenario.neighbours() is scenario.neighbours()
