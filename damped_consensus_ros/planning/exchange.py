"""The meeting on a line in closed form, for the usual case that drag neither vanishes nor rules.

Times are in units of 1/b, and speeds in units of a/b. A robot with the start velocity u and the
momentum k = u + b·p has the weight W = exp(k/2). With z = exp(T), it can be at a meeting of weight
w and velocity V if its fuel β covers the change of momentum, and

    u + t/W − (1 + z)  ≤  z·V  ≤  u − s·W + (1 + z),    s = γ/w,    t = γ·w

where γ is 2√z up to T = β, and goes on along its tangent. Those are the robot's floor and ceiling.
Two or three of them decide the meeting, by a linear or a quadratic equation. The search keeps those
few, and exchanges one for the limit that is broken most, until one matrix product finds none
broken. That product is the plan's verification.

These forms cancel or overflow outside a moderate range, where the answer is None.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array

SHORTEST, LONGEST = 0.05, 24.0
"""The range of b·T. The first is also the least b·β."""
MARGIN = 1e-3
"""The share of the fuel that must be left over after the momenta are matched."""
BROKEN = 2e-14
"""The share of the terms' size by which a limit must be exceeded to count."""
MAX_EXCHANGES = 40

_Limit = tuple[float, float, int]
"""u, W and the row of a ceiling. A floor is the ceiling of the mirrored robot: −u and 1/W."""
_Candidate = tuple[float, float, float, tuple[_Limit, ...], tuple[_Limit, ...]]
"""z, s and t, and the ceilings and floors that decide them."""
_NONE: _Candidate = (0.0, 0.0, 0.0, (), ())


class ScaledMeeting(NamedTuple):
    """A meeting in the units above, and the rows of the robots that decide it."""

    time: float
    momentum: float
    velocity: float
    binding: tuple[int, ...]


def exchange(momentum: Array, velocity: Array, fuel: float) -> ScaledMeeting | None:
    """Return the earliest meeting of robots with (N,) start states, one of which is zero."""
    low, high = int(momentum.argmin()), int(momentum.argmax())
    fuel = min(fuel, LONGEST)
    if fuel < SHORTEST or momentum.item(high) - momentum.item(low) > 2 * fuel * (1 - MARGIN):
        return None
    table = np.empty((3, len(momentum)))
    table[0] = velocity
    np.reciprocal(np.exp(0.5 * momentum, table[1]), table[2])
    entry, reach = table.item, math.exp(0.5 * fuel)
    least, most = entry(1, high) / reach, entry(1, low) * reach
    upright, mirrored = (reach, least, most), (reach, 1 / most, 1 / least)

    z, s, t, ceilings, floors = max(
        _pair((entry(0, i), entry(1, i), i), (-entry(0, j), entry(2, j), j), upright)
        for i, j in ((high, low), (low, high))
    )
    for _ in range(MAX_EXCHANGES):
        if not 1.0 <= z < _LATEST:
            return None
        limits = np.array(((1.0, -s, 0.0), (-1.0, 0.0, -t))).dot(table)
        i, j = limits.argmin(axis=1).tolist()
        (u, weight, _), (v, inverse, _) = ceilings[0], floors[0]
        ceiling, floor = u - s * weight, v - t * inverse
        over, under = ceiling - limits.item(0, i), floor - limits.item(1, j)
        allowed = BROKEN * (z + abs(u) + abs(v))
        if over <= allowed >= under:
            break
        before = z
        if over > under:
            newcomer = entry(0, i), entry(1, i), i
            z, s, t, ceilings, floors = _admit(newcomer, ceilings, floors, upright)
        else:
            newcomer = -entry(0, j), entry(2, j), j
            z, t, s, floors, ceilings = _admit(newcomer, floors, ceilings, mirrored)
        if z <= before:
            return None
    else:
        return None

    w, rows = math.sqrt(t / s), {row for _, _, row in ceilings + floors}
    if z < _EARLIEST or abs(ceiling + floor + 2 * (1 + z)) > 8 * allowed:
        return None
    if min(w / least, most / w) < 1 + BROKEN:
        if len(ceilings + floors) > 2:
            return None
        rows.add(high if w * w < least * most else low)
    speed = (ceiling - floor) / (2 * z)
    return ScaledMeeting(math.log(z), 2 * math.log(w), speed, tuple(sorted(rows)))


_EARLIEST, _LATEST = math.exp(SHORTEST), math.exp(LONGEST)
_Fuel = tuple[float, float, float]
"""exp(β/2), and the least and the most w that it leaves to the fleet."""


def _admit(
    new: _Limit, ceilings: tuple[_Limit, ...], floors: tuple[_Limit, ...], fuel: _Fuel
) -> _Candidate:
    """Return the latest of the meetings that a new ceiling makes with one or two other limits."""
    found = [_pair(new, floor, fuel) for floor in floors]
    found += [_corner(new, old, floor, fuel[0]) for old in ceilings for floor in floors]
    if len(floors) == 2:
        z, t, s, both, one = _corner(floors[0], floors[1], new, fuel[0])
        found.append((z, s, t, one, both))
    return max(found)


def _pair(ceiling: _Limit, floor: _Limit, fuel: _Fuel) -> _Candidate:
    """Return when a ceiling rises past a floor, midway between them or as near as fuel allows."""
    (u, weight, _), (v, inverse, _), (reach, least, most) = ceiling, floor, fuel
    w = min(max(math.sqrt(weight / inverse), least), most)
    mean, lead = 0.5 * (weight / w + inverse * w), 1.0 + 0.5 * (u + v)
    if mean * mean < lead:
        return _NONE
    root = mean + math.sqrt(mean * mean - lead)
    if root <= reach:
        z, spread = root * root, 2.0 * root
    else:
        z = (mean * reach - lead) / (1.0 - mean / reach)
        spread = reach + z / reach
    return z, spread / w, spread * w, (ceiling,), (floor,)


def _corner(first: _Limit, second: _Limit, floor: _Limit, reach: float) -> _Candidate:
    """Return when the crossing of two ceilings rises past a floor, if the gap is widest there."""
    (u, weight, _), (other_u, other_weight, _), (v, inverse, _) = first, second, floor
    s = (u - other_u) / (weight - other_weight) if weight != other_weight else 0.0
    rate, lead = s / inverse, 2.0 + u - s * weight + v
    if rate <= 2.0:
        return _NONE
    z = lead / (4.0 / rate - 2.0)
    t = 4.0 * z / s
    if z > reach * reach:
        constant = reach * reach - rate * lead
        square = (rate - 1.0) ** 2 - constant / (reach * reach)
        if square < 0.0:
            return _NONE
        z = constant / (rate - 1.0 + math.sqrt(square))
        t = (reach + z / reach) ** 2 / s
    widest = (t / rate - weight) * (t / rate - other_weight) < 0.0
    return (z, s, t, (first, second), (floor,)) if widest else _NONE
