"""A leg as the tracker reads it."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

from damped_consensus_ros.control.motion import State, advance
from damped_consensus_ros.scenario.manoeuvre import Burn, Leg


class Piece(NamedTuple):
    """A stretch of a leg on which no axis switches."""

    begin: float
    """s after the leg's start."""
    state: State
    """At `begin`."""
    acceleration: list[float]
    """m/s², (D,), of the thrust alone."""


class Reference:
    """The planned motion of one robot, at times in seconds from the leg's start.

    The robot coasts before the start and after the arrival.
    """

    def __init__(self, leg: Leg) -> None:
        offer = leg.offer
        self.leg = leg
        self._b = offer.drag / offer.mass
        self._a = offer.max_thrust / offer.mass
        self._begins = sorted({0.0, leg.time, *(t for x in leg.axes for t in (x.t1, x.t2))})
        self.pieces: list[Piece] = []
        state = list(offer.position), list(offer.velocity)
        for begin in self._begins:
            if self.pieces:
                last = self.pieces[-1]
                state = advance(*last.state, last.acceleration, self._b, begin - last.begin)
            acceleration = [self._a * self._sign(burn, begin) for burn in leg.axes]
            self.pieces.append(Piece(begin, state, acceleration))

    def state(self, t: float) -> State:
        """Return the planned state at `t`."""
        if t < 0:
            return advance(*self.pieces[0].state, self.pieces[-1].acceleration, self._b, t)
        piece = self.pieces[bisect_right(self._begins, t) - 1]
        return advance(*piece.state, piece.acceleration, self._b, t - piece.begin)

    def mean_acceleration(self, t0: float, t1: float) -> list[float]:
        """Return the thrust's mean acceleration over [t0, t1], in m/s², (D,)."""
        scale = self._a / (t1 - t0)
        means = []
        for burn in self.leg.axes:
            first, last = self._burning(burn, t0, t1)
            means.append(scale * (burn.first * first + burn.last * last))
        return means

    def impulse_after(self, t: float) -> list[float]:
        """Return the integral of |acceleration| that is still to come on each axis, in m/s."""
        impulses = []
        for burn in self.leg.axes:
            first, last = self._burning(burn, t, self.leg.time)
            impulses.append(self._a * (abs(burn.first) * first + abs(burn.last) * last))
        return impulses

    def _burning(self, burn: Burn, t0: float, t1: float) -> tuple[float, float]:
        """Return how much of [t0, t1] lies in the first burn, and how much in the last."""
        first = min(t1, burn.t1) - max(t0, 0.0)
        last = min(t1, self.leg.time) - max(t0, burn.t2)
        return max(first, 0.0), max(last, 0.0)

    def _sign(self, burn: Burn, t: float) -> int:
        if t < burn.t1:
            return burn.first
        return burn.last if burn.t2 <= t < self.leg.time else 0
