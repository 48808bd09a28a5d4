"""A leg as a helmsman reads it: the heading to hold, and the burn that is on or comes next."""

from __future__ import annotations

import cmath
from bisect import bisect_right
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.yaw import Attitude
from damped_consensus_ros.core.records import Leg, Segment

STEADY = 1e-9
"""rad/s under which a planned turn rate is rounding."""
ON_COURSE = 0.4
"""rad from its planned heading within which a robot goes on with a burn."""


class Burn(NamedTuple):
    """A segment with thrust and without a turn."""

    begin: float
    """s."""
    facing: complex
    """The direction in which the robot drives, of length 1, in the common frame."""
    push: float
    """m/s² along it; negative astern."""


class Course:
    """Looks up instants of one leg, in s from its start."""

    def __init__(self, leg: Leg, axis: complex) -> None:
        """`axis` is the direction in the body in which the robot drives."""
        self.leg = leg
        self._knots: list[float] = leg.yaw.knots.tolist()
        headings, rates = leg.yaw.positions[:, 0].tolist(), leg.yaw.velocities[:, 0].tolist()
        self._attitudes = list(map(Attitude, headings, rates, (*leg.turns, 0.0)))
        self._burns: list[Burn | None] = [None]
        for k in reversed(range(len(leg.segments))):
            thrust, (heading, rate, spin) = complex(*leg.segments[k].thrust), self._attitudes[k]
            facing, burn = cmath.rect(1, heading) * axis, self._burns[0]
            if thrust and not spin and abs(rate) < STEADY:
                burn = Burn(self._knots[k], facing, (thrust / facing).real / leg.offer.mass)
            self._burns.insert(0, burn)

    def at(self, time: float) -> tuple[Attitude, Burn | None]:
        """Return the body's attitude, and the present or next burn; None after the last."""
        k = max(bisect_right(self._knots, time) - 1, 0)
        (heading, rate, spin), since = self._attitudes[k], max(time - self._knots[k], 0.0)
        turned = (rate + spin * since / 2) * since
        return Attitude(heading + turned, rate + spin * since, spin), self._burns[k]


def carry_on(leg: Leg, planned: float, heading: float) -> Leg:
    """Return what a robot that waits for a new plan flies of a leg: its burns up to the next turn.

    `planned` is the heading that it should have now, in rad. If it is far from that, it coasts.
    """
    ahead = (pair for pair in zip(leg.segments, leg.turns, strict=True) if pair[0].until)
    straight = tuple(segment for segment, _ in takewhile(lambda pair: not pair[1], ahead))
    if not straight or abs(wrap(planned - heading)) > ON_COURSE:
        straight, planned = (Segment(0.0, (0.0, 0.0)),), heading
    return Leg(replace(leg.offer, heading=planned), straight, turns=(0.0,) * len(straight))
