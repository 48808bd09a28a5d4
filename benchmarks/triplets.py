"""Solve random fleets by the paper's triplet method and by the fast planner, and compare.

Run from the repository's root: python -m benchmarks.triplets [--fleets N] [--seed S] [--cost]
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.sweep import random_fleet
from benchmarks.timing import best_time
from damped_consensus_ros.algebra import solve_triplets
from damped_consensus_ros.algebra.triplets import MAX_ROBOTS
from damped_consensus_ros.core.dynamics import glide
from damped_consensus_ros.planning import ConsensusError, Fleet, NoConsensusError, Plan, solve_fleet
from damped_consensus_ros.planning.sets import ReachableSet

LIMIT = 1e-8
"""The largest disagreement that passes, as a share of the time and of the problem's scales."""


def wide_fleet(rng: np.random.Generator) -> Fleet:
    """Draw from the planner's whole range, except for zero drag. Two robots usually decide."""
    while not (fleet := random_fleet(rng)).drag.any():
        pass
    return fleet


def tight_fleet(rng: np.random.Generator) -> Fleet:
    """Draw 3 to 8 robots that can all just about reach one state, so that three often decide."""
    time = 10.0 ** rng.uniform(-1.0, 1.0)
    drag, fuel = 10.0 ** rng.uniform(-3.0, 0.7) / time, time * rng.uniform(0.1, 1.4)
    edge = ReachableSet(0.0, 0.0, time, drag=drag, fuel=fuel).outline()
    starts = rng.choice(edge, rng.integers(3, 9)) * rng.uniform(0.99, 1.01)
    starts *= rng.uniform(0.99, 1.01, starts.shape)
    return Fleet(*starts.T, drag=drag, fuel=fuel)


def disagreement(one: Plan, other: Plan) -> float:
    """Return the largest difference in time, position and velocity, each as a share of its scale.

    A float step of the positions is not counted.
    """
    fleet, time = one.fleet, max(one.time, other.time)
    b, burn = float(fleet.b[0]), min(float(fleet.fuel[0]), time)
    speed = np.abs(fleet.velocity).max() + fleet.a[0] * glide(b, burn)
    length = max(np.abs(fleet.position - one.position).max(), speed * glide(b, time))
    step = np.spacing(np.abs(fleet.position).max())
    differences = (
        (abs(one.time - other.time), time),
        (max(abs(one.position - other.position).max() - step, 0.0), length),
        (abs(one.velocity - other.velocity).max(), speed),
    )
    return max(
        float(difference / scale) if difference else 0.0 for difference, scale in differences
    )


def compare(fleet: Fleet) -> tuple[str, float]:
    """Return what kind of fleet this is, and how far the two methods disagree on it."""
    paper, fast = _attempt(solve_triplets, fleet), _attempt(solve_fleet, fleet)
    if paper is None or fast is None:
        return "no consensus", 0.0 if paper is fast else np.inf
    regime = "fuel to spare" if paper.time < fleet.fuel[0] else "fuel runs out"
    kind = f"{len(paper.binding)} robots bind, {regime}" if paper.time else "already agreed"
    return kind, disagreement(paper, fast)


def _attempt(method: Callable[[Fleet], Plan], fleet: Fleet) -> Plan | None:
    try:
        return method(fleet)
    except NoConsensusError:
        return None


def print_cost(seed: int) -> None:
    print(f"{'robots':>6} {'triplets (s)':>13} {'fast (s)':>9}")
    for robots in (6, 30, MAX_ROBOTS):
        fleet = Fleet(*np.random.default_rng(seed).uniform(0, 0.6, (2, robots)), drag=1, fuel=0.7)
        paper = best_time(partial(solve_triplets, fleet), 1)
        fast = best_time(lambda fleet=fleet: solve_fleet(fleet).profiles)
        print(f"{robots:6} {paper:13.4f} {fast:9.4f}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cost", action="store_true", help="time the two methods instead")
    args = parser.parse_args()
    if args.cost:
        print_cost(args.seed)
        return 0

    kinds: Counter[str] = Counter()
    worst, failures = 0.0, 0
    for number in range(args.fleets):
        draw = tight_fleet if number % 2 else wide_fleet
        try:
            kind, difference = compare(draw(np.random.default_rng([args.seed, number])))
        except ConsensusError as error:
            kind, difference = f"{type(error).__name__}: {error}", np.inf
        kinds[kind] += 1
        worst = max(worst, difference)
        if not difference <= LIMIT:
            failures += 1
            print(f"fleet {number} ({kind}): the methods differ by {difference:.2g}")
    for kind, count in sorted(kinds.items()):
        print(f"{count:8,}  {kind}")
    print(f"{args.fleets:,} fleets, {failures} failures, largest disagreement {worst:.2g}")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
