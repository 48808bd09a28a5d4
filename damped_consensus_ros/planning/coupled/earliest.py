"""The earliest time at which a few robots can meet.

The share of their differences that they can remove by a time T (`Closure`) grows with T, roughly
as a power. Newton's method finds where it is 1, inside a bracket. Each programme is solved only as
far as the next step needs, and resumed at the new time, so both iterations end together.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from damped_consensus_ros.planning.errors import OutOfRangeError
from damped_consensus_ros.planning.coupled.interior import (
    LOOSE_TOLERANCE,
    TOLERANCE,
    Point,
    Progress,
    iterate,
    minimise,
)
from damped_consensus_ros.planning.coupled.programme import Closure
from damped_consensus_ros.planning.coupled.robots import Robots

MAX_TIMES = 200
LONGEST_STRIDE = math.log(100.0)
"""The most that one step changes the logarithm of the time."""
RESUMABLE = math.log(1.5)
"""After a longer step, the programme is solved afresh."""
CERTAINTY = 0.2
"""The error of the share, over its distance from 1, at which the next step is taken."""
PATIENCE = 3
"""Times that may all be too early before the limit of a long wait is checked."""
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


def earliest(robots: Robots) -> tuple[Closure, Point]:
    """Return the programme at the earliest time and its optimum, or raise StrandedError.

    With exactly the least fuel the share levels off at 1, and rounding would decide. The tanks are
    then stretched a little, which tells a fleet that meets from one that only comes ever closer.
    """
    _check_dry(robots)
    if found := _search(robots, EDGE):
        return found
    found = _search(replace(robots, fuel=robots.fuel * (1 + STRETCH)), 0.0)
    if not found:
        raise StrandedError(list(range(len(robots))))
    programme, point = found
    sooner = Closure(programme.robots, 0.9 * programme.time)
    if minimise(sooner, sooner.start()).point.x[-1] > 1.0 - STAGNANT:
        raise StrandedError(np.flatnonzero(programme.holding(point)).tolist())
    return found


def _search(robots: Robots, edge: float) -> tuple[Closure, Point] | None:
    """Return None if the share levels off within `edge` of 1."""
    programme = Closure(robots, _guess(robots))
    point = programme.start()
    low, high = 0.0, math.inf
    for tried in range(MAX_TIMES):
        point, _, residual = _settle(programme, point)
        time, share, growth = programme.time, float(point.x[-1]), programme.growth(point)
        low, high = (time, high) if share < 1.0 else (low, time)
        if abs(share - 1) <= edge and growth <= 100 * edge:
            return None
        if residual <= LOOSE_TOLERANCE and min(abs(share - 1), (high - low) / time) <= TOLERANCE:
            return programme, point
        if tried == PATIENCE and math.isinf(high) and _limit(robots, 1 - edge) <= 1 + edge:
            return None
        stride = _stride(share, growth, low / time, high / time)
        resumable = abs(stride) <= RESUMABLE and 0.5 < share < 2
        programme = Closure(robots, time * math.exp(stride), programme.unit if resumable else None)
        point = _loosen(point, max(abs(stride), abs(share - 1))) if resumable else programme.start()
    raise OutOfRangeError("the robots' limits and distances differ by too many orders of magnitude")


def _guess(robots: Robots) -> float:
    """Return a time of the right order: that of the farthest robot to the middle, on its own."""
    position = robots.position - (robots.position.max(axis=0) + robots.position.min(axis=0)) / 2
    velocity = robots.velocity - (0.0 if robots.rest else robots.velocity.mean(axis=0))
    far, fast = np.abs(position).max(axis=1) / robots.a, np.abs(velocity).max(axis=1) / robots.a
    return float((fast + np.hypot(2 * np.sqrt(far), robots.b * far)).max())


def _settle(programme: Closure, point: Point) -> Progress:
    """Iterate until it is clear on which side of 1 the share is, or to the optimum."""
    best = None
    for progress in iterate(programme, point):
        share = progress.point.x[-1]
        if max(progress.gap, progress.residual**2) <= CERTAINTY * min(abs(share - 1), share):
            return progress
        if best and best.residual <= LOOSE_TOLERANCE and progress.residual >= best.residual:
            return best
        if not best or progress.residual < best.residual:
            best = progress
        if best.residual <= TOLERANCE:
            return best
    return minimise(programme, programme.start())


def _stride(share: float, growth: float, low: float, high: float) -> float:
    """Return the change of log T: Newton's if it stays between the factors `low` and `high`."""
    stride = math.copysign(LONGEST_STRIDE, 1 - share)
    if share > 0 and growth * LONGEST_STRIDE > abs(share * math.log(share)):
        stride = -share * math.log(share) / growth
    if low <= math.exp(stride) <= high and low < high:
        return stride
    return math.log(low * high) / 2


def _loosen(point: Point, change: float) -> Point:
    """Move a point away from the boundary by as much as a `change` of the programme calls for."""
    x, slack, multiplier = point
    floor = 0.003 * change
    larger = np.maximum(np.maximum(slack, multiplier), math.sqrt(floor))
    return Point(x, np.maximum(slack, floor / larger), np.maximum(multiplier, floor / larger))


def _check_dry(robots: Robots) -> None:
    """Robots without any fuel never meet unless they have already."""
    dry = np.flatnonzero(robots.fuel == 0.0).tolist()
    for pair in [sorted({dry[0], other}) for other in dry]:
        if not robots.take(pair).have_met():
            raise StrandedError(pair)


def _limit(robots: Robots, least: float) -> float:
    """Return the share after an endless wait, or raise StrandedError if it is below `least`."""
    limit = Closure(robots, math.inf)
    point = minimise(limit, limit.start()).point
    if point.x[-1] < least:
        raise StrandedError(np.flatnonzero(limit.holding(point)).tolist())
    return float(point.x[-1])
