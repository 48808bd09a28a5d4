"""The part of `run` that sees a flight through: progress, the Enter key, signals, dead nodes."""

from __future__ import annotations

import os
import select
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from damped_consensus_ros.core.faults import Cause, Fault
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.nodes.monitor import Monitor
from damped_consensus_ros.nodes.processes import Process, Setup
from damped_consensus_ros.nodes.runtime import STOP_SIGNALS
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.protocol.messages import Beacon, Phase
from damped_consensus_ros.protocol.narration import Throttle
from damped_consensus_ros.protocol.result import Result
from damped_consensus_ros.protocol.sim_time import SLOWEST

POLL = 0.05
NAG = 3.0
"""s between two messages about what the fleet is waiting for."""


def fly(
    setup: Setup, nodes: Sequence[Process], logs: Path, *, simulated: bool, stay: bool
) -> tuple[Result, bool]:
    """Run the nodes to the end. Return the robots' own view of it, and whether the bag is whole."""
    domain = os.environ.get("ROS_DOMAIN_ID") or 0
    _say(f"Starting {len(nodes)} processes in ROS domain {domain}")
    with interruption() as interrupted, Monitor(setup) as monitor:
        waits = setup.wait or not simulated
        narrator = _Narrator(_start_line(setup, monitor.start_service) if waits else "", simulated)
        with Supervisor(nodes, logs=logs) as supervisor:
            deadline = float("inf")
            while not interrupted.is_set() and (time.monotonic() < deadline or monitor.braking):
                monitor.listen(POLL)
                if monitor.done and not stay:
                    break
                narrator.tell(monitor.lead)
                narrator.warn(monitor.warnings)
                if stay or setup.scenario.goals:
                    narrator.tell_verdict(monitor.fleet)
                if waits and _enter_pressed():
                    monitor.request_start()
                lost = any(ended.process.essential for ended in supervisor.exits())
                if lost and deadline == float("inf"):
                    # Let the others notice it, so that they stop for the true cause.
                    deadline = time.monotonic() + _time_to_notice(setup, monitor.lead)
        monitor.listen(POLL)
        failed = [ended for ended in supervisor.exits() if ended.status not in (0, -signal.SIGTERM)]
        result = monitor.result()
    for ended in failed:
        _say(str(ended))
    if result.plan is None and result.fault is None:
        fault = Fault(time.time_ns(), Cause.SHUTDOWN, "run", "stopped before the start")
        result = replace(result, outcome="aborted", fault=fault)
    return result, not any(ended.process.executable == "recorder" for ended in failed)


def _start_line(setup: Setup, service: str) -> str:
    """Return a command that starts the fleet. The ROS wheels have no `ros2`."""
    if shutil.which("ros2") or setup.scenario.goals:  # `meet` would fly one goal, not the list
        return f"ros2 service call {service} std_srvs/srv/Trigger"
    return "damped-consensus meet" + f" --namespace {setup.namespace}" * bool(setup.namespace)


def _time_to_notice(setup: Setup, lead: Beacon | None) -> float:
    """Return the s on the wall that a fleet in flight is given to miss a member."""
    if lead is None or not lead.phase.active:
        return 0.0
    return 3 * setup.scenario.safety.peer_timeout * (SLOWEST if lead.sim_time else 1)


class _Narrator:
    """Says what the fleet is doing, each time that changes."""

    def __init__(self, start_line: str, simulated: bool) -> None:
        self._start_line, self._simulated = start_line, simulated
        self._said = ""
        self._repeats = Throttle()
        self._warned: set[str] = set()
        self._said_at = time.monotonic()
        self._judged: Any = None
        self._began, self._stamp, self._stamp_since = 0, 0, 0.0

    def warn(self, warnings: set[str]) -> None:
        for warning in sorted(warnings - self._warned):
            _say(f"Warning: {warning}")
        self._warned |= warnings

    def tell_verdict(self, fleet: Any) -> None:
        if fleet.outcome and fleet.judged != self._judged:
            self._judged = fleet.judged
            _say(f"{fleet.outcome.capitalize()}: {fleet.detail}")

    def tell(self, lead: Beacon | None) -> None:
        if lead is None or (lead.phase == Phase.WAITING and time.monotonic() < self._said_at + NAG):
            return
        line = self._describe(lead)
        if not line or line == self._said:
            return
        if lead.phase != Phase.WAITING or self._repeats.admits(line, time.monotonic()):
            self._said, self._said_at = line, time.monotonic()
            _say(line)

    def _describe(self, lead: Beacon) -> str:
        if lead.stamp != self._stamp:
            self._stamp, self._stamp_since = lead.stamp, time.monotonic()
        self._began = self._began or lead.stamp
        lockstep = self._simulated and lead.sim_time
        if lockstep and lead.phase == Phase.WAITING and lead.stamp <= self._began + SECOND:
            return "Waiting: the simulator and the agents are starting up"
        stands = lead.sim_time and lead.stamp and time.monotonic() > self._stamp_since + NAG
        if stands and not (lockstep and lead.phase == Phase.AGREEING):  # it waits for the planner
            return "Waiting: the simulator's clock stands"
        if lead.phase == Phase.WAITING:
            return f"Waiting: {lead.blocker}"
        if lead.phase == Phase.READY and self._start_line:
            enter = "press Enter, or " if sys.stdin and sys.stdin.isatty() else ""
            return f"Ready. To start, {enter}run: {self._start_line}"
        if lead.round is None:
            return ""
        if lead.phase in (Phase.AGREEING, Phase.ARMED):
            if lead.round.replans:
                return f"Re-planning, as {lead.round.caller} can no longer arrive"
            goal = lead.round.goal
            return (
                f"Agreeing on a plan for the goal: {goal}"
                if goal.to_json()
                else "Agreeing on a plan"
            )
        if lead.phase == Phase.FLYING:
            duration = lead.arrival - lead.round.start
            quarter = 4 * max(lead.stamp - lead.round.start, 0) // max(duration, 1)
            return f"Flying: {25 * quarter:2} % of {duration / SECOND:.3f} s"
        return f"Aborting: {lead.fault}" if lead.fault else "At the meeting time"


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """Turn the signals to stop into an event, so that the result is still printed."""
    event = threading.Event()
    before = [signal.signal(number, lambda *_: event.set()) for number in STOP_SIGNALS]
    try:
        yield event
    finally:
        for number, handler in zip(STOP_SIGNALS, before, strict=True):
            signal.signal(number, handler)


def _enter_pressed() -> bool:
    terminal = sys.stdin is not None and sys.stdin.isatty()
    return terminal and bool(select.select([sys.stdin], [], [], 0)[0] and sys.stdin.readline())


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
