"""The planner's exact dynamics, for the short vectors of one robot on every tick."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from damped_consensus_ros.core.dynamics import glide, push
from damped_consensus_ros.core.signals import State


@lru_cache(maxsize=256)
def response(b: float, dt: float) -> tuple[float, float, float]:
    """Return `exp(−b·t)` at `dt`, and its first and second integrals from 0 to `dt`."""
    return math.exp(-b * dt), glide(b, dt), push(b, dt)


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
    return State(moved, sped)


def clip(value: float, limit: float) -> float:
    """Return the nearest number in [−limit, limit]."""
    return limit if value > limit else -limit if value < -limit else value
