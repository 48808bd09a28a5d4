"""The estimate of a robot's heading and turn rate."""

from __future__ import annotations

import math

from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.core.signals import SECOND

BANDWIDTH = 15.0
"""rad/s, of the filter."""


class HeadingFilter:
    """Smooths the heading with the measured turn rate, or finds both from poses (an α-β filter)."""

    def __init__(self) -> None:
        self.restart(0, 0.0, None)

    def restart(self, stamp: int, heading: float, turn_rate: float | None) -> None:
        """Start from this heading in rad and turn rate in rad/s."""
        self._stamp, self._heading = stamp, heading
        self.turn_rate = turn_rate or 0.0

    def update(self, stamp: int, heading: float, turn_rate: float | None) -> None:
        """Take in a measurement that is newer than the last."""
        dt = (stamp - self._stamp) / SECOND
        pole = math.exp(-BANDWIDTH * dt)
        if turn_rate is None:
            miss = wrap(heading - self.at(stamp))
            heading -= pole * pole * miss
            turn_rate = self.turn_rate + (1 - pole) ** 2 * miss / dt
        else:
            heading -= pole * wrap(heading - self._heading - (self.turn_rate + turn_rate) / 2 * dt)
        self.restart(stamp, heading, turn_rate)

    def at(self, now: int) -> float:
        """Return the heading at `now`, in rad."""
        return self._heading + self.turn_rate * (now - self._stamp) / SECOND
