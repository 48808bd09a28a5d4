"""How closely `identify` finds the simulator's true parameters, in bags that `run` has recorded.

Run `python -m benchmarks.identification [--runs N]`. It needs ROS, and ends with status 1 if a
parameter is off by more than 3 %.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from damped_consensus_ros.cli.arguments import whole
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import World

SCENARIO = "hovercraft"
BOUND = 0.03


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
            (abs(fit[key]["value"] / true - 1), fit[key]["uncertainty"] / true)
            for key, true in (
                ("drag_per_mass", body.drag / body.mass),
                ("thrust_per_mass", body.gain * body.robot.max_thrust / body.mass),
            )
        ]
        for fit, body in zip(fits, World(load_scenario(SCENARIO), seed).bodies, strict=True)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=whole(1), default=10, help="flights to record")
    table = np.array([robot for seed in range(parser.parse_args().runs) for robot in misses(seed)])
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
