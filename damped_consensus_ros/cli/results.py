"""Printing how a manoeuvre ended."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from damped_consensus_ros.cli.tables import format_table, format_vector

if TYPE_CHECKING:
    from damped_consensus_ros.core.faults import Fault
    from damped_consensus_ros.core.records import Leg, Meeting
    from damped_consensus_ros.protocol.result import Arrival, Result
    from damped_consensus_ros.scenario import Scenario

_HEADER = (
    "robot",
    "switches (s)",
    "fuel planned (s)",
    "used (s)",
    "position error (m)",
    "velocity error (m/s)",
)


def format_result(result: Result) -> str:
    """Return the verdict, and a table of planned against achieved."""
    if result.goals:
        count = len(result.scenario.goals)
        return "\n\n".join(
            f"Goal {number} of {count}: {each.scenario.goal}\n{format_result(each)}"
            for number, each in enumerate(result.goals, 1)
        )
    verdict = result.outcome.capitalize()
    if result.plan is None:
        return f"{verdict}: {result.fault or 'nobody moved'}"
    meeting = result.plan.meeting
    legs = {leg.offer.name: leg for leg in result.plan.legs}
    rows = []
    for agent in result.agents:
        switches = planned = "-"
        if leg := legs.get(agent.name):
            switches = " | ".join(_switches(leg, axis) for axis in range(result.scenario.axes))
            planned = f"{leg.fuel * throttle(result.scenario, leg):.4f}"
        errors = (_error(agent.position_error), _error(agent.velocity_error))
        rows.append((agent.name, switches, planned, f"{agent.fuel:.4f}", *errors))
    label = "Planned"
    if result.replans:
        times = "once" if result.replans == 1 else f"{result.replans} times"
        label = f"Re-planned {times}, for {result.duration:.3f} s in all. The last plan"
    return "\n".join(
        [
            f"{label}: T = {meeting.time:.6f} s, at {format_vector(meeting.position)} m "
            f"and {format_vector(meeting.velocity)} m/s. Gap: {format_gap(meeting)}",
            "",
            format_table(_HEADER, rows),
            "",
            *([f"At the planned time {result.detail}."] if result.outcome == "missed" else []),
            *_allowance(result),
            f"{verdict}: {result.fault}" if result.fault else f"{verdict}.",
        ]
    )


def _allowance(result: Result) -> list[str]:
    """Say how much the verdict grants to the sensors, if that matters beside the tolerance."""
    position, velocity = map(max, zip(*(agent.doubts for agent in result.agents), strict=True))
    tolerance = result.scenario.tolerance
    if position < tolerance.position / 2 and velocity < tolerance.velocity / 2:
        return []
    return [f"Up to {position:.2g} m and {velocity:.2g} m/s of an error may be the sensor's noise."]


def format_gap(meeting: Meeting) -> str:
    """Return how much later a meeting is than the time that no plan can beat."""
    late = f"{100 * meeting.gap:.2f} %" if meeting.lower_bound else f"{meeting.time:.6f} s"
    return f"{late if meeting.gap else '0 %'} above the lower bound of {meeting.lower_bound:.6f} s"


def throttle(scenario: Scenario, leg: Leg) -> float:
    """Return the share of full thrust that a leg may use. Tables give fuel at full thrust."""
    return leg.offer.max_thrust / scenario.robot(leg.offer.name).max_thrust


def format_errors(agents: Sequence[Arrival]) -> str:
    """Return a table of each robot's fuel and errors."""
    rows = [
        (a.name, f"{a.fuel:.4f}", _error(a.position_error), _error(a.velocity_error))
        for a in agents
    ]
    return format_table(("robot", "fuel used (s)", *_HEADER[-2:]), rows)


def exit_status(result: Result) -> int:
    """Return 0 for an arrival, 3 if there was no safe plan to begin with, else 1."""
    return status_of(result.outcome, result.fault, moved=result.plan is not None)


def status_of(outcome: str, fault: Fault | None, moved: bool) -> int:
    """Return the same from the parts of a result, and 2 for a malformed goal."""
    from damped_consensus_ros.cli import BAD_INPUT, FAILED, NO_CONSENSUS
    from damped_consensus_ros.core.faults import Cause

    if outcome == "arrived":
        return 0
    if fault is None or moved:
        return FAILED
    unplannable = dict.fromkeys((Cause.NO_CONSENSUS, Cause.PLAN_UNSAFE), NO_CONSENSUS)
    return (unplannable | {Cause.BAD_GOAL: BAD_INPUT}).get(fault.cause, FAILED)


def _switches(leg: Leg, axis: int) -> str:
    times = [f"{end:.4f}" for _, end, _ in leg.stages(axis)[:-1]]
    return ", ".join(times) if 0 < len(times) <= 2 else f"{len(times)} switches"


def _error(value: float | None) -> str:
    return "-" if value is None else f"{value:.1e}"
