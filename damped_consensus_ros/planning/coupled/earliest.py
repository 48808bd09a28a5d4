"""The earliest time at which a few robots can meet.

The share of their differences that they can remove by a time T (`Closure`) grows with T, roughly
as a power, and Newton's method finds where it is 1. Nearly always, T can follow the iterates of a
single solve, and in the end be one of its unknowns. Where that does not settle, each T gets a solve
of its own, inside a bracket.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import OutOfRangeError
from damped_consensus_ros.planning.coupled.interior import (
    LOOSE_TOLERANCE,
    TOLERANCE,
    Newton,
    Point,
    largest,
    minimise,
)
from damped_consensus_ros.planning.coupled.levels import Closure
from damped_consensus_ros.planning.coupled.robots import Mask, Robots

CHASE_STEPS = 30
CHASE_STRIDE = math.log(1.5)
"""The most that one step of the chase changes the logarithm of the time."""
CHASE_RANGE = 8.0
"""The factor by which the chase may leave the first guess before the scaling is spoilt."""
CHASE_GROWTH = 1e-3
"""A share that grows more slowly than this is levelling off, and the chase gives up."""
DIVERGED = 1e3
"""A gap from which the iterates do not come back."""

MAX_TIMES = 200
LONGEST_STRIDE = math.log(100.0)
NARROW = 1e-13
"""The relative width at which a bracket is a point."""
EDGE = 2e-11
"""A share that levels off this close to 1 comes from exactly the least fuel."""
STRETCH = 1e-10
"""The share by which tanks are stretched in that case, well within the accuracy of a plan."""
STAGNANT = 1e-7
"""A share that gains less than this in the last tenth of the time only tends to 1."""


class StrandedError(Exception):
    """These robots, by their indices, never meet."""

    def __init__(self, robots: list[int]) -> None:
        super().__init__(robots)
        self.robots = robots


class Earliest(NamedTuple):
    """The programme at the earliest time, and its optimum."""

    programme: Closure
    point: Point
    doubt: float
    """The share by which that time may be too early."""


def earliest(robots: Robots) -> Earliest:
    """Return the earliest time, or raise StrandedError."""
    _check_dry(robots)
    guess = _guess(robots)
    with suppress(np.linalg.LinAlgError):
        if found := _chase(Closure(robots, guess)):
            return found
    return _bracket(robots, guess, EDGE) or _on_the_edge(robots, guess)


def eventual_share(robots: Robots) -> tuple[float, Mask]:
    """Return the share after an endless wait, and (n,) the robots that keep it from being more."""
    limit = Closure(robots, math.inf)
    point, _ = minimise(limit, limit.start())
    return float(point.x[-1]), limit.holding(point)


def _guess(robots: Robots) -> float:
    """Return a time of the right order: that of the farthest robot to the middle, on its own."""
    position = robots.position
    if robots.destination is None:
        position = position - (position.max(axis=0) + position.min(axis=0)) / 2
    velocity = robots.velocity - (0.0 if robots.rest else robots.velocity.sum(axis=0) / len(robots))
    far, fast = np.abs(position).max(axis=1) / robots.a, np.abs(velocity).max(axis=1) / robots.a
    return largest(fast + np.hypot(2 * np.sqrt(far), robots.b * far))


def _chase(programme: Closure) -> Earliest | None:
    """Move the time whenever it is clear that the share is far from 1, and then solve for it."""
    point, guess = programme.start(), programme.time
    longest = min(CHASE_STRIDE, 1.0 / max(1.0, largest(programme.robots.b) * guess / 4))
    for _ in range(CHASE_STEPS):
        point = Newton(programme, point).step()
        share, gap = point.x.item(-1), point.gap
        if gap >= share:
            continue
        growth = programme.growth(point)
        stride = _stride(share, growth)
        if growth < CHASE_GROWTH or not 1 / CHASE_RANGE < programme.time / guess < CHASE_RANGE:
            return None
        if abs(stride) < longest:
            return _finish(programme, point, longest)
        if gap < abs(share - 1):
            stride = min(max(stride, -longest), longest)
            point = _loosen(programme.move(programme.time * math.exp(stride), point), abs(stride))
    return None


def _loosen(point: Point, change: float) -> Point:
    """Move a point away from the boundary by as much as a `change` of the programme calls for."""
    x, slack, multiplier = point
    floor = 0.03 * change**1.5
    least = floor / np.maximum(np.maximum(slack, multiplier), math.sqrt(floor))
    return Point(x, np.maximum(slack, least), np.maximum(multiplier, least))


def _finish(programme: Closure, point: Point, longest: float) -> Earliest | None:
    """Hold the share at 1, and minimise the time. The optimum is also the convex programme's."""
    timed = _Timed(programme, longest)
    for _ in range(CHASE_STEPS):
        point.x[-1] = 1.0
        newton = Newton(timed, point)
        if newton.gap <= TOLERANCE and newton.residual() <= TOLERANCE:
            point = programme.normalised(point)
            growth = programme.growth(point)
            return Earliest(programme, point, TOLERANCE / growth) if growth > CHASE_GROWTH else None
        if not TOLERANCE**2 < newton.gap < DIVERGED:
            return None
        point = newton.step()
        point = programme.move(programme.time * math.exp(point.x.item(-1) - 1.0), point)
    return None


