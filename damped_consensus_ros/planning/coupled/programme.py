"""The constraints on a few robots that meet at a given time. They are convex.

Give a robot burns of total length x forwards and y backwards on an axis, so that it spends
f = x + y and its `net` is x − y. Its `late` is largest with x at the end and y at the start:

    late ≤ ending(x) − starting(y),    −late ≤ ending(y) − starting(x),    x ≥ 0,    y ≥ 0

`robots` defines net and late, and `curves` both functions. Only the tanks join the axes.
The unknowns are the aim, each robot's f on each axis, and last the goals that the cost adds up.
All are speeds, divided by a `unit` that makes them of order one.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.trajectory import Indices
from damped_consensus_ros.planning.coupled.curves import Curves
from damped_consensus_ros.planning.coupled.interior import Point, largest
from damped_consensus_ros.planning.coupled.robots import Mask, Robots
from damped_consensus_ros.planning.coupled.subspace import ACTIVE, Subspace

TIED, TIED_PULL = 1e-10, 1e-4
"""A constraint with less slack than the first holds, as if the second were its multiplier. The
sliver that it leaves is too thin to search, and its ends would move with every rounding error."""
EMPTY, AMPLE = 1e-13, 1e6
"""The least and the most that a tank counts for, in `unit`."""
LEAST_USEFUL = 1e-8
"""A smaller tank, in `unit`, leaves the meeting too little room to search."""


class Programme:
    """The constraints that every level of the choice shares, as rows that act on (x, 1).

    Args:
        robots: n robots, seen from their origin.
        time: Of the meeting, in s. Infinity leaves out the limits on `late`.
        subspace: The F directions to search, which move C of the robots' own axes.
        allowance: (n, tanks) fuel for those axes, in s.
        goals: How many unknowns the cost adds up.
    """

    scales_the_gaps = False
    """Whether the differences between the robots are multiplied by the goal."""
    least_slack = 0.1

    def __init__(
        self, robots: Robots, time: float, subspace: Subspace, allowance: Array, goals: int
    ) -> None:
        need, along = robots.demand(time), subspace.along
        gain, coast = need.gain, -need.impulses(subspace.fixed).compress(subspace.axes, axis=2)
        (n, _, free), aims, directions = coast.shape, gain.shape[2], len(subspace.basis)
        # An axis that is settled for only some robots stays in their rows, with nothing to do.
        loose = None if along is None else subspace.loose[:, subspace.axes]
        if loose is not None:
            coast *= loose[:, None]
        self.robots, self.time, self.subspace = robots, time, subspace
        self.unit = largest(np.abs(coast)) or float(robots.a.min())
        """In m/s."""
        self.pace: Array = robots.a / self.unit
        """(n,) the `unit`s that each robot gains in a second of thrust."""
        self._stretch = largest(np.abs(gain)) or 1.0
        self._fuel = slice(aims * directions, aims * directions + n * free)
        self.cost = np.zeros(self._fuel.stop + goals)
        self.cost[-goals:] = 1.0

        # A robot that coasts to the origin on an empty tank pins the aim there. As a constraint,
        # that would leave no interior, so the aim is taken out and the tank is not limited.
        tank = np.minimum(allowance, 10 * free * time) * self.pace[:, None]
        self._pins = tank <= LEAST_USEFUL
        if np.count_nonzero(self._pins):
            self._pins = self._pins & (robots.by_tank(np.abs(coast).sum(axis=1)) == 0.0)
        if loose is not None:
            idle = robots.by_tank(loose * 1.0) == 0.0
            self._pins = (self._pins | idle).all(axis=1, keepdims=True)
            tank = tank + idle
        self._pinned = self._pins.any(axis=0)
        self._fixed = self._pinned | (robots.rest and robots.destination is not None)
        tank = np.minimum(np.maximum(tank + self._pins, EMPTY), AMPLE)

        columns = np.eye(len(self.cost) + 1)
        self._goals, self._one = columns[-goals - 1 : -1], columns[-1]
        aim = columns[: self._fuel.start].reshape(aims, directions, -1) * ~self._fixed[:, None]
        moved = rows(gain / self._stretch).dot(aim.reshape(aims, -1))
        moved = moved.reshape(len(gain), 2, directions, -1)
        self._impulses = np.empty((n, 2, free, len(columns)))
        self._impulses[:] = moved if along is None else along[:, None] @ moved
        self._impulses[..., -2 if self.scales_the_gaps else -1] = -coast / self.unit
        self._aims = aims, directions
        spent = columns[self._fuel].reshape(n, free, -1)
        self._drawn = robots.by_tank(spent if loose is None else spent * loose[..., None])
        self._lay_out(spent)
        self._limit(self._drawn - tank[..., None] * self._one)
        self._modest = np.minimum(0.5 * time * self.pace, 1.0).repeat(free).reshape(n, free)
        np.minimum(self._modest, tank / (free + 1), out=self._modest)

    def _lay_out(self, spent: Array) -> None:
        """Make the rows of the burns, in the order (robot, direction, axis)."""
        n, free, _ = spent.shape
        net, late = self._impulses[:, :1] * _SIGNS, self._impulses[:, 1:] * _SIGNS
        burns, self._late = rows(spent[:, None] + net) / 2, rows(late)
        self._other = _opposites(n, free)
        self._burns = np.concatenate((burns, burns.take(self._other, axis=0)))
        self._linear, self._owner = -burns, _owners(n, 2 * free)
        self._clock = self.pace[self._owner]
        self._curves = None
        if not math.isinf(self.time):
            self._curves = Curves(self.robots.b[self._owner], self._clock, self.time)
            self._linear = np.concatenate((self._late - burns, self._linear))
            self._own(2 * free)

    def _limit(self, limits: Array) -> None:
        """Add linear constraints, given as (n, any, columns)."""
        self._linear = np.concatenate((self._linear, rows(limits)))
        self._own(limits.shape[1])

    def _own(self, each: int) -> None:
        self._owner = np.concatenate((self._owner, _owners(len(self.pace), each)))

    def start(self) -> Point:
        """Return a point to begin from, which is strictly feasible if the gaps are scaled."""
        x = np.zeros(len(self.cost))
        x[self._fuel] = self._modest.ravel()
        value, _, _ = self.linearise(x, np.zeros(len(self._owner)))
        slack = np.maximum(np.abs(value), self.least_slack)
        return Point(x, slack, 0.1 / slack)

    def linearise(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        """Return the constraints, curved ones first, with their first two derivatives."""
        whole = extend(x)
        value = self._linear.dot(whole)
        if not self._curves:
            return value, self._linear[:, :-1], np.zeros((len(x), len(x)))
        count, burns = len(self._other), self._burns
        self._latest = curve = self._curves.at(burns.dot(whole))
        value[:count] += curve.value[:count] + curve.value[count:]
        slopes = burns * curve.slope[:, None]
        curved = self._linear[:count] + slopes[:count] + slopes[count:]
        jacobian = np.concatenate((curved[:, :-1], self._linear[count:, :-1]))
        bend = curve.bend.reshape(2, -1) * multiplier[:count]
        return value, jacobian, (burns.T * bend.ravel()).dot(burns)[:-1, :-1]

    def violation(self, point: Point) -> float:
        """Return the most by which a constraint is broken, in `unit`."""
        return float(self.linearise(point.x, point.multiplier)[0].max())

    def trusted(self, x: Array, step: Array) -> float:
        if not self._curves or self._curves.gentle:
            return 1.0
        return self._curves.trusted(self._burns.dot(extend(x)), self._burns[:, :-1].dot(step))

    def aim(self, point: Point) -> Array:
        """Return the (K, F) coordinates of the aim."""
        aim = point.x[: self._fuel.start].reshape(self._aims)
        return aim * (self.unit / self._stretch)

    def fuel(self, point: Point) -> Array:
        """Return the (n, C) fuel in s, which is the least possible only where `taut`."""
        return point.x[self._fuel].reshape(len(self.pace), -1) / self.pace[:, None]

    def taut(self, point: Point) -> Mask:
        """Return (n, C): where a curved limit holds, or a straight one if there is no other."""
        taut: Mask = self._by_burn(_pull(point)).max(axis=1) > 0.0
        return taut

    def grip(self, point: Point) -> Array:
        """Return (n, C) how firmly each robot holds its axes. Above ACTIVE, the optimum is unique.

        That takes a robot on a curved limit whose two burns are both held, by curvature or at
        zero. Heavy drag takes the curvature from a burn that ends long before the meeting, and
        confines the rest to one time constant.
        """
        if not self._curves:
            return np.zeros(self._modest.shape)
        count, pull = len(self._other), _pull(point)
        bends = self._curves.at(self._burns.dot(extend(point.x))).bend.reshape(2, -1) * pull[:count]
        bend = (bends[0] + bends[1, self._other]) / (1.0 + self._curves.rate[count:])
        held = self._by_burn(bend + pull[count : 2 * count]).min(axis=1)
        grip: Array = np.minimum(held, self._by_burn(pull).max(axis=1)) + self._fixed
        return grip

    def holding(self, point: Point) -> Mask:
        """Return (n,): the robots that hold the optimum where it is."""
        holding = np.bincount(self._owner, _pull(point)) > 0.0
        if np.count_nonzero(self._pinned):
            holding[self._pins.argmax(axis=0)[self._pinned]] = True
        return holding

    def prices(self, point: Point) -> tuple[Array, Array]:
        """Return the multipliers of (net, late), shape (n, 2, C), and of the tanks, (n, tanks)."""
        count, (n, tanks, _) = len(self._other), self._drawn.shape
        if not self._curves:
            curved, (straight, rest) = np.zeros(count), np.split(point.multiplier, [count])
            by_burn = -straight
        else:
            curved, straight, rest = np.split(point.multiplier, [count, 2 * count])
            slopes = self._curves.at(self._burns.dot(extend(point.x))).slope.reshape(2, -1) * curved
            by_burn = slopes[0] + slopes[1, self._other] - curved - straight
        both = np.stack([self._by_burn(by_burn / 2), self._by_burn(curved)], axis=1)
        return both[:, :, 0] - both[:, :, 1], rest[: n * tanks].reshape(n, tanks)

    def _by_burn(self, values: Array) -> Array:
        return values[: len(self._other)].reshape(len(self.pace), 2, -1)


_SIGNS = np.array([1.0, -1.0])[:, None, None]
_ONE = np.ones(1)


@cache
def _opposites(n: int, free: int) -> Indices:
    """Return the row of the burn in the other direction, for each burn."""
    return np.arange(2 * n * free).reshape(n, 2, free)[:, ::-1].ravel()


@cache
def _owners(n: int, each: int) -> Indices:
    return np.arange(n).repeat(each)


def _pull(point: Point) -> Array:
    """Return the multipliers of the constraints that hold, and zero for the others."""
    tied = (point.slack < TIED) * TIED_PULL
    pull: Array = np.maximum(point.multiplier * (point.multiplier > ACTIVE), tied)
    return pull


def extend(x: Array) -> Array:
    """Return (x, 1)."""
    return np.concatenate((x, _ONE))


def rows(array: Array) -> Array:
    """Flatten all but the last dimension."""
    return array.reshape(-1, array.shape[-1])
