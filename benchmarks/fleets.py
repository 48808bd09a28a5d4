"""Judge the general solver on seeded fleets, with the tests' integrator and linear programme.

Run from the repository's root: python -m benchmarks.fleets [--fleets N] [--hard N]
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from damped_consensus_ros.planning import ConsensusError, NoConsensusError, solve_fleet
from support.coupled_fleets import HARD, hard_fleet, random_fleet
from support.grid import largest_spread, least_thirst
from support.integrator import assert_arrives
from support.meetings import difference, gossip, parts_difference, thirst

LIMITS = {"grid": 1e-6, "deadline": 1e-6, "parts": 1e-9, "gossip": 1e-9}
"""The largest share by which a plan may differ from each of its judges."""

Figures = dict[str, float]


def ordinary(seed: int) -> Figures:
    fleet = random_fleet(seed)
    plan = solve_fleet(fleet)
    later = solve_fleet(fleet, deadline=1.3 * plan.time)
    assert_arrives(plan)
    assert_arrives(later)
    return {
        "grid": abs(largest_spread(plan) - 1.0),
        "deadline": abs(least_thirst(later) / thirst(later) - 1.0),
        "parts": parts_difference(plan, np.random.default_rng(seed)),
        "gossip": max(difference(plan, found) for found in gossip(fleet)),
        "support": len(plan.support),
    }


def hard(kind: str, seed: int) -> Figures:
    try:
        plan = solve_fleet(hard_fleet(kind, seed))
    except NoConsensusError:
        return {}
    # A float step of a very long manoeuvre's time shows in its last burn.
    assert_arrives(plan, 1e-8 + 4 * np.spacing(plan.time) / max(thirst(plan), 1e-30))
    parts = parts_difference(plan, np.random.default_rng(seed))
    return {"parts": parts, "support": len(plan.support)}


def sweep(name: str, judge: Callable[[int], Figures], count: int) -> int:
    """Print the worst of each figure over `count` seeds, and return the number of failures."""
    worst: Figures = {}
    planned = failures = 0
    for seed in range(count):
        try:
            figures = judge(seed)
            problem = {key: x for key, x in figures.items() if not x <= LIMITS.get(key, np.inf)}
        except (AssertionError, ConsensusError) as error:
            figures, problem = {}, repr(error)
        if problem:
            print(f"  FAILED {name}, seed {seed}: {problem}")
        planned, failures = planned + bool(figures), failures + bool(problem)
        worst |= {key: max(value, worst.get(key, 0.0)) for key, value in figures.items()}
    listed = ", ".join(f"{key} {value:.2g}" for key, value in worst.items())
    print(
        f"{name}: {count} fleets, {planned} planned, {failures} failed; worst {listed}", flush=True
    )
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200, help="fleets across all the options")
    parser.add_argument("--hard", type=int, default=0, help="fleets of each hard kind")
    args = parser.parse_args()
    failures = sweep("all options", ordinary, args.fleets) if args.fleets else 0
    for kind in HARD if args.hard else ():
        failures += sweep(kind, partial(hard, kind), args.hard)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
