"""A wiggle in a robot's first burn, which shows whether its axes are swapped."""

from __future__ import annotations

import math

from damped_consensus_ros.control.loop import FIRM

LENGTH = 1.8
"""Time constants of the loop check for which each axis is favoured."""
FIRST, SECOND = (1.0, 0.1), (0.3, 1.0)
"""Fractions of full thrust on x and y. Both work in the second, so that a dead one shows."""
MOST_SPEED = 0.2
"""m/s. A robot that would gain more while one axis is favoured is spared the probe."""
MOST_LAG = 0.1
"""s. So is one whose thrusters are slower, and would smooth it away."""


class Probe:
    """Swapped axes do not show while a robot thrusts equally along both, as most burns begin.

    So if the very first burn is such, it favours x and then y. Feedback makes up the difference.
    """

    def __init__(self, a: float) -> None:
        """Take the acceleration of full thrust, in m/s²."""
        self._a = a
        self._signs = 0.0, 0.0
        self._half = self._time = 0.0
        self.over = False
        """Whether the first burn has been seen to."""

    def alter(self, acceleration: list[float], duration: float, bandwidth: float) -> list[float]:
        """Return what to command for `duration` s, in m/s², (D,), given the check's rad/s."""
        x, y, *z = acceleration
        if not self._half:
            firm = [abs(u) >= FIRM * self._a for u in (x, y)]
            if not all(firm) or self._a * LENGTH / bandwidth > MOST_SPEED:
                self.over = any(firm)
                return acceleration
            self._half = duration * max(round(LENGTH / bandwidth / duration), 1)
            self._signs = math.copysign(self._a, x), math.copysign(self._a, y)
        shares = FIRST if self._time + duration / 2 < self._half else SECOND
        self._time += duration
        self.over = self._time + duration / 2 >= 2 * self._half
        return [self._signs[0] * shares[0], self._signs[1] * shares[1], *z]
