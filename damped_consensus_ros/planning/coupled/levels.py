"""One convex programme for each level of the choice: time, fuel and effort."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.coupled.interior import Point
from damped_consensus_ros.planning.coupled.programme import Programme, extend, rows
from damped_consensus_ros.planning.coupled.robots import Robots
from damped_consensus_ros.planning.coupled.subspace import Subspace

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
        super().__init__(robots, time, Subspace.whole(robots), robots.fuel[:, None], 1)
        self.cost = -self.cost
        self._linear = np.concatenate((self._linear, self._goals - MAX_SHARE * self._one))
        self._owner = np.concatenate((self._owner, [0]))
        self._fading = 1.0

    def growth(self, point: Point) -> float:
        """Return the derivative of the optimal share by the logarithm of the time."""
        if not self._curves:
            return 0.0
        count = len(self._other)
        slope = self._curves.at(self._burns.dot(extend(point.x))).slope[:count]
        return self.time * float(point.multiplier[:count].dot(self._clock * np.abs(slope)))

    def linearise_in_time(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        """Do as `linearise`, with the logarithm of the time in the place of the share."""
        value, jacobian, hessian = self.linearise(x, multiplier)
        count, curve, clock = len(self._other), self._latest, self._clock * -self.time
        jacobian[:count, -1], jacobian[count:, -1] = clock * curve.slope[:count], 0.0
        cross = (clock * curve.bend[:count] * multiplier[:count]).dot(self._burns[:count, :-1])
        cross[-1] = 0.0
        hessian[-1] = hessian[:, -1] = cross
        return value, jacobian, hessian

    def normalised(self, point: Point) -> Point:
        """Scale the multipliers of an optimum in time, so that they are those of the share."""
        count = len(self._other)
        slopes = self._linear[:, -2].copy()
        slopes[:count] += (self._burns[:, -2] * self._latest.slope).reshape(2, -1).sum(axis=0)
        return point._replace(multiplier=point.multiplier / point.multiplier.dot(slopes))

    def move(self, time: float, point: Point) -> Point:
        """Change the time in place, and return the point on the rescaled constraints.

        The unknowns keep their meaning as start states.
        """
        assert self._curves
        count = len(self._other)
        fading = self._curves.move(time)[count:]
        self._late *= fading[:, None]
        np.subtract(self._late, self._burns[:count], self._linear[:count])
        self._fading *= fading.item(0)
        self.time = time
        point.slack[:count] *= fading
        point.multiplier[:count] /= fading
        return point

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
        self, robots: Robots, time: float, subspace: Subspace, allowance: Array, spent: Array
    ) -> None:
        super().__init__(robots, time, subspace, allowance, spent.shape[1])
        pace = self.pace[:, None, None]
        drawn = self._drawn + (spent - spent.max(axis=0))[..., None] * pace * self._one
        self._limit(drawn - pace / pace.min() * self._goals)


class Effort(Programme):
    """Minimise the square of the largest `Robots.effort` on each axis, summed over the axes."""

    def __init__(self, robots: Robots, time: float, subspace: Subspace, allowance: Array) -> None:
        super().__init__(robots, time, subspace, allowance, int(subspace.axes.sum()))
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
