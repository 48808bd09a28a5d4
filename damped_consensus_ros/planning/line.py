"""The fast case: identical robots on one axis, meeting at any common velocity.

At most three robots decide the meeting. So solve for a few, test everyone against that meeting in
one vector pass, add the two that miss it most, and repeat. The pass that finds nobody missing is
the plan's verification.
"""

from __future__ import annotations

import math

import numpy as np

from damped_consensus_ros.planning.contact import Contact, first_contact
from damped_consensus_ros.planning.dynamics import glide, propagate
from damped_consensus_ros.planning.errors import VerificationError
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.overlap import Robot
from damped_consensus_ros.planning.plan import Plan
from damped_consensus_ros.planning.reach import reach_at
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, NEGLIGIBLE, ROUNDING_STEPS

_CHUNK = 16384
"""Robots per step of a vector pass, few enough for the temporaries to stay in the cache."""

_Miss = tuple[float, int]
"""How far the meeting is outside a robot's set, as a height, and that robot's row."""


def solve_line(fleet: Fleet) -> Plan:
    """Return the minimum-time plan of a one-axis fleet of identical robots with a free arrival."""
    line = _Line(fleet)
    robots = line.outermost()
    guess = _guess(robots)
    if guess == 0.0:
        return _plan(fleet, 0.0, line.origin, line.drift, ())

    contact = first_contact(robots, line.b, line.fuel, guess)
    if len(fleet) > 2 * _CHUNK:
        # A sample gets close for next to nothing, which saves passes over everyone.
        contact, _ = _settle(line, robots, contact, stride=2 * len(fleet) // _CHUNK)
    contact, misses = _settle(line, robots, contact, stride=1)
    _verify(line, robots, contact.time, misses)
    binding = tuple(sorted({robot.row for robot in contact.robots}))
    return _plan(fleet, contact.time, *line.state(contact), binding)


class _Line:
    """The fleet's (N,) start states, relative to its first robot and divided by a."""

    def __init__(self, fleet: Fleet) -> None:
        self.b, self.a, self.fuel = fleet.b.item(0), fleet.a.item(0), fleet.fuel.item(0)
        self.position = fleet.position[:, 0] - fleet.offset[:, 0]
        self.origin, self.drift = self.position.item(0), fleet.velocity.item(0)
        self.position -= self.origin
        self.position /= self.a
        self.velocity = fleet.velocity[:, 0] - self.drift
        self.velocity /= self.a
        self.momentum = self.b * self.position
        self.momentum += self.velocity

    def robot(self, row: int) -> Robot:
        return Robot(self.momentum.item(row), self.position.item(row), self.velocity.item(row), row)

    def outermost(self) -> list[Robot]:
        """Return the robots at both ends of momentum and of position, sorted by momentum."""
        momentum, position = self.momentum, self.position
        rows = {momentum.argmin(), momentum.argmax(), position.argmin(), position.argmax()}
        return sorted(self.robot(int(row)) for row in rows)

    def state(self, contact: Contact) -> tuple[float, float]:
        """Return a contact's position (m) and velocity (m/s) in the fleet's frame."""
        reach = reach_at(self.b, self.fuel, contact.time)
        shift, gain = reach.state(contact.point.momentum, contact.point.height)
        travel, speed = propagate(0.0, self.drift, 0.0, self.b, contact.time)
        return self.origin + (travel + self.a * shift), speed + self.a * gain

    def worst_misses(self, contact: Contact, stride: int) -> tuple[_Miss, _Miss]:
        """Compare a contact with the lowest ceiling and the highest floor of every stride-th set."""
        reach, point = reach_at(self.b, self.fuel, contact.time), contact.point
        over = under = (-math.inf, 0)
        for first in range(0, len(self.momentum), _CHUNK * stride):
            part = slice(first, first + _CHUNK * stride, stride)
            centre = reach.centre(self.position[part], self.velocity[part])
            last = 0.5 * (self.momentum[part] + (reach.burn - point.momentum))
            ceiling, floor = centre + reach.rise(last), centre - reach.rise(reach.burn - last)
            low, high = int(ceiling.argmin()), int(floor.argmax())
            over = max((point.height - ceiling.item(low), first + low * stride), over)
            under = max((floor.item(high) - point.height, first + high * stride), under)
        return over, under


def _guess(robots: list[Robot]) -> float:
    """Return the order of the time to meet in s, or zero if the robots already agree."""
    positions = [robot.position for robot in robots]
    apart, spread = max(positions) - min(positions), robots[-1].momentum - robots[0].momentum
    return 0.5 * spread + math.sqrt(2.0 * apart) if max(apart, spread) > NEGLIGIBLE**2 else 0.0


def _settle(
    line: _Line, robots: list[Robot], contact: Contact, stride: int
) -> tuple[Contact, tuple[_Miss, _Miss]]:
    """Extend `robots` in place until every stride-th robot can make their first contact."""
    while True:
        misses = line.worst_misses(contact, stride)
        allowed = ROUNDING_STEPS * contact.point.rounding
        newcomers = {row for miss, row in misses if miss > allowed} - {r.row for r in robots}
        if not newcomers:
            return contact, misses
        robots.extend(map(line.robot, newcomers))
        robots.sort()
        contact = first_contact(robots, line.b, line.fuel, contact.time)


def _verify(line: _Line, robots: list[Robot], time: float, misses: tuple[_Miss, _Miss]) -> None:
    """Raise VerificationError unless even the worst misses are far below the problem's scale.

    Heights are enough: the outermost momenta are among `robots`, so the meeting's momentum is
    within everybody's reach.
    """
    speed = glide(line.b, min(line.fuel, time)) + max(abs(robot.velocity) for robot in robots)
    allowed = (0.25 * ACCURACY * speed + ROUNDING_STEPS * EPSILON * time) * glide(line.b, time)
    for miss, row in misses:
        if not miss <= allowed:
            raise VerificationError(f"robot {row} cannot make the meeting at {time:.9g} s")


def _plan(
    fleet: Fleet, time: float, position: float, velocity: float, binding: tuple[int, ...]
) -> Plan:
    state = np.array([[position], [velocity]])
    state.setflags(write=False)
    return Plan(fleet, time, state[0], state[1], binding, support=binding or (0,))
