"""One convex programme for each level of the choice: time, fuel and effort."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.coupled.curves import Curves
from damped_consensus_ros.planning.coupled.freedom import Freedom
from damped_consensus_ros.planning.coupled.interior import Point
from damped_consensus_ros.planning.coupled.programme import Programme, extend, rows
from damped_consensus_ros.planning.coupled.robots import Robots

MAX_SHARE = 100.0
"""Bounds `Closure` for robots that next to nothing keeps apart."""
NO_PAUSE = 1e-4
"""A pause below this share of the earliest time can come from a tie that rounding broke."""
LEAST_SIZE = 1e-6
"""The smallest scale of an axis in `Effort`, in `unit`."""


class Closure(Programme):
    """Maximise the share of the robots' differences that they can remove. They meet if it is 1."""

    scales_the_gaps = True
    least_slack = 1e-14

    def __init__(self, robots: Robots, time: float) -> None:
        super().__init__(robots, time, Freedom.whole(robots), robots.fuel[:, None], 1)
        self.cost = -self.cost
        self._linear = np.concatenate((self._linear, self._goals - MAX_SHARE * self._one))
        self._owner = np.concatenate((self._owner, [0]))
        self._fading = 1.0

    def growth(self, point: Point) -> float:
        """Return the derivative of the optimal share by the logarithm of the time."""
        if not self._curves:
            return 0.0
        rates = self._clock * self._curves.share(self._burns.dot(extend(point.x)))
        return self.time * float(point.multiplier[: len(rates)].dot(rates))

    def move(self, time: float) -> None:
        """Change the time in place. The unknowns keep their meaning as start states."""
        if self._curves:
            before, self._curves = self._curves, Curves(self._b, time * self._clock)
            fading = self._curves.fading(before)
            self._late = self._late * fading[:, None]
            self._fading *= float(fading[0])
            self.time = time

    def fuel(self, point: Point) -> Array:
        """Round to a burn without a pause, where the limits are flat and hide half the digits."""
        fuel = super().fuel(point)
        return np.where(fuel > (1.0 - NO_PAUSE) * self.time, self.time, fuel)

    def aim(self, point: Point) -> Array:
        """Return the aim for the robots' true differences, from a share that is next to 1."""
        aim: Array = super().aim(point) / point.x[-1]
        aim[1:] *= self._fading
        return aim


class Thirst(Programme):
    """Minimise the most fuel that any robot draws, tank by tank, on top of (n, tanks) `spent`."""

    def __init__(
        self, robots: Robots, time: float, freedom: Freedom, allowance: Array, spent: Array
    ) -> None:
        super().__init__(robots, time, freedom, allowance, spent.shape[1])
        pace = self.pace[:, None, None]
        drawn = self._drawn + (spent - spent.max(axis=0))[..., None] * pace * self._one
        self._limit(drawn - pace / pace.min() * self._goals)


class Effort(Programme):
    """Minimise the square of the largest `Robots.effort` on each axis, summed over the axes."""

    def __init__(self, robots: Robots, time: float, freedom: Freedom, allowance: Array) -> None:
        super().__init__(robots, time, freedom, allowance, int(freedom.axes.sum()))
        net, late = self._impulses[:, 0], self._impulses[:, 1]
        pair = np.stack([net - late, late]) * (self.pace.min() / self.pace)[:, None, None]
        size = np.maximum(np.abs(pair[..., -1]).max(axis=(0, 1)), LEAST_SIZE)
        self._pair = (pair / np.sqrt(size)[:, None]).reshape(2, -1, len(self._one))
        self._worst = np.tile(self._goals[:, :-1], (len(robots), 1))
        self.cost[-len(size) :] = size / size.max()
        self._own(len(size))

    def linearise(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        value, jacobian, hessian = super().linearise(x, multiplier)
        impulses, slopes = self._pair @ extend(x), self._pair[..., :-1]
        gradients = 2 * (impulses[..., None] * slopes).sum(axis=0)
        weighted = rows(slopes * multiplier[len(value) :, None])
        return (
            np.concatenate((value, (impulses * impulses).sum(axis=0) - self._worst.dot(x))),
            np.concatenate((jacobian, gradients - self._worst)),
            hessian + 2 * weighted.T.dot(rows(slopes)),
        )
