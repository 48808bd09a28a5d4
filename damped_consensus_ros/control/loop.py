"""The check that a robot moves as its thrust should move it. docs/safety.md gives the reasons."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from damped_consensus_ros.control.response import Response

CONE = math.radians(20)
"""How far the acceleration may point away from the thrust."""
TRUE = 0.2
"""rad within which it must follow the thrust, for that to earn trust."""
LEAST_GAIN = 0.35
"""Thrusters that give a smaller part of their thrust are dead."""
MOST_GAIN = 1.5
"""No wrong sign or axis makes thrusters this much stronger."""
SIGMAS = 4.0
"""Standard deviations of the measured acceleration that are granted."""
DOUBTFUL = 0.4
"""The part of all that is granted from which a contradiction counts, if it lasts."""
LASTING = 0.7
"""The part that is still granted to untrusted thrust once the doubt has outlasted the noise."""
DRAG_ERROR = 0.5
"""The part of the drag that may be wrong."""
SLACK, FAINT, FIRM = 0.05, 0.15, 0.3
"""Fractions of full thrust: always granted; the least that is judged; enough to earn trust."""
HIDDEN_LAG = 0.2
"""s by which thrusters may lag more than the scenario says."""
LATE_GAIN = 1.3
"""An acceleration that is stronger than a late thrust by more is not explained by it."""
PATIENCE = 0.9
"""s for which a contradiction is put down to a push, unless the thrust has yet to earn trust."""
GONE, FADED, HOLDS = 0.45, 0.8, 0.9
"""Parts of their peaks in a pause: of a thrust that is gone, and of an error that fades or not."""
SLOW = 0.3
"""m/s. A faster robot whose thrust has worked gets a second try: a wrong stop would cost more."""
DRIFT_MEMORY = 2.0
"""s in which a slope or a current is learnt."""

_COS, _SIN = math.cos(CONE), math.sin(CONE)


class Contradiction(NamedTuple):
    """What a robot was seen to do. Accelerations are in m/s², (D,), in the common frame."""

    expected: Sequence[float]
    measured: Sequence[float]
    """Less any steady drift."""


@dataclass
class _Pause:
    """A time without thrust. A force from outside lasts through it, and a wrong thrust fades."""

    seen: Contradiction
    decisive: bool
    """Whether fading convicts the loop, or only earns it a second try."""
    left: float
    """s."""
    residual: float = 0.0
    measured: float = 0.0
    expected: float = 0.0
    """The three are the largest sizes so far, in m/s²."""


class LoopCheck:
    """Compares motion with thrust through one manoeuvre.

    Thrust earns trust direction by direction. A contradiction that untrusted thrust could explain
    pauses the thrust at once; any other does so only if it lasts.
    """

    def __init__(self, response: Response, a: float, b: float, lag: float, coasts: bool) -> None:
        """`a` is in m/s², `b` in 1/s and `lag` in s. A base, which does not coast, cannot pause."""
        self.response = response
        self._a, self._b, self._lag, self._coasts = a, b, lag, coasts
        self._late = [0.0] * len(response.measured)
        self._drift = list(response.measured)
        self._trusted: list[list[float]] = []
        """Orthonormal directions in which thrust has been seen to work."""
        self._pushed = self._tried = False
        self._first = True
        self._proven = False
        """Whether this is a base that has moved well. A wall stops one as no push would."""
        self._doubt = 0.0
        self._pause: _Pause | None = None
        self.doubting = False
        """Whether the motion contradicts the thrust now, for a reason that is still unknown."""
        self.verdict: Contradiction | None = None
        """What showed that the loop does not close."""

    @property
    def paused(self) -> bool:
        """Whether the robot must not thrust."""
        return self._pause is not None or self.verdict is not None

    @property
    def contradicted(self) -> bool:
        """Whether it is `doubting`, and has been for longer than noise would explain."""
        return self.doubting and self._doubt * self.response.bandwidth > 1

    def judge(self, dt: float, speed: float, wary: bool = False) -> None:
        """Call after each update of the response, with its `dt` in s and the speed in m/s.

        `wary` says that there is other evidence against the loop, so that less will do.
        """
        response = self.response
        measured, expected = response.measured, response.expected
        share = dt / (dt + HIDDEN_LAG)
        self._late = [x + share * (expected[i] - x) for i, x in enumerate(self._late)]
        allowed = SIGMAS * response.deviation + SLACK * self._a + DRAG_ERROR * self._b * speed
        if self._pause:
            self._watch(self._pause, dt)
            return
        own = [x - self._drift[i] for i, x in enumerate(measured)]
        thrust = math.hypot(*expected)
        astray, short = _departure(own, expected)
        if short > allowed * DOUBTFUL:
            astray, short = self._least_departure(own)
        if short <= allowed * DOUBTFUL:
            self._agree(dt, own, thrust)
            return
        seen = Contradiction(expected, own)
        untrusted = math.hypot(*self._untrusted(expected))
        self._pushed |= astray > allowed + (1 + MOST_GAIN) * untrusted
        self.doubting = thrust >= FAINT * self._a
        if not self.doubting:
            return
        self._doubt += dt
        share = DOUBTFUL if wary else LASTING if self._doubt * response.bandwidth > 1 else 1.0
        wrong = astray > share * allowed and untrusted >= FAINT * self._a
        if wrong and not (self._pushed or self._proven):
            self._suspect(seen, decisive=not self._trusted or speed < SLOW)
        elif self._doubt >= PATIENCE + 3 / response.bandwidth:
            if self._tried:
                self.verdict = seen
            else:
                self._suspect(seen, decisive=not self._trusted and astray <= allowed)

    def _least_departure(self, own: Sequence[float]) -> tuple[float, float]:
        """Grant that the drift may have ended, and that the thrusters may be late."""
        now, late = self.response.expected, self._late
        midway = [(x + y) / 2 for x, y in zip(now, late, strict=True)]
        found = [
            _departure(measured, expected)
            for measured in (own, self.response.measured)
            for expected in (now, midway, late)
            if expected is now or math.hypot(*measured) <= LATE_GAIN * math.hypot(*expected)
        ]
        return min(astray for astray, _ in found), min(short for _, short in found)

    def _agree(self, dt: float, own: Sequence[float], thrust: float) -> None:
        expected, share = self.response.expected, dt / (dt + DRIFT_MEMORY)
        self._doubt = max(self._doubt - dt / 10, 0.0)
        self._pushed &= self._doubt > 0
        self.doubting = not self._trusted and thrust >= FAINT * self._a
        self.doubting = self.doubting and _dot(own, expected) < LEAST_GAIN * thrust * thrust
        if thrust < FIRM * self._a:
            self._drift = [d + share * (own[i] - expected[i]) for i, d in enumerate(self._drift)]
            return
        along = _dot(own, expected) / thrust
        if along < LEAST_GAIN * thrust:
            return
        self._proven = not self._coasts
        if self._doubt:
            self._doubt = max(self._doubt - 2 * dt, 0.0)
            self._tried &= self._doubt > 0
        if len(self._trusted) < len(own):
            new = self._untrusted(expected)
            size, across = math.hypot(*new), math.sqrt(max(_dot(own, own) - along * along, 0.0))
            if size >= FIRM * self._a and across <= TRUE * size * along / thrust:
                self._trusted.append([x / size for x in new])

    def _untrusted(self, vector: Sequence[float]) -> Sequence[float]:
        """Return the part of a vector that lies outside the trusted directions."""
        for direction in self._trusted:
            part = _dot(vector, direction)
            vector = [x - part * d for x, d in zip(vector, direction, strict=True)]
        return vector

    def _suspect(self, seen: Contradiction, decisive: bool) -> None:
        if self._coasts:
            length = 5 / self.response.bandwidth + 2 * self._lag + HIDDEN_LAG
            # Only a first pause convicts. One that did not has shown a force that may come and go.
            self._pause, self._first = _Pause(seen, decisive and self._first, length), False
        else:
            self.verdict = seen

    def _watch(self, pause: _Pause, dt: float) -> None:
        response = self.response
        own = [x - self._drift[i] for i, x in enumerate(response.measured)]
        residual, thrust = math.dist(own, response.expected), math.hypot(*response.expected)
        if thrust > pause.expected:
            pause.seen, pause.expected = Contradiction(response.expected, own), thrust
        pause.residual = max(pause.residual, residual)
        pause.measured = max(pause.measured, math.hypot(*own))
        pause.left -= dt
        noise = SIGMAS * response.deviation
        if thrust < GONE * pause.expected and residual > HOLDS * pause.residual:
            pause.decisive = False  # it has outlasted the thrust, and may be a push that will end
        if residual < min(FADED * pause.residual, pause.residual - noise):
            if pause.decisive and pause.measured <= MOST_GAIN * pause.expected + noise:
                self.verdict = pause.seen
            self._tried, self._pushed = True, True
            self._doubt = PATIENCE - HIDDEN_LAG - 2 / response.bandwidth
        elif pause.left <= 0:
            self._drift = [x - response.expected[i] for i, x in enumerate(response.measured)]
            self._doubt = 0.0
        else:
            return
        self._pause = None


def _departure(measured: Sequence[float], expected: Sequence[float]) -> tuple[float, float]:
    """Return how far an acceleration lies from the cone about the thrust, and from its far part."""
    thrust, size = math.hypot(*expected), math.hypot(*measured)
    if not thrust:
        return size, size
    along = _dot(measured, expected) / thrust
    across = math.sqrt(max(size * size - along * along, 0.0))
    outward, aside = along * _COS + across * _SIN, max(across * _COS - along * _SIN, 0.0)
    if not aside:
        outward = size
    astray = aside if outward >= 0 else size
    return astray, math.hypot(aside, max(LEAST_GAIN * thrust - outward, 0.0))


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    total: float = sum(map(mul, first, second))
    return total
