"""The standard messages that a robot's driver speaks: odometry in, commands out."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Wrench, WrenchStamped
from nav_msgs.msg import Odometry

from damped_consensus_ros import msg
from damped_consensus_ros.control import Command, Measurement
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.signals import ZERO
from damped_consensus_ros.nodes.convert import to_header
from damped_consensus_ros.nodes.inbox import message_class
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.transport import decode, tf
from damped_consensus_ros.transport.topics import ODOMETRY_TYPES


def odometry_type(robot: Robot) -> Any:
    """Return the message class of the robot's odometry."""
    return message_class(ODOMETRY_TYPES[robot.odometry.type])


def command_type(robot: Robot, lockstep: bool = False) -> Any:
    """Return the message class of its commands. Lock-step needs the stamp, so it has one."""
    stamped = robot.command.stamped or lockstep
    if robot.layout:
        return msg.ThrusterCommand
    if takes_force(robot):
        return WrenchStamped if stamped else Wrench
    return TwistStamped if stamped else Twist


def body_frame(robot: Robot) -> str:
    """Return the name of the robot's body frame, for when its odometry gives none."""
    return tf.body_frame(robot)


def to_command(kind: Any, command: Command, now: int, frame: str) -> Any:
    """Return a command as a message of the class `kind`."""
    if kind is msg.ThrusterCommand:
        return kind(header=to_header(now, frame), thrusts=list(map(float, command.thrusts)))
    message = kind()
    linear, angular = _vectors(message)
    linear.x, linear.y, linear.z = map(float, command.linear)
    angular.z = float(command.angular)
    if hasattr(message, "header"):
        message.header = to_header(now, frame)
    return message


def from_command(message: Any) -> Command:
    """Read a command of any class that `command_type` gives."""
    if isinstance(message, msg.ThrusterCommand):
        return Command(ZERO, 0.0, tuple(message.thrusts))
    linear, angular = _vectors(message)
    return Command(decode.vector(linear), angular.z)


def to_odometry(measurement: Measurement, child_frame: str, kind: Any = Odometry) -> Any:
    """Return a measurement as a message of a class that `odometry_type` gives."""
    message = kind(header=to_header(measurement.stamp, measurement.frame))
    if hasattr(message, "child_frame_id"):
        message.child_frame_id = child_frame
    if kind is Odometry and measurement.velocity is not None:
        twist = message.twist.twist
        twist.linear.x, twist.linear.y, twist.linear.z = map(float, measurement.velocity)
        twist.angular.z = float(measurement.turn_rate or 0.0)
    if hasattr(message, "transform"):
        point, turn = message.transform.translation, message.transform.rotation
    else:
        pose = getattr(message.pose, "pose", message.pose)
        point, turn = pose.position, pose.orientation
    point.x, point.y, point.z = map(float, measurement.position)
    turn.x, turn.y, turn.z, turn.w = map(float, measurement.orientation)
    return message


def _vectors(message: Any) -> tuple[Any, Any]:
    body = getattr(message, "wrench", None) or getattr(message, "twist", message)
    return (body.force, body.torque) if isinstance(body, Wrench) else (body.linear, body.angular)
