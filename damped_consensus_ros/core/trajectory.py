"""Piecewise-constant thrust on a damped mass, and the one way to evaluate it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from damped_consensus_ros.core.dynamics import Array, propagate
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.signals import State

Indices = NDArray[np.intp]


class Trajectory:
    """The motion of one robot, or of N robots, under K segments of constant thrust.

    Vectors are on the D axes of one inertial frame, and times in s from the start. A robot coasts
    before the start and after its last segment. For N robots, put an axis of that length before
    each shape below, and after the axes of the instants in each result.

    Args:
        position: (D,) at the start, in m.
        velocity: (D,) at the start, in m/s.
        until: (K,) end of each segment, in s. They may repeat, but not fall.
        thrust: (K, D) during each segment, in N.
        drag: In N·s/m, a number or one for each robot.
        mass: In kg, likewise.

    Attributes:
        knots: (K + 1,) start, and end of each segment, in s.
        positions: (K + 1, D) at the knots, in m.
        velocities: (K + 1, D) at the knots, in m/s.
        thrust: (K, D) during each segment, in N.
    """

    def __init__(
        self,
        position: ArrayLike,
        velocity: ArrayLike,
        until: ArrayLike,
        thrust: ArrayLike,
        *,
        drag: ArrayLike,
        mass: ArrayLike = 1.0,
    ) -> None:
        self.thrust = _finite("thrust", thrust)
        if self.thrust.ndim not in (2, 3) or not self.thrust.size:
            raise InvalidInputError(
                f"thrust has shape {self.thrust.shape}, not (K, D) or (N, K, D)"
            )
        *robots, count, axes = self.thrust.shape
        self.knots = np.insert(_finite("until", until, (*robots, count)), 0, 0.0, axis=-1)
        mass, drag = _finite("mass", mass, robots), _finite("drag", drag, robots)
        if (np.diff(self.knots) < 0).any():
            raise InvalidInputError("until must rise from 0")
        if (mass <= 0).any() or (drag < 0).any():
            raise InvalidInputError("mass must be positive, and drag must not be negative")
        self.b: Array = np.asarray(drag / mass)
        """1/s, drag over mass."""
        self.push: Array = np.insert(self.thrust / mass[..., None, None], count, 0.0, axis=-2)
        """m/s², (K + 1, D): thrust over mass from each knot on."""
        shape = (*robots, axes)
        states = [(_finite("position", position, shape), _finite("velocity", velocity, shape))]
        for k, step in enumerate(np.diff(self.knots).T):
            push = self.push[..., k, :]
            states.append(propagate(*states[-1], push, self.b[..., None], step[..., None]))
        self.positions, self.velocities = (np.stack(s, axis=-2) for s in zip(*states, strict=True))
        for array in (self.thrust, self.knots, self.positions, self.velocities):
            array.setflags(write=False)
        self._latest: tuple[float, State] | None = None

    @property
    def time(self) -> float:
        """When the last segment ends, in s."""
        return float(self.knots.max())

    @property
    def impulse(self) -> Array:
        """(D,) integral of the absolute thrust on each axis, in N·s."""
        impulse: Array = (np.diff(self.knots)[..., None] * np.abs(self.thrust)).sum(axis=-2)
        return impulse

    def states(self, t: ArrayLike) -> tuple[Array, Array]:
        """Return positions (m) and velocities (m/s) at `t`: (D,) each, or (M, D) for M instants."""
        if self.b.ndim:
            return self.at(np.arange(len(self.b)), _finite("t", t)[..., None])[:2]
        return self.at(None, _finite("t", t))[:2]

    def state(self, t: float) -> State:
        """Return one robot's state at one instant, in the plain numbers that suit a tick."""
        if (latest := self._latest) is None or latest[0] != t:  # a tick asks several times
            knots, starts = self._plain
            k = max(bisect_right(knots, t) - 1, 0)
            b, since = self.b.item(), float(t - knots[k])
            axes = [propagate(p, v, push * (since >= 0), b, since) for p, v, push in starts[k]]
            latest = self._latest = t, State(*zip(*axes, strict=True))
        return latest[1]

    def at(self, robots: Indices | None, t: Array | float) -> tuple[Array, Array, Array]:
        """Return position, velocity and `push` of each of the robots, at an instant of its own."""
        rows: tuple[Any, ...] = () if robots is None else (robots,)
        index = (*rows, (self.knots[rows][..., 1:] <= np.expand_dims(t, -1)).sum(axis=-1))
        b, since = self.b[rows][..., None], (t - self.knots[index])[..., None]
        push = self.push[index] * (since >= 0)
        return *propagate(self.positions[index], self.velocities[index], push, b, since), push

    def mean_thrust(self, start: ArrayLike, end: ArrayLike) -> Array:
        """Return the mean thrust between instants, in N: (D,), or (M, D) for M pairs of them."""
        if isinstance(start, float) and isinstance(end, float) and not self.b.ndim:
            knots = self._plain[0]  # most ticks lie within one segment
            if 0 < (k := bisect_right(knots, start)) < len(knots) and start < end <= knots[k]:
                return np.array(self.thrust[k - 1])
            if knots[-1] <= start < end < np.inf:
                return np.zeros(self.thrust.shape[1])
        start, end = _finite("start", start), _finite("end", end)
        try:
            ordered = (start < end).all()
        except ValueError:
            raise InvalidInputError(f"start has shape {start.shape}, and end {end.shape}") from None
        if not ordered:
            raise InvalidInputError(f"end is {end}; it must be later than start, {start}")
        spread = (..., *[None] * self.knots.ndim)
        within = np.minimum(np.maximum(self.knots, start[spread]), end[spread])
        share = (within[..., 1:] - within[..., :-1]) / (end - start)[spread]
        mean: Array = (share[..., None, :] @ self.thrust)[..., 0, :]
        return mean

    @cached_property
    def _plain(self) -> tuple[list[float], list[list[list[float]]]]:
        """The knots, and at each the position, velocity and `push` of each axis."""
        starts = np.stack([self.positions, self.velocities, self.push], axis=-1)
        return self.knots.tolist(), starts.tolist()


def _finite(name: str, value: ArrayLike, shape: Sequence[int] | None = None) -> Array:
    """Return a copy of an input as numbers, or say by `name` what is wrong with it."""
    try:
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InvalidInputError(f"{name} must be a real number or an array of them") from None
    if not np.isfinite(array).all():
        raise InvalidInputError(f"{name} must be finite")
    if shape is not None and array.ndim and array.shape != tuple(shape):
        raise InvalidInputError(f"{name} has shape {array.shape}, not {tuple(shape)}")
    return array if shape is None else np.broadcast_to(array, shape)
