"""Sharing a force and a torque out among thrusters, on the least fuel.

This is a linear programme with three rows. From one control tick to the next only its right-hand
side changes, so the dual simplex method starts from the last answer and seldom needs a step.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

PIVOT = 1e-9
"""Smaller entries of the tableau, and smaller excesses over a limit, are rounding."""
TIE_BREAK = 1e-7
"""Costs differ by multiples of this, so that alike thrusters cannot make the method cycle."""


class Effect(NamedTuple):
    """What one thruster does."""

    wrench: tuple[float, float, float]
    """The two forces and the torque of a unit of thrust, on comparable scales."""
    least: float
    """Its limit in reverse: zero or negative."""
    most: float


class _Tableau(NamedTuple):
    inverse: list[list[float]]
    rows: list[list[float]]
    prices: list[float]


class Allocator:
    """Minimises the sum of |thrust|, plus a penalty on each part of the wrench that is not met."""

    def __init__(self, effects: Sequence[Effect], penalties: Sequence[float]) -> None:
        """Take the thrusters, and the cost of missing each of the three parts by a unit."""
        self._count = len(effects)
        self._ways = [
            (index, sign, limit)
            for index, effect in enumerate(effects)
            for sign, limit in ((1.0, effect.most), (-1.0, -effect.least))
            if limit > 0
        ]
        pushes = [np.multiply(sign, effects[index].wrench) for index, sign, _ in self._ways]
        self._matrix = np.array([*pushes, *np.eye(3), *-np.eye(3)]).T
        self._limits = [limit for _, _, limit in self._ways] + [math.inf] * 6
        ties = TIE_BREAK * np.sqrt(np.arange(len(self._limits)) + 2.0)
        self._costs = np.array([1.0] * len(pushes) + [*penalties] * 2) + ties
        self._columns: list[list[float]] = self._matrix.T.tolist()
        self._tableaux: dict[tuple[int, ...], _Tableau] = {}
        self._basis = [len(pushes) + row for row in range(3)]
        self._full = {j for j, price in enumerate(self._tableau().prices) if price < -PIVOT}
        """The variables outside the basis that are at their upper limit. The others are zero."""

    def share(self, wrench: Sequence[float]) -> list[float]:
        """Return each thruster's thrust, within its limits."""
        for _ in range(10 * len(self._limits)):
            values = dict(zip(self._basis, self._basic_values(wrench), strict=True))
            excess = [max(-value, value - self._limits[j]) for j, value in values.items()]
            row = excess.index(max(excess))
            if not excess[row] > PIVOT:
                break
            self._exchange(row, too_high=values[self._basis[row]] > 0)
        thrusts = [0.0] * self._count
        for j, (index, sign, limit) in enumerate(self._ways):
            value = limit if j in self._full else values.get(j, 0.0)
            if value > PIVOT:
                thrusts[index] += sign * min(value, limit)
        return thrusts

    def _basic_values(self, wrench: Sequence[float]) -> list[float]:
        x, y, z = wrench
        for j in self._full:
            (dx, dy, dz), limit = self._columns[j], self._limits[j]
            x, y, z = x - dx * limit, y - dy * limit, z - dz * limit
        return [a * x + b * y + c * z for a, b, c in self._tableau().inverse]

    def _exchange(self, row: int, too_high: bool) -> None:
        """Put a variable at the limit that it has passed, and free the cheapest that can help."""
        tableau, full = self._tableau(), self._full
        _, entering = min(
            (abs(tableau.prices[j] / entry), j)
            for j, entry in enumerate(tableau.rows[row])
            if abs(entry) > PIVOT and j != self._basis[row]
            if ((entry > 0) == too_high) != (j in full)
        )
        if too_high:
            full.add(self._basis[row])
        full.discard(entering)
        self._basis[row] = entering

    def _tableau(self) -> _Tableau:
        key = tuple(self._basis)
        if key not in self._tableaux:
            inverse = np.linalg.inv(self._matrix[:, self._basis])
            rows = inverse @ self._matrix
            prices = self._costs - self._costs[self._basis] @ rows
            self._tableaux[key] = _Tableau(inverse.tolist(), rows.tolist(), prices.tolist())
        return self._tableaux[key]