class _Timed:
    """`Closure`, in which a step of the last unknown is one of the logarithm of the time."""

    def __init__(self, programme: Closure, longest: float) -> None:
        self._programme, self._longest = programme, longest
        self.cost: Array = np.zeros(len(programme.cost))

    def linearise(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        """The weight of the time only scales the multipliers, so it is the one that fits them."""
        value, jacobian, hessian = self._programme.linearise_in_time(x, multiplier)
        self.cost[-1] = -multiplier.dot(jacobian[:, -1])
        return value, jacobian, hessian

    def trusted(self, x: Array, step: Array) -> float:
        stride = abs(step.item(-1))
        return min(self._programme.trusted(x, step), self._longest / max(stride, self._longest))


def _bracket(robots: Robots, time: float, edge: float) -> Earliest | None:
    """Search with full solves. Return None if the share levels off within `edge` of 1."""
    limit, holding = eventual_share(robots)
    if limit < 1 - edge:
        raise StrandedError(np.flatnonzero(holding).tolist())
    if limit <= 1 + edge:
        return None
    low, high, last, found = 0.0, math.inf, math.inf, None
    for _ in range(MAX_TIMES):
        programme = Closure(robots, time)
        point, residual = minimise(programme, programme.start())
        share, growth = float(point.x[-1]), programme.growth(point)
        if residual <= LOOSE_TOLERANCE and abs(share - 1) <= max(TOLERANCE, residual):
            return Earliest(programme, point, max(TOLERANCE, residual) / max(growth, EDGE))
        if share < 1.0:
            low = time
        else:
            high, found = time, Earliest(programme, point, 0.0)
        if found and high - low <= NARROW * high:
            return found
        stride = _stride(share, growth)
        slow = low > 0.0 and found and abs(stride) > 0.7 * last
        if slow or not low < time * math.exp(stride) < high:
            stride = math.log(max(low / time, 0.25) * min(high / time, 4.0)) / 2
        time, last = time * math.exp(stride), abs(stride)
    raise OutOfRangeError("the robots' limits and distances differ by too many orders of magnitude")


def _on_the_edge(robots: Robots, guess: float) -> Earliest:
    """With exactly the least fuel, tell robots that meet from those that only come ever closer."""
    found = _bracket(replace(robots, fuel=robots.fuel * (1 + STRETCH)), guess, 0.0)
    if not found:
        raise StrandedError(list(range(len(robots))))
    sooner = Closure(found.programme.robots, 0.9 * found.programme.time)
    if minimise(sooner, sooner.start())[0].x[-1] > 1.0 - STAGNANT:
        raise StrandedError(np.flatnonzero(found.programme.holding(found.point)).tolist())
    return found


def _stride(share: float, growth: float) -> float:
    """Return Newton's change of log T, taking the share for a power of T."""
    if share > 0 and growth * LONGEST_STRIDE > abs(share * math.log(share)):
        return -share * math.log(share) / growth
    return math.copysign(LONGEST_STRIDE, 1 - share)


def _check_dry(robots: Robots) -> None:
    """Robots without any fuel never meet unless they have already."""
    dry = (robots.fuel == 0.0).nonzero()[0].tolist()
    for pair in [sorted({dry[0], other}) for other in dry]:
        if not robots.take(pair).have_met():
            raise StrandedError(pair)
