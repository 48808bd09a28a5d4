"""A simulated clock that waits for every node, so that results do not depend on machine load."""

from __future__ import annotations

import time
from collections.abc import Callable

from rosgraph_msgs.msg import Clock

from damped_consensus_ros import msg
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.nodes import convert, qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.transport import topics

RESEND = 1.0
"""s after which an unanswered step goes out again, since odometry is read best effort."""


class LockStep:
    """Publishes a step, and the next once every node that it has heard from has answered."""

    def __init__(
        self,
        node: FleetNode,
        period: int,
        step: Callable[[int], tuple[int, list[int]]],
        resend: Callable[[set[str]], None],
    ) -> None:
        """`step` simulates up to an instant; `resend` repeats its odometry for silent topics."""
        self._node, self._step, self._resend = node, step, resend
        self.clock = node.create_publisher(Clock, topics.CLOCK.name, qos.RELIABLE)
        self.heard: set[str] = set()
        """The topics on which an answer is due."""
        self.hurry = False
        """Step as fast as the nodes answer. Otherwise time passes no faster than on the wall."""
        self._steps = node.create_publisher(msg.Step, topics.STEP.name, qos.RELIABLE)
        self._silent: set[str] = set()
        self._now, self._until = 0, SECOND
        self._message = msg.Step()
        self._sent_at = 0.0
        node.steady_timer(period / SECOND, self._on_timer)

    def answer(self, topic: str, stamp: int) -> None:
        """Note a message on one of the topics that answer steps."""
        self.heard.add(topic)
        if stamp >= self._now and topic in self._silent:
            self._silent.remove(topic)
            if self.hurry and not self._silent:
                self._advance()

    def _on_timer(self) -> None:
        if not self._silent:
            self._advance()
        elif time.monotonic() - self._sent_at > RESEND:
            gone = {topic for topic in self._silent if not self._node.count_publishers(topic)}
            self.heard -= gone
            self._silent -= gone
            self._resend(self._silent)
            self._publish()

    def _advance(self) -> None:
        self._now = self._until
        now = convert.to_time(self._now)
        self.clock.publish(Clock(clock=now))
        self._until, stamps = self._step(self._now)
        self._message = msg.Step(now=now, until=convert.to_time(self._until), odometry=stamps)
        self._silent = set(self.heard)
        self._publish()

    def _publish(self) -> None:
        self._steps.publish(self._message)
        self._sent_at = time.monotonic()
