"""The convex programmes that a few robots pose at one meeting time.

Give a robot burns of total length x forwards and y backwards on an axis, so that it spends
f = x + y and its net is x − y. Its `late` is largest with x at the end and y at the start:

    late ≤ ending(x) − starting(y),    −late ≤ ending(y) − starting(x),    x ≥ 0,    y ≥ 0

Here ending(x) integrates h (see `robots`) over the last x seconds and is concave, and starting(y)
integrates it over the first y and is convex. With the tanks, these are all the constraints.
The unknowns are the aim, each robot's f on each axis, and last what the programme optimises.
All are divided by `unit`, a speed that makes them of order one.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.planning.dynamics import Array, glide, push
from damped_consensus_ros.planning.coupled.interior import Point
from damped_consensus_ros.planning.coupled.robots import Robots

Mask = NDArray[np.bool_]

ACTIVE = 1e-9
"""A constraint with a larger multiplier holds the optimum where it is."""
TRUSTED_EXPONENT = 2.0
"""How far one step may change the exponent of a decay that has not died out."""


class Programme:
    """The constraints that all programmes share, as rows that act on (x, 1).

    Args:
        robots: n robots, seen from their origin.
        time: Of the meeting, in s. Infinity leaves out the limits on `late`.
        axes: (D,) the axes to plan, F of them.
        allowance: (n, tanks) fuel for those axes in s, or None for no limit.
        goals: How many unknowns the cost adds up.
        unit: In m/s. By default, the largest coasting kick.
    """

    def __init__(
        self,
        robots: Robots,
        time: float,
        axes: Mask,
        allowance: Array | None,
        goals: int,
        unit: float | None = None,
    ) -> None:
        gain, coast = robots.demand(time)
        coast = coast[:, :, axes]
        (n, _, self._aims), free = gain.shape, coast.shape[2]
        self.robots, self.time, self.axes = robots, time, axes
        self.unit = unit or float(np.abs(coast).max()) or float(robots.a.min())
        self.pace: Array = robots.a / self.unit
        """(n,) how much of `unit` each robot gains in a second."""
        self._stretch = float(np.abs(gain).max()) or 1.0
        first = self._aims * free
        self._fuel = slice(first, first + n * free)
        self.cost = np.zeros(self._fuel.stop + goals)
        self.cost[-goals:] = 1.0

        columns = np.eye(len(self.cost) + 1)
        self._goals, self._one = columns[-goals - 1 : -1], columns[-1]
        aim = columns[:first].reshape(self._aims, -1) / self._stretch
        moved = (gain @ aim).reshape(n, 2, free, -1)
        self._kicks = moved - coast[..., None] / self.unit * self._gap_column()
        spent = columns[self._fuel].reshape(n, free, -1)
        self._drawn = robots.by_tank(spent)
        net, late = self._kicks[:, 0], self._kicks[:, 1]
        self._burns = _rows(np.stack([spent + net, spent - net], axis=1) / 2)
        self._late = _rows(np.stack([late, -late], axis=1))
        self._other = np.arange(2 * n * free).reshape(n, 2, free)[:, ::-1].ravel()
        self._linear, self._owner = -self._burns, np.repeat(np.arange(n), 2 * free)
        self._curves = None if math.isinf(time) else _Curves(robots.b, self.pace, time, 2 * free)
        if self._curves:
            self._owner = np.tile(self._owner, 2)
        if allowance is not None:
            ample = np.minimum(allowance, 2 * free * time) * self.pace[:, None]
            self._limit(self._drawn - np.minimum(ample, _AMPLE)[..., None] * self._one)

    def _gap_column(self) -> Array:
        return self._one

    def _limit(self, rows: Array) -> None:
        """Add linear constraints, given as (n, any, columns)."""
        self._linear = np.concatenate([self._linear, _rows(rows)])
        self._own(rows.shape[1])

    def _own(self, each: int) -> None:
        self._owner = np.append(self._owner, np.repeat(np.arange(len(self.robots)), each))

    def start(self) -> Point:
        """Return a point to begin from, which need not be feasible."""
        x = np.zeros(len(self.cost))
        x[self._fuel] = np.repeat(np.minimum(0.5 * self.time * self.pace, 1.0), self.axes.sum())
        value, _, _ = self.linearise(x, np.zeros(len(self._owner)))
        slack = np.maximum(np.abs(value), 0.1)
        return Point(x, slack, 0.1 / slack)

    def linearise(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        """Return the constraints, curved ones first, with their first two derivatives."""
        whole = np.append(x, 1.0)
        if not self._curves:
            return self._linear @ whole, self._linear[:, :-1], np.zeros((len(x), len(x)))
        other, burns = self._other, self._burns[:, :-1]
        ending, starting = self._curves.at(self._burns @ whole)
        curved = self._late @ whole - ending[0] + starting[0][other]
        slopes = self._late[:, :-1] - ending[1][:, None] * burns
        slopes += (starting[1][:, None] * burns)[other]
        bend = multiplier[other] * starting[2] - multiplier[: len(other)] * ending[2]
        return (
            np.concatenate([curved, self._linear @ whole]),
            np.concatenate([slopes, self._linear[:, :-1]]),
            (burns.T * bend) @ burns,
        )

    def trusted(self, x: Array, step: Array) -> float:
        if not self._curves or self._curves.gentle:
            return 1.0
        return self._curves.trusted(self._burns @ np.append(x, 1.0), self._burns[:, :-1] @ step)

    def aim(self, point: Point) -> Array:
        """Return the (K, F) aim."""
        return point.x[: self._fuel.start].reshape(self._aims, -1) * (self.unit / self._stretch)

    def fuel(self, point: Point) -> Array:
        """Return the (n, F) fuel in s, which is the least possible only where `pinned`."""
        return point.x[self._fuel].reshape(len(self.pace), -1) / self.pace[:, None]

    def pinned(self, point: Point) -> Mask:
        """Return (n, F): where a curved limit holds, which leaves that axis a single optimum."""
        curved = point.multiplier[: len(self._other)].reshape(len(self.pace), 2, -1)
        pinned: Mask = curved.max(axis=1) > ACTIVE
        return pinned

    def holding(self, point: Point) -> Mask:
        """Return (n,): the robots that hold the optimum where it is."""
        return np.bincount(self._owner, point.multiplier > ACTIVE) > 0


class Closure(Programme):
    """Maximise the share of the robots' differences that they can remove. They meet if it is 1."""

    def __init__(self, robots: Robots, time: float, unit: float | None = None) -> None:
        axes = np.ones(robots.position.shape[1], dtype=bool)
        super().__init__(robots, time, axes, robots.fuel[:, None], 1, unit)
        self.cost = -self.cost
        cap = self._goals - _MAX_CLOSURE * self._one
        self._linear = np.concatenate([self._linear, cap])
        self._owner = np.append(self._owner, 0)

    def _gap_column(self) -> Array:
        column: Array = self._goals[0]
        return column

    def growth(self, point: Point) -> float:
        """Return the derivative of the optimal share by the logarithm of the time."""
        b = np.repeat(self.robots.b, 2 * len(self.axes))
        pace = np.repeat(self.pace, 2 * len(self.axes))
        burns = np.clip(self._burns @ np.append(point.x, 1.0) / pace, 0.0, self.time)
        rates = pace * glide(b, burns) / glide(b, self.time)
        return self.time * float(point.multiplier[: len(b)] @ rates)


