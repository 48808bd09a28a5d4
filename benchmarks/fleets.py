"""Judge the general solver on seeded fleets, with the tests' integrator and linear programme.

Run from the repository's root: python -m benchmarks.fleets [--fleets N] [--hard N] [--turned N]
[--destinations N] [--places N]
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from itertools import permutations

import numpy as np

from damped_consensus_ros.planning import (
    ConsensusError,
    Fleet,
    NoConsensusError,
    solve,
    solve_fleet,
)
from damped_consensus_ros.planning.formation import fastest_offsets
from support.assignments import formation_case, time_for
from support.coupled_fleets import (
    HARD,
    HEADINGS,
    bound_arguments,
    hard_fleet,
    random_fleet,
    rotated,
    turned_arguments,
)
from support.grid import largest_spread, least_thirst, spread_at
from support.integrator import assert_arrives
from support.meetings import difference, gossip, parts_difference, thirst

LIMITS = {"grid": 1e-6, "deadline": 1e-6, "parts": 1e-9, "gossip": 1e-9}
LIMITS |= {"rotation": 1e-9, "brute force": 1e-9, "sooner": 1.0}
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


def turned(kind: str, seed: int) -> Figures:
    arguments = turned_arguments(kind, seed)
    plan = solve(**arguments)
    assert_arrives(plan)
    angle = np.random.default_rng(seed).uniform(-np.pi, np.pi)
    return {
        "grid": abs(largest_spread(plan) - 1.0),
        "rotation": abs(solve(**rotated(arguments, angle)).time / plan.time - 1.0),
    }


def bound(seed: int) -> Figures:
    """With a free arrival, "sooner" is the most that a grid brings in at any of 9 earlier times."""
    arguments, destination = bound_arguments(seed)
    try:
        plan = solve(**arguments, destination=destination)
    except NoConsensusError:
        return {}
    assert_arrives(plan)
    shares = np.arange(1, 10) / 10 if plan.fleet.arrival == "free" else [0.9]
    return {
        "grid": abs(largest_spread(plan, destination) - 1.0),
        "sooner": max(spread_at(plan.fleet, share * plan.time, destination) for share in shares),
    }


def places(size: int, seed: int) -> Figures:
    arguments, destination = formation_case(seed, size)
    time = time_for(arguments, fastest_offsets(Fleet(**arguments), destination), destination)
    times = [time_for(arguments, each, destination) for each in permutations(arguments["offset"])]
    if time == min(times) == np.inf:
        return {}
    return {"brute force": abs(time / min(times) - 1.0), "nearest is later by": times[0] / time - 1}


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
    parser.add_argument("--turned", type=int, default=0, help="fleets of each way to be turned")
    parser.add_argument("--destinations", type=int, default=0, help="fleets with a destination")
    parser.add_argument("--places", type=int, default=0, help="formations of each size, 2 to 6")
    args = parser.parse_args()
    failures = sweep("all options", ordinary, args.fleets) if args.fleets else 0
    for kind in HARD if args.hard else ():
        failures += sweep(kind, partial(hard, kind), args.hard)
    for kind in HEADINGS if args.turned else ():
        failures += sweep(f"headings {kind}", partial(turned, kind), args.turned)
    if args.destinations:
        failures += sweep("destinations", bound, args.destinations)
    for size in range(2, 7) if args.places else ():
        failures += sweep(f"{size} places", partial(places, size), args.places)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
