"""Fly the plan beside a tuned linear consensus law, and beside meeting at the centroid."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from damped_consensus_ros.cli.arguments import add_json, add_scenario, add_seed
from damped_consensus_ros.cli.tables import format_table

_COLUMNS = {
    "time": "time to tolerance (s)",
    "most_fuel": "most fuel (s)",
    "total_fuel": "all fuel (s)",
    "clearance": "least gap (m)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    add_seed(parser)
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw each method's error and fuel as PNG, SVG or PDF",
    )


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.analysis.comparison import compare
    from damped_consensus_ros.scenario import load_scenario

    comparison = compare(load_scenario(args.scenario), args.seed)
    document = comparison.to_json()
    if args.json:
        print(json.dumps(document))
    else:
        methods, tolerance = document["methods"], comparison.scenario.tolerance
        keys = [key for key in _COLUMNS if key != "clearance" or methods[-1][key] is not None]
        rows = [
            [m["name"], *("-" if m[k] is None else f"{m[k]:.3f}" for k in keys)] for m in methods
        ]
        print(format_table(["method", *(_COLUMNS[key] for key in keys)], rows), end="\n\n")
        print(f"The tolerance is {tolerance.position:g} m and {tolerance.velocity:g} m/s.")
        for method in methods:
            never = "never within the tolerance; " * (method["time"] is None)
            collides = "it collides; " * ((method["clearance"] or 0) < 0)
            print(f"{method['name']}: {collides}{never}{method['detail']}")
    if args.plot:
        from damped_consensus_ros.analysis.figures import comparison_figure, save_figure

        save_figure(comparison_figure(comparison), args.plot)
    return 0