class Thirst(Programme):
    """Minimise the most fuel that any robot draws, tank by tank, on top of (n, tanks) `spent`."""

    def __init__(
        self, robots: Robots, time: float, axes: Mask, allowance: Array | None, spent: Array
    ) -> None:
        super().__init__(robots, time, axes, allowance, spent.shape[1])
        pace = self.pace[:, None, None]
        drawn = self._drawn + (spent - spent.max(axis=0))[..., None] * pace * self._one
        self._limit(drawn - pace / pace.min() * self._goals)


class Effort(Programme):
    """Minimise the largest `effort` of any robot, summed over the axes."""

    def __init__(self, robots: Robots, time: float, axes: Mask, allowance: Array) -> None:
        super().__init__(robots, time, axes, allowance, int(axes.sum()))
        net, late = self._kicks[:, 0], self._kicks[:, 1]
        pair = np.stack([net - late, late]) * (self.pace.min() / self.pace)[:, None, None]
        size = np.maximum(np.abs(pair[..., -1]).max(axis=(0, 1)), _LEAST_SIZE)
        self._pair = (pair / np.sqrt(size)[:, None]).reshape(2, -1, len(self._one))
        self._worst = np.tile(self._goals[:, :-1], (len(robots), 1))
        self.cost[-len(size) :] = size / size.max()
        self._own(len(size))

    def linearise(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        value, jacobian, hessian = super().linearise(x, multiplier)
        kicks, slopes = self._pair @ np.append(x, 1.0), self._pair[..., :-1]
        weighted = _rows(slopes * multiplier[len(value) :, None])
        return (
            np.concatenate([value, (kicks * kicks).sum(axis=0) - self._worst @ x]),
            np.concatenate([jacobian, 2 * (kicks[..., None] * slopes).sum(axis=0) - self._worst]),
            hessian + 2 * weighted.T @ _rows(slopes),
        )


def effort(robots: Robots, kicks: Array) -> Array:
    """Return (N, D) the norm of the two kicks that would do a profile's work, in s of thrust."""
    return np.hypot(kicks[:, 0] - kicks[:, 1], kicks[:, 1]) / robots.a[:, None]


_AMPLE = 1e6
_MAX_CLOSURE = 100.0
_LEAST_SIZE = 1e-6


def _rows(array: Array) -> Array:
    return array.reshape(-1, array.shape[-1])


class _Curves:
    """`ending` and `starting` for each burn, continued as parabolas outside the manoeuvre."""

    def __init__(self, b: Array, pace: Array, time: float, each: int) -> None:
        self._b = np.repeat(b / pace, each)
        self._time = np.repeat(time * pace, each)
        self._whole = glide(self._b, self._time)
        self.gentle = b.max() * time <= TRUSTED_EXPONENT

    def at(self, burn: Array) -> tuple[tuple[Array, Array, Array], tuple[Array, Array, Array]]:
        b, whole = self._b, self._whole
        inside = np.minimum(np.maximum(burn, 0.0), self._time)
        outside = burn - inside
        part, carried = glide(b, inside), push(b, inside)
        kept = np.exp(b * (inside - self._time)) / whole
        ending = inside - carried / whole, 1.0 - part / whole, np.exp(-b * inside) / -whole
        starting = kept * (inside * part - carried), kept * part, kept
        return _continued(*ending, outside), _continued(*starting, outside)

    def trusted(self, burn: Array, step: Array) -> float:
        ahead = np.where(step > 0.0, self._time - burn, burn)
        room = TRUSTED_EXPONENT / self._b.clip(1e-300) + 0.75 * np.abs(ahead)
        return 1.0 / max(float((np.abs(step) / room).max()), 1.0)


def _continued(value: Array, slope: Array, bend: Array, by: Array) -> tuple[Array, Array, Array]:
    turn = bend * by
    return value + (slope + 0.5 * turn) * by, slope + turn, bend
