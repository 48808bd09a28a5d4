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
    from damped_consensus_ros.analysis.bag.reader import open_bag
    from damped_consensus_ros.analysis.report import wording, write_files
    from damped_consensus_ros.analysis.summary import review_some
    from damped_consensus_ros.cli.results import exit_status, format_result

    path = args.bag.resolve()
    with open_bag(args.bag) as bag:
        reviews = review_some(bag)
        if bag.cut_short:
            print(wording.CUT_SHORT, file=sys.stderr)
        if args.json:
            results = [review.result.to_json(str(path)) for review in reviews]
            document = {**results[-1], "cut_short": bag.cut_short, "manoeuvres": results}
        else:
            for number, review in enumerate(reviews, 1):
                heading = f"Manoeuvre {number} of {len(reviews)}\n" if len(reviews) > 1 else ""
                print(_printable(f"{heading}{format_result(review.result)}\n"), flush=True)
        if args.out or not args.json:
            out = args.out or path.with_name(f"{path.name}-report")
            page = write_files(bag, reviews, out, exports=True)
            print(f"Report: {page}", file=sys.stderr if args.json else sys.stdout)
    if args.json:
        print(json.dumps(document, indent=2))
    return exit_status(reviews[-1].result)


def _printable(text: str) -> str:
    """Keep a terminal from obeying control characters that came out of the bag."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
