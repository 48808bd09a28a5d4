"""The pre-flight check of a robot's topics, from the ROS graph."""

from __future__ import annotations

from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSCompatibility, qos_check_compatible

from damped_consensus_ros.nodes.drivers import odometry_type
from damped_consensus_ros.nodes.outlet import driver_topics
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import odometry_topic
from damped_consensus_ros.transport.topics import ODOMETRY_TYPES, TF

_ONLOOKERS = (
    "recorder",
    "viewer",
    "rosbag2_recorder",
    "_ros2cli",
    "rqt",
    "rviz",
    "foxglove_bridge",
    "plotjuggler",
)
"""Nodes that listen to a command without driving anything, by the start of their names."""
_THRUSTERS = "set command.type to thrusters, and list them in command.thrusters"
_ADAPTER = "no command.type sends that, so convert it in a node like examples/pwm_adapter.py"
_REMEDIES = {
    "std_msgs/msg/Float64": f"{_THRUSTERS}, each with its topic",
    "std_msgs/msg/Float64MultiArray": f"{_THRUSTERS} without topics of their own",
} | {
    f"geometry_msgs/msg/{name}": "set command.type and command.stamped to match"
    for name in ("Wrench", "WrenchStamped", "Twist", "TwistStamped")
}
"""By the type that a driver listens for."""


def wiring_problem(node: Node, robot: Robot) -> str | None:
    """Return what would keep the robot's odometry or commands from getting through."""
    topic = node.resolve_topic_name(odometry_topic(robot))
    for writer in node.get_publishers_info_by_topic(topic):
        if writer.topic_type != _type_name(odometry_type(robot)):
            fitting = (key for key, kind in ODOMETRY_TYPES.items() if kind == writer.topic_type)
            key = "tf" if writer.topic_type == TF.type else next(fitting, None)
            remedy = f"set it to {key}" if key else f"convert it to a {ODOMETRY_TYPES['pose']}"
            return (
                f"{topic} carries {writer.topic_type}, which is not what odometry.type says: "
                + remedy
                + ", and leave odometry.topic out" * (key == "tf")
            )
    problems = (
        _command_problem(node, robot, node.resolve_topic_name(topic), _type_name(kind))
        for topic, kind in driver_topics(robot).items()
    )
    return next(filter(None, problems), None)


def _command_problem(node: Node, robot: Robot, topic: str, ours: str) -> str | None:
    readers = _listeners(node, topic)
    if not readers:
        return f"nobody listens to its command on {topic}{_unused_thrusters(node, robot)}"
    writers = [w for w in node.get_publishers_info_by_topic(topic) if w.topic_type == ours]
    for reader in readers:
        if reader.topic_type != ours:
            return (
                f"{reader.node_name} listens on {topic} for {reader.topic_type}, and the command "
                f"is a {ours}: {_REMEDIES.get(reader.topic_type, _ADAPTER)}"
            )
        for writer in writers:
            verdict, reason = qos_check_compatible(writer.qos_profile, reader.qos_profile)
            if verdict == QoSCompatibility.ERROR:
                reason = reason.removeprefix("ERROR: ").partition(";")[0]
                return f"{reader.node_name} listens on {topic} with incompatible QoS ({reason})"
    return None if writers else f"the publisher of {topic} is not up yet"


def _unused_thrusters(node: Node, robot: Robot) -> str:
    """Name any topics of the robot on which a driver waits in vain for a plain number."""
    namespace = node.resolve_topic_name(robot.name) + "/"
    unused = [
        topic
        for topic, types in node.get_topic_names_and_types()
        if topic.startswith(namespace) and "std_msgs/msg/Float64" in types
        if _listeners(node, topic) and not node.count_publishers(topic)
    ]
    remedy = _REMEDIES["std_msgs/msg/Float64"]
    return f", but a Float64 is awaited on {' and '.join(unused)}: {remedy}" if unused else ""


def _listeners(node: Node, topic: str) -> list[Any]:
    readers = node.get_subscriptions_info_by_topic(topic)
    others = (reader for reader in readers if reader.node_name != node.get_name())
    return [reader for reader in others if not reader.node_name.startswith(_ONLOOKERS)]


def _type_name(kind: Any) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
