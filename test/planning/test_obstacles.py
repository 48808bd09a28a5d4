"""Obstacles and the margin: their keys, their distances, and the check in continuous time."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from damped_consensus_ros.core.errors import InvalidInputError, UnsafePlanError
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.planning import solve
from damped_consensus_ros.planning.clearance import check_plan
from damped_consensus_ros.scenario import ScenarioError, parse_scenario

FLEET = """
arrival: rest
robot: {drag: 1, fuel: 9, radius: 0.1}
agents: [{name: a, position: [0, 0]}, {name: b, position: [2, 0], offset: [%s, 0]}]
"""


def test_the_distance_is_signed_and_the_normal_points_out():
    distance, normal = Obstacle((1, 1), size=(2, 4)).distance([[5, 7], [-1, 0], [1.5, 1]])
    assert distance == pytest.approx([5, 1, -0.5])
    assert normal == pytest.approx(np.array([[0.6, 0.8], [-1, 0], [1, 0]]))
    distance, normal = Obstacle((0, 0, 1), 2).distance([0, 0, 0])
    assert (distance, normal.tolist()) == (-1, [0, 0, -1])


@pytest.mark.parametrize(
    "arguments", [((0, 0),), ((0, 0), 1, (1, 1)), ((0, 0), 0, (1,)), ((0, np.nan), 1), ("here", 1)]
)
def test_a_malformed_obstacle_is_refused(arguments):
    with pytest.raises(InvalidInputError, match="an obstacle"):
        Obstacle(*arguments)


@pytest.mark.parametrize("seed", range(8))
def test_the_check_flips_within_a_micrometre_of_the_least_distance(seed):
    random, axes = np.random.default_rng(seed), 2 + seed % 2
    start, velocity = random.uniform(-2, 2, (2, 1, axes))
    plan = solve(start, velocity, drag=seed % 3, fuel=30, arrival="rest", destination=-start[0])
    center, half = 2.5 * random.choice([-1, 1], axes), random.uniform(0.1, 0.5, axes) * (seed < 4)
    obstacle = Obstacle(center, size=2 * half) if half.any() else Obstacle(center, 0.2)

    def distance(t):
        away = plan.states(t)[0][..., 0, :] - center
        return np.linalg.norm(away - np.clip(away, -half, half), axis=-1) - obstacle.radius

    times = np.linspace(0, plan.time, 400)
    k = distance(times).argmin()
    bounds = times[max(k - 1, 0)], times[min(k + 1, 399)]
    least = min(minimize_scalar(distance, bounds=bounds, method="bounded").fun, distance(times[k]))
    check_plan(plan, radius=least - 1e-6, obstacles=[obstacle])
    with pytest.raises(UnsafePlanError, match=r"robot 0 would hit obstacles\[0\]"):
        check_plan(plan, radius=least + 1e-6, obstacles=[obstacle])


@pytest.mark.parametrize(("drag", "x", "hits"), [(0, 500, True), (1, 1.05, True), (1, 1.15, False)])
def test_the_coast_after_a_moving_arrival_must_be_clear_too(drag, x, hits):
    plan = solve([[0, 0]], [[1, 0]], drag=drag, fuel=1)  # it stops after 1/drag m
    if hits:
        with pytest.raises(UnsafePlanError, match="would coast into"):
            check_plan(plan, obstacles=[Obstacle((x, 0), 0.1)])
    else:
        check_plan(plan, obstacles=[Obstacle((x, 0), 0.1)])


@pytest.mark.parametrize(
    "limits",
    [
        {"radius": 0.2},
        {"arena": ([-9, -9], [3.1, 9])},
        {"obstacles": [Obstacle((1, -0.3), 0.2)]},
    ],
)
def test_the_margin_widens_every_clearance(limits):
    keys = {"offset": [[3, 0], [3, 0.5]], "arrival": "rest", "destination": [0, 0]}
    plan = solve([[-2, 0], [-2, 2]], 0, drag=1, fuel=9, **keys)
    check_plan(plan, margin=0.09, **limits)
    with pytest.raises(UnsafePlanError, match=r"`margin` of 0\.11 m"):
        check_plan(plan, margin=0.11, **limits)


@pytest.mark.parametrize(
    ("keys", "offset", "margin", "on_conflict"),
    [
        ("reserve: 0.2", 1, 0, "refuse"),
        ("version: 2", 1, 0.05, "detour"),
        ("version: 2", 0.26, 0.03, "detour"),
        ("version: 2\nreserve: 0", 1, 0, "detour"),
        ("version: 2\nmargin: 0", 1, 0, "detour"),
    ],
)
def test_format_2_detours_with_a_margin_that_its_places_allow(keys, offset, margin, on_conflict):
    scenario = parse_scenario(keys + FLEET % offset)
    assert (scenario.margin, scenario.on_conflict) == (margin, on_conflict)


@pytest.mark.parametrize(
    ("obstacles", "problem"),
    [
        ("{center: [0, 1], radius: 1}", "is no list"),
        ("[{radius: 1}]", "center: is missing"),
        ("[{center: [0, 1]}]", "needs one of `radius`"),
        ("[{center: [0, 1], radius: 1, size: [1, 1]}]", "needs one of `radius`"),
        ("[{center: [0, 1], size: [1, 0]}]", "a length > 0 for each axis"),
        ("[{center: [0, 1, 2], radius: 1}]", "is for 3 axes"),
        ("[{centre: [0, 1], radius: 1}]", "center"),
    ],
)
def test_a_bad_obstacle_in_a_file_is_named_with_its_remedy(obstacles, problem):
    with pytest.raises(ScenarioError, match=f"obstacles.*{problem}"):
        parse_scenario(f"obstacles: {obstacles}" + FLEET % 1)
