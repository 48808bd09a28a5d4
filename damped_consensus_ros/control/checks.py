"""What a robot verifies for itself: that a leg is fit to fly, and that it is inside the arena."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.faults import Cause, FaultError
from damped_consensus_ros.control.frames import spatial, turn
from damped_consensus_ros.control.reference import Reference
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.manoeuvre import Leg

ROUNDING = 1e-8
"""The relative excess over a limit that is put down to the planner's rounding."""
TURNED_SINCE = 0.1
"""The relative excess on the body's axes that is put down to a turn since the robot's offer."""


def check_form(leg: Leg, scenario: Scenario, robot: Robot) -> None:
    """Raise FaultError unless this is a well-formed leg, planned for this robot."""
    if reason := _malformation(leg, scenario.axes, robot):
        raise FaultError(Cause.PLAN_MALFORMED, f"the leg {reason}")


def check_limits(leg: Leg, scenario: Scenario, robot: Robot, heading: float, fuel: float) -> None:
    """Raise FaultError if a leg needs more thrust or speed than the robot has, or than `fuel`."""
    reference = Reference(leg)
    forces = [spatial([robot.mass * a for a in piece.acceleration]) for piece in reference.pieces]
    thrust = max(abs(f) for force in forces for f in force)
    on_body = max(abs(f) for force in forces for f in turn(force, -heading))
    burns = [dv * robot.mass / robot.max_thrust for dv in reference.impulse_after(0.0)]
    # On a piece the velocity moves along a line, so the speed is greatest at one of its ends.
    speed = max(math.hypot(*piece.state[1]) for piece in reference.pieces)
    for what, needed, limit, slack in (
        ("N of thrust", thrust, robot.max_thrust, ROUNDING),
        ("N on an axis of the body", on_body, robot.max_thrust, TURNED_SINCE),
        ("s of fuel", sum(burns) if scenario.tank == "shared" else max(burns), fuel, ROUNDING),
        ("m/s", speed, robot.max_speed or math.inf, ROUNDING),
    ):
        if not needed <= limit * (1 + slack):
            detail = f"the leg needs {needed:.6g} {what}, and the robot has {limit:.6g}"
            raise FaultError(Cause.PLAN_BEYOND_LIMITS, detail)


def check_arena(position: Sequence[float], scenario: Scenario, robot: Robot) -> None:
    """Raise FaultError if the robot's outline reaches out of the arena."""
    if scenario.arena is None:
        return
    for axis, p, low, high in zip("xyz", position, scenario.arena.min, scenario.arena.max):  # noqa: B905
        if max(low - p, p - high) + robot.radius > ROUNDING * (high - low):
            detail = (
                f"at {axis} = {p:.3f} m, with a radius of {robot.radius:g} m, "
                f"the robot is not within the arena's {low:g} to {high:g} m"
            )
            raise FaultError(Cause.LEFT_ARENA, detail)


def _malformation(leg: Leg, axes: int, robot: Robot) -> str | None:
    offer = leg.offer
    if offer.name != robot.name:
        return f"is for {offer.name!r}"
    if any(len(part) != axes for part in (leg.axes, offer.position, offer.velocity, offer.offset)):
        return f"does not have the scenario's {axes} axes"
    numbers = (leg.time, offer.max_thrust, *offer.position, *offer.velocity, *offer.offset)
    if not all(map(math.isfinite, numbers)) or offer.max_thrust <= 0:
        return "has a time, a state or a thrust that is not a usable number"
    if not (math.isclose(offer.mass, robot.mass) and math.isclose(offer.drag, robot.drag)):
        return (
            f"was planned for a mass of {offer.mass:g} kg and a drag of {offer.drag:g} N·s/m; "
            f"this robot's scenario says {robot.mass:g} and {robot.drag:g}"
        )
    for burn in leg.axes:
        if not {burn.first, burn.last} <= {-1, 0, 1}:
            return f"has burns of sign {burn.first} and {burn.last}"
        spans = burn.t1, burn.t2 - burn.t1, leg.time - burn.t2
        if not all(span >= -ROUNDING * abs(leg.time) for span in spans):
            return f"switches at {burn.t1:g} and {burn.t2:g} s, and arrives at {leg.time:g} s"
    return None
