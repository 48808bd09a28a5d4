"""What the multipliers of one solve prove about other times and other start positions.

They weight the robots' impulses so that the sum is the same for every meeting. If thrust cannot
give that much, there is no meeting. The surplus of what it can give is linear in the start
positions, and has a closed form in the time.
"""

from __future__ import annotations

import math

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, glide_time, push
from damped_consensus_ros.planning.coupled.interior import Point
from damped_consensus_ros.planning.coupled.levels import Closure

_SIGNS = np.array([1.0, -1.0])[:, None, None]


class Proof:
    """The robots cannot meet wherever its surplus is negative.

    A time other than the programme's own needs robots that pass through a destination. For those
    the times with a negative surplus form one interval.
    """

    def __init__(self, programme: Closure, point: Point) -> None:
        self.time, self.share = programme.time, float(point.x[-1])
        self._robots, self._pace, self._unit = programme.robots, programme.pace, programme.unit
        self._weights, self._price = programme.prices(point)
        self._level: float | None = None

    def surplus(self, time: float) -> float:
        """Return the surplus at `time` s, as a share of what the programme's time demands."""
        if time == self.time:
            return self.share - 1.0
        if self._level is None:
            self._level = self._balance(self.time) + 1.0 - self.share
        return self._balance(time) - self._level

    def slopes(self, time: float) -> Array:
        """Return the (n, D) gradient of the surplus by the start positions, in 1/m."""
        robots = self._robots
        slopes: Array = (self._weights * robots.by_position(time)).sum(axis=1) / self._unit
        if robots.frames is not None:
            slopes = (slopes[:, None] @ robots.frames)[:, 0]
        if robots.destination is None:  # an empty tank pins the aim, and has no multipliers
            slopes[(robots.a * robots.fuel).argmin()] -= slopes.sum(axis=0)
        return slopes

    def _balance(self, time: float) -> float:
        """Return the surplus, but for a constant.

        A second of thrust is worth its weight, which is linear in the share of the glide that is
        left, less the price of fuel. Thrust gives the integral of that where it is positive.
        """
        robots, weights, b = self._robots, self._weights, self._robots.b.item(0)
        at_end, slope = _SIGNS * weights.sum(axis=1) - self._price, -_SIGNS * weights[:, 1]
        zero = np.divide(-at_end, slope, out=np.zeros_like(slope), where=slope != 0.0)
        whole = glide(b, time)
        switch: Array = np.minimum(glide_time(b, zero.clip(0.0, 1.0) * whole), time)
        late = at_end * switch + slope * (push(b, switch) / whole)
        both = at_end * time + slope * (push(b, time) / whole)
        worth = np.maximum(np.maximum(late, both - late), 0.0).sum(axis=(0, 2))
        pull = float((weights[:, 1] * robots.on_own_axes(robots.position)).sum()) / self._unit
        return float(worth.dot(self._pace)) - pull * math.exp(-b * time) / whole
