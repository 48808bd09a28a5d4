"""How closely simulated fleets arrive, over many seeds. Prints a table of docs/benchmarks.md.

Run `python -m benchmarks.accuracy [--runs N] [CASE ...]`. It ends with status 1 if a case with
feedback misses its bound, aborts or overspends.
"""

from __future__ import annotations

import argparse
import importlib.util
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.scenario import Scenario, load_scenario
from damped_consensus_ros.simulation.fleet import simulate
from support.flight import vary


class Case(NamedTuple):
    """A scenario, and the errors in m and m/s that 95 % of the robots, and all, must stay under."""

    scenario: Scenario
    most: float
    every: float


def cases() -> dict[str, Case]:
    """Return the hovercraft and their variations, and other fleets with the same flaws."""
    hovercraft = load_scenario("hovercraft")
    flaws = {key: getattr(hovercraft.plant, key) for key in ("mismatch", "noise", "delay")}
    turned = [
        {"name": robot.name, "position": list(robot.position), "heading": math.radians(degrees)}
        for robot, degrees in zip(hovercraft.robots, (45, 90, -135, 180), strict=True)
    ]
    rough = {"tilt": [0.003, -0.003], "quadratic_drag": 0.2, "drop": 0.1}
    valves = {"command": {"type": "on_off", "min_pulse": 0.04}}
    # Open loop may carry a robot out of the arena or into another, which would end the run early.
    blind = replace(vary(hovercraft, reserve=0, robot={"radius": 0}), arena=None)
    return {
        "hovercraft": Case(hovercraft, 0.015, 0.04),
        "open-loop": Case(blind, np.inf, np.inf),
        "turned": Case(vary(hovercraft, agents=turned), 0.015, 0.04),
        "rough-table": Case(vary(hovercraft, plant=rough), 0.015, 0.04),
        "mujoco": Case(vary(hovercraft, plant={"backend": "mujoco"}), 0.03, 0.03),
        "on-off": Case(vary(hovercraft, robot=valves), 0.05, 0.05),
        "holonomic": Case(vary(hovercraft, robot={"command": {"type": "holonomic"}}), 0.05, 0.05),
        "free-flyers": Case(vary(load_scenario("free_flyers"), plant=flaws), 0.05, 0.05),
        "rovers": Case(vary(load_scenario("rovers"), plant=flaws), 0.05, 0.05),
    }


def measure(name: str, case: Case, runs: int) -> bool:
    """Print one row of the table, and return whether the case keeps its bounds."""
    results = [simulate(case.scenario, seed) for seed in range(runs)]
    figures = np.array(
        [
            (agent.position_error, agent.velocity_error, agent.fuel / robot.fuel)
            for result in results
            for agent, robot in zip(result.agents, case.scenario.robots, strict=True)
        ],
        dtype=float,
    )
    most, every = np.percentile(figures, 95, axis=0), figures.max(axis=0)
    arrived = sum(result.outcome == "arrived" for result in results)
    first = plan_manoeuvre(case.scenario).meeting.time
    replanned = sum(not r.plan or not math.isclose(r.plan.meeting.time, first) for r in results)
    errors = " | ".join(f"{1e3 * e:.1f}" for e in (most[0], every[0], most[1], every[1]))
    print(f"| {name} | {arrived} of {runs} | {replanned} | {errors} | {every[2]:.0%} |", flush=True)
    return bool(
        all(most[:2] <= case.most)
        and all(every[:2] <= case.every)
        and every[2] <= 1
        and (arrived == runs or not case.scenario.reserve)
    )


def main() -> int:
    known = cases()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help=", ".join(known))
    parser.add_argument("--runs", type=int, default=500, help="seeds for each case")
    args = parser.parse_args()
    if unknown := set(args.names) - set(known):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    names = args.names or list(known)
    if not args.names and importlib.util.find_spec("mujoco") is None:
        print("MuJoCo is not installed, so its case is left out.")
        names.remove("mujoco")
    errors = "mm, 95 % | mm, worst | mm/s, 95 % | mm/s, worst"
    print(f"| Case | Arrived | Re-planned | {errors} | Most fuel |")
    print("|---|---|---|---|---|---|---|---|")
    kept = [measure(name, known[name], args.runs) for name in names]
    return 0 if all(kept) else 1


if __name__ == "__main__":
    raise SystemExit(main())
