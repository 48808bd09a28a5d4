"""Roots of the eliminants, and which of them the robots can really fly.

The symbols are those of derivation.py. In floats its polynomials overflow under heavy drag and
cancel under light drag, so they are evaluated in decimal arithmetic with as many digits as the
fleet needs. Nothing traps there: a degenerate pattern gives NaN or infinity, and is inadmissible.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from itertools import combinations
from typing import NamedTuple

from damped_consensus_ros.algebra import formulas
from damped_consensus_ros.algebra.patterns import Pattern, family, patterns

BASE_DIGITS = 80
"""Working precision for robots whose distances are all of the order of 1."""
LOST_DIGITS = 4
"""Digits that cancel in an eliminant for each decade by which two robots are closer than that."""
EXACT_DIGITS = 400
"""Enough to add a few floats and keep what distinguishes them, however much their sizes differ."""


class Start(NamedTuple):
    """Where a robot starts."""

    w: Decimal
    y: Decimal


@dataclass(frozen=True)
class Tangency:
    """A state that is on the boundary of two or three robots' sets at one time."""

    q: Decimal
    h: Decimal
    w: Decimal
    y: Decimal
    robots: tuple[int, ...]
    pattern: Pattern
    spare: bool
    """Whether the robots thrust all the way and still have fuel."""


def precision(digits: int) -> Context:
    """Decimal arithmetic that neither overflows nor raises."""
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])


class Contacts:
    """The attainable sets of identical robots. Call its methods inside `arithmetic()`.

    Args:
        states: each robot's (b²·x1, b²·x2), by any index.
        budget: b·β.
    """

    def __init__(self, states: dict[int, tuple[Decimal, Decimal]], budget: Decimal) -> None:
        self._context = precision(BASE_DIGITS + LOST_DIGITS * _decades(states, budget))
        with self.arithmetic():
            self._starts = {index: Start((x / 2).exp(), +y) for index, (x, y) in states.items()}
            self._h = (budget / 2).exp()
            self._q_empty = (-budget).exp()  # q at T = β, where the two regimes join
            self._slack = Decimal(10) ** -(self._context.prec * 5 // 8)

    @contextmanager
    def arithmetic(self) -> Iterator[None]:
        """Work at this fleet's precision."""
        with localcontext(self._context):
            yield

    def earliest(self, robots: tuple[int, ...]) -> Tangency | None:
        """The first admissible contact of a pair or a triplet, over all its patterns."""
        if len({self._starts[robot] for robot in robots}) == 1:
            return Tangency(Decimal(1), Decimal(1), *self._starts[robots[0]], (), (), spare=True)
        for spare in (True, False):  # whatever is done with fuel to spare is done sooner
            found = [
                contact
                for pattern in patterns(len(robots), spare=spare)
                for contact in self._admissible(robots, pattern, spare)
            ]
            if found:
                return max(found, key=lambda contact: contact.q)
        return None

    def attains(self, robot: int, contact: Tangency) -> bool:
        """Whether this robot can be at the contact's state at its time."""
        start = self._starts[robot]
        at = (contact.q, contact.h, contact.w, *start)
        below, above = formulas.HEIGHT["s3"](*at), formulas.HEIGHT["s1"](*at)
        return (
            self._switches_in_order("s1", start, contact)  # that is, between the walls
            and below - self._slack <= contact.y <= above + self._slack
        )

    def _admissible(
        self, robots: tuple[int, ...], pattern: Pattern, spare: bool
    ) -> Iterator[Tangency]:
        arcs = sorted(zip(pattern, (self._starts[robot] for robot in robots), strict=True))
        values = [value for _, start in arcs for value in start]
        key = family(pattern)
        if spare:
            eliminant = formulas.SPARE[key](*values)
        else:
            eliminant = formulas.BUDGET[key](self._h, *values)
        for q in real_roots(eliminant):
            if self._in_regime(q, spare):
                h = 1 / q.sqrt() if spare else self._h
                w, y = formulas.POINT[key](q, h, *values)
                contact = Tangency(q, h, w, y, robots, pattern, spare)
                if all(self._switches_in_order(arc, start, contact) for arc, start in arcs):
                    yield contact

    def _in_regime(self, q: Decimal, spare: bool) -> bool:
        """Whether 0 < T ≤ β with fuel to spare, or else β ≤ T < ∞."""
        if spare:
            return self._q_empty < q < 1
        return self._slack < q / self._q_empty <= 1 + self._slack

    def _switches_in_order(self, arc: str, start: Start, contact: Tangency) -> bool:
        """0 ≤ t1 ≤ t2 ≤ T. The middle one is the regime's; the others say 0 ≤ t1 ≤ f."""
        burn = formulas.FIRST_BURN[arc](contact.q, contact.h, contact.w, contact.y, *start)
        return 1 - self._slack <= burn <= contact.h * contact.h * (1 + self._slack)


def real_roots(coefficients: Sequence[Decimal]) -> tuple[Decimal, ...]:
    """The isolated real roots of a·q² + b·q + c or b·q + c, any of whose terms may vanish."""
    *higher, b, c = coefficients
    if not any(higher):
        return (-c / b,) if b else ()
    (a,) = higher
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return ()
    larger = -(b + discriminant.sqrt().copy_sign(b)) / 2  # like signs, so that nothing cancels
    return (larger / a, c / larger) if larger else (larger,)


def _decades(states: dict[int, tuple[Decimal, Decimal]], budget: Decimal) -> int:
    """How many powers of ten the smallest quantity that matters lies from 1."""
    gaps = [
        one - other
        for first, second in combinations(states.values(), 2)
        for one, other in zip(first, second, strict=True)
    ]
    exponents = [gap.adjusted() for gap in gaps if gap]
    return max([0, -budget.adjusted(), *map(abs, exponents)])
