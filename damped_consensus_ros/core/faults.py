"""The typed reasons for which a manoeuvre ends early."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from damped_consensus_ros.core.errors import ConsensusError, NoConsensusError, UnsafePlanError
from damped_consensus_ros.core.signals import SECOND


class Cause(IntEnum):
    """Why a manoeuvre was aborted. `msg/Fault.msg` has the same constants."""

    REQUESTED = 1
    """An abort service was called."""
    SHUTDOWN = 2
    """A node or its launcher got Ctrl-C or SIGTERM."""
    ODOMETRY_STALE = 3
    """The newest stamp is older than `odometry_timeout`, and the gap cannot be ridden through."""
    ODOMETRY_INVALID = 4
    """Odometry has a NaN, an infinity, a zero quaternion, or a stamp more than `odometry_timeout`
    in the future. In a simulation, it may also come from another publisher than the simulator."""
    ODOMETRY_JUMP = 5
    """The position stepped by `max_jump` more than the speed explains, the heading is 1 rad from
    its prediction, or the `frame_id` changed. Motion capture does this when it swaps two bodies."""
    CLOCK_STOPPED = 6
    """The clock has stood for `odometry_timeout`. Another simulator may pause, but not end."""
    CLOCK_STEPPED = 7
    """The clock stepped back, or ahead by `odometry_timeout`."""
    ROBOT_LOST = 8
    """An agent, a guard or the coordinator has restarted, or been silent for `peer_timeout`."""
    LEFT_ARENA = 9
    """A robot's outline has crossed the arena's edge."""
    TOO_CLOSE = 10
    """A robot touches an obstacle, or another robot going by the last beacons. Without a
    coordinator, only neighbours in the graph can tell the latter."""
    PLAN_STALE = 11
    """A plan came after its start time."""
    PLAN_REPLAYED = 12
    """A plan came a second time."""
    PLAN_MALFORMED = 13
    """A leg has wrong sizes, numbers or times, or was planned for another name, mass or drag."""
    PLAN_BEYOND_LIMITS = 14
    """A leg needs more thrust, fuel or speed than its robot has."""
    PLAN_UNSAFE = 15
    """The plan collides, leaves the arena or is too fast, and no detour is allowed or was found."""
    NO_CONSENSUS = 16
    """The robots cannot meet on their fuel, or by the deadline."""
    CANNOT_ARRIVE = 17
    """No thrust within a robot's limits could still make the meeting within `tolerance`. It is
    raised after two re-plans, or at once with `on_miss: abort` or too little fuel for a re-plan,
    and only with a reserve."""
    NOT_READY = 18
    """A robot never appeared, or never passed its pre-flight check."""
    NO_AGREEMENT = 19
    """The fleet used up its rounds without agreeing on a plan."""
    STAYED_BEHIND = 20
    """A robot did not take off with the others."""
    INTERNAL = 21
    """The package's own code raised an unexpected error."""
    LOOP_NOT_CLOSED = 22
    """A robot does not move as it thrusts: a sign or an axis is wrong, or a thruster is dead."""
    ODOMETRY_FROZEN = 23
    """One pose keeps coming with new stamps, for longer than a gap may last."""
    BRAKING_FAILED = 24
    """Braking raised the speed, so the robot coasts instead."""
    OFF_STATION = 25
    """After the arrival, a robot is twice `tolerance.position` from its place (or further, if it
    must turn to come back), and has come no nearer in 1 s."""
    FUEL_LOW = 26
    """After the arrival, a robot has only the fuel left that it needs to stop."""
    GAVE_WAY = 27
    """As `cannot_arrive`, after the safety filter has held the robot off its leg."""
    CANCELLED = 28
    """The goal's caller cancelled it."""
    SUPERSEDED = 29
    """A later goal took over."""
    BAD_GOAL = 30
    """The goal is malformed, or does not fit the fleet."""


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
