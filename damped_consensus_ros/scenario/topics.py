"""The names of the topics that a scenario configures, relative to the fleet's namespace."""

from __future__ import annotations

from damped_consensus_ros.scenario.robot import Robot


def odometry_topic(robot: Robot) -> str:
    """Return where the robot's state comes in."""
    return _resolve(robot, robot.odometry.topic)


def command_topic(robot: Robot) -> str:
    """Return where the robot's driver listens."""
    return _resolve(robot, robot.command.topic)


def request_topic(robot: Robot) -> str:
    """Return where a guarded robot's commands go, on their way to the driver."""
    return _resolve(robot, "request")


def _resolve(robot: Robot, topic: str) -> str:
    return topic if topic.startswith("/") else f"{robot.name}/{topic}"
