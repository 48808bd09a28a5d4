"""The first instant at which the sets of a few identical robots have a common point."""

from __future__ import annotations

import math
from typing import NamedTuple

from damped_consensus_ros.core.errors import NoConsensusError, OutOfRangeError
from damped_consensus_ros.planning.overlap import LineRobot, Overlap, widest_overlap
from damped_consensus_ros.planning.reach import reach_at
from damped_consensus_ros.planning.roots import narrow
from damped_consensus_ros.planning.tolerances import LONGEST


class Contact(NamedTuple):
    """When (s) and where the sets first touch, and the two or three robots that decide it."""

    time: float
    point: Overlap
    robots: tuple[LineRobot, ...]


def first_contact(robots: list[LineRobot], b: float, fuel: float, guess: float) -> Contact:
    """Find the first contact of `robots`, sorted by momentum, searching from `guess` > 0 s.

    Robots that have met can coast on together, so the gap between their sets changes sign once.
    """
    _require_consensus(robots, b, fuel)
    seen: dict[float, Overlap] = {}

    def width(time: float) -> float:
        seen[time] = overlap = widest_overlap(reach_at(b, fuel, time), robots)
        return overlap.width

    earliest = 0.5 * (robots[-1].momentum - robots[0].momentum)
    latest = LONGEST * min(fuel, 1.0 / b if b else math.inf)
    low, high = earliest, max(guess, earliest)
    while high > latest or width(high) < 0.0:
        if high == latest or low > latest:
            raise OutOfRangeError(
                f"the fleet needs more than {latest:g} s to meet, which is outside the planner's "
                f"range of {LONGEST:g} times the shorter of fuel and mass/drag"
            )
        low, high = (low, latest) if high > latest else (high, 2.0 * high)
    if low == earliest and (seen[low].width if low in seen else width(low)) >= 0.0:
        return Contact(low, seen[low], (robots[0], robots[-1]))

    before, after = narrow(width, low, seen[low].width, high, seen[high].width)
    return Contact(after, seen[after], seen[before].robots)


def _require_consensus(robots: list[LineRobot], b: float, fuel: float) -> None:
    """Raise NoConsensusError if the robots never meet.

    Each can shift its momentum by `fuel`, and with any to spare they meet in the end. With none,
    the outermost can only thrust inwards. Then the one behind must have caught up with the one
    ahead when both have burnt everything at once, for no other profile closes the gap faster.
    """
    behind, ahead = robots[0], robots[-1]
    needed = 0.5 * (ahead.momentum - behind.momentum)
    if needed < fuel:
        return
    if needed == fuel:
        behind = min((r for r in robots if r.momentum == behind.momentum), key=_position)
        ahead = max((r for r in robots if r.momentum == ahead.momentum), key=_position)
        reach = reach_at(b, fuel, fuel)
        lead = reach.centre(ahead.position - behind.position, ahead.velocity - behind.velocity)
        if lead <= 2.0 * reach.rise(0.0):
            return
    raise NoConsensusError(sorted((behind.row, ahead.row)), needed)


def _position(robot: LineRobot) -> float:
    return robot.position
