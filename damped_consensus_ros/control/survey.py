"""What a sensor's recent messages show of it: rate, gaps, delay and noise."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.core.signals import SECOND

SAMPLES = 100
"""The most messages that are kept."""
MEMORY = 5 * SECOND
"""Gaps that are older are forgiven."""
ENOUGH, SHORTEST, FEWEST, PATIENCE = 12, SECOND // 5, 4, 5 * SECOND // 2
"""A survey takes 12 messages over 0.2 s, or 4 over 2.5 s."""
RENEWAL = SECOND // 2
BURSTS = 0.5
"""Messages that come in bursts have at least this part of their mean period."""
MEDIAN_DEVIATION = 0.6745
"""The median size of a Gaussian number, in standard deviations."""


class Quality(NamedTuple):
    """A sensor's figures."""

    period: float
    """s, the usual time between messages."""
    gaps: tuple[float, ...]
    """s, the two longest such times of late, the longer first."""
    delay: float
    """s, the median age of a message when it comes."""
    noise: float
    """m, the standard deviation of a position on one axis."""
    heading_noise: float
    """rad."""

    def __str__(self) -> str:
        return (
            f"{1 / self.period:.3g} Hz, gaps of up to {self.gaps[0]:.3f} s, "
            f"{self.delay:.3f} s late, noise of {self.noise:.2g} m and {self.heading_noise:.2g} rad"
        )


class SensorSurvey:
    """Keeps the latest messages, and works out the figures only when asked."""

    def __init__(self) -> None:
        self._seen: deque[tuple[int, int, float, Sequence[float]]] = deque(maxlen=SAMPLES)
        self._quality: Quality | None = None
        self._since = 0
        """The stamp of the first message, or of the last in the figures."""

    def note(self, stamp: int, now: int, position: Sequence[float], heading: float) -> None:
        """Take in a position in m, (D,), and a heading in rad, received at `now`."""
        if self._seen and stamp == self._seen[-1][0]:
            return
        if self._seen and stamp < self._seen[-1][0]:
            self._seen.clear()  # a clock has been set
            self._quality = None
        if not self._seen:
            self._since = stamp
        self._seen.append((stamp, now - stamp, heading, position))

    @property
    def position(self) -> Sequence[float]:
        """m, (D,), in the last message."""
        return self._seen[-1][3]

    def quality(self) -> Quality | None:
        """Return the figures, or None while there are too few messages for them."""
        seen = self._seen
        if len(seen) >= FEWEST:
            waited = seen[-1][0] - self._since
            early = self._quality is None and len(seen) >= ENOUGH and waited >= SHORTEST
            if early or waited >= (RENEWAL if self._quality else PATIENCE):
                self._quality, self._since = self._measure(), seen[-1][0]
        return self._quality

    def _measure(self) -> Quality:
        stamps, ages, headings, positions = zip(*self._seen, strict=True)
        intervals = [(b - a) / SECOND for a, b in pairwise(stamps)]
        recent = max(sum(stamp > stamps[-1] - MEMORY for stamp in stamps[1:]), 2)
        gaps = sorted(intervals[-recent:], reverse=True)[:2]
        # A third divided difference is free of any steady acceleration. These are its weights.
        times = np.cumsum([0.0, *intervals])
        windows = np.arange(len(times) - 3)[:, None] + np.arange(4)
        apart = times[windows][:, :, None] - times[windows][:, None] + np.eye(4)
        weights = 1 / apart.prod(axis=2)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        turned = accumulate((wrap(b - a) for a, b in pairwise(headings)), initial=0.0)
        values = np.array([(*p, heading) for p, heading in zip(positions, turned, strict=True)])
        rough = np.abs(np.einsum("wk,wkd->wd", weights, (values - values[0])[windows]))
        *noises, heading_noise = [median(each) / MEDIAN_DEVIATION for each in rough.T.tolist()]
        noise = math.hypot(*noises) / math.sqrt(len(noises))
        period = max(median(intervals), BURSTS * float(times[-1]) / len(intervals))
        return Quality(period, tuple(gaps), median(ages) / SECOND, noise, heading_noise)
