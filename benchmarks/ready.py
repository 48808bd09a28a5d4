"""Launch a fleet again and again, and start it the moment that its status says ready."""

from __future__ import annotations

import argparse
import os
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path

from damped_consensus_ros.nodes import processes
from damped_consensus_ros.nodes.confinement import confinement
from damped_consensus_ros.nodes.supervisor import Supervisor
from support.lab import Lab
from support.mishaps import PAIR
from support.network import enter_private_network, free_domain
from support.ros import Probe
from support.starts import Starter


def launch(mode: str) -> str:
    """Return the lead's answer to the first start of new processes."""
    with free_domain() as domain, tempfile.TemporaryDirectory() as folder:
        os.environ.update(confinement(), ROS_DOMAIN_ID=str(domain))
        with closing(Probe()) as probe, Lab(probe, PAIR, Path(folder), mode) as lab:
            starter = Starter(probe)
            with Supervisor(processes.external(lab.setup), logs=lab.folder):
                return str(starter.start_when_ready())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--launches", type=int, default=50)
    launches = parser.parse_args().launches
    enter_private_network()
    answers = Counter(launch(("central", "neighbours")[i % 2]) for i in range(launches))
    for answer, count in answers.most_common():
        print(f"{count:3} of {launches}: {answer}")


if __name__ == "__main__":
    main()
