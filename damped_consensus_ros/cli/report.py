"""Judge the manoeuvres in a bag, and write a report: a web page, CSV, SVG figures and a GIF.

Needs no ROS. Reads the bags of `run` and of `ros2 bag record`. The exit status is that of the last
manoeuvre.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    parser.add_argument("bag", type=Path, help="a rosbag2 folder, or one .mcap or .db3 file")
    parser.add_argument(
        "--json", action="store_true", help="print JSON, and write files only if --out is given"
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write (default: BAG-report, beside BAG)"
    )


def execute(args: argparse.Namespace) -> int:
    """Print the results, and write the files."""
    from damped_consensus_ros.analysis import read_bag
    from damped_consensus_ros.analysis.report.wording import CUT_SHORT
    from damped_consensus_ros.cli.results import exit_status, format_result
    from damped_consensus_ros.scenario.errors import some_of

    recording = read_bag(args.bag)
    path, results = recording.path, recording.results
    if recording.cut_short:
        print(CUT_SHORT, file=sys.stderr)
    if args.json:
        if args.out:
            print(f"Report: {recording.write_report(args.out)}", file=sys.stderr)
        each = [result.to_json(str(path)) for result in results]
        print(json.dumps({**each[-1], "cut_short": recording.cut_short, "manoeuvres": each}))
    else:
        for number, result in enumerate(results, 1):
            heading = f"Manoeuvre {number} of {len(results)}\n" if len(results) > 1 else ""
            unseen = [agent.name for agent in result.agents if agent.position_error is None]
            gap = f" The bag does not show {some_of(unseen)} at the planned time."
            excuse = gap if unseen and result.outcome == "missed" else ""
            print(_printable(f"{heading}{format_result(result)}{excuse}\n"), flush=True)
        print("Report:", recording.write_report(args.out or path.with_name(f"{path.name}-report")))
    return exit_status(results[-1])


def _printable(text: str) -> str:
    """Keep a terminal from obeying control characters that came out of the bag."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
