"""What the nodes cost over DDS: the delay of a start, an agent's tick, and a hundred robots."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil

from damped_consensus_ros.nodes.confinement import confinement
from damped_consensus_ros.scenario import load_scenario
from support.lab import Lab, Status
from support.network import enter_private_network
from support.ros import Probe

SAMPLE_PERIOD = 0.5


def fly_hovercraft(mode: str, folder: Path) -> None:
    """On the wall clock, with guards, and the default safety settings."""
    scenario = load_scenario("hovercraft")
    with closing(Probe()) as probe, Lab(probe, scenario, folder, mode, camera=True) as lab:
        asked = lab.launch().mid_burn()
        craft = lab.crafts["h1"]
        first = min(at for c in lab.crafts.values() for at, thrusts in c.commands if thrusts)
        agent = psutil.Process(lab.running["agent_h1"][1].pids["agent_h1"])
        ticks, before = len(craft.commands), sum(agent.cpu_times()[:2])
        lab.await_status(lambda status: status.phase == Status.HOLDING, "the arrival")
        tick = (sum(agent.cpu_times()[:2]) - before) / (len(craft.commands) - ticks)
        attempts = lab.beacons[0][-1].round[0].attempt + 1
    print(
        f"hovercraft, {mode}: {first - asked:.2f} s from start to thrust in {attempts} round(s), "
        f"{1e3 * tick:.2f} ms of CPU for each tick of an agent's process"
    )


def run(scenario: str, mode: str, folder: Path) -> None:
    """The whole command, with its bag and report. Memory is the sum of resident sets."""
    words = ["run", scenario, "--mode", mode, "--out", str(folder)]
    began, peak = time.monotonic(), 0
    command = [sys.executable, "-m", "damped_consensus_ros.cli", *words]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as launcher:
        while launcher.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [launcher, *launcher.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            with suppress(psutil.TimeoutExpired):
                launcher.wait(SAMPLE_PERIOD)
    took = time.monotonic() - began
    print(f"run {scenario}, {mode}: exit {launcher.returncode}, {took:.1f} s, {peak / 1e9:.2f} GB")


def main() -> None:
    enter_private_network()
    os.environ.update(confinement())
    for measure, *arguments in (
        (fly_hovercraft, "central"),
        (fly_hovercraft, "neighbours"),
        (run, "paper", "central"),
        (run, "swarm", "central"),
        (run, "swarm", "neighbours"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            measure(*arguments, Path(folder))


if __name__ == "__main__":
    main()
