"""The last step of a command: the topics on which a robot's driver listens."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Float64, Float64MultiArray

from damped_consensus_ros.control import Command
from damped_consensus_ros.core.signals import ZERO
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import command_topic, takes_array, thruster_topics


def driver_topics(robot: Robot) -> dict[str, Any]:
    """Return the message class of each topic that the robot's driver must listen to."""
    if not robot.command.thrusters:
        return {command_topic(robot): drivers.command_type(robot)}
    kind = Float64MultiArray if takes_array(robot) else Float64
    return dict.fromkeys(thruster_topics(robot), kind)


class Outlet:
    """Publishes a robot's commands, and for thrusters also the plain numbers that they take."""

    def __init__(self, node: Node, robot: Robot, kind: Any) -> None:
        """`kind` is the class of the commands, as `drivers.command_type` gives it."""
        self._robot = robot
        topics = {command_topic(robot): kind} | (driver_topics(robot) if robot.layout else {})
        self.publishers = [node.create_publisher(k, t, qos.RELIABLE) for t, k in topics.items()]

    def publish(self, message: Any) -> None:
        """Send a command on."""
        (whole, *plain), settings = self.publishers, self._robot.command
        if plain:
            thrusts = message.thrusts or [0.0] * len(settings.thrusters)
            values = [
                thrust / (thruster.limit(thrust) or thruster.max) if settings.normalised else thrust
                for thruster, thrust in zip(settings.thrusters, thrusts, strict=True)
            ]
            if takes_array(self._robot):
                plain[0].publish(Float64MultiArray(data=values))
            else:
                for publisher, value in zip(plain, values, strict=True):
                    publisher.publish(Float64(data=value))
        whole.publish(message)


def listen_to_thrusters(node: Node, robot: Robot, on_command: Callable[[Command], None]) -> None:
    """Take a robot's plain numbers as its driver would, and pass on each change as a command."""
    settings = robot.command
    thrusts = [0.0] * len(settings.thrusters)

    def receive(first: int, message: Any) -> None:
        values = [message.data] if isinstance(message, Float64) else message.data
        for index, value in zip(range(first, len(thrusts)), values, strict=False):
            unit = settings.thrusters[index].limit(value) if settings.normalised else 1.0
            thrusts[index] = value * unit
        on_command(Command(ZERO, 0.0, tuple(thrusts)))

    for index, (topic, kind) in enumerate(driver_topics(robot).items()):
        node.create_subscription(kind, topic, partial(receive, index), qos.NEWEST)
