"""The time from each fault to the zero command at the driver, on real processes over DDS."""

from __future__ import annotations

import argparse
import os
import tempfile
from pathlib import Path

from damped_consensus_ros.nodes import processes
from damped_consensus_ros.nodes.confinement import confinement
from support import mishaps
from support.lab import Lab
from support.network import enter_private_network, free_domain
from support.ros import Probe


def measure(group: dict[str, mishaps.Mishap], repeats: int) -> None:
    probe, sim_time = Probe(), group is mishaps.CLOCKS
    with tempfile.TemporaryDirectory() as folder, Lab(probe, mishaps.PAIR, Path(folder)) as lab:
        if sim_time:
            mishaps.LabClock(lab)
        lab.launch(processes.external(lab.setup, sim_time=sim_time))
        for name, mishap in group.items():
            timeout = getattr(lab.scenario.safety, mishap.timeout, 0.0)
            worst = max(mishaps.survive(lab, name, mishap) for _ in range(repeats))
            periods = (worst - timeout) * lab.scenario.rate
            print(f"{name:28}{1e3 * timeout:14.0f}{1e3 * worst:11.1f}{periods:14.2f}", flush=True)
    probe.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    enter_private_network()
    print(f"{'fault':28}{'time-out (ms)':>14}{'worst (ms)':>11}{'periods past':>14}")
    for group in (mishaps.BAD_INPUTS, mishaps.CLOCKS, mishaps.SIGNALS):
        with free_domain() as domain:
            os.environ.update(confinement(), ROS_DOMAIN_ID=str(domain))
            measure(group, repeats)


if __name__ == "__main__":
    main()
