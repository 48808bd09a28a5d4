"""The typed reasons for which a manoeuvre ends early."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from damped_consensus_ros.core.errors import ConsensusError, NoConsensusError, UnsafePlanError
from damped_consensus_ros.core.signals import SECOND


class Cause(IntEnum):
    """Why a manoeuvre was aborted. `msg/Fault.msg` has the same constants, and explains them."""

    REQUESTED = 1
    SHUTDOWN = 2
    ODOMETRY_STALE = 3
    ODOMETRY_INVALID = 4
    ODOMETRY_JUMP = 5
    CLOCK_STOPPED = 6
    CLOCK_STEPPED = 7
    ROBOT_LOST = 8
    LEFT_ARENA = 9
    TOO_CLOSE = 10
    PLAN_STALE = 11
    PLAN_REPLAYED = 12
    PLAN_MALFORMED = 13
    PLAN_BEYOND_LIMITS = 14
    PLAN_UNSAFE = 15
    NO_CONSENSUS = 16
    CANNOT_ARRIVE = 17
    NOT_READY = 18
    NO_AGREEMENT = 19
    STAYED_BEHIND = 20
    INTERNAL = 21
    LOOP_NOT_CLOSED = 22
    ODOMETRY_FROZEN = 23
    BRAKING_FAILED = 24
    OFF_STATION = 25
    FUEL_LOW = 26
    GAVE_WAY = 27
    CANCELLED = 28
    SUPERSEDED = 29
    BAD_GOAL = 30


@dataclass(frozen=True)
class Fault:
    """A fault as the fleet hears of it."""

    stamp: int
    """When it was detected, in ns."""
    cause: Cause
    robot: str
    """Who detected it."""
    detail: str

    def __str__(self) -> str:
        return f"{self.cause.name.lower()} ({self.robot}): {self.detail}"

    def to_json(self) -> dict[str, Any]:
        """Return it as `--json` prints it."""
        cause, stamp = self.cause.name.lower(), self.stamp / SECOND
        return {"cause": cause, "robot": self.robot, "detail": self.detail, "stamp": stamp}


class FaultError(ConsensusError):
    """Raised where a fault is detected, and caught by the one routine that stops the robot."""

    def __init__(self, cause: Cause, detail: str) -> None:
        super().__init__(detail)
        self.cause = cause
        self.detail = detail


def cause_of(error: Exception) -> tuple[Cause, str]:
    """Return the cause and the detail of the fault that an error amounts to."""
    if isinstance(error, FaultError):
        return error.cause, error.detail
    if isinstance(error, NoConsensusError):
        return Cause.NO_CONSENSUS, str(error)
    if isinstance(error, UnsafePlanError):
        return Cause.PLAN_UNSAFE, str(error)
    return Cause.INTERNAL, f"{type(error).__name__}: {error}"
