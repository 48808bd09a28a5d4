"""Thrusters that take up a command with a first-order lag."""

from __future__ import annotations

from collections.abc import Sequence

from damped_consensus_ros.control.motion import response


class Lag:
    """What the thrusters give, as it follows what they are told."""

    def __init__(self, time: float, size: int) -> None:
        """Take the time constant in s, which may be zero, and the length of the vectors."""
        self.time = time
        self.output: Sequence[float] = [0.0] * size
        """At the end of the last period."""

    def follow(self, wanted: Sequence[float], dt: float) -> Sequence[float]:
        """Hold `wanted` for `dt` seconds, and return the mean output over them."""
        if not self.time:
            return wanted
        decay, first, _ = response(1 / self.time, dt)
        pairs = list(zip(wanted, self.output, strict=True))
        self.output = [goal + (now - goal) * decay for goal, now in pairs]
        return [goal + (now - goal) * first / dt for goal, now in pairs]
