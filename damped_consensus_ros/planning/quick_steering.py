"""Least-fuel profiles for robots of one moderate drag, in a fifth of the array operations.

This is `steering` and `verification` in the units and the range of `exchange`, where plain
exponentials lose no digits. A profile that does not arrive far more exactly than a plan must is
left to those two.
"""

from __future__ import annotations

import math

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.planning.exchange import LONGEST, SHORTEST
from damped_consensus_ros.planning.fleet import Fleet, column
from damped_consensus_ros.planning.profiles import Profiles
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, NEGLIGIBLE

LONGEST_BURN = 8.0
"""In units of 1/b. After a longer one, what came before is lost in the velocity's rounding."""

_ZERO, _ONE, _TINY = np.zeros(()), np.ones(()), np.full((), NEGLIGIBLE)
"""An operation with one of these is quicker than with a plain number."""


def steer_quickly(fleet: Fleet, time: float, position: Array, velocity: Array) -> Profiles | None:
    """Return checked (N, D) profiles to a meeting in s, m and m/s, or None."""
    b, span, longest = fleet.b.item(0), fleet.b.item(0) * time, time
    if fleet.identical:
        longest = min(fleet.fuel.item(0), time)
    elif (fleet.b != b).any() or b * fleet.fuel.min() < SHORTEST:
        return None
    if not (SHORTEST <= b * longest <= LONGEST_BURN and span <= LONGEST):
        return None
    budget, unit, kept = column(fleet.fuel), b / column(fleet.a), math.exp(-span)
    fuel = b * ((longest if fleet.identical else np.minimum(budget, time)) - 8 * EPSILON * time)
    moving = fleet.velocity * unit
    gain = velocity * unit - kept * moving
    impulse = ((position - fleet.position + fleet.offset) * b + velocity) * unit - moving
    if fleet.turned:
        gain, impulse = turned([gain, impulse], -fleet.heading)

    # Mirror each robot so that its net burn is forwards. Lengths of burns are negative here.
    sign = np.copysign(_ONE, impulse)
    net = np.minimum(np.abs(impulse), fuel)
    growth, forwards = np.exp(net), sign * gain
    room = np.maximum(_ONE - kept * growth, _TINY)
    past_earliest = (1.0 - kept) - room - forwards
    past_latest = (forwards - _ONE) * growth + _ONE
    excess = np.maximum(np.maximum(past_earliest, past_latest), _ZERO)
    middle = 0.5 * (room + excess)
    root = excess / (middle + np.sqrt(np.maximum(middle * middle - excess, _ZERO)))
    extra = np.maximum(np.log1p(np.maximum(-root, EPSILON - 1.0)), 0.5 * (net - fuel))
    share = np.minimum(np.maximum(past_earliest / room, EPSILON - 1.0), _ZERO)
    late = np.maximum(np.log1p(share), -net)
    shared, pace = fleet.tank == "shared" and fleet.axes > 1, 1.0 / b
    if shared:
        drawn = (net - extra - extra).sum(axis=1, keepdims=True)
        allowed = b * (budget - 16 * EPSILON * time)
        pace = pace * np.minimum(allowed / np.maximum(drawn, _TINY), _ONE)
    t1, t2 = (net + late - extra) * pace, (late + extra) * pace + time
    first = np.copysign(_ONE, sign * (_TINY - past_latest))
    last = np.copysign(_ONE, sign * (_TINY - past_earliest))

    early, ending = t1 * b, (t2 - time) * b
    misses = np.empty((2, *t1.shape))
    np.subtract(first * early - last * ending, impulse, misses[0])
    np.subtract(first * kept * np.expm1(early) - last * np.expm1(ending), gain, misses[1])
    np.abs(misses, misses)
    scale = math.expm1(-b * longest) * math.expm1(-span)
    if not misses.item(misses.argmax()) <= 0.01 * ACCURACY * scale:
        return None
    spent = t1 + (time - t2)
    if not spent.item(spent.argmax()) <= time * (1 - 2 * EPSILON):
        return None
    over = (spent.sum(axis=1, keepdims=True) if shared else spent) - budget
    if over.item(over.argmax()) > 0.0:
        return None
    for array in (first, t1, t2, last):
        array.setflags(write=False)
    return Profiles(first, t1, t2, last, time)
