"""How far a record departs from `p'' = −b·p' + gain·thrust(t − lag) + drift`.

The record is cut into windows, and each starts from whichever state fits it best. So no noisy
sample is differentiated, and a push from outside spoils one window instead of all that follows.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from damped_consensus_ros.analysis.identify.record import Record
from damped_consensus_ros.core.dynamics import Array, glide, propagate, push

WINDOW_TIME = 3.0
"""s that a window lasts at least, if the record does."""
WINDOW_SAMPLES = 60
"""Likewise, its samples."""
BLOCKS = 8
"""A window is cut into this many parts to see whether its errors hang together."""


class Model:
    """The windows of a record from its first thrust on, but for those long after any thrust."""

    def __init__(self, record: Record, stretch: int) -> None:
        """Make the windows `stretch` times as long as the shortest."""
        self._thrust, self._is_velocity = record.thrust, record.is_velocity
        times, values = record.motion
        windows = _windows(record, stretch)
        self.windows = len(windows)
        self._sizes = np.array([len(window) for window in windows])
        self._firsts = np.cumsum(self._sizes) - self._sizes
        used = np.concatenate(windows)
        self._times = times[used]
        self._elapsed = (self._times - self._spread(self._times[self._firsts]))[:, None]
        self._measured = values[used] - (0.0 if record.is_velocity else values[used[0]])
        self.scale = float(np.abs(self._measured).max())
        """The size of the motion, in m or m/s."""

    def terms(self, b: float, lag: float) -> tuple[Array, Array, Array]:
        """Return the measured motion, that per unit of gain, and that per unit of drift.

        The first two are (K, D), the last (K, 1). Each is without what a start state explains.
        """
        position, velocity = self._response(b, self._times - lag)
        if self._is_velocity:
            free = np.exp(-b * self._elapsed)
            columns = np.hstack([self._measured, velocity, glide(b, self._elapsed)])
        else:
            free = self._centred(glide(b, self._elapsed))
            columns = self._centred(np.hstack([self._measured, position, push(b, self._elapsed)]))
        columns -= free * self.window_means(free * columns) / self.window_means(free * free)
        axes = self._measured.shape[1]
        return columns[:, :axes], columns[:, axes:-1], columns[:, -1:]

    def window_means(self, values: Array) -> Array:
        """Replace each row of (K, C) by the mean over its window."""
        return self._spread(np.add.reduceat(values, self._firsts) / self._sizes[:, None])

    def persistence(self, errors: Array) -> float:
        """Return how many successive errors, (K, D), tell as much as one independent error."""
        size = max(int(self._sizes.min()) // BLOCKS, 1)
        blocks = errors[: len(errors) // size * size].reshape(-1, size, errors.shape[1])
        power = float(np.mean(errors**2))
        excess = size * float(np.mean(blocks.mean(axis=1) ** 2)) / power - 1 if power else 0.0
        # What outlasts a block comes from a force, and bends about half of a window one way.
        return 1 + max(excess, 0.0) * BLOCKS / 2

    def _centred(self, values: Array) -> Array:
        return values - self.window_means(values)

    def _spread(self, per_window: Array) -> Array:
        return np.repeat(per_window, self._sizes, axis=0)

    def _response(self, b: float, times: Array) -> tuple[Array, Array]:
        """Return the exact motion of 1 kg from rest under the thrust, at `times`."""
        switches, thrust = self._thrust
        holds = np.diff(switches)[:, None]
        # v[k + 1] − decay[k]·v[k] = gained[k] is a bidiagonal system.
        bands = np.ones((2, len(switches)))
        bands[1, :-1] = -np.exp(-b * holds[:, 0])
        rest = np.zeros_like(thrust[:1])
        velocity = solve_banded((1, 0), bands, np.vstack([rest, glide(b, holds) * thrust[:-1]]))
        steps = propagate(0.0, velocity[:-1], thrust[:-1], b, holds)[0]
        position = np.vstack([rest, steps]).cumsum(axis=0)
        held = np.maximum(np.searchsorted(switches, times, side="right") - 1, 0)
        since = (times - switches[held])[:, None]
        return propagate(position[held], velocity[held], thrust[held], b, since)


def usable_samples(record: Record) -> range:
    """Return the motion's samples from the first thrust on, for as long as the thrust is known."""
    switches, thrust = record.thrust
    end = switches[-1] if thrust[-1].any() else np.inf
    first = np.searchsorted(record.motion.times, switches[thrust.any(axis=1).argmax()])
    return range(first, np.searchsorted(record.motion.times, end, side="right"))


def _windows(record: Record, stretch: int) -> list[NDArray[np.intp]]:
    """Keep windows with thrust, and the next: an idle robot may be in somebody's hands."""
    samples = np.array(usable_samples(record))
    times, (switches, thrust) = record.motion.times, record.thrust
    duration = times[samples[-1]] - times[samples[0]]
    count = max(int(min(duration / WINDOW_TIME, len(samples) / WINDOW_SAMPLES)) // stretch, 1)
    windows = np.array_split(samples, count)
    held = np.searchsorted(switches, times, side="right") - 1
    return [
        window
        for index, window in enumerate(windows)
        if index == 0 or thrust[held[windows[index - 1][0]] : held[window[-1]] + 1].any()
    ]
