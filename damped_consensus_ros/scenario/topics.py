"""The names of the topics that a scenario configures, relative to the fleet's namespace."""

from __future__ import annotations

from damped_consensus_ros.scenario.robot import Robot


def odometry_topic(robot: Robot) -> str:
    """Return where the robot's state comes in."""
    return _resolve(robot, robot.odometry.topic)


def command_topic(robot: Robot) -> str:
    """Return where the robot's driver listens; for thrusters, where all go out with a stamp."""
    return _resolve(robot, "thruster_command" if robot.command.thrusters else robot.command.topic)


def thruster_topics(robot: Robot) -> list[str]:
    """Return where the driver of thrusters listens: on one topic each, or on one for all."""
    if takes_array(robot):
        return [_resolve(robot, robot.command.topic)]
    return [_resolve(robot, each.topic) for each in robot.command.thrusters if each.topic]


def takes_array(robot: Robot) -> bool:
    """Tell whether the robot's thrusters share one `Float64MultiArray`."""
    return any(thruster.topic is None for thruster in robot.command.thrusters)


def request_topic(robot: Robot) -> str:
    """Return where a guarded robot's commands go, on their way to the driver."""
    return _resolve(robot, "request")


def _resolve(robot: Robot, topic: str) -> str:
    return topic if topic.startswith("/") else f"{robot.name}/{topic}"
