"""Reproduce the paper's table and all its figures, by its own method."""

from __future__ import annotations

import argparse
from pathlib import Path

from damped_consensus_ros.cli.tables import format_table, format_vector
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning import InvalidInputError
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.scenario.shipped import shipped_scenarios


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("figures"),
        metavar="DIR",
        help="the folder for table.txt and the six figures (default: figures)",
    )
    parser.add_argument(
        "--format",
        choices=("png", "svg", "pdf"),
        default="png",
        help="the format of the figures (default: png)",
    )


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.analysis.charts.figure import save_figure
    from damped_consensus_ros.analysis.figures.plan import paper_figures

    scenario = load_scenario(shipped_scenarios()["paper"])
    manoeuvre = plans.plan_manoeuvre(scenario, method="triplets")
    table = _table(manoeuvre)
    try:
        args.out.mkdir(parents=True, exist_ok=True)
        (args.out / "table.txt").write_text(table + "\n", encoding="utf-8")
    except OSError as error:
        raise InvalidInputError(f"cannot write to {args.out}: {error.strerror}") from error
    print(table, "", f"Wrote {args.out / 'table.txt'}", sep="\n")
    for name, figure in paper_figures(scenario, manoeuvre):
        path = args.out / f"figure-{name}.{args.format}"
        save_figure(figure, path)
        print(f"Wrote {path}")
    return 0


def _table(manoeuvre: FlightPlan) -> str:
    """Return the meeting in modal coordinates, and each robot's fuel and profile."""
    meeting, robot = manoeuvre.meeting, manoeuvre.legs[0].offer
    glide = meeting.velocity[0] * robot.mass / robot.drag
    modal = format_vector([meeting.position[0] + glide, -glide], 4)
    rows = [
        [
            leg.offer.name,
            f"{leg.fuel:.4f}",
            f"{burn.t1:.4f}",
            f"{burn.t2:.4f}",
            f"{burn.first:+d}, 0, {burn.last:+d}",
        ]
        for leg in manoeuvre.legs
        for burn in leg.axes
    ]
    table = format_table(["agent", "fuel (s)", "t1 (s)", "t2 (s)", "profile"], rows)
    binding = ", ".join(meeting.binding)
    return f"T = {meeting.time:.4f} s at (x1, x2) = {modal}, set by {binding}\n\n{table}"
