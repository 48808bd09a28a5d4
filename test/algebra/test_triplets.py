import math
import subprocess
import sys
from decimal import Decimal
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

from damped_consensus_ros.algebra import check_fleet, solve_triplets
from damped_consensus_ros.algebra.contacts import real_roots
from damped_consensus_ros.algebra.patterns import patterns
from damped_consensus_ros.algebra.triplets import MAX_ROBOTS, slowest_triplet
from damped_consensus_ros.planning import (
    Fleet,
    InvalidInputError,
    NoConsensusError,
    plan_to,
    solve_fleet,
)
from support.cases import arguments, load_cases
from support.contacts import POSITION, TIME, VELOCITY, touching_fleet
from support.integrator import assert_arrives

ROOT = Path(__file__).parents[2]
CASES = load_cases("line")
PAPER = Fleet(**arguments(CASES["paper"]))


def assert_same_meeting(one, other, tolerance=1e-9):
    assert one.time == pytest.approx(other.time, rel=tolerance, abs=0)
    np.testing.assert_allclose(one.position, other.position, rtol=0, atol=tolerance)
    np.testing.assert_allclose(one.velocity, other.velocity, rtol=0, atol=tolerance)


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["time"] is not None])
def test_reference_fleet_meets_at_the_reference_time(name):
    plan = solve_triplets(Fleet(**arguments(CASES[name])))
    assert plan.time == pytest.approx(CASES[name]["time"], rel=1e-11, abs=0)
    assert_arrives(plan)


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["time"] is None])
def test_reference_fleet_that_never_meets_is_refused(name):
    with pytest.raises(NoConsensusError):
        solve_triplets(Fleet(**arguments(CASES[name])))


@pytest.mark.parametrize(
    ("pattern", "spare"),
    [(p, s) for s, robots in product((False, True), (2, 3)) for p in patterns(robots, spare=s)],
)
def test_each_pair_case_and_scenario_finds_the_meeting_it_was_built_from(pattern, spare):
    robots = tuple(range(len(pattern)))
    found = slowest_triplet(touching_fleet(pattern, spare))
    assert (found.arcs, found.binding) == (pattern, robots)
    assert (found.time, found.position, found.velocity) == pytest.approx(
        (TIME, POSITION, VELOCITY), abs=1e-12
    )


def test_slowest_pair_decides_when_the_third_robot_can_join_it():
    found = slowest_triplet(Fleet([0.0, 0.45, 1.0], 0.0, drag=1, fuel=0.7))
    assert (found.binding, found.arcs) == ((0, 2), ("s1", "s3"))
    assert found.position == pytest.approx(0.5)


def test_robots_that_share_out_the_triplets_get_the_fast_planners_meeting():
    triplets = combinations(range(len(PAPER)), 3)
    winner = max(
        (slowest_triplet(PAPER.subset(triplet)) for triplet in triplets), key=lambda m: m.time
    )
    assert winner.binding == (0, 1, 2)
    assert_same_meeting(winner, solve_fleet(PAPER), 1e-13)
    for robot in range(len(PAPER)):
        assert_arrives(
            plan_to(PAPER.subset([robot]), winner.time, winner.position, winner.velocity)
        )


DEGENERATE = {
    "twins": ([0.0, 0.0, 1.0], [0.2, 0.2, 0.0], 1.0, 0.7),
    "two pairs of twins": ([0.0, 1.0, 0.0, 1.0], [0.2, 0.0, 0.2, 0.0], 1.0, 0.7),
    "twins but for a float step": ([0.3, np.nextafter(0.3, 1), 1.0], [0.2, 0.2, 0.0], 1.0, 0.7),
    "robots 1e-15 apart": ([0.0, 1e-15, 3e-15], [0.0, 0.0, 0.0], 1.0, 0.7),
    "equal velocities": ([0.0, 0.2, 0.9], [0.5, 0.5, 0.5], 1.0, 0.7),
    "equal resting places": ([0.0, 0.5, -1.0], [0.0, -0.5, 1.0], 1.0, 0.25),
    "no q² term for a pair": ([-3.0, 3.0, 0.25], [1.0, -1.0, 0.0], 1.0, 9.0),
    "mirror images": ([-1.0, 1.0, -0.25, 0.25], [0.5, -0.5, -0.25, 0.25], 1.0, 0.75),
    "next to no drag": ([0.0, 1.0, 0.4], [0.3, -0.1, -0.6], 1e-12, 0.7),
    "exponents beyond floats": ([0.0, 0.02, 0.007], [0.1, -0.2, 0.0], 1e3, 12.0),
    "all but endless fuel": ([0.0, 1.0, 0.4], [0.3, -0.1, -0.6], 1e6, 1e15),
}


