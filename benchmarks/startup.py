"""Time `damped-consensus solve paper` as a whole process, beside importing scipy.optimize.

Run from the repository's root: python -m benchmarks.startup
"""

from __future__ import annotations

import resource
import subprocess
import sys
import time
from pathlib import Path

ROUNDS = 15
LIMIT = 1.5
COMMANDS = {
    "damped-consensus solve paper": [
        str(Path(sys.executable).with_name("damped-consensus")),
        *("solve", "paper"),
    ],
    'python -c "import scipy.optimize"': [sys.executable, "-c", "import scipy.optimize"],
}


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command: list[str]) -> tuple[float, float]:
    """Return the wall time and the CPU time of one run, in s."""
    wall, cpu = time.perf_counter(), children_cpu()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - wall, children_cpu() - cpu


def main() -> int:
    # The two take turns, so that other load on the machine falls on both alike.
    rounds = [[measure(command) for command in COMMANDS.values()] for _ in range(ROUNDS)]
    best = [tuple(map(min, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]
    for name, (wall, cpu) in zip(COMMANDS, best, strict=True):
        print(f"{name:36} wall {wall:.3f} s   CPU {cpu:.3f} s")
    wall, cpu = (ours / peer for ours, peer in zip(*best, strict=True))
    print(f"{f'ratio (at most {LIMIT})':36} wall {wall:.2f}      CPU {cpu:.2f}")
    return int(wall > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
