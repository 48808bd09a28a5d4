"""A short cut for a few identical robots in the plane that start and meet at rest.

With enough fuel, the two that are furthest apart along an axis set the time, by burning throughout
on that axis. On the other, a given amount of fuel lets each robot stop anywhere in an interval, and
the meeting is where those intervals first overlap. That is the choice of `choice`, in closed form
but for one root. Near a tie or a limit, the decision is left to the programmes.
"""

from __future__ import annotations

import math

import numpy as np

from damped_consensus_ros.core.dynamics import glide, push
from damped_consensus_ros.planning.coupled.interior import TOLERANCE
from damped_consensus_ros.planning.coupled.robots import Robots
from damped_consensus_ros.planning.coupled.support import FEW, Members, Solution
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.tolerances import NEGLIGIBLE

TIED, DISTINCT = 1e-14, 1e-6
"""Two lengths or times are the same within the first share, and differ from the second on."""
LONGEST = 30.0
"""In units of mass/drag."""
MAX_STEPS = 20


def meet_from_standstill(fleet: Fleet) -> Solution | None:
    """Return the earliest meeting, or None if this short cut does not apply."""
    plain = fleet.identical and not fleet.turned and not np.count_nonzero(fleet.velocity)
    if not plain or (fleet.axes, fleet.arrival, fleet.tank) != (2, "rest", "shared"):
        return None
    if len(fleet) > FEW:
        return None
    a, b, points = fleet.a.item(0), fleet.b.item(0), fleet.position - fleet.offset
    low, high = points.min(axis=0), points.max(axis=0)
    middle, halves = (low + high) / 2, ((high - low) / (2 * a)).tolist()
    long = int(halves[1] > halves[0])
    half = halves[long]
    if half <= NEGLIGIBLE or halves[1 - long] > half * (1 - DISTINCT):
        return None
    time = b * half + 2 * _burn_for(-b, math.sqrt(glide(b * b, half)))
    time *= 1 + TOLERANCE  # so that nobody falls short by rounding
    if time > fleet.fuel.item(0) or b * time > LONGEST:
        return None

    spare = np.minimum(points - low, high - points)[:, long] / (a * half)
    binding = spare <= TIED
    if np.count_nonzero(spare < DISTINCT) > np.count_nonzero(binding):
        return None
    robots = Robots.of(fleet).seen_from(np.array([middle, (0.0, 0.0)]))
    spent = robots.least_fuel(time, robots.demand(time).impulses(None))[:, long]
    spent[binding] = time
    found = _overlap(b, time, (robots.position[:, 1 - long] / a).tolist(), spent.tolist())
    if found is None or found[0] > fleet.fuel.item(0) * (1 - DISTINCT):
        return None
    middle[1 - long] += a * found[1]
    bound = tuple(binding.nonzero()[0].tolist())
    return time, middle, np.zeros(2), bound, (*bound, *found[2])


def _overlap(
    b: float, time: float, starts: list[float], spent: list[float]
) -> tuple[float, float, Members] | None:
    """Return the least fuel (s) on which all can stop at one point, that point, and who decides.

    Lengths are over the acceleration, in s². Each robot has `spent` some fuel already. The overlap
    of the intervals is concave in the fuel, so Newton's method comes up to its root from below.
    """
    fuel = time
    for _ in range(MAX_STEPS):
        reach = [_reach(b, time, min(fuel - each, time)) for each in spent]
        low, falls, above = max((starts[i] - r, rate, i) for i, (r, rate) in enumerate(reach))
        high, rises, below = min((starts[i] + r, rate, i) for i, (r, rate) in enumerate(reach))
        slope = falls + rises
        if slope < DISTINCT * glide(b, time):
            return None
        if low - high <= TIED * slope * fuel:
            return fuel, (low + high) / 2, (above, below) if fuel > time else ()
        fuel += (low - high) / slope
    return None


def _reach(b: float, time: float, fuel: float) -> tuple[float, float]:
    """Return how far `fuel` s take a robot from rest to rest in `time` s, and its slope by fuel."""
    kept = math.exp(-b * (time - fuel))
    brake = _burn_for(b, glide(b, fuel) * kept / (1 + kept))
    burn = fuel - brake
    distance = push(b, burn) + glide(b, burn) * glide(b, time - burn) - push(b, brake)
    return distance, glide(b, time - fuel) / (1 + kept)


def _burn_for(b: float, gain: float) -> float:
    """Do as `glide_time`, for one number."""
    x = -b * gain
    return gain * (math.log1p(x) / x) if x else gain
