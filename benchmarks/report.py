"""Time `damped-consensus report`, as a whole process, on ever longer bags of the paper's fleet.

Run from the repository's root, on Linux: python -m benchmarks.report
"""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from support.bags import PAPER, lengthened, records, write_mcap

CASES = ((1, False), (10, False), (100, False), (10, True))
"""How many times as long the bag is, and whether it has as many manoeuvres or only one."""
MEASURED = """
import re, sys, time
from damped_consensus_ros.cli import main
status = main(sys.argv[1:])
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.process_time(), int(peak) / 1024, file=sys.stderr)
sys.exit(status)
"""


def measure(manoeuvres: int, *words: str | Path) -> str:
    """Return the CPU time and the peak memory of one report, as two cells of a table."""
    command = [sys.executable, "-c", MEASURED, "report", "--json", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    outcomes = [each["outcome"] for each in json.loads(done.stdout)["manoeuvres"]]
    if outcomes != ["arrived"] * manoeuvres:
        sys.exit(f"expected {manoeuvres} arrivals, not {outcomes}")
    seconds, megabytes = map(float, done.stderr.split()[-2:])
    return f"{seconds:.1f} s | {megabytes:.0f} MB"


def main() -> None:
    """Print a Markdown table."""
    print("| Length | Manoeuvres | `--json` | Memory | With all files | Memory |")
    print("|---:|---:|---:|---:|---:|---:|")
    for times, repeated in CASES:
        with TemporaryDirectory() as folder:
            source = lengthened(records(PAPER), times, manoeuvres=repeated)
            bag, count = write_mcap(Path(folder, "bag.mcap"), source), times if repeated else 1
            cells = measure(count, bag), measure(count, bag, "--out", folder)
        print(f"| {times} × | {count} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
