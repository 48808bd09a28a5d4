"""An agent's watch on its guard, whose death would leave the driver with the last command."""

from __future__ import annotations

import time
from typing import Any

from damped_consensus_ros.control import Command
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import command_topic

STREAK = 4
"""Ticks in a row that must be answered. A guard that does not hear us sends zero less often."""


class GuardWatch:
    """Listens to what reaches the driver, and commands zero itself when nothing does."""

    def __init__(self, node: FleetNode, robot: Robot) -> None:
        self._kind = drivers.command_type(robot)
        self._timeout = node.scenario.safety.guard_timeout
        self._ticks = 0
        """Since the driver last got a command."""
        self._streak = 0
        self._heard_at = time.monotonic()
        self._failing_since: float | None = self._heard_at
        topic = command_topic(robot)
        self.publisher = node.create_publisher(self._kind, topic, qos.RELIABLE)
        node.create_subscription(self._kind, topic, self._on_command, qos.NEWEST)

    def check(self, now: int, frame: str) -> float | None:
        """Call once a tick. Stand in for a guard that fails, and return for how long (s)."""
        steady = time.monotonic()
        self._ticks += 1
        self._streak = self._streak + 1 if self._ticks == 1 else 0
        # Until a second tick is missed it may be this node that stalled, with the answer waiting.
        if self._ticks > 2 and steady - self._heard_at > self._timeout:
            if self._failing_since is None:
                self._failing_since = self._heard_at
            self.publisher.publish(drivers.to_command(self._kind, Command.ZERO, now, frame))
        elif self._streak >= STREAK:
            self._failing_since = None
        return None if self._failing_since is None else steady - self._failing_since

    def _on_command(self, _: Any) -> None:
        self._ticks, self._heard_at = 0, time.monotonic()
