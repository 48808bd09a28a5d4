"""An agent's watch on its guard, whose death would leave the driver with the last command."""

from __future__ import annotations

import math
import time
from typing import Any

from damped_consensus_ros.control import Command
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import command_topic


class GuardWatch:
    """Listens to what reaches the driver, and commands zero itself when nothing does."""

    def __init__(self, node: FleetNode, robot: Robot) -> None:
        self._kind = drivers.command_type(robot)
        self._timeout = node.scenario.safety.guard_timeout
        self._missed = 0
        """Ticks since the guard last passed a command on."""
        self._heard_at = self._sent_at = -math.inf
        self._echo_due = False
        topic = command_topic(robot)
        self.publisher = node.create_publisher(self._kind, topic, qos.RELIABLE)
        node.create_subscription(self._kind, topic, self._on_command, qos.NEWEST)

    def check(self, now: int, frame: str) -> bool:
        """Return whether the guard is alive, and if not stand in for it. Call once a tick."""
        self._missed += 1
        steady = time.monotonic()
        # Until a second tick is missed it may be this node that stalled, with the answer waiting.
        if self._missed <= 2 or steady - self._heard_at <= self._timeout:
            return True
        if steady - self._sent_at > self._timeout:
            self.publisher.publish(drivers.to_command(self._kind, Command.ZERO, now, frame))
            self._sent_at, self._echo_due = steady, True
        return False

    def _on_command(self, _: Any) -> None:
        if not self._echo_due:
            self._missed, self._heard_at = 0, time.monotonic()
        self._echo_due = False
