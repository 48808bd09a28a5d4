"""How often detours are found, how much time they cost, and how long they take to plan.

Run `python -m benchmarks.detours PART... [--count N]`. Every plan is judged by an integrator that
shares no code with the planner. It ends with status 1 if a part misses its target.
"""

from __future__ import annotations

import argparse
import math
import resource
import time
from itertools import combinations
from typing import Any

import numpy as np

from damped_consensus_ros.core.errors import NoConsensusError, UnsafePlanError
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre, preload
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from support import detours
from support.cases import load_cases


def measure(document: dict[str, Any]) -> tuple[float, float, float]:
    """Return the time of the meeting, its lower bound (both nan without a plan), and CPU time."""
    scenario = detours.parse(document)
    preload(scenario)
    began = time.process_time()
    try:
        plan = plan_manoeuvre(scenario)
    except (UnsafePlanError, NoConsensusError) as error:
        print(error)
        return math.nan, math.nan, time.process_time() - began
    taken = time.process_time() - began
    detours.assert_safe(document, plan.to_json())
    return plan.meeting.time, plan.meeting.lower_bound, taken


def table(count: int = 1000) -> bool:
    """Plan random fleets of 3 to 12 hovercraft with fixed places."""
    met, bound, cpu = np.array([measure(detours.table(seed)) for seed in range(count)]).T
    found = np.isfinite(met)
    median, most, worst = np.percentile((met / bound)[found], [50, 95, 100])
    print(f"{found.sum()} of {count} get a plan; {(met > bound).sum()} of them detour")
    print(f"time over lower bound: median {median:.4f}, 95 % {most:.4f}, worst {worst:.4f}")
    print("CPU time: median {:.2f} s, 95 % {:.2f} s, worst {:.2f} s".format(*_spread(cpu)))
    return bool(found.mean() >= 0.99 and median <= 1.02 and most <= 1.10)


def cubes(count: int = 50) -> bool:
    """Plan the set-ups of DMPC: `count` fleets of 20, and a fifth as many of 100 and of 200."""
    print("| Robots | m³ | Solved | Flight | Over lower bound | CPU | Worst CPU | Peak memory |")
    passed, few = True, max(count // 5, 1)
    for robots, volume, fleets, share in (
        (20, 4, count, 1),
        (100, 100, few, 0.9),
        (200, 200, few, 0.9),
    ):
        found = [measure(detours.cube(seed, robots, volume)) for seed in range(fleets)]
        met, bound, cpu = np.array(found).T
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"| {robots} | {volume} | {np.isfinite(met).sum()} of {fleets} "
            f"| {np.nanmean(met):.2f} s | {np.nanmean(met / bound):.4f} | {cpu.mean():.2f} s "
            f"| {cpu.max():.2f} s | {peak:.0f} MB |",
            flush=True,
        )
        passed &= bool(np.isfinite(met).mean() >= share)
    return passed


def ipopt(count: int = 3) -> bool:
    """Time the reference cases of 8 and 12 robots, and `count` random fleets of each size."""
    from benchmarks.joint import solve_jointly

    cases, passed = load_cases("detours"), True
    for robots, names in ((8, ("places-8a", "places-8b", "swap-8")), (12, ("places-12",))):
        fleets = {name: cases[name]["scenario"] for name in names}
        fleets |= {f"random-{seed}": detours.table(seed, robots) for seed in range(count)}
        rows = []
        for name, document in fleets.items():
            met, _, cpu = measure(document)
            peer, peer_cpu = solve_jointly(detours.parse(document))
            rows.append((cpu, peer_cpu, peer_cpu / cpu))
            print(f"{name:10} {met:.3f} s in {cpu:.2f} s; IPOPT {peer:.3f} s in {peer_cpu:.2f} s")
        ours, theirs, ratios = np.array(rows).T
        faster = theirs.sum() / ours.sum()
        print(f"{robots} robots: {faster:.1f} times faster in all, {ratios.min():.1f} at least")
        passed &= bool(faster >= 5)
    return passed


def flights(count: int = 200) -> bool:
    """Fly 8 hovercraft to fixed places, with a model that is up to 10 % off and a noisy camera."""
    plant = {"mismatch": 0.1, "noise": 0.001, "delay": 0.02}
    robot = {"odometry": {"type": "pose"}, "max_torque": 0.05}
    arrived, replanned, least = 0, 0, math.inf
    for seed in range(count):
        document = detours.table(seed, 8, version=2, rate=50, plant=plant, robot=robot)
        fleet = _Watched(detours.parse(document), seed)
        result = fleet.fly()
        if result.outcome != "arrived" or fleet.gap <= 0:
            print(
                f"seed {seed}: {result.outcome}, gap {fleet.gap:.4f} m, {result.fault}", flush=True
            )
        arrived, replanned = (
            arrived + (result.outcome == "arrived"),
            replanned + bool(result.replans),
        )
        least = min(least, fleet.gap)
    print(
        f"{arrived} of {count} arrive, {replanned} re-plan; the least gap is {least * 1e3:.1f} mm"
    )
    return arrived == count and least > 0


class _Watched(SimulatedFleet):
    """Notes the least true gap between two robots, or a robot and a wall, in m."""

    gap = math.inf

    def step(self) -> None:
        super().step()
        radius, (x, y) = detours.HOVERCRAFT["radius"], detours.TABLE["arena"]["max"]
        points = [body.position[:2] for body in self.world.truth()]
        apart = min(math.dist(*pair) for pair in combinations(points, 2)) - 2 * radius
        inside = min(min(x - abs(px), y - abs(py)) for px, py in points) - radius
        self.gap = min(self.gap, apart, inside)


def _spread(values: np.ndarray) -> np.ndarray:
    return np.percentile(values, [50, 95, 100])


def main() -> int:
    parts = {part.__name__: part for part in (cubes, table, ipopt, flights)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--count", type=int, help="fleets to try, in place of the full number")
    args = parser.parse_args()
    counts = [args.count] if args.count else []
    passed = [parts[name](*counts) for name in args.parts]
    return int(not all(passed))


if __name__ == "__main__":
    raise SystemExit(main())
