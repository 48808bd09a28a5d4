"""Time the clearance check on 1,000 robots, beside a check of all pairs at 200 samples.

Run from the repository's root: python -m benchmarks.clearance
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.spatial.distance import pdist

from benchmarks.timing import best_time
from damped_consensus_ros.planning import Plan, solve
from damped_consensus_ros.planning.clearance import UnsafePlanError, check_plan, closest_approach
from damped_consensus_ros.planning.formation import formation_offsets

ROBOTS = 1000
RADIUS = 0.02
SAMPLES = 200
LIMIT = 1.0
"""s."""


def plans() -> Iterator[tuple[str, Plan]]:
    """Yield a usual fleet, and those that are hardest on the search."""
    rng = np.random.default_rng(0)
    plan = partial(solve, drag=0.3, fuel=200.0, arrival="rest")
    scattered = rng.uniform(-20, 20, (ROBOTS, 2))
    grid = formation_offsets(scattered, "grid", 0.8)
    jostled = 1.5 * grid + rng.uniform(-0.2, 0.2, grid.shape)
    yield "closing up into a grid", plan(jostled, 0.0, offset=grid)
    yield "the same with mixed drag", plan(jostled, 0.0, offset=grid, drag=rng.random(ROBOTS))
    yield "scattered and moving", plan(scattered, rng.normal(size=grid.shape), offset=grid)
    yield "in parallel, every gap tied", plan(grid, 20.0, offset=grid)
    yield "all through one point", plan(grid, 0.0, offset=-grid)
    yield "all into one point", plan(grid, 0.0)
    cloud, places = rng.uniform(-10, 10, (2, ROBOTS, 3))
    yield "three axes, random places", plan(cloud, 0.0, offset=places)


def check(plan: Plan) -> None:
    wall = np.full(plan.fleet.axes, 1e3)
    with suppress(UnsafePlanError):
        check_plan(plan, radius=RADIUS, arena=(-wall, wall), max_speed=1e3)


def sampled_gap(plan: Plan) -> float:
    positions, _ = plan.states(np.linspace(0, plan.time, SAMPLES))
    return float(min(pdist(position).min() for position in positions)) - 2 * RADIUS


def main() -> int:
    print(f"{'fleet':28} {'check (s)':>10} {'sampled (s)':>12} {'gap (m)':>10} {'sampled (m)':>12}")
    passed = True
    for name, plan in plans():
        ours, peer = (best_time(partial(way, plan), 3) for way in (check, sampled_gap))
        closest, sampled = closest_approach(plan, RADIUS), sampled_gap(plan)
        gap = closest.gap if closest else np.inf
        print(f"{name:28} {ours:10.3f} {peer:12.3f} {gap:10.6f} {sampled:12.6f}", flush=True)
        passed &= ours < LIMIT and gap <= sampled + 1e-9
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
