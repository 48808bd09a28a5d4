"""The fast case: identical robots on one axis, meeting at any common velocity.

At most three robots decide the meeting. So solve for a few, test everyone against that meeting in
one vector pass, add the two that miss it most, and repeat. The pass that finds nobody missing is
the plan's verification. With moderate drag, `exchange` does all that in closed form.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.dynamics import Array, Value, glide, propagate
from damped_consensus_ros.core.errors import VerificationError
from damped_consensus_ros.planning.contact import Contact, first_contact
from damped_consensus_ros.planning.exchange import exchange
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.overlap import LineRobot
from damped_consensus_ros.planning.plan import Plan
from damped_consensus_ros.planning.reach import reach_at
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, NEGLIGIBLE, ROUNDING_STEPS

_CHUNK = 16384
"""Robots per step of a vector pass, few enough for the temporaries to stay in the cache."""

_SAMPLE = 4096
"""The size of the sample that a large fleet is first solved for."""

_SHORTLIST = 0.01
"""The share of a large fleet, nearest to missing its sample's meeting, that is solved for next."""

_Rows = range | NDArray[np.intp]
_Miss = tuple[float, int]
"""How far the meeting is outside a robot's set, as a height, and that robot's row."""


def solve_line(fleet: Fleet) -> Plan:
    """Return the minimum-time plan of a one-axis fleet of identical robots with a free arrival."""
    line = _Line(fleet)
    if len(fleet) <= _CHUNK and (plan := _in_closed_form(fleet, line)):
        return plan
    robots = line.outermost()
    guess = _guess(robots)
    if guess == 0.0:
        return _plan(fleet, 0.0, line.origin, line.drift, ())

    contact = first_contact(robots, line.b, line.fuel, guess)
    if len(fleet) > 2 * _CHUNK:
        # After these two cheap rounds, the next pass over everyone is nearly always the last.
        sample = line.everyone[:: len(fleet) // _SAMPLE]
        contact, _ = _settle(line, robots, contact, sample)
        contact, _ = _settle(line, robots, contact, line.shortlist(contact, sample))
    contact, misses = _settle(line, robots, contact, line.everyone)
    _verify(line, robots, contact.time, misses)
    binding = tuple(sorted({robot.row for robot in contact.robots}))
    return _plan(fleet, contact.time, *line.state(contact), binding)


def _in_closed_form(fleet: Fleet, line: _Line) -> Plan | None:
    b, unit = line.b, line.b / line.a
    velocity = (fleet.velocity[:, 0] - line.drift) * unit
    momentum = ((fleet.position - fleet.offset)[:, 0] - line.origin) * (b * unit) + velocity
    found = exchange(momentum, velocity, b * line.fuel)
    if found is None:
        return None
    time = found.time / b
    shift = (found.momentum - found.velocity) / (b * unit) + line.drift * glide(b, time)
    speed = found.velocity / unit + line.drift * math.exp(-found.time)
    return _plan(fleet, time, line.origin + shift, speed, found.binding)


class _Line:
    """The fleet's start states, relative to its first robot and divided by a.

    They are worked out afresh for each chunk, which is as quick as storing them.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.b, self.a, self.fuel = fleet.b.item(0), fleet.a.item(0), fleet.fuel.item(0)
        self.origin = fleet.position.item(0) - fleet.offset.item(0)
        self.drift = fleet.velocity.item(0)
        self.everyone = range(len(fleet))
        self._fleet = fleet

    @cached_property
    def _columns(self) -> tuple[Array, Array, Array]:
        return self._fleet.position[:, 0], self._fleet.offset[:, 0], self._fleet.velocity[:, 0]

    def robot(self, row: int) -> LineRobot:
        return LineRobot(*self._relative(*(column.item(row) for column in self._columns)), row)

    def outermost(self) -> list[LineRobot]:
        """Return the robots at both ends of momentum and of position, sorted by momentum."""
        ends: list[list[tuple[float, int]]] = [[], []]
        for rows, momentum, position, _ in self._chunks(self.everyone):
            for found, x in zip(ends, (momentum, position), strict=True):
                found += [(x.item(i), int(rows[i])) for i in (x.argmin(), x.argmax())]
        return sorted(map(self.robot, {pick(found)[1] for found in ends for pick in (min, max)}))

    def state(self, contact: Contact) -> tuple[float, float]:
        """Return a contact's position (m) and velocity (m/s) in the fleet's frame."""
        reach = reach_at(self.b, self.fuel, contact.time)
        shift, gain = reach.state(contact.point.momentum, contact.point.height)
        travel, speed = propagate(0.0, self.drift, 0.0, self.b, contact.time)
        return self.origin + (travel + self.a * shift), speed + self.a * gain

    def worst_misses(self, contact: Contact, among: _Rows) -> tuple[_Miss, _Miss]:
        """Compare a contact with the lowest ceiling and the highest floor of some robots."""
        height = contact.point.height
        over = under = (-math.inf, 0)
        for rows, ceiling, floor in self._bounds(contact, among):
            low, high = int(ceiling.argmin()), int(floor.argmax())
            over = max((height - ceiling.item(low), int(rows[low])), over)
            under = max((floor.item(high) - height, int(rows[high])), under)
        return over, under

    def shortlist(self, contact: Contact, sample: range) -> _Rows:
        """Return everyone with less room around a contact than nearly all of a sample has."""
        _, ceiling, floor = next(self._bounds(contact, sample))
        low, high = np.quantile(ceiling, _SHORTLIST), np.quantile(floor, 1.0 - _SHORTLIST)
        return np.concatenate(
            [
                rows[0] + np.flatnonzero((ceiling < low) | (floor > high))
                for rows, ceiling, floor in self._bounds(contact, self.everyone)
            ]
        )

    def _bounds(self, contact: Contact, among: _Rows) -> Iterator[tuple[_Rows, Array, Array]]:
        """Yield rows, and the ceilings and floors of their sets at a contact's momentum."""
        reach = reach_at(self.b, self.fuel, contact.time)
        for rows, momentum, position, velocity in self._chunks(among):
            centre = reach.centre(position, velocity)
            last = 0.5 * (momentum + (reach.burn - contact.point.momentum))
            yield rows, centre + reach.rise(last), centre - reach.rise(reach.burn - last)

    def _chunks(self, among: _Rows) -> Iterator[tuple[_Rows, Array, Array, Array]]:
        """Yield rows, and their momenta, positions and velocities."""
        for first in range(0, len(among), _CHUNK):
            rows = among[first : first + _CHUNK]
            part = slice(rows.start, rows.stop, rows.step) if isinstance(rows, range) else rows
            yield rows, *self._relative(*(column[part] for column in self._columns))

    def _relative(
        self, position: Value, offset: Value, velocity: Value
    ) -> tuple[Value, Value, Value]:
        """Return momentum, position and velocity. Working in place saves a third of the cost."""
        position, velocity = position - offset, velocity - self.drift
        position -= self.origin
        position /= self.a
        velocity /= self.a
        momentum = self.b * position
        momentum += velocity
        return momentum, position, velocity


def _guess(robots: list[LineRobot]) -> float:
    """Return the order of the time to meet in s, or zero if the robots already agree."""
    positions = [robot.position for robot in robots]
    apart, spread = max(positions) - min(positions), robots[-1].momentum - robots[0].momentum
    return 0.5 * spread + math.sqrt(2.0 * apart) if max(apart, spread) > NEGLIGIBLE**2 else 0.0


def _settle(
    line: _Line, robots: list[LineRobot], contact: Contact, among: _Rows
) -> tuple[Contact, tuple[_Miss, _Miss]]:
    """Extend `robots` in place until everyone `among` can make their first contact."""
    while True:
        misses = line.worst_misses(contact, among)
        allowed = ROUNDING_STEPS * contact.point.rounding
        newcomers = {row for miss, row in misses if miss > allowed} - {r.row for r in robots}
        if not newcomers:
            return contact, misses
        robots.extend(map(line.robot, newcomers))
        robots.sort()
        contact = first_contact(robots, line.b, line.fuel, contact.time)


def _verify(line: _Line, robots: list[LineRobot], time: float, misses: tuple[_Miss, _Miss]) -> None:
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
