"""A robot's measured acceleration beside the one that its thrust should have given."""

from __future__ import annotations

import math
from collections.abc import Sequence

RESOLUTION = 0.04
"""The noise that the measured acceleration may have, as a fraction of full thrust."""
MAX_BANDWIDTH = 20.0
"""rad/s."""
PERIODS = 30
"""The period is the mean of about this many, as messages may come in bursts."""
NOISE_GAIN = 3 / 16
"""The filter's variance is this times noise²·period·bandwidth⁵."""


class Response:
    """Takes both accelerations from positions, with one critically damped α-β-γ filter.

    The first comes from the measured positions with the drag added back, `p + b·∫p`, and the second
    from the double integral of the thrust. As they pass through the same filter, they agree even
    while it settles, at any rate and across any gap. Unlike the estimator, it assumes nothing about
    how thrust acts.
    """

    def __init__(
        self,
        position: Sequence[float],
        velocity: Sequence[float],
        drift: Sequence[float],
        b: float,
        a: float,
    ) -> None:
        """Start from a state without thrust. `b` is in 1/s, and `a` of full thrust in m/s²."""
        self._b, self._target = b, RESOLUTION * a
        self._position, self._period = position, 0.0
        # Position, velocity and acceleration, with the first two counted from the input's.
        self._measured = [[0.0, v, d] for v, d in zip(velocity, drift, strict=True)]
        self._expected = [[0.0, 0.0, 0.0] for _ in position]
        self.measured: Sequence[float] = drift
        """m/s², (D,): thrust and outside forces, over the mass."""
        self.expected: Sequence[float] = [0.0] * len(position)
        """m/s², (D,): the commanded thrust over the mass."""
        self.velocity = velocity
        """m/s, (D,), from the positions alone."""
        self.bandwidth = MAX_BANDWIDTH
        """rad/s: as high as the sensor's noise allows."""
        self.deviation = 0.0
        """m/s², of `measured` on one axis."""

    def shift(self, step: Sequence[float]) -> None:
        """Move the last position by a step in m, (D,), that was no motion."""
        self._position = [p + s for p, s in zip(self._position, step, strict=True)]

    def update(
        self,
        dt: float,
        position: Sequence[float],
        thrust: Sequence[tuple[float, Sequence[float]]],
        noise: float,
    ) -> None:
        """Take in a position that is `dt` s newer, with its standard deviation in m.

        `thrust` splits that time into (duration in s, commanded acceleration in m/s²).
        """
        self.tune(dt, noise)
        pole = math.exp(-self.bandwidth * dt)
        rest = 1 - pole
        kept, speeding, pushing = pole**3, 1.5 * rest * rest * (1 + pole) / dt, rest**3 / (dt * dt)
        for axis, (measured, expected) in enumerate(zip(self._measured, self._expected)):  # noqa: B905
            moved = position[axis] - self._position[axis]
            pushed = sped = 0.0
            for duration, acceleration in thrust:
                pushed += duration * (sped + acceleration[axis] * duration / 2)
                sped += duration * acceleration[axis]
            for state, travel, gained in (
                (measured, moved * (1 + self._b * dt / 2), self._b * moved),
                (expected, pushed, sped),
            ):
                p, v, a = state
                miss = travel - (p + dt * (v + a * dt / 2))
                state[:] = -kept * miss, v + a * dt + speeding * miss - gained, a + pushing * miss
        self._position = position
        self.velocity = [state[1] for state in self._measured]
        self.measured = [state[2] for state in self._measured]
        self.expected = [state[2] for state in self._expected]

    def tune(self, dt: float, noise: float) -> None:
        """Choose the bandwidth for positions that come every `dt` s, with this noise in m."""
        self._period += (dt - self._period) / PERIODS if self._period else dt
        density = NOISE_GAIN * noise * noise * self._period
        self.bandwidth = min((self._target**2 / density) ** 0.2, MAX_BANDWIDTH)
        self.deviation = math.sqrt(density * self.bandwidth**5)
