"""Records from messages. The messages may be rclpy's or a bag reader's: only their fields count."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from damped_consensus_ros.control import Measurement
from damped_consensus_ros.control.conventions import from_sensor
from damped_consensus_ros.control.frames import to_common
from damped_consensus_ros.core.faults import Cause, Fault
from damped_consensus_ros.core.goal import Bystander, Goal
from damped_consensus_ros.core.records import FlightPlan, Leg, Meeting, Offer, Profile, Segment
from damped_consensus_ros.planning.profiles import bang_off_bang
from damped_consensus_ros.scenario import Robot


def instant(time: Any) -> int:
    """Return a `builtin_interfaces/Time` in ns."""
    return int(time.sec) * 1_000_000_000 + int(time.nanosec)


def offer(state: Any) -> Offer:
    """Read an `AgentState`."""
    return Offer(
        name=state.name,
        position=_floats(state.position),
        velocity=_floats(state.velocity),
        offset=_floats(state.offset),
        mass=state.mass,
        drag=state.drag,
        max_thrust=state.max_thrust,
        fuel=state.fuel,
        heading=getattr(state, "heading", 0.0),  # not in bag format 1
    )


def meeting(message: Any) -> Meeting:
    """Read a `Meeting`. In bag format 1 it has no lower bound, and is the earliest."""
    position, velocity = _floats(message.position), _floats(message.velocity)
    bound = getattr(message, "lower_bound", message.time)
    return Meeting(message.time, position, velocity, tuple(message.binding), bound)


def leg(message: Any, time: float) -> Leg:
    """Read a `Leg` of a plan that takes `time` seconds. In bag format 1 it has only `axes`."""
    axes = tuple(Profile(*(getattr(x, name) for name in Profile._fields)) for x in message.axes)
    segments = tuple(Segment(x.until, _floats(x.thrust)) for x in getattr(message, "segments", ()))
    if axes and not segments:
        return bang_off_bang(offer(message.start), time, axes)
    return Leg(offer(message.start), segments, axes, _floats(getattr(message, "turns", ())))


def plan(message: Any) -> FlightPlan:
    """Read a `Plan`."""
    return FlightPlan(
        id=message.id,
        manoeuvre=instant(message.manoeuvre),
        start=instant(message.start_time),
        meeting=meeting(message.meeting),
        legs=tuple(leg(each, message.meeting.time) for each in message.legs),
        goal=goal(message.goal) if hasattr(message, "goal") else Goal(),
    )


def goal(message: Any) -> Goal:
    """Read a `Goal`, or a request of `Meet` or `Preview`, which has no bystanders."""
    seen = getattr(message, "bystanders", ())
    return Goal(
        shape=message.shape,
        spacing=float(message.spacing),
        rotation=float(message.rotation),
        places=tuple(_floats(place.offset) for place in message.places),
        destination=_floats(message.destination),
        deadline=float(message.deadline),
        robots=tuple(message.robots),
        bystanders=tuple(Bystander(x.name, _floats(x.center), float(x.radius)) for x in seen),
    )


def fault(message: Any) -> Fault | None:
    """Read a `Fault`; None if its cause is NONE."""
    if not message.cause:
        return None
    return Fault(instant(message.stamp), Cause(message.cause), message.robot, message.detail)


def measurement(message: Any) -> Measurement:
    """Read an `Odometry`, `PoseStamped`, `PoseWithCovarianceStamped` or `TransformStamped`."""
    has_twist = hasattr(message, "twist")
    if hasattr(message, "transform"):
        point, turn = message.transform.translation, message.transform.rotation
    else:
        pose = getattr(message.pose, "pose", message.pose)
        point, turn = pose.position, pose.orientation
    return Measurement(
        stamp=instant(message.header.stamp),
        frame=message.header.frame_id,
        position=vector(point),
        orientation=(turn.x, turn.y, turn.z, turn.w),
        velocity=vector(message.twist.twist.linear) if has_twist else None,
        turn_rate=message.twist.twist.angular.z if has_twist else None,
    )


def is_sound(seen: Measurement) -> bool:
    """Tell whether a measurement is all numbers, and its quaternion a rotation."""
    rotates = 0 < sum(part * part for part in seen.orientation) < math.inf
    return rotates and math.isfinite(sum(seen.position) + sum(seen.velocity or ()))


def position(message: Any, robot: Robot) -> tuple[float, ...] | None:
    """Return where a robot's odometry has it, (3,) in m in the common frame; None if unsound."""
    if not is_sound(seen := measurement(message)):
        return None
    return _floats(to_common(from_sensor(seen, robot.odometry), robot).position)


def vector(message: Any) -> tuple[float, float, float]:
    """Read a `Point` or a `Vector3`."""
    return message.x, message.y, message.z


def _floats(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(float, values))
