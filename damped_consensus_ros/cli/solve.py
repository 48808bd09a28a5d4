"""Print the minimum-time plan of a scenario."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import get_args

import numpy as np

from damped_consensus_ros.cli.arguments import add_json, add_scenario, seconds
from damped_consensus_ros.cli.progress import progress_line, search_progress
from damped_consensus_ros.cli.results import format_gap, throttle
from damped_consensus_ros.cli.tables import format_table, format_vector
from damped_consensus_ros.core.errors import InvalidInputError, UnsafePlanError
from damped_consensus_ros.core.records import FlightPlan, Leg, Profile
from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning.clearance import closest_approach, extent
from damped_consensus_ros.planning.space import AXIS_NAMES
from damped_consensus_ros.scenario import Scenario, load_scenario
from damped_consensus_ros.scenario.errors import some_of
from damped_consensus_ros.scenario.goals import first_task


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    parser.add_argument(
        "--method",
        choices=get_args(plans.Method),
        default="fast",
        help="the binding-set planner (default), or the paper's algebra over all triplets",
    )
    parser.add_argument(
        "--deadline",
        type=seconds,
        metavar="SECONDS",
        help="meet at this time, on the least fuel, whatever the scenario's deadline",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the plan, even an unsafe one, as PNG, SVG or PDF",
    )
    parser.add_argument(
        "--coordinates",
        choices=("physical", "modal"),
        help="on one axis, plot position and velocity (default), or the paper's x1 and x2",
    )


def execute(args: argparse.Namespace) -> int:
    if args.coordinates and not args.plot:
        raise InvalidInputError("--coordinates is for the plot; add --plot FILE")
    scenario = plans.with_meeting(first_task(load_scenario(args.scenario)), args.deadline)
    progress = progress_line("triplets") if args.method == "triplets" else search_progress()
    try:
        plan = plans.plan_manoeuvre(scenario, method=args.method, progress=progress)
    except UnsafePlanError:
        if args.plot:  # a picture of the fastest plan is what explains a refusal
            offers = plans.assign_places(scenario, plans.start_offers(scenario))
            exact = plans.solve_offers(scenario, offers)
            _plot(args, scenario, plans.make_flight_plan(offers, exact))
        raise
    if args.plot:
        _plot(args, scenario, plan)
    if args.json:
        print(json.dumps(plan.to_json()))
    else:
        print(*_summary(scenario, plan), "", _table(scenario, plan), sep="\n")
    return 0


def _plot(args: argparse.Namespace, scenario: Scenario, plan: FlightPlan) -> None:
    from damped_consensus_ros.analysis.figures import plan_figure, save_figure

    save_figure(plan_figure(scenario, plan, args.coordinates or "physical"), args.plot)


def _summary(scenario: Scenario, plan: FlightPlan) -> list[str]:
    meeting, on_deadline = plan.meeting, scenario.deadline is not None
    title = "Deadline" if on_deadline else "Time" if meeting.gap else "Minimum time"
    facts = {
        title: f"{meeting.time:.6f} s",
        "Gap": format_gap(meeting),
        "Position": f"{format_vector(meeting.position)} m",
        "Velocity": f"{format_vector(meeting.velocity)} m/s",
        "Binding": some_of(meeting.binding) or "none",
    }
    if on_deadline:
        burns = np.array([leg.impulse / leg.offer.max_thrust for leg in plan.legs])
        burns = burns.sum(axis=1) if scenario.tank == "shared" else burns.max(axis=1)
        used = (burns * [throttle(scenario, leg) for leg in plan.legs]).max()
        facts["Least fuel"] = f"{used:.6f} s from the most used tank"
        if scenario.reserve:
            budget = burns.max() / plans.planned_share(scenario, scenario.robots)
            facts["Least fuel"] += f", or {budget:.6f} s with the reserve"
    if formation := scenario.formation:
        least = "fuel is least" if on_deadline else "time is minimal"
        claim = f"the {least}" if on_deadline or not meeting.gap else "the lower bound holds"
        facts["Formation"] = f"{formation.shape}; {claim} for this assignment of its places"
    radius = [robot.radius for robot in scenario.robots]
    if any(radius) and (closest := closest_approach(plan, radius)):
        a, b = (scenario.names[i] for i in closest.robots)
        gap = format_vector([closest.gap], 3)
        facts["Clearance"] = f"{gap} m, between {a} and {b} at {closest.time:.3f} s"
    if scenario.arena:
        low, high = extent(plan)
        outline = np.array(radius)[:, None]
        corners = (low - outline).min(axis=0), (high + outline).max(axis=0)
        facts["Extent"] = " to ".join(format_vector(corner, 3) for corner in corners) + " m"
    if scenario.reserve:
        facts["Reserve"] = (
            f"{scenario.reserve * 100:g} % of thrust and of fuel is kept for feedback"
        )
    width = max(map(len, facts))
    return [f"{label:<{width}}  {fact}" for label, fact in facts.items()]


def _table(scenario: Scenario, plan: FlightPlan) -> str:
    """Return a row for each robot and axis. Columns that would say nothing are left out."""
    rows = [
        {
            "robot": "" if axis else leg.offer.name,
            "fuel (s)": "" if axis else f"{leg.fuel * throttle(scenario, leg):.4f}",
            "axis": AXIS_NAMES[axis],
            "offset (m)": format_vector([leg.offer.offset[axis]], 3),
        }
        | dict(zip(("thrust (N)", "t1 (s)", "t2 (s)"), _thrust(leg, axis), strict=True))
        for leg in plan.legs
        for axis in range(scenario.axes)
    ]
    header = list(rows[0])
    if len(plan.meeting.position) == 1:
        header.remove("axis")
    if not any(any(leg.offer.offset) for leg in plan.legs):
        header.remove("offset (m)")
    return format_table(header, ([row[column] for column in header] for row in rows))


def _thrust(leg: Leg, axis: int) -> tuple[str, str, str]:
    """Return the cells of one axis. Only bang-off-bang thrust fits them; `--json` has the rest."""
    if not leg.axes:
        count = len(leg.stages(axis))
        return f"{count} stage{'s' * (count != 1)}", "-", "-"
    profile = leg.axes[axis]
    pattern = _pattern(profile, leg.time, leg.offer.max_thrust)
    return pattern, f"{profile.t1:.4f}", f"{profile.t2:.4f}"


def _pattern(profile: Profile, time: float, thrust: float) -> str:
    """Return the force before t1, between t1 and t2, and after t2."""
    noise = 1e-12 * time  # a burn that is only rounding is shown as none
    signs = profile.first * (profile.t1 > noise), 0, profile.last * (profile.t2 < time - noise)
    return ", ".join(f"{sign * thrust:+.4g}" if sign else "0" for sign in signs)
