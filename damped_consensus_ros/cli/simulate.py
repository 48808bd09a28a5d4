"""Fly a scenario in closed loop, in one process and without ROS."""

from __future__ import annotations

import argparse
import json
import sys
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from damped_consensus_ros.cli.arguments import add_flight, add_json, add_scenario, whole
from damped_consensus_ros.cli.progress import progress_line, search_progress
from damped_consensus_ros.cli.results import exit_status, format_result
from damped_consensus_ros.cli.tables import format_table

if TYPE_CHECKING:
    from damped_consensus_ros.protocol.result import Result
    from damped_consensus_ros.scenario import Scenario

_GRAZE = 1e-6
"""m of overlap that is only rounding."""
_MANY_TICKS = 100_000
_OUTCOMES = ("arrived", "missed", "aborted")
_QUANTILES = {"median": 50, "p95": 95, "max": 100}
_FIGURES = {
    "position_error": "position error (m)",
    "velocity_error": "velocity error (m/s)",
    "fuel": "fuel (s)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    parser.add_argument(
        "--runs",
        type=whole(1),
        default=1,
        metavar="N",
        help="fly N seeds from --seed on; the table and the exit status are those of the worst",
    )
    add_flight(parser)


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
    from damped_consensus_ros.scenario import load_scenario
    from damped_consensus_ros.scenario.goals import first_task
    from damped_consensus_ros.simulation import simulate

    scenario = load_scenario(args.scenario)
    plan = plan_manoeuvre(first_task(scenario), progress=search_progress())  # refuses as `solve`
    time = plan.meeting.time
    if time * scenario.rate * len(scenario.robots) > _MANY_TICKS:
        pace = f"{time:.4g} s at {scenario.rate:g} Hz"
        print(f"Simulating {pace} will take a while; a lower `rate` is quicker.", file=sys.stderr)
    progress = progress_line("runs")
    results = {}
    for seed in range(args.seed, args.seed + args.runs):
        results[seed] = simulate(scenario, seed, args.mode)
        if args.runs > 1:
            progress(len(results), args.runs)
    seed, worst = max(results.items(), key=lambda item: _badness(item[1]))
    summary = _summary(list(results.values()))
    if args.json:
        runs = [
            {"seed": seed, **{key: document[key] for key in ("outcome", "agents", "fault")}}
            for seed, result in results.items()
            for document in [result.to_json()]
        ]
        print(json.dumps({**worst.to_json(), "seed": seed, "summary": summary, "runs": runs}))
    else:
        if args.runs > 1:
            print(_format_summary(summary), f"The worst run has --seed {seed}.", sep="\n\n")
        print(format_result(worst))
    _warn_of_contact(scenario, results)
    return exit_status(worst)


def _warn_of_contact(scenario: Scenario, results: dict[int, Result]) -> None:
    """Name the deepest contact of any run. One with an obstacle raises no fault."""
    from damped_consensus_ros.analysis.gaps import least_gap

    contacts = [
        (gap, seed)
        for seed, result in results.items()
        if result.flight and (gap := least_gap(scenario, result.flight)) and gap.size < -_GRAZE
    ]
    if contacts:
        gap, seed = min(contacts)
        runs = f"in {len(contacts)} of {len(results)} runs; with --seed {seed}, "
        sys.stdout.flush()
        print(
            f"Warning: there was contact {runs if len(results) > 1 else 'in flight: '}"
            f"{gap.robot} overlapped {gap.other} by {-gap.size:.3g} m at {gap.time:.2f} s. "
            "A larger `margin` or `reserve` leaves more room for errors.",
            file=sys.stderr,
        )


def _badness(result: Result) -> tuple[int, float]:
    errors = [agent.position_error or 0.0 for agent in result.agents]
    return _OUTCOMES.index(result.outcome), max(errors)


def _summary(results: list[Result]) -> dict[str, Any]:
    """Count the outcomes, and take quantiles over every robot that reached the planned time."""
    counts = Counter[str](result.outcome for result in results)
    summary: dict[str, Any] = {outcome: counts[outcome] for outcome in _OUTCOMES}
    agents = [a for result in results for a in result.agents if a.position_error is not None]
    for figure in _FIGURES:
        values = [getattr(agent, figure) for agent in agents]
        summary[figure] = {
            name: float(np.percentile(values, share)) if values else None
            for name, share in _QUANTILES.items()
        }
    return summary


def _format_summary(summary: dict[str, Any]) -> str:
    rows = [
        (label, *("-" if x is None else f"{x:.4f}" for x in summary[figure].values()))
        for figure, label in _FIGURES.items()
    ]
    outcomes = ", ".join(f"{summary[outcome]} {outcome}" for outcome in _OUTCOMES)
    return f"{outcomes}\n\n{format_table(('over all robots', *_QUANTILES), rows)}"
