"""Ticking on another simulator's `/clock`."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from rosgraph_msgs.msg import Clock

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.nodes import qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.protocol.sim_time import SimTime
from damped_consensus_ros.transport import decode, topics

HOLDS = 4
"""Calls to `hold` in each `guard_timeout`, while no tick is due."""
PAUSE = 2.0
"""s for which the time must stand before that is called a pause."""


class ClockLink:
    """Calls `tick` as simulated time passes, and `hold` while it does not."""

    def __init__(
        self,
        node: FleetNode,
        time_: SimTime,
        *,
        tick: Callable[[int, int], None],
        hold: Callable[[int], None],
        fail: Callable[[FaultError], None],
    ) -> None:
        self._node, self.time = node, time_
        self._tick, self._hold, self._fail = tick, hold, fail
        self._ticked = False
        self._ticked_at = time.monotonic()
        node.create_subscription(Clock, topics.CLOCK.name, self._on_clock, qos.LATEST_SENSOR)
        node.steady_timer(node.scenario.safety.guard_timeout / HOLDS, self._on_timer)

    @property
    def paused(self) -> bool:
        """Whether the time has begun, and has stood for a while."""
        return bool(self.time.now) and time.monotonic() - self._ticked_at > PAUSE

    def tick_if_due(self) -> None:
        """Call after anything that may have advanced the time."""
        if until := self.time.tick():
            self._ticked, self._ticked_at = True, time.monotonic()
            self._tick(self.time.now, until)

    def _on_clock(self, message: Any) -> None:
        try:
            self.time.read(decode.instant(message.clock))
        except FaultError as error:
            self._fail(error)
        self.tick_if_due()

    def _on_timer(self) -> None:
        if self.paused and not self._node.count_publishers(topics.CLOCK.name):
            self._fail(FaultError(Cause.CLOCK_STOPPED, "nobody publishes /clock any more"))
        if not self._ticked:
            self._hold(self.time.now)
        self._ticked = False
