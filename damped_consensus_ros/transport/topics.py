"""The topics that a bag of a fleet holds."""

from __future__ import annotations

from typing import NamedTuple

from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import (
    command_topic,
    odometry_topic,
    takes_array,
    thruster_topics,
)

OURS = "damped_consensus_ros/msg"
ODOMETRY = "nav_msgs/msg/Odometry"
ODOMETRY_TYPES = {
    "odometry": ODOMETRY,
    "pose": "geometry_msgs/msg/PoseStamped",
    "pose_with_covariance": "geometry_msgs/msg/PoseWithCovarianceStamped",
    "transform": "geometry_msgs/msg/TransformStamped",
    "tf": "geometry_msgs/msg/TransformStamped",  # as the agent sends it on
}
"""By `odometry.type`."""


class Topic(NamedTuple):
    """A topic. Its name is relative to the fleet's namespace unless it starts with a slash."""

    name: str
    type: str
    latched: bool = False

    def under(self, namespace: str) -> str:
        """Return the full name in a fleet's namespace, such as `/` or `/lab`."""
        return self.name if self.name.startswith("/") else f"{namespace.rstrip('/')}/{self.name}"


TF = Topic("/tf", "tf2_msgs/msg/TFMessage")
TF_STATIC = Topic("/tf_static", TF.type, latched=True)
CLOCK = Topic("/clock", "rosgraph_msgs/msg/Clock")
FLEET = Topic("consensus/fleet", f"{OURS}/FleetInfo", latched=True)
PLAN = Topic("consensus/plan", f"{OURS}/Plan", latched=True)
PREVIEW = Topic("consensus/previewed", f"{OURS}/Plan", latched=True)
STATUS = Topic("consensus/status", f"{OURS}/FleetStatus", latched=True)
MARKERS = Topic("consensus/markers", "visualization_msgs/msg/MarkerArray")
DIAGNOSTICS = Topic("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")


class RobotTopics(NamedTuple):
    """One robot's topics."""

    odometry: Topic
    truth: Topic
    command: Topic
    state: Topic
    status: Topic
    plan: Topic


def robot_topics(robot: Robot, stamped: bool = False) -> RobotTopics:
    """Return a robot's topics. `stamped`: as in lock-step, where every command has a stamp."""
    command = "Wrench" if takes_force(robot) else "Twist"
    suffix = "Stamped" if stamped or robot.command.stamped else ""
    command = f"{OURS}/ThrusterCommand" if robot.layout else f"geometry_msgs/msg/{command}{suffix}"
    return RobotTopics(
        odometry=Topic(odometry_topic(robot), ODOMETRY_TYPES[robot.odometry.type]),
        truth=Topic(f"{robot.name}/truth", ODOMETRY),
        command=Topic(command_topic(robot), command),
        state=Topic(f"{robot.name}/state", f"{OURS}/AgentState"),
        status=Topic(f"{robot.name}/status", f"{OURS}/AgentStatus", latched=True),
        plan=Topic(f"{robot.name}/plan", f"{OURS}/Plan", latched=True),
    )


def plain_thrusts(robot: Robot) -> list[Topic]:
    """Return the topics on which the driver of a robot's thrusters listens, if it has any."""
    kind = "Float64MultiArray" if takes_array(robot) else "Float64"
    return [Topic(name, f"std_msgs/msg/{kind}") for name in thruster_topics(robot)]
