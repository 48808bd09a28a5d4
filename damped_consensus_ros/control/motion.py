"""The exact step of `v' = −b·v + acceleration`, in plain floats for use on every tick."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

State = tuple[list[float], list[float]]
"""Position in m and velocity in m/s, each (D,)."""

SERIES_BELOW = 1e-3
"""The b·dt under which a series is more accurate than the closed form, which cancels."""


@lru_cache(maxsize=256)
def response(b: float, dt: float) -> tuple[float, float, float]:
    """Return `exp(−b·t)` at `dt`, and its first and second integrals from 0 to `dt`."""
    x = b * dt
    if abs(x) < SERIES_BELOW:
        second = dt * dt * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120)))
        return math.exp(-x), dt - b * second, second
    first = -math.expm1(-x) / b
    return math.exp(-x), first, (dt - first) / b


def advance(
    position: Sequence[float],
    velocity: Sequence[float],
    acceleration: Sequence[float],
    b: float,
    dt: float,
) -> State:
    """Return the state after `dt` seconds of constant acceleration, with drag rate `b` in 1/s."""
    decay, first, second = response(b, dt)
    moved, sped = [], []
    for axis, v in enumerate(velocity):
        moved.append(position[axis] + (first * v + second * acceleration[axis]))
        sped.append(decay * v + first * acceleration[axis])
    return moved, sped


def clip(value: float, limit: float) -> float:
    """Return the nearest number in [−limit, limit]."""
    return limit if value > limit else -limit if value < -limit else value
