"""What a burn at either end of a manoeuvre adds to a robot's `late` (see `robots`)."""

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
    """The curves of M burns, each on its own clock: b and time are (M,), in any unit of time."""

    def __init__(self, b: Array, time: Array) -> None:
        self._b, self._time = b, time
        exponent = b * time
        self.gentle = bool(exponent.max() <= GENTLE)
        self._plain = bool(exponent.min() >= CANCELLING)
        self._inverse = 1.0 / self._glide(time)

    def fading(self, before: Curves) -> Array:
        """Return the factor by which a start state's `late` changes from another time to this."""
        fading: Array = np.exp(self._b * (before._time - self._time)) * self._inverse
        return fading / before._inverse

    def share(self, burn: Array) -> Array:
        """Return glide(burn)/glide(T): the rate at which a later meeting eases a curved limit."""
        return self._glide(np.abs(burn)) * self._inverse

    def at(self, burn: Array) -> tuple[Curve, Curve]:
        """Return the concave curve of a burn at the end, and the convex one of a burn at the start.

        Under heavy drag they go on as parabolas outside the manoeuvre, where they would overflow.
        """
        inside = burn if self.gentle else np.minimum(np.maximum(burn, 0.0), self._time)
        b, inverse = self._b, self._inverse
        part = self._glide(inside)
        carried = (inside - part) / b if self._plain else push(b, inside)
        kept = np.exp(b * (inside - self._time)) * inverse
        ending = Curve(inside - carried * inverse, 1.0 - part * inverse, (b * part - 1.0) * inverse)
        starting = Curve(kept * (inside * part - carried), kept * part, kept)
        if self.gentle:
            return ending, starting
        return ending.continued(burn - inside), starting.continued(burn - inside)

    def trusted(self, burn: Array, step: Array) -> float:
        """Return the share of a step that does not run blindly into a decay's steep end."""
        ahead = np.abs(np.where(step > 0.0, self._time - burn, burn))
        haste = np.abs(step) * self._b / (GENTLE + 0.75 * ahead * self._b)
        return 1.0 / max(float(haste.max()), 1.0)

    def _glide(self, t: Array) -> Array:
        return -np.expm1(-self._b * t) / self._b if self._plain else glide(self._b, t)
