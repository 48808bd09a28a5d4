"""The earliest time at which a few robots can pass through a destination with one velocity.

Robots that have passed it fly on, so a later time need not be feasible, and a root search could
miss the first of several windows. Instead the time only ever advances over times that are proved
infeasible: each solve that falls short gives a `Proof`, and the next is made where that ends. The
steps converge as Newton's do.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from damped_consensus_ros.core.errors import OutOfRangeError
from damped_consensus_ros.planning.coupled.earliest import (
    MAX_TIMES,
    NARROW,
    Earliest,
    StrandedError,
    eventual_share,
)
from damped_consensus_ros.planning.coupled.interior import LOOSE_TOLERANCE, TOLERANCE, minimise
from damped_consensus_ros.planning.coupled.levels import Closure
from damped_consensus_ros.planning.coupled.proof import Proof
from damped_consensus_ros.planning.coupled.robots import Mask, Robots
from damped_consensus_ros.planning.roots import narrow

LONG_WAIT = 1e7
"""After this many times the first bound, only robots that can stop at the destination get there."""


def first_passage(
    robots: Robots, proofs: list[Proof], limit: float = math.inf
) -> tuple[Earliest, Mask]:
    """Return the earliest time, and (n,) the robots that rule out all before it. Add to `proofs`.

    Raises:
        StrandedError: There is no such time before `limit` s.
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
        proofs.append(Proof(programme, point))
        later = _root(proofs[-1].surplus, time, horizon)
        if later > limit:
            raise StrandedError(np.flatnonzero(witnesses).tolist())
        if later - time <= NARROW * time and short <= LOOSE_TOLERANCE:
            return Earliest(programme, point, NARROW), witnesses
        if later >= horizon:
            share, holding = eventual_share(replace(robots, rest=True))
            if share <= 1.0:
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


def _root(surplus: Callable[[float], float], low: float, horizon: float) -> float:
    """Return the first time after `low` with a surplus, or `horizon` if there is none before."""
    at_low = min(surplus(low), -TOLERANCE)
    while (at_high := surplus(high := min(2 * low, horizon))) < 0.0:
        if high == horizon:
            return horizon
        low, at_low = high, at_high
    return narrow(surplus, low, at_low, high, at_high)[1]
