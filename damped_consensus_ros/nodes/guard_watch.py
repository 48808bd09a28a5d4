"""An agent's watch on its guard, whose death would leave the driver with the last command."""

from __future__ import annotations

import time
from typing import Any

from damped_consensus_ros.control import Command
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.outlet import Outlet
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.protocol.sim_time import Silence
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import command_topic

STREAK = 4
"""Ticks in a row that must be answered. A guard that does not hear us sends zero less often."""


class GuardWatch:
    """Listens to what reaches the driver, and commands zero itself when nothing does."""

    def __init__(self, node: FleetNode, robot: Robot) -> None:
        self._kind = drivers.command_type(robot)
        self._node = node
        sim_time = bool(node.get_parameter("use_sim_time").value)
        self._silence = Silence(node.scenario.safety.guard_timeout, sim_time, time.monotonic())
        self._ticks = 0
        """Since the driver last got a command."""
        self._streak = 0
        self._asked_at = 0.0
        """The steady time of the first tick that is still unanswered."""
        self._least_wait = node.scenario.safety.guard_timeout / 2
        self._failing_since: float | None = self._silence.since
        self.outlet = Outlet(node, robot, self._kind)
        node.create_subscription(self._kind, command_topic(robot), self._on_command, qos.NEWEST)

    def check(self, now: int, frame: str) -> float | None:
        """Call once a tick. Stand in for a guard that fails, and return for how long (s)."""
        steady = time.monotonic()
        self._ticks += 1
        self._streak = self._streak + 1 if self._ticks == 1 else 0
        self._asked_at = steady if self._ticks == 1 else self._asked_at
        # It may be this node that stalled, and now ticks in a burst with the answer waiting.
        missed = self._ticks > 2 and steady - self._asked_at > self._least_wait
        if missed and self._silence.is_long(now, steady):
            if self._failing_since is None:
                self._failing_since = self._silence.since
            self.outlet.publish(drivers.to_command(self._kind, Command.ZERO, now, frame))
        elif self._streak >= STREAK:
            self._failing_since = None
        return None if self._failing_since is None else steady - self._failing_since

    def _on_command(self, _: Any) -> None:
        self._ticks = 0
        self._silence.end(self._node.now(), time.monotonic())
