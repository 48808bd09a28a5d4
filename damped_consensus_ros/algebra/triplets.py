"""The paper's algorithm: the time of each triplet, and by Helly's theorem the latest of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from itertools import combinations

from damped_consensus_ros.algebra.contacts import EXACT_DIGITS, Contacts, Tangency, precision
from damped_consensus_ros.algebra.patterns import Pattern
from damped_consensus_ros.core.errors import InvalidInputError, NoConsensusError
from damped_consensus_ros.planning.fleet import Fleet, is_uniform
from damped_consensus_ros.planning.plan import Plan, plan_to

MAX_ROBOTS = 100
"""They make 161,700 triplets. Ten times the robots would take hours."""


@dataclass(frozen=True)
class TripletMeeting:
    """The earliest meeting of up to three robots.

    Attributes:
        time: In s.
        position: The common value of position − offset, in m.
        velocity: In m/s.
        binding: Sorted indices in the fleet: two in Case 1, three in Case 2, none if time is 0.
        arcs: For each of those robots, the arc of its attainable set that the meeting is on.
    """

    time: float
    position: float
    velocity: float
    binding: tuple[int, ...]
    arcs: Pattern


def check_fleet(fleet: Fleet) -> None:
    """Raise InvalidInputError if the fleet is outside the paper's method, or too large for it."""
    unequal = [
        name
        for name, values in (
            ("drag/mass", fleet.b),
            ("max_thrust/mass", fleet.a),
            ("fuel", fleet.fuel),
        )
        if not is_uniform(values)
    ]
    departures = {
        f"has {fleet.axes} axes": fleet.axes > 1,
        f"has robots that differ in {' and '.join(unequal)}": bool(unequal),
        "has no drag": not fleet.b.any(),
        "must arrive at rest": fleet.arrival == "rest",
    }
    if found := [departure for departure, applies in departures.items() if applies]:
        raise InvalidInputError(
            "the triplet method is for identical robots with drag, on one axis, that may meet at "
            f"any velocity, but this fleet {' and '.join(found)}; use the fast method"
        )
    if len(fleet) > MAX_ROBOTS:
        raise InvalidInputError(
            f"{len(fleet):,} robots make {math.comb(len(fleet), 3):,} triplets, and the triplet "
            f"method takes at most {MAX_ROBOTS} robots; the fast method gives the same plan"
        )


def solve_triplets(fleet: Fleet, progress: Callable[[int, int], None] | None = None) -> Plan:
    """Return the minimum-time plan by the paper's method, which solves every triplet.

    Args:
        fleet: Up to 100 identical robots with drag, on one axis, with a free arrival.
        progress: Called with the number of triplets done, and their total.

    Raises:
        InvalidInputError: The fleet is of another kind.
        NoConsensusError: The fleet can never meet.
    """
    found = slowest_triplet(fleet, progress)
    support = found.binding or (0,)
    return plan_to(fleet, found.time, found.position, found.velocity, found.binding, support)


def slowest_triplet(
    fleet: Fleet, progress: Callable[[int, int], None] | None = None
) -> TripletMeeting:
    """Return the latest of the triplets' earliest meetings, which by Helly's theorem suits all."""
    check_fleet(fleet)
    robots = tuple(range(len(fleet)))
    solver = _Solver(fleet)
    groups = list(combinations(robots, min(len(robots), 3)))
    latest = solver.first_contact(solver.outermost)  # so that a hopeless fleet fails at once
    for done, group in enumerate(groups, start=1):
        latest = min(latest, solver.first_contact(group), key=lambda contact: contact.q)
        if progress:
            progress(done, len(groups))
    return solver.meeting(latest)


class _Solver:
    """A fleet in the variables of derivation.py, relative to its first robot."""

    def __init__(self, fleet: Fleet) -> None:
        robots = range(len(fleet))
        position, velocity = (fleet.position - fleet.offset)[:, 0], fleet.velocity[:, 0]
        self._b, self._a = Decimal(fleet.b[0]), Decimal(fleet.a[0])
        with localcontext(precision(EXACT_DIGITS)):
            scale = self._b / self._a
            momentum = {i: Decimal(velocity[i]) + self._b * Decimal(position[i]) for i in robots}
            self._origin = momentum[robots[0]]
            self._states = {
                i: (scale * (momentum[i] - self._origin), -scale * Decimal(velocity[i]))
                for i in robots
            }
            self._contacts = Contacts(self._states, self._b * Decimal(fleet.fuel[0]))
        self._pairs: dict[tuple[int, ...], Tangency] = {}
        by_momentum = sorted(robots, key=momentum.__getitem__)
        self.outermost = tuple(sorted({by_momentum[0], by_momentum[-1]}))
        """The two robots that would coast to a stop furthest apart."""

    def first_contact(self, robots: tuple[int, ...]) -> Tangency:
        """When and where the attainable sets of up to three robots first share a state."""
        with self._contacts.arithmetic():
            if len(robots) < 3:
                return self._pair(robots)
            contact, pair = min(
                ((self._pair(pair), pair) for pair in combinations(robots, 2)),
                key=lambda found: found[0].q,
            )
            (third,) = set(robots) - set(pair)
            if self._contacts.attains(third, contact):  # Case 1: the slowest pair decides
                return contact
            return self._earliest(robots)  # Case 2: all three boundaries pass through the meeting

    def meeting(self, contact: Tangency) -> TripletMeeting:
        """Undo the substitution."""
        with self._contacts.arithmetic():
            scale = self._a / self._b
            velocity = -scale * contact.y
            momentum = self._origin + scale * 2 * contact.w.ln()
            time, position = abs(contact.q.ln()) / self._b, (momentum - velocity) / self._b
        return TripletMeeting(
            float(time), float(position), float(velocity), contact.robots, contact.pattern
        )

    def _pair(self, robots: tuple[int, ...]) -> Tangency:
        if robots not in self._pairs:
            self._pairs[robots] = self._earliest(robots)
        return self._pairs[robots]

    def _earliest(self, robots: tuple[int, ...]) -> Tangency:
        contact = self._contacts.earliest(robots)
        if contact is None:
            left, right = (self._states[i][0] for i in (self.outermost[0], self.outermost[-1]))
            raise NoConsensusError(self.outermost, float(abs(right - left) / (2 * self._b)))
        return contact
