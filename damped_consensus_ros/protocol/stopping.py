"""How a robot stops for each fault."""

from __future__ import annotations

from damped_consensus_ros.core.faults import Cause, Fault
from damped_consensus_ros.scenario import Scenario

UNTRUSTED = {
    Cause.ODOMETRY_STALE,
    Cause.ODOMETRY_INVALID,
    Cause.ODOMETRY_JUMP,
    Cause.ODOMETRY_FROZEN,
    Cause.LOOP_NOT_CLOSED,
    Cause.BRAKING_FAILED,
    Cause.CLOCK_STOPPED,
    Cause.CLOCK_STEPPED,
    Cause.SHUTDOWN,
    Cause.INTERNAL,
}
"""After one of these of its own, a robot cannot be relied on to brake."""
NO_PLAN = {Cause.NO_CONSENSUS, Cause.PLAN_UNSAFE, Cause.NO_AGREEMENT}
"""A round has ended without a plan, though every robot may be sound."""
WHILE_HOLDING = {Cause.OFF_STATION, Cause.FUEL_LOW}
"""One robot can hold its place no longer. That is no reason for the others to slide off theirs."""
OPEN_LOOP = (
    "`reserve` is 0, so the robots fly without feedback: they correct no error, and do not keep "
    "clear of each other or the arena's edge. Set `reserve: 0.25`, or `version: 2` without it"
)
"""The warning for a fleet on real robots that nothing but an abort would stop."""


def brakes(scenario: Scenario, fault: Fault, in_flight: bool) -> bool:
    """Tell whether a sound robot that the fleet has set in motion brakes for this fault.

    A fleet that gives up its plan `in_flight` and finds no other stops, whatever `on_abort` says:
    its robots were heading for each other, and relied on the burns that they had yet to make. So
    does one whose goal is cancelled, which is a request to stop, and one that was about to collide.
    """
    if fault.cause in (Cause.CANCELLED, Cause.GAVE_WAY):
        return True
    gave_up = fault.cause == Cause.CANNOT_ARRIVE and scenario.on_miss == "replan"
    return scenario.on_abort == "brake" or gave_up or (in_flight and fault.cause in NO_PLAN)
