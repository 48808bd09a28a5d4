"""What a burn at either end of a manoeuvre adds to a robot's `late` (see `robots`).

A burn x at the end adds x − push(b, x)/g, and one at the start adds push(−b, x)·exp(−bT)/g, where
g = glide(b, T). The two terms with `push` are the curves, and both are convex.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, push

GENTLE = 2.0
"""Drag exponent b·t over which Newton's model of a decay holds."""
CANCELLING = 0.05
"""Below this b·T, the closed form of `push` loses too many digits."""


class Curve(NamedTuple):
    """A function of each burn's length, with two derivatives."""

    value: Array
    slope: Array
    bend: Array

    def continued(self, by: Array) -> Curve:
        turn = self.bend * by
        return Curve(self.value + (self.slope + 0.5 * turn) * by, self.slope + turn, self.bend)


class Curves:
    """The curves of M burns at the end, and then of M at the start. Results have shape (2M,).

    Args:
        b: (M,) drag/mass in 1/s.
        pace: (M,) the length, in the programme's unit, of each burn that lasts a second.
        time: Of the meeting, in s.
    """

    def __init__(self, b: Array, pace: Array, time: float) -> None:
        count = len(b)
        self._b, self._pace = np.concatenate((b, b)), np.concatenate((pace, pace))
        self._range = b.item(b.argmin()), b.item(b.argmax())
        self.rate: Array = self._b / self._pace
        """(2M,) the drag for each unit of a burn's length, negative at the end."""
        self.rate[:count] *= -1.0
        self._starts = np.arange(2.0 * count) >= count
        self._fade = self._b * self._starts
        self._set(time)

    def move(self, time: float) -> Array:
        """Change the time in s, and return the factor by which that scales each curve."""
        shift, inverse = self._shift, self._inverse
        self._set(time)
        factor: Array = np.exp(self._shift - shift) * self._inverse / inverse
        return factor

    def _set(self, time: float) -> None:
        least, most = self._range
        self.gentle, self._plain = most * time <= GENTLE, least * time >= CANCELLING
        self._time = time * self._pace
        self._inverse = 1.0 / (glide(least if least == most else self._b, time) * self._pace)
        self._shift = self._fade * -time
        self.lag: Array = np.exp(self._shift) * self._inverse
        """(2M,) 1/g for the burns at the end, and exp(−bT)/g for those at the start."""

    def at(self, burn: Array) -> Curve:
        """Return the curves.

        Under heavy drag they go on as parabolas outside the manoeuvre, where they would overflow.
        """
        rate = self.rate
        if self.gentle and self._plain:
            part = self.lag * np.expm1(rate * burn)
            slope = part / rate
            return Curve((slope - self.lag * burn) / rate, slope, part + self.lag)
        if self.gentle:
            terms = push(-rate, burn), glide(-rate, burn), np.exp(rate * burn)
            return Curve(*(self.lag * term for term in terms))
        inside, drag = np.minimum(np.maximum(burn, 0.0), self._time), np.abs(rate)
        part = -np.expm1(-drag * inside) / drag if self._plain else glide(drag, inside)
        carried = (inside - part) / drag if self._plain else push(drag, inside)
        bend = np.exp(rate * inside + self._shift) * self._inverse
        weight = np.where(self._starts, bend, self._inverse)
        value = weight * np.where(self._starts, inside * part - carried, carried)
        return Curve(value, weight * part, bend).continued(burn - inside)

    def trusted(self, burn: Array, step: Array) -> float:
        """Return the share of a step that does not run blindly into a decay's steep end."""
        ahead, drag = np.abs(np.where(step > 0.0, self._time - burn, burn)), np.abs(self.rate)
        haste = np.abs(step) * drag / (GENTLE + 0.75 * ahead * drag)
        return 1.0 / max(haste.item(haste.argmax()), 1.0)
