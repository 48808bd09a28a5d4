"""Time `solve()` in the plane with a shared tank beside IPOPT, and check that they agree.

Run from the repository's root: python -m benchmarks.planar
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np

from benchmarks.peers import Ipopt
from benchmarks.timing import best_time, best_times
from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning import Fleet, solve, solve_fleet
from damped_consensus_ros.planning.formation import fastest_offsets, formation_offsets
from damped_consensus_ros.scenario import load_scenario

ROBOT = {"mass": 2.0, "drag": 0.8, "max_thrust": 1.0, "fuel": 3.5}
AGREES = 1e-5
"""The relative difference in time that IPOPT's default tolerances allow."""


def table(size: int, seed: int) -> dict[str, Any]:
    """Scatter robots over a square table, each drifting at up to 0.3 m/s on each axis."""
    rng = np.random.default_rng(seed)
    position, velocity = rng.uniform(-1.3, 1.3, (size, 2)), rng.uniform(-0.3, 0.3, (size, 2))
    return {"position": position, "velocity": velocity, **ROBOT}


def ring(size: int, seed: int) -> dict[str, Any]:
    """Put every robot on the convex hull of the fleet, circling it."""
    angle = np.random.default_rng(seed).uniform(0.0, 2 * np.pi, (size, 1))
    outward = np.hstack([np.cos(angle), np.sin(angle)])
    return {"position": 1.3 * outward, "velocity": outward[:, ::-1] * [-0.3, 0.3], **ROBOT}


def formation(size: int, seed: int) -> dict[str, Any]:
    """Start robots at rest on the table, to stop in the nearest places of a circle or a grid."""
    position = table(size, seed)["position"] * max(1.0, size / 6) ** 0.5
    offset = formation_offsets(position, "circle" if size < 9 else "grid", 0.7)
    return {"position": position, "velocity": 0.0, "offset": offset, "arrival": "rest", **ROBOT}


def turned(size: int, seed: int) -> dict[str, Any]:
    """Give each robot of `formation` a heading a few degrees off zero."""
    return formation(size, seed) | {"heading": np.random.default_rng(seed).normal(0, 0.03, size)}


def drifting(size: int, seed: int) -> dict[str, Any]:
    """Let each robot of `formation` drift at up to 0.1 m/s on each axis."""
    return formation(size, seed) | {"velocity": table(size, seed)["velocity"] / 3}


Layout = Callable[[int, int], dict[str, Any]]


def against_ipopt(layout: Layout, size: int, fleets: int, rounds: int) -> bool:
    """Print the medians over some fleets of this size, and tell whether all answers agree."""
    ipopt = Ipopt(Fleet(**layout(size, 0)))

    def compare(seed: int) -> tuple[float, float, float]:
        given, found = layout(size, seed), []
        fleet = Fleet(**given)
        ours, theirs = best_times(
            partial(solve, **given), lambda: found.append(ipopt.solve(fleet)[0]), rounds=rounds
        )
        return ours, theirs, abs(found[0] / solve(**given).time - 1.0)

    ours, theirs, off = np.transpose([compare(seed) for seed in range(fleets)])
    ratios = theirs / ours
    print(
        f"{layout.__name__}, N = {size}: solve {median(ours) * 1e3:.1f} ms,"
        f" IPOPT {median(theirs) * 1e3:.1f} ms, {median(ratios):.1f} times slower"
        f" (at least {ratios.min():.1f}); time differs by {off.max():.0e}",
        flush=True,
    )
    return bool(off.max() <= AGREES)


def against_random(name: str) -> None:
    """Compare a shipped formation, and turned ones, with random fleets of its size."""
    scenario = load_scenario(name)
    fleet = plans.make_fleet(scenario, plans.assign_places(scenario, plans.start_offers(scenario)))
    ratios = []
    for seed in range(11):
        fleets = Fleet(**table(len(fleet), seed)), fleet, Fleet(**turned(len(fleet), seed))
        unit, *costs = best_times(*(partial(solve_fleet, each) for each in fleets))
        ratios.append([cost / unit for cost in costs])
    shipped, others = np.median(ratios, axis=0)
    print(f"{name}: {shipped:.2f} times a random fleet; turned formations {others:.2f} times")


def assignments(size: int) -> None:
    """Print what the search for the fastest places costs, and how much time it saves."""
    costs, saved = [], []
    for seed in range(11):
        given = turned(size, seed) | {"fuel": 7.0}
        fleet = Fleet(**given)
        fastest = solve(**given | {"offset": fastest_offsets(fleet)})
        costs.append(best_time(partial(fastest_offsets, fleet), 1))
        saved.append(100 * (1 - fastest.time / solve_fleet(fleet).time))
    print(
        f"fastest places, N = {size}: {median(costs) * 1e3:.0f} ms;"
        f" {np.mean(saved):.1f} % earlier on average, at most {max(saved):.1f} %",
        flush=True,
    )


def main() -> int:
    layouts = table, formation, drifting
    agreed = [against_ipopt(layout, 6, fleets=21, rounds=5) for layout in layouts]
    agreed.append(against_ipopt(table, 1000, fleets=3, rounds=1))
    for name in ("hovercraft", "free_flyers", "rovers"):
        against_random(name)
    for size in (4, 7, 20, 100):
        assignments(size)
    for layout in (table, ring):
        for size in (1000, 10_000, 100_000):
            cost = median(best_time(partial(solve, **layout(size, seed)), 2) for seed in range(3))
            print(f"{layout.__name__}, N = {size}: {cost * 1e3:.0f} ms", flush=True)
    print("the answers agree" if all(agreed) else "THE ANSWERS DIFFER")
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
