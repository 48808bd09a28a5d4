"""Print the minimum time against the fuel that every robot has.

Each robot gets the same budget, whatever the scenario says, for up to 20 budgets. Clearance is not
checked.
"""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from pathlib import Path

from damped_consensus_ros.cli.arguments import add_json, add_scenario
from damped_consensus_ros.cli.tables import format_table
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.manoeuvre import fleet_of
from damped_consensus_ros.manoeuvre.plans import planned_share
from damped_consensus_ros.planning.tradeoff import Tradeoff, tradeoff
from damped_consensus_ros.scenario import Scenario, load_scenario
from damped_consensus_ros.scenario.goals import first_task


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the curve as PNG, SVG or PDF"
    )


def execute(args: argparse.Namespace) -> int:
    curve = _curve(first_task(load_scenario(args.scenario)))
    if args.plot:
        from damped_consensus_ros.analysis.figures import save_figure, tradeoff_figure

        save_figure(tradeoff_figure(curve), args.plot)
    fuel, time = curve.fuel.tolist(), curve.time.tolist()
    if args.json:
        print(json.dumps({"least_fuel": curve.least_fuel, "fuel": fuel, "time": time}))
        return 0
    rows = [(f"{f:.6f}", f"{t:.6f}") for f, t in zip(fuel, time, strict=True)]
    print(format_table(("fuel (s)", "minimum time (s)"), rows), end="\n\n")
    if curve.least_fuel > 0:
        print(f"With less than {curve.least_fuel:.6g} s of fuel each, the robots never meet.")
    print("More fuel than in the last row gains nothing. Clearance is not checked here.")
    return 0


def _curve(scenario: Scenario) -> Tradeoff:
    """Return the curve with the fuel as the file would give it: the reserve included."""
    if steering := [robot.name for robot in scenario.robots if robot.steers]:
        raise InvalidInputError(
            f"{steering[0]} must turn to steer, so its least time is not known; "
            "try `solve` with several values of `fuel`"
        )
    curve = tradeoff(fleet_of(scenario), destination=scenario.destination)
    share = planned_share(scenario, scenario.robots)
    return replace(curve, fuel=curve.fuel / share, least_fuel=curve.least_fuel / share)
