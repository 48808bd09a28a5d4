"""The fast case: identical robots on one axis, meeting at any common velocity.

At most three robots decide the meeting. So solve for a few, test everyone against that meeting in
one vector pass, add the two that miss it most, and repeat. The pass that finds nobody missing is
the plan's verification.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.planning.contact import Contact, first_contact
from damped_consensus_ros.planning.dynamics import Array, glide, propagate
from damped_consensus_ros.planning.errors import VerificationError
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.overlap import Robot
from damped_consensus_ros.planning.plan import Plan
from damped_consensus_ros.planning.reach import reach_at
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, NEGLIGIBLE, ROUNDING_STEPS

_CHUNK = 16384
"""Robots per step of a vector pass, few enough for the temporaries to stay in the cache."""


class _Starts(NamedTuple):
    """The (N,) start states, relative to the first robot and divided by a."""

    momentum: Array
    position: Array
    velocity: Array

    def robot(self, row: int) -> Robot:
        return Robot(self.momentum.item(row), self.position.item(row), self.velocity.item(row), row)


def solve_line(fleet: Fleet) -> Plan:
    """Return the minimum-time plan of a one-axis fleet of identical robots with a free arrival."""
    b, a, fuel = fleet.b.item(0), fleet.a.item(0), fleet.fuel.item(0)
    position, velocity = fleet.position[:, 0] - fleet.offset[:, 0], fleet.velocity[:, 0]
    origin, drift = position.item(0), velocity.item(0)
    position, velocity = (position - origin) / a, (velocity - drift) / a
    starts = _Starts(velocity + b * position, position, velocity)

    rows = {int(starts.momentum.argmin()), int(starts.momentum.argmax())}
    rows |= {int(position.argmin()), int(position.argmax())}
    robots = sorted(map(starts.robot, rows))
    guess = _guess(robots)
    if guess == 0.0:
        return _plan(fleet, 0.0, origin, drift, (), (0,))

    contact = _settle(starts, robots, b, fuel, guess)
    shift, gain = reach_at(b, fuel, contact.time).state(
        contact.point.momentum, contact.point.height
    )
    travel, speed = propagate(0.0, drift, 0.0, b, contact.time)
    binding = tuple(sorted({robot.row for robot in contact.robots}))
    return _plan(
        fleet, contact.time, origin + (travel + a * shift), speed + a * gain, binding, binding
    )


def _guess(robots: list[Robot]) -> float:
    """Return the order of the time to meet in s, or zero if the robots already agree."""
    positions = [robot.position for robot in robots]
    apart, spread = max(positions) - min(positions), robots[-1].momentum - robots[0].momentum
    return 0.5 * spread + math.sqrt(2.0 * apart) if max(apart, spread) > NEGLIGIBLE**2 else 0.0


def _settle(starts: _Starts, robots: list[Robot], b: float, fuel: float, guess: float) -> Contact:
    """Add to `robots` until their first contact is within everybody's reach."""
    while True:
        contact = first_contact(robots, b, fuel, guess)
        allowed = ROUNDING_STEPS * contact.point.rounding
        misses = _worst_misses(starts, b, fuel, contact)
        known = {robot.row for robot in robots}
        newcomers = {row for miss, row in misses if miss > allowed} - known
        if not newcomers:
            _verify(misses, robots, b, fuel, contact.time)
            return contact
        robots = sorted([*robots, *map(starts.robot, newcomers)])
        guess = contact.time or guess


def _worst_misses(
    starts: _Starts, b: float, fuel: float, contact: Contact
) -> list[tuple[float, int]]:
    """Return by how much the meeting is over the lowest ceiling and under the highest floor."""
    reach, point = reach_at(b, fuel, contact.time), contact.point
    over = under = (-math.inf, 0)
    for first in range(0, len(starts.momentum), _CHUNK):
        part = slice(first, first + _CHUNK)
        net = point.momentum - starts.momentum[part]
        centre = reach.centre(starts.position[part], starts.velocity[part])
        ceiling = centre + reach.rise(0.5 * (reach.burn - net))
        floor = centre - reach.rise(0.5 * (reach.burn + net))
        low, high = int(ceiling.argmin()), int(floor.argmax())
        over = max((point.height - ceiling.item(low), first + low), over)
        under = max((floor.item(high) - point.height, first + high), under)
    return [over, under]


def _verify(
    misses: list[tuple[float, int]], robots: list[Robot], b: float, fuel: float, time: float
) -> None:
    """Raise VerificationError unless every miss is far below the scale of the problem.

    A height is a length, and b times a height is a speed. The outermost momenta are among `robots`,
    so the meeting's momentum is within everybody's reach by construction.
    """
    burn, coast = glide(b, min(fuel, time)), glide(b, time)
    length = (burn + max(abs(robot.velocity) for robot in robots)) * coast
    allowed = 0.5 * ACCURACY * length + ROUNDING_STEPS * EPSILON * time * coast
    for miss, row in misses:
        if not miss <= allowed:
            raise VerificationError(f"robot {row} cannot make the meeting at {time:.9g} s")


def _plan(
    fleet: Fleet,
    time: float,
    position: float,
    velocity: float,
    binding: tuple[int, ...],
    support: tuple[int, ...],
) -> Plan:
    state = np.array([[position], [velocity]])
    state.setflags(write=False)
    return Plan(fleet, time, state[0], state[1], binding, support)
