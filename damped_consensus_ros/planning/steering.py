"""Least-fuel profiles to a given state at a given time, in closed form.

A target fixes the net burn d = ∫u dt. Burning just |d|, all at the end or all at the start, gives
two extreme positions. A target between them costs |d|, in two burns of one sign. A target beyond
them costs an extra pair of opposite burns, whose length is the root of a quadratic.
"""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, glide_time, propagate, push
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.planning.fleet import Fleet, column
from damped_consensus_ros.planning.profiles import Profiles
from damped_consensus_ros.planning.tolerances import EPSILON

_FUEL_SHARE = 1.0 - 8 * EPSILON
"""The share of a budget that is handed out, so that rounding cannot take a sum of burns over it."""

_MAX_EXPONENT = 80.0
"""After a burn of this many time constants, nothing before it shows in the velocity."""


def steer(fleet: Fleet, time: float, position: Array, velocity: Array) -> Profiles:
    """Return the (N, D) least-fuel profiles to a meeting, on own axes and cut to the budgets.

    A robot that cannot make the meeting gets a profile that falls short, so verify the result.
    """
    b = column(fleet.b)
    shift, gain = _demand(fleet, time, position, velocity)
    impulse = gain + b * shift
    sign = np.where(impulse < 0.0, -1.0, 1.0)
    budget = fleet.fuel[:, None] * _FUEL_SHARE
    shared = fleet.tank == "shared" and fleet.axes > 1
    net = _cut_net(np.minimum(np.abs(impulse), time), budget, shared)

    idle = time - net
    room = glide(b, idle)
    latest = push(b, net)
    past_earliest = sign * shift - (latest + glide(b, net) * room)
    past_latest = latest * (1.0 - 4 * EPSILON) - sign * shift
    ahead, behind = past_earliest > 0.0, (past_latest > 0.0) & (past_earliest <= 0.0)

    leverage = np.where(behind, np.exp(-np.minimum(b * net, _MAX_EXPONENT)), 1.0)
    excess = np.maximum(np.maximum(past_earliest, past_latest), 0.0) / leverage
    extra = _cut_extra(_extra_burn(b, idle, room, excess), net, budget, shared, b, idle, leverage)

    delay = np.divide(-past_earliest, room, out=np.zeros(room.shape), where=~ahead & (room > 0.0))
    late = np.where(behind, net, np.minimum(glide_time(b, delay), net))
    return _profiles(
        np.where(behind, -sign, sign),
        net - late + extra,
        late + extra,
        np.where(ahead, -sign, sign),
        time,
    )


def _demand(fleet: Fleet, time: float, position: Array, velocity: Array) -> tuple[Array, Array]:
    """Return what thrust must add to the coasting position (s²) and velocity (s), per unit of a.

    Far from the origin, a float step of the position can be worth much fuel. The position is
    therefore read as the cheapest one within a step, towards where a single late burn ends.
    """
    b, a = column(fleet.b), column(fleet.a)
    travel, speed = propagate(0.0, fleet.velocity, 0.0, b, time)
    shift = (position - (fleet.position - fleet.offset) - travel) / a
    gain = (velocity - speed) / a
    step = np.spacing(np.maximum(np.abs(fleet.position), np.abs(position))) / a
    if fleet.turned:
        shift, gain = turned([shift, gain], -fleet.heading)
        step = step.max(axis=1, keepdims=True)
    cheapest = np.sign(gain) * push(b, np.minimum(glide_time(b, np.abs(gain)), time))
    return np.minimum(np.maximum(cheapest, shift - step), shift + step), gain


def _extra_burn(b: Array | float, idle: Array, room: Array, excess: Array) -> Array:
    """Solve glide(r)·glide(idle − r) = excess for r, or give idle/2 if there is no root.

    With x = glide(r) and room = glide(idle), that is x² − (room + b·excess)·x + excess = 0.
    """
    middle = room + b * excess
    divisor = middle + np.sqrt(np.maximum(middle * middle - 4.0 * excess, 0.0))
    root = np.divide(2.0 * excess, divisor, out=np.zeros(room.shape), where=divisor > 0.0)
    extra: Array = np.minimum(glide_time(b, root), 0.5 * idle)
    return extra


def _cut_net(net: Array, budget: Array, shared: bool) -> Array:
    """Shorten net burns that exceed the budget on their own."""
    if not shared:
        return np.minimum(net, budget)
    total = net.sum(axis=1, keepdims=True)
    share: Array = np.divide(budget, total, out=np.ones(total.shape), where=total > budget)
    return net * share


def _cut_extra(
    extra: Array,
    net: Array,
    budget: Array,
    shared: bool,
    b: Array | float,
    idle: Array,
    leverage: Array,
) -> Array:
    """Shorten the extra burns to fit the budget, first on the axis where that moves the end least.

    On an axis that burns almost throughout, rounding alone changes the fuel by √ε while the end
    state stays put. Taking that from another axis would turn it into a real miss.
    """
    if not shared:
        return np.minimum(extra, 0.5 * (budget - net))
    effect = leverage * np.exp(-b * extra) * glide(b, idle - 2.0 * extra)
    left = 0.5 * np.maximum(budget[:, 0] - net.sum(axis=1), 0.0)
    robots, cut = np.arange(len(extra)), np.empty_like(extra)
    for axis in np.argsort(-effect, axis=1).T:
        cut[robots, axis] = granted = np.minimum(extra[robots, axis], left)
        left = left - granted
    return cut


def _profiles(first: Array, early: Array, late: Array, last: Array, time: float) -> Profiles:
    """Turn the lengths of the burns into switching times, rounding towards less fuel."""
    t1 = np.minimum(early, time)
    t2 = time - late
    t2 = np.maximum(np.where(time - t2 > late, np.nextafter(t2, time), t2), t1)
    for array in (first, t1, t2, last):
        array.setflags(write=False)
    return Profiles(first, t1, t2, last, time)
