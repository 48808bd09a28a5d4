"""The earliest time at which a few robots can pass through a destination with one velocity.

Robots that have passed it fly on, so a later time need not be feasible, and a root search could
miss the first of several windows. Instead the time only ever advances over times that are proved
infeasible. The multipliers of a solve that falls short weight the robots' impulses so that their
sum is the same for any common velocity, and is more than thrust can give. That shortfall has a
closed form in the time, with one root, at which the next solve is made. The steps converge as
Newton's do.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, glide_time, push
from damped_consensus_ros.core.errors import OutOfRangeError
from damped_consensus_ros.planning.coupled.earliest import (
    MAX_TIMES,
    NARROW,
    Earliest,
    StrandedError,
    eventual_share,
)
from damped_consensus_ros.planning.coupled.interior import (
    LOOSE_TOLERANCE,
    TOLERANCE,
    Point,
    minimise,
)
from damped_consensus_ros.planning.coupled.levels import Closure
from damped_consensus_ros.planning.coupled.robots import Mask, Robots
from damped_consensus_ros.planning.roots import narrow

LONG_WAIT = 1e7
"""After this many times the first bound, only robots that can stop at the destination get there."""


def first_passage(robots: Robots) -> tuple[Earliest, Mask]:
    """Return the earliest time, and (n,) the robots that rule out all before it.

    Raises:
        StrandedError: There is no such time.
    """
    time = _too_early(robots)
    horizon, witnesses = LONG_WAIT * time, np.zeros(len(robots), dtype=bool)
    for _ in range(MAX_TIMES):
        programme = Closure(robots, time)
        point, residual = minimise(programme, programme.start())
        short = 1.0 - float(point.x[-1])
        if short <= min(max(TOLERANCE, residual), LOOSE_TOLERANCE):
            return Earliest(programme, point, NARROW), witnesses
        witnesses |= programme.holding(point)
        later = _root(_surplus(programme, point), time, horizon)
        if later - time <= NARROW * time and short <= LOOSE_TOLERANCE:
            return Earliest(programme, point, NARROW), witnesses
        if later >= horizon:
            limit, holding = eventual_share(replace(robots, rest=True))
            if limit <= 1.0:
                raise StrandedError(np.flatnonzero(witnesses | holding).tolist())
            horizon *= LONG_WAIT
        time = later
    raise OutOfRangeError("the robots' limits and distances differ by too many orders of magnitude")


def check_passage(robots: Robots, time: float) -> None:
    """Raise StrandedError unless the robots can pass through the destination at `time` s."""
    programme = Closure(robots, time)
    point, _ = minimise(programme, programme.start())
    if point.x[-1] < 1.0 - LOOSE_TOLERANCE:
        raise StrandedError(np.flatnonzero(programme.holding(point)).tolist())


def _too_early(robots: Robots) -> float:
    """Return a time above zero before which the robots cannot arrive, or match their velocities."""
    a = robots.a * math.sqrt(robots.position.shape[1])
    far, fast = np.linalg.norm(robots.position, axis=1), np.linalg.norm(robots.velocity, axis=1)
    pace = fast + np.sqrt(fast * fast + 2 * a * far)
    arrive = np.divide(2 * far, pace, out=np.zeros_like(far), where=pace > 0.0).max()
    b, spread = robots.b.item(0), np.ptp(robots.velocity, axis=0).max() / (2 * a.max())
    match = math.log1p(b * spread) / b if b * spread > 0.0 else spread
    return 0.99 * float(max(arrive, match))


def _surplus(programme: Closure, point: Point) -> Callable[[float], float]:
    """Return a function of the time that is negative for as long as the multipliers prove it short.

    A second of thrust on an axis is worth its weight, which is linear in the share w of the glide
    that is left, less the price of the fuel. The most that thrust gives is the integral of that
    worth where it is positive, in either direction.
    """
    robots, (weights, price) = programme.robots, programme.prices(point)
    b, signs = robots.b.item(0), np.array([1.0, -1.0])[:, None, None]
    at_end, slope = signs * weights.sum(axis=1) - price, -signs * weights[:, 1]
    zero = np.divide(-at_end, slope, out=np.zeros_like(slope), where=slope != 0.0).clip(0.0, 1.0)
    pull = float((weights[:, 1] * robots.on_own_axes(robots.position)).sum()) / programme.unit

    def balance(time: float) -> float:
        whole = glide(b, time)
        switch: Array = np.minimum(glide_time(b, zero * whole), time)
        late = at_end * switch + slope * (push(b, switch) / whole)
        both = at_end * time + slope * (push(b, time) / whole)
        worth = np.maximum(np.maximum(late, both - late), 0.0).sum(axis=(0, 2))
        return float(worth.dot(programme.pace)) - pull * math.exp(-b * time) / whole

    level = balance(programme.time) + 1.0 - float(point.x[-1])
    return lambda time: balance(time) - level


def _root(surplus: Callable[[float], float], low: float, horizon: float) -> float:
    """Return the first time after `low` with a surplus, or `horizon` if there is none before."""
    at_low = min(surplus(low), -TOLERANCE)
    while (at_high := surplus(high := min(2 * low, horizon))) < 0.0:
        if high == horizon:
            return horizon
        low, at_low = high, at_high
    return narrow(surplus, low, at_low, high, at_high)[1]
