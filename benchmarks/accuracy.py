"""How closely simulated fleets arrive, over many seeds. Prints the table of docs/control.md.

Run `python benchmarks/accuracy.py [--runs N] [CASE ...]`. It ends with status 1 if a case with
feedback misses its bound, aborts or overspends.
"""

from __future__ import annotations

import argparse
import importlib.util
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from damped_consensus_ros.scenario import Scenario, load_scenario
from damped_consensus_ros.simulation.fleet import simulate


class Case(NamedTuple):
    """A scenario, and the errors in m and m/s that 95 % of the robots, and all, must stay under."""

    scenario: Scenario
    most: float
    every: float


def with_plant(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, plant=replace(scenario.plant, **changes))


def with_command(scenario: Scenario, **changes: Any) -> Scenario:
    robots = (replace(r, command=replace(r.command, **changes)) for r in scenario.robots)
    return replace(scenario, robots=tuple(robots))


def cases() -> dict[str, Case]:
    """Return the hovercraft and their variations, and other fleets with the same flaws."""
    hovercraft = load_scenario("hovercraft")
    rough = with_plant(hovercraft, tilt=(0.003, -0.003), quadratic_drag=0.2, drop=0.1)
    # Open loop may carry a robot out of the arena or into another, which would end the run early.
    points = tuple(replace(robot, radius=0.0) for robot in hovercraft.robots)
    blind = replace(hovercraft, reserve=0.0, arena=None, robots=points)
    return {
        "hovercraft": Case(hovercraft, 0.015, 0.04),
        "open-loop": Case(blind, np.inf, np.inf),
        "rough-table": Case(rough, 0.015, 0.04),
        "mujoco": Case(with_plant(hovercraft, backend="mujoco"), 0.03, 0.03),
        "on-off": Case(with_command(hovercraft, type="on_off", min_pulse=0.04), 0.05, 0.05),
        "holonomic": Case(with_command(hovercraft, type="holonomic"), 0.05, 0.05),
        "free-flyers": Case(
            replace(load_scenario("free_flyers"), plant=hovercraft.plant), 0.05, 0.05
        ),
        "rovers": Case(replace(load_scenario("rovers"), plant=hovercraft.plant), 0.05, 0.05),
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
    errors = " | ".join(f"{1e3 * e:.1f}" for e in (most[0], every[0], most[1], every[1]))
    print(f"| {name} | {arrived} of {runs} | {errors} | {every[2]:.0%} |", flush=True)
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
    print("| Case | Arrived | mm, 95 % | mm, worst | mm/s, 95 % | mm/s, worst | Most fuel |")
    print("|---|---|---|---|---|---|---|")
    kept = [measure(name, known[name], args.runs) for name in names]
    return 0 if all(kept) else 1


if __name__ == "__main__":
    raise SystemExit(main())
