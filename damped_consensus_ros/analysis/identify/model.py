"""How far a record departs from `p'' = −b·p' + gain·thrust + drift`, with a thrust that lags.

The record is cut into windows, and each starts from whichever state fits it best. So no noisy
sample is differentiated, and a push from outside spoils one window instead of all that follows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded

from damped_consensus_ros.analysis.identify.record import Record, Signal
from damped_consensus_ros.analysis.identify.windows import cut
from damped_consensus_ros.core.dynamics import Array, glide, propagate, push

PRELUDE = 5.0
"""s for which the thrusters may have run before the record begins."""
GRID, LONGEST_GRID = 0.01, 200_000
"""A thrust that turns with the body is averaged over steps of so many s, up to so many steps."""
QUICKER = 0.9
"""Drag and thrusters smooth the motion alike. The slower of the two is taken to be the drag."""

GAIN, ACROSS, MARKER, DRIFT = 0, 1, slice(2, 4), slice(4, None)
"""The terms that enter linearly: the gain along the thrust and to its left, in m/s² at full thrust,
the tracked point's place in the body, in m, and the drift on each axis, in m/s²."""


class Timing(NamedTuple):
    """The parameters that do not enter linearly."""

    b: float
    """1/s, drag/mass."""
    lag: float
    """s: a pure delay plus the thrusters' time constant."""
    spread: float
    """s², that time constant squared. At a given lag, the motion changes in proportion to it."""
    primed: float
    """The fraction of the first command that was already in force before the record."""

    @property
    def time_constant(self) -> float:
        """s, of the thrusters."""
        return min(math.sqrt(self.spread), QUICKER / self.b if self.b else math.inf)


class Model:
    """The windows of one record, and the motion that each term causes in them."""

    def __init__(self, record: Record, max_thrust: float, stretch: int) -> None:
        """Make the windows `stretch` times as long as the shortest."""
        self.record = record
        times, values = record.motion
        windows = cut(record, stretch)
        self.sizes = np.array([len(window) for window in windows])
        """The number of samples in each window."""
        self._firsts = np.cumsum(self.sizes) - self.sizes
        used = np.concatenate(windows)
        self._times = times[used]
        self._elapsed = (self._times - self._spread(self._times[self._firsts]))[:, None]
        self._measured = values[used] - (0.0 if record.is_velocity else values[used[0]])
        self.scale = float(np.abs(self._measured).max())
        """The size of the motion, in m or m/s."""
        told, thrust = record.thrust
        changes = np.flatnonzero(np.diff(thrust, axis=0, prepend=np.inf).any(axis=1))
        self._switches = np.append(told[0] - PRELUDE, told[changes])
        self._thrust = thrust[np.append(0, changes)] / max_thrust
        self._heading = np.zeros(len(used))
        self._facing = np.zeros_like(self._measured)
        if record.heading is not None and values.shape[1] > 1:
            self._heading = np.unwrap(record.heading[used])
            self._facing[:, 0] = not record.is_velocity
            self._facing = _turned(self._facing, self._heading)

    def terms(self, timing: Timing) -> tuple[Array, Array]:
        """Return the measured motion, (K, D), and that per unit of each linear term, (K, D, L).

        Both are without what a window's start state explains.
        """
        b, elapsed, axes = timing.b, self._elapsed, self._measured.shape[1]
        drifted = glide(b, elapsed) if self.record.is_velocity else push(b, elapsed)
        columns = np.hstack([self._measured, self._forced(timing), self._facing, drifted])
        if self.record.is_velocity:
            free = np.exp(-b * elapsed)
        else:
            free, columns = self._centred(glide(b, elapsed)), self._centred(columns)
        columns -= free * self.window_means(free * columns) / self.window_means(free * free)
        measured, forced, facing, drifted = np.split(columns, axes * np.arange(1, 4), axis=1)
        drifts = [drifted * unit for unit in np.eye(axes)]
        return measured, np.stack([forced, _left(forced), facing, _left(facing), *drifts], axis=2)

    def window_means(self, values: Array) -> Array:
        """Replace each row of (K, C) by the mean over its window."""
        return self._spread(np.add.reduceat(values, self._firsts) / self.sizes[:, None])

    def _centred(self, values: Array) -> Array:
        return values - self.window_means(values)

    def _spread(self, per_window: Array) -> Array:
        return np.repeat(per_window, self.sizes, axis=0)

    def _forced(self, timing: Timing) -> Array:
        """Return the motion at the samples under a gain of one."""
        b, tau, which = timing.b, timing.time_constant, int(self.record.is_velocity)
        steps = Signal(self._switches + (timing.lag - tau), self._thrust.copy())
        steps.values[0] *= timing.primed
        if self.record.in_body:
            return _response(self._in_common(steps, tau), b, self._times)[which]
        motion = _response(steps, b, self._times)[which]
        if not tau:
            return motion
        # 1/((s + b)(τs + 1)) = (1/(s + b) − 1/(s + 1/τ))/(1 − bτ)
        return (motion - _response(steps, 1 / tau, self._times)[which]) / (1 - b * tau)

    def _in_common(self, steps: Signal, tau: float) -> Signal:
        """Return the thrust that is given in the common frame. It lags before it is turned."""
        first, last = self._times[[0, -1]]
        grid = np.linspace(first, last, min(math.ceil((last - first) / GRID), LONGEST_GRID) + 1)
        impulse = _response(steps, 1 / tau, grid)[0] / tau if tau else _response(steps, 0, grid)[1]
        given = np.diff(impulse, axis=0) / np.diff(grid)[:, None]
        heading = np.interp((grid[:-1] + grid[1:]) / 2, self._times, self._heading)
        return Signal(grid[:-1], _turned(given, heading))


def _response(steps: Signal, b: float, times: Array) -> tuple[Array, Array]:
    """Return the exact position and velocity at `times`, from rest under these accelerations."""
    switches, thrust = steps
    holds = np.diff(switches)[:, None]
    # v[k + 1] − decay[k]·v[k] = gained[k] is a bidiagonal system.
    bands = np.ones((2, len(switches)))
    bands[1, :-1] = -np.exp(-b * holds[:, 0])
    rest = np.zeros_like(thrust[:1])
    velocity = solve_banded((1, 0), bands, np.vstack([rest, glide(b, holds) * thrust[:-1]]))
    moved = propagate(0.0, velocity[:-1], thrust[:-1], b, holds)[0]
    position = np.vstack([rest, moved]).cumsum(axis=0)
    held = np.maximum(np.searchsorted(switches, times, side="right") - 1, 0)
    since = (times - switches[held])[:, None]
    return propagate(position[held], velocity[held], thrust[held], b, since)


def _left(vectors: Array) -> Array:
    """Return the level part of (K, D) vectors, a quarter turn to the left. On one axis, zero."""
    left = np.zeros_like(vectors)
    if vectors.shape[1] > 1:
        left[:, 0], left[:, 1] = -vectors[:, 1], vectors[:, 0]
    return left


def _turned(vectors: Array, angles: Array) -> Array:
    """Turn (K, D) vectors about z."""
    turned: Array = np.cos(angles)[:, None] * vectors + np.sin(angles)[:, None] * _left(vectors)
    turned[:, 2:] = vectors[:, 2:]
    return turned