@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_fleet_gets_the_fast_planners_meeting(name):
    position, velocity, drag, fuel = DEGENERATE[name]
    fleet = Fleet(position, velocity, drag=drag, fuel=fuel)
    assert_same_meeting(solve_triplets(fleet), solve_fleet(fleet))


def test_time_is_continuous_where_the_fuel_just_lasts():
    position, velocity = PAPER.position, PAPER.velocity
    edge = solve_triplets(Fleet(position, velocity, drag=1, fuel=5)).time
    for fuel in (np.nextafter(edge, 0), edge, np.nextafter(edge, 2)):
        plan = solve_triplets(Fleet(position, velocity, drag=1, fuel=fuel))
        assert plan.time == pytest.approx(edge, rel=1e-15)


def test_offsets_shift_the_starts():
    offset = np.arange(6.0)[:, None]
    shifted = Fleet(PAPER.position + offset, PAPER.velocity, drag=1, fuel=0.7, offset=offset)
    assert_same_meeting(solve_triplets(shifted), solve_triplets(PAPER))


@pytest.mark.parametrize(
    ("coefficients", "roots"),
    [
        ((1, -3, 2), {1, 2}),
        ((0, 2, -1), {0.5}),
        ((2, -1), {0.5}),
        ((1, 0, 0), {0}),
        ((1, 0, 1), set()),
        ((0, 0, 1), set()),
        ((0, 0, 0), set()),
    ],
)
def test_roots_are_found_whichever_coefficients_vanish(coefficients, roots):
    assert set(map(float, real_roots([Decimal(c) for c in coefficients]))) == roots


def test_hopeless_fleet_names_its_outermost_robots_and_the_fuel_before_any_triplet():
    calls = []
    with pytest.raises(NoConsensusError) as refusal:
        solve_triplets(
            Fleet([1.0, 3.0, 0.5, -1.0], 0.0, drag=2, fuel=1, max_thrust=0.5),
            lambda *step: calls.append(step),
        )
    assert (refusal.value.robots, refusal.value.fuel_needed, calls) == ((1, 3), 8.0, [])


def test_progress_counts_every_triplet():
    calls = []
    solve_triplets(PAPER, lambda *step: calls.append(step))
    assert calls == [(done, math.comb(6, 3)) for done in range(1, 21)]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"position": [[0, 0], [1, 1]]}, "has 2 axes"),
        ({"drag": 0}, "has no drag"),
        ({"arrival": "rest"}, "must arrive at rest"),
        ({"fuel": [1, 2]}, "differ in fuel"),
        ({"max_thrust": [1, 2]}, "differ in max_thrust/mass"),
        ({"drag": [1, 2], "arrival": "rest"}, "differ in drag/mass and must arrive at rest"),
        ({"position": np.zeros(MAX_ROBOTS + 1)}, "101 robots make 166,650 triplets"),
    ],
)
def test_fleet_outside_the_method_is_pointed_to_the_fast_one(change, reason):
    fleet = Fleet(**{"position": [0, 1], "velocity": 0, "drag": 1, "fuel": 1} | change)
    for call in (check_fleet, solve_triplets):
        with pytest.raises(InvalidInputError, match=f"{reason}.*fast method"):
            call(fleet)


def test_solve_does_not_import_sympy():
    program = (
        "import sys; from damped_consensus_ros.cli import main;"
        "sys.exit(main(['solve', 'paper', '--method', 'triplets']) or 'sympy' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "1.491845" in run.stdout


def test_random_fleets_get_the_fast_planners_meeting():
    command = [sys.executable, "-m", "benchmarks.triplets", "--fleets", "300"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    for robots, regime in product((2, 3), ("runs out", "to spare")):
        assert f"{robots} robots bind, fuel {regime}" in run.stdout
