"""What passes between a robot's driver and its pilot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from damped_consensus_ros.scenario.manoeuvre import Vector

ZERO: Vector = (0.0, 0.0, 0.0)

SECOND = 1_000_000_000
"""In ns. Subtract instants before dividing: a float cannot hold a Unix time in ns."""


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
    """N or m/s, (3,)."""
    angular: float
    """N·m or rad/s, about z."""

    ZERO: ClassVar[Command]


Command.ZERO = Command(ZERO, 0.0)
