"""The lines of a node's log: each change once, and each lasting complaint ever more rarely."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.result import Result
from damped_consensus_ros.protocol.status import FleetStatus
from damped_consensus_ros.scenario.errors import some_of

FIRST_PAUSE = 5.0
"""s before a line is repeated. Each further pause is twice as long, up to `LONGEST_PAUSE`."""
LONGEST_PAUSE = 60.0
GRACE = 2.0
"""s for which a wait goes unmentioned, and the least between two lines about waiting."""
_FIGURE = re.compile(r"(?<![\w.])[-+]?\d+(\.\d+)?(e[-+]?\d+)?")


class LogLine(NamedTuple):
    """One entry for the log."""

    level: Literal["info", "warning", "error"]
    text: str


class Throttle:
    """Holds back repeats. Lines that differ only in their figures count as the same."""

    def __init__(self) -> None:
        self._said: dict[str, tuple[float, float]] = {}
        """When each line was last let through, and the pause that follows it."""

    def admits(self, text: str, steady: float) -> bool:
        """Return whether to log a line at the steady time (s)."""
        key = _FIGURE.sub("#", text)
        at, pause = self._said.get(key, (steady, 0.0))
        if steady < at + pause:
            return False
        self._said = {k: v for k, v in self._said.items() if steady < v[0] + 2 * LONGEST_PAUSE}
        pause = min(2 * pause, LONGEST_PAUSE) if key in self._said else FIRST_PAUSE
        self._said[key] = steady, pause
        return True


class WaitNotice:
    """Says what is being waited for, once the wait has lasted `grace` seconds."""

    def __init__(self, grace: float = GRACE) -> None:
        self._grace = grace
        self._throttle = Throttle()
        self._due: float | None = None

    def line(self, reason: str, steady: float) -> LogLine | None:
        """Return the line to log now, if any. An empty `reason` ends the wait."""
        if not reason:
            self._due = None
        elif self._due is None:
            self._due = steady + self._grace
        elif steady >= self._due and self._throttle.admits(reason, steady):
            self._due = steady + self._grace
            return LogLine("warning", f"Waiting: {reason}")
        return None


class Commentary:
    """The lead's log."""

    def __init__(self, start_service: str, bag: str) -> None:
        """`start_service` is empty for a fleet that starts by itself, and `bag` without one."""
        self._start_service, self._bag = start_service, bag
        self._before = FleetStatus()
        self._waiting = WaitNotice()
        self._plan_id = ""
        self._ready_told = False

    def lines(self, status: FleetStatus, steady: float) -> Iterator[LogLine]:
        """Yield what is new in a status, at the steady time (s)."""
        before, self._before = self._before, status
        if status.result and status.judged != before.judged:
            yield verdict_line(status.result)
            if self._bag:
                yield LogLine("info", f"Bag: {self._bag}")
        if status.round and status.phase.under_way:
            self._ready_told = False
            replans = status.round.replans
            if replans and before.round and replans != before.round.replans:
                yield LogLine("warning", status.waiting_for[:1].upper() + status.waiting_for[1:])
        if status.plan and status.phase.airborne and status.plan.id != self._plan_id:
            self._plan_id = status.plan.id
            yield LogLine("info", _describe(status.plan))
        idle = status.phase in (Phase.WAITING, Phase.ABORTED, Phase.HOLDING)
        if line := self._waiting.line(status.waiting_for if idle else "", steady):
            self._ready_told = False
            yield line
        if status.ready and self._start_service and not self._ready_told:
            self._ready_told = True
            call = f"ros2 service call {self._start_service} std_srvs/srv/Trigger"
            yield LogLine("info", f"Ready. To start, run: {call}")


def verdict_line(result: Result) -> LogLine:
    """Return how a manoeuvre ended."""
    text = f"{result.outcome.capitalize()}: {result.detail}"
    if result.outcome == "arrived":
        return LogLine("info", text)
    return LogLine("warning" if result.outcome == "missed" else "error", text)


def _describe(plan: FlightPlan) -> str:
    meeting = plan.meeting
    place = ", ".join(f"{round(x, 3) + 0.0:.3f}" for x in meeting.position)
    bound = f", bound by {some_of(meeting.binding)}" if meeting.binding else ""
    return f"Flying plan {plan.id}: {meeting.time:.6f} s to meet at [{place}] m{bound}"
