"""What a robot verifies for itself: that a leg is fit to fly, and that it touches nothing fixed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from damped_consensus_ros.control.frames import spatial, turn
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.records import Leg
from damped_consensus_ros.scenario import Robot, Scenario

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
    trajectory = leg.trajectory
    thrust = max(np.abs(leg.own_thrust).max(), leg.offer.max_thrust)
    on_body = max(abs(f) for each in leg.segments for f in turn(spatial(each.thrust), -heading))
    on_body *= not robot.steers  # it turns to face its thrust
    burns = leg.impulse / robot.max_thrust
    # On a segment the velocity moves along a line, so the speed is greatest at one of its ends.
    speed = np.linalg.norm(trajectory.velocities, axis=1).max()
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


class ObstacleWatch:
    """Notices a contact with an obstacle. It looks again only once one could have been reached."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._obstacles, self._radius = scenario.obstacles, robot.radius
        self._looked_from: Sequence[float] = (0.0,) * scenario.axes
        self._room = -math.inf

    def check(self, position: Sequence[float], doubt: float) -> None:
        """Raise FaultError if the robot's outline is more than `doubt` m inside an obstacle."""
        if not self._obstacles or math.dist(position, self._looked_from) < self._room:
            return
        gaps = [float(each.distance(position)[0]) - self._radius for each in self._obstacles]
        self._looked_from, self._room = position, min(gaps)
        if self._room < -doubt:
            detail = f"the robot is {-self._room:.3f} m inside obstacles[{gaps.index(self._room)}]"
            raise FaultError(Cause.TOO_CLOSE, detail)


def _malformation(leg: Leg, axes: int, robot: Robot) -> str | None:
    offer = leg.offer
    if offer.name != robot.name:
        return f"is for {offer.name!r}"
    vectors = (offer.position, offer.velocity, offer.offset, *(x.thrust for x in leg.segments))
    if not leg.segments or any(len(vector) != axes for vector in vectors):
        return f"does not have a state and thrust on the scenario's {axes} axes"
    if len(leg.turns) != (len(leg.segments) if robot.steers else 0):
        return "needs a turn in each segment if the robot steers, and none if it does not"
    times = (0.0, *(segment.until for segment in leg.segments))
    numbers = (*times, offer.max_thrust, offer.heading, *leg.turns, *chain(*vectors))
    if not all(map(math.isfinite, numbers)) or offer.max_thrust <= 0:
        return "has a time, a state or a thrust that is not a usable number"
    if offer.heading and axes == 1:
        return "is on turned axes, and the scenario has only one"
    if not (math.isclose(offer.mass, robot.mass) and math.isclose(offer.drag, robot.drag)):
        return (
            f"was planned for a mass of {offer.mass:g} kg and a drag of {offer.drag:g} N·s/m; "
            f"this robot's scenario says {robot.mass:g} and {robot.drag:g}"
        )
    if any(later < earlier for earlier, later in pairwise(times)):
        return "has a segment that ends before it begins"
    return None
