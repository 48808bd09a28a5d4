"""Time `solve()` in the plane with a shared tank beside IPOPT, and check that they agree.

Run from the repository's root: python -m benchmarks.planar
"""

from __future__ import annotations

import sys
from functools import partial
from statistics import median
from typing import Any

import numpy as np

from benchmarks.peers import Ipopt
from benchmarks.timing import best_time
from damped_consensus_ros.planning import Fleet, solve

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


def against_ipopt(size: int, fleets: int, repeats: int) -> bool:
    """Print the medians over some fleets of this size, and tell whether all answers agree."""
    ipopt = Ipopt(Fleet(**table(size, 0)))

    def compare(seed: int) -> tuple[float, float, float]:
        given, found = table(size, seed), []
        fleet = Fleet(**given)
        ours = best_time(partial(solve, **given), 10)
        theirs = best_time(lambda: found.append(ipopt.solve(fleet)[0]), repeats)
        return ours, theirs, abs(found[0] / solve(**given).time - 1.0)

    ours, theirs, off = np.transpose([compare(seed) for seed in range(fleets)])
    ratios = ours / theirs
    print(
        f"N = {size}: solve {median(ours) * 1e3:.1f} ms, IPOPT {median(theirs) * 1e3:.1f} ms;"
        f" ratio {median(ratios):.2g}, over all {fleets} fleets {ours.sum() / theirs.sum():.2g},"
        f" worst {ratios.max():.2g}; time differs by {off.max():.0e}",
        flush=True,
    )
    return bool(off.max() <= AGREES)


def main() -> int:
    agreed = [against_ipopt(6, fleets=20, repeats=10), against_ipopt(1000, fleets=3, repeats=1)]
    for layout in (table, ring):
        for size in (1000, 10_000, 100_000):
            cost = median(best_time(partial(solve, **layout(size, seed)), 2) for seed in range(3))
            print(f"{layout.__name__}, N = {size}: {cost * 1e3:.0f} ms", flush=True)
    print("the answers agree" if all(agreed) else "THE ANSWERS DIFFER")
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
