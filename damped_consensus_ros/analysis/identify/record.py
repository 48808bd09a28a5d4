"""What the fit takes, whichever kind of file it came from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.scenario import Robot

LEVEL = 0.01
"""Thrusts that differ by less than this fraction are one level."""
DWELL = 0.02
"""A level that is held for less than this share of the time under thrust is only passed through."""


class Signal(NamedTuple):
    """Finite samples of a vector."""

    times: Array
    """s, (K,), ascending."""
    values: Array
    """(K, D)."""


@dataclass(frozen=True)
class Record:
    """One robot's flight."""

    thrust: Signal
    """N, as commanded, in the common frame unless `in_body`. Each sample is held until the next."""
    motion: Signal
    """m, or m/s if `is_velocity`, in the common frame."""
    max_thrust: float | None
    """N: the command on one axis that counts as full thrust, if it is known."""
    is_velocity: bool = False
    heading: Array | None = None
    """rad, (K,), at the times of the motion."""
    in_body: bool = False
    """Whether the thrust is on the body's axes, which takes a `heading`."""


def body_force(robot: Robot, thrusts: Array) -> Array:
    """Return the force (N, body frame, (K, 2)) of these commands to its thrusters (N, (K, T))."""
    force = np.zeros((len(thrusts), 2))
    for thruster, told in zip(robot.command.thrusters, thrusts.T, strict=True):
        given = np.clip(told, thruster.min, thruster.max)
        given[np.abs(given) < (1 - LEVEL) * thruster.dead_band] = 0.0
        force += np.outer(given, (math.cos(thruster.angle), math.sin(thruster.angle)))
    return force


def full_thrust(records: Sequence[Record]) -> float:
    """Return the thrust on one axis that counts as full, in N: as stated, or else the largest.

    A robot that turns with both of its own axes at full thrust shows up to √2 times as much on a
    fixed axis, in passing. It is known by the level that it holds with one axis at full thrust.
    """
    if stated := [record.max_thrust for record in records if record.max_thrust]:
        return max(stated)
    signals = [record.thrust for record in records]
    sizes = np.concatenate([np.abs(values).max(axis=1) for _, values in signals])
    norms = np.concatenate([np.linalg.norm(values, axis=1) for _, values in signals])
    holds = np.concatenate([np.diff(times, append=times[-1:]) for times, _ in signals])
    largest, side = float(sizes.max()), float(norms.max()) / math.sqrt(2)

    def time_at(level: float, values: Array) -> float:
        return float(holds[np.abs(values - level) < LEVEL * level].sum())

    holds_side = time_at(side, norms) > DWELL * holds[sizes > 0].sum()
    passes_largest = 2 * time_at(largest, sizes) < time_at(float(norms.max()), norms)
    turns = holds_side and passes_largest and side < (1 - LEVEL) * largest
    return float(f"{side:.4g}") if turns else largest
