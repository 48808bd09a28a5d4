"""How closely `identify` finds a robot's true parameters.

`python -m benchmarks.identification [--runs N]` takes bags that `run` has recorded. It needs ROS,
and ends with status 1 if a parameter is off by more than 3 %.

With `--logs`, it takes the flights of an independent integrator, with the faults of real floors and
trackers. That needs no ROS.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from damped_consensus_ros.analysis.identify.fit import fit
from damped_consensus_ros.cli.arguments import whole
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import World
from support.logs import draw, log

SCENARIO = "hovercraft"
BOUND = 0.03
KINDS = ("air bearing", "hovercraft", "twin fan")
FIRST_SEED = 1000
"""The tests use those below it."""


def command(*words: object) -> dict:
    line = [sys.executable, "-m", "damped_consensus_ros.cli", *map(str, words), "--json"]
    return json.loads(subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout)


def misses(seed: int) -> list[list[tuple[float, float]]]:
    """Return the relative error and stated uncertainty of each robot's two parameters."""
    with TemporaryDirectory() as folder:
        command("run", SCENARIO, "--seed", seed, "--out", folder)
        fits = command("identify", Path(folder) / "bag")["agents"]
    return [
        [
            (abs(found[key]["value"] / true - 1), found[key]["uncertainty"] / true)
            for key, true in (
                ("drag_per_mass", body.drag / body.mass),
                ("thrust_per_mass", body.gain * body.robot.max_thrust / body.mass),
            )
        ]
        for found, body in zip(fits, World(load_scenario(SCENARIO), seed).bodies, strict=True)
    ]


def logged(kind: str, flights: int, seed: int) -> list[tuple[float, float]]:
    """Return the error and stated uncertainty of thrust/mass (%), drag/mass (1/s) and lag (ms)."""
    craft = draw(kind, seed)
    found = fit(*(log(craft, flights * seed + index) for index in range(flights)))
    return [
        (scale * abs(value - true), scale * uncertainty)
        for (value, uncertainty), true, scale in (
            (found.thrust_per_mass, craft.a, 100 / craft.a),
            (found.drag_per_mass, craft.b, 1),
            (found.lag, craft.delay + craft.time_constant, 1000),
        )
    ]


def print_logs(runs: int) -> None:
    print("Each cell: median error, median stated interval, and how often it holds the truth.\n")
    print("| Robot | Flights | thrust/mass (%) | drag/mass (1/s) | lag (ms) |")
    print("|---|---|---|---|---|")
    for kind in KINDS:
        for flights in (1, 3):
            table = np.array([logged(kind, flights, FIRST_SEED + run) for run in range(runs)])
            cells = (
                f"{np.median(off):.2g}, ±{np.median(stated):.2g}, {np.mean(off <= stated):.0%}"
                for off, stated in table.transpose(1, 2, 0)
            )
            print(f"| {kind} | {flights} | {' | '.join(cells)} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=whole(1), default=10, help="flights, or robots of each kind")
    parser.add_argument("--logs", action="store_true", help="fit logs with faults, and not bags")
    args = parser.parse_args()
    if args.logs:
        print_logs(args.runs)
        return 0
    table = np.array([robot for seed in range(args.runs) for robot in misses(seed)])
    print("| Parameter | Median error | Worst error | Median stated | Truth within the interval |")
    print("|---|---|---|---|---|")
    for name, (errors, stated) in zip(
        ("drag/mass", "thrust/mass"), table.transpose(1, 2, 0), strict=True
    ):
        print(
            f"| {name} | {np.median(errors):.2%} | {errors.max():.2%} | {np.median(stated):.2%} "
            f"| {np.sum(errors <= stated)} of {len(errors)} |"
        )
    return 0 if table[..., 0].max() <= BOUND else 1


if __name__ == "__main__":
    raise SystemExit(main())
