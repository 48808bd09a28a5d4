"""Where the sets of a few identical robots overlap most, at one time.

All ceilings are shifts of one concave curve, so two of them cross at most once, and the lowest
ceiling is an envelope of pieces in order of falling momentum. So is the highest floor. The gap
between one robot's ceiling and another's floor peaks midway between their momenta, which makes
the widest gap a short walk along both envelopes. `reach` explains the coordinates.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from damped_consensus_ros.planning.reach import Reach
from damped_consensus_ros.planning.tolerances import EPSILON


class LineRobot(NamedTuple):
    """A start state, relative to a reference robot and divided by a."""

    momentum: float
    position: float
    velocity: float
    row: int


class Overlap(NamedTuple):
    """The widest vertical gap that is inside every set.

    Attributes:
        width: Negative if the sets have no common point. Includes `rounding`.
        rounding: How far rounding may have moved the ends of the gap.
        momentum: Where the gap is.
        height: The middle of the gap.
        robots: Two or three robots whose own widest gap is the same.
    """

    width: float
    rounding: float
    momentum: float
    height: float
    robots: tuple[LineRobot, ...]


_Piece = tuple[float, float, float, LineRobot]
"""Of an envelope: the momentum where it starts, its robot's momentum and centre, and the robot."""


def widest_overlap(reach: Reach, robots: list[LineRobot]) -> Overlap:
    """Find the widest gap among `robots`, sorted by momentum and at most 2·reach.burn apart."""
    centres = [reach.centre(robot.position, robot.velocity) for robot in robots]
    pairs = list(zip(robots, centres, strict=True))
    ceiling = _envelope(reach, [(r.momentum, centre, r) for r, centre in reversed(pairs)])
    floor = _envelope(reach, [(-r.momentum, -centre, r) for r, centre in pairs])

    left, right = robots[-1].momentum - reach.burn, robots[0].momentum + reach.burn
    momentum, above, below, third = _walk(ceiling, floor, left, right)
    upper, lower = above[3], below[3]
    peak = 0.5 * (upper.momentum + lower.momentum)
    if peak < momentum <= left:
        third = robots[-1]
    elif peak > momentum >= right:
        third = robots[0]

    up = 0.5 * max(reach.burn - (momentum - upper.momentum), 0.0)
    down = 0.5 * max(reach.burn + (momentum - lower.momentum), 0.0)
    top, bottom = above[2] + reach.rise(up), -below[2] - reach.rise(down)
    rounding = EPSILON * (
        reach.rounding_scale(upper.position, upper.velocity, up)
        + reach.rounding_scale(lower.position, lower.velocity, down)
    )
    return Overlap(
        top - bottom + rounding,
        rounding,
        momentum,
        0.5 * (top + bottom),
        (upper, lower) if third is None else (upper, lower, third),
    )


def _envelope(reach: Reach, curves: list[tuple[float, float, LineRobot]]) -> list[_Piece]:
    """Return the lowest ceiling from left to right, given the robots by falling momentum."""
    pieces: list[_Piece] = []
    for momentum, centre, robot in curves:
        start = -math.inf
        while pieces:
            since, other_momentum, other_centre, _ = pieces[-1]
            lead, drop = 0.5 * (other_momentum - momentum), centre - other_centre
            if lead > 0.0:
                start = momentum + reach.burn - 2.0 * reach.crossing(lead, drop)
            else:
                start = -math.inf if drop < 0.0 else math.inf
            if start > since:
                break
            pieces.pop()
            start = -math.inf
        if start < math.inf:
            pieces.append((start, momentum, centre, robot))
    return pieces


def _walk(
    ceiling: list[_Piece], floor: list[_Piece], left: float, right: float
) -> tuple[float, _Piece, _Piece, LineRobot | None]:
    """Walk from `left` while the gap widens, up to `right`. The floor is given turned around.

    Returns where the walk ends, the pieces above and below, and the robot that was passed last
    if it ends on a corner.
    """
    i, j = 0, len(floor) - 1
    here, passed = left, None
    while True:
        ceiling_end = ceiling[i + 1][0] if i + 1 < len(ceiling) else math.inf
        floor_end = -floor[j][0]
        end = min(ceiling_end, floor_end)
        peak = 0.5 * (ceiling[i][1] - floor[j][1])
        if end > here:
            if peak < here:
                return here, ceiling[i], floor[j], passed
            if peak <= end or right <= end:
                return min(peak, right), ceiling[i], floor[j], None
            here = end
        if ceiling_end <= floor_end:
            passed, i = ceiling[i][3], i + 1
        else:
            passed, j = floor[j][3], j - 1
