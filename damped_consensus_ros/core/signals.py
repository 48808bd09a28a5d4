"""Time, states, and what passes between a robot's driver and its pilot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

Vector = tuple[float, ...]

ZERO: Vector = (0.0, 0.0, 0.0)

SECOND = 1_000_000_000
"""In ns. Subtract instants before dividing: a float cannot hold a Unix time in ns."""


def nanoseconds(seconds: float) -> int:
    """Return a duration in whole ns."""
    return round(seconds * SECOND)


class State(NamedTuple):
    """Where a robot is and how fast it moves, on the D axes of the common frame."""

    position: Sequence[float]
    """m."""
    velocity: Sequence[float]
    """m/s."""


@dataclass(frozen=True, slots=True)
class Measurement:
    """One odometry or pose message, exactly as it was published."""

    stamp: int
    """When it was measured, in ns."""
    frame: str
    position: Vector
    """m, (3,), in `frame`."""
    orientation: Vector
    """Quaternion (x, y, z, w) of the body in `frame`."""
    velocity: Vector | None = None
    """m/s, (3,), in the frame that the robot's `odometry.twist` names. None for a pose."""
    turn_rate: float | None = None
    """rad/s about z. None for a pose."""


@dataclass(frozen=True, slots=True)
class Command:
    """A wrench or a twist, in the frame that the robot's `command.frame` names."""

    linear: Vector
    """(3,) force in N, or velocity in m/s."""
    angular: float
    """Torque in N·m, or turn rate in rad/s, about z."""
    thrusts: Vector = ()
    """Of each of `command.thrusters`, in N; they add up to the wrench. Empty means none."""

    ZERO: ClassVar[Command]


Command.ZERO = Command(ZERO, 0.0)
