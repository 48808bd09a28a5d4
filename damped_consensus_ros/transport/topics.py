"""The topics of a fleet. `make docs` lists each that has a docstring in the manual."""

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

    def of(self, robot: str) -> Topic:
        """Return the topic of this robot, for one whose name begins with `<robot>`."""
        return self._replace(name=self.name.replace("<robot>", robot))

    def under(self, namespace: str) -> str:
        """Return the full name in a fleet's namespace, such as `/` or `/lab`."""
        return self.name if self.name.startswith("/") else f"{namespace.rstrip('/')}/{self.name}"


TF = Topic("/tf", "tf2_msgs/msg/TFMessage")
TF_STATIC = Topic("/tf_static", TF.type, latched=True)
ROBOT_STATE = Topic("<robot>/state", f"{OURS}/AgentState")
"""The agent publishes its estimated state and the limits that it offers, at 10 Hz."""
ROBOT_STATUS = Topic("<robot>/status", f"{OURS}/AgentStatus", latched=True)
"""The agent publishes its phase, fuel, errors and fault, at 10 Hz and when the phase changes."""
ROBOT_PLAN = Topic("<robot>/plan", f"{OURS}/Plan", latched=True)
"""The agent publishes the plan that it has begun to fly, with its own leg."""
TRUTH = Topic("<robot>/truth", ODOMETRY)
"""The simulator publishes the exact state, unless the plant is ideal."""
STATUS = Topic("consensus/status", f"{OURS}/FleetStatus", latched=True)
"""The lead publishes the fleet's phase and goal, what it waits for, and the last verdict."""
FLEET = Topic("consensus/fleet", f"{OURS}/FleetInfo", latched=True)
"""The lead publishes the scenario's text, the mode, the plant and the versions."""
PLAN = Topic("consensus/plan", f"{OURS}/Plan", latched=True)
"""The coordinator publishes every robot's leg. A stale or repeated plan is never flown."""
PREVIEW = Topic("consensus/previewed", f"{OURS}/Plan", latched=True)
"""The lead publishes the plan of the last preview, and an empty one when a goal starts."""
FORECASTS = Topic("consensus/forecasts", f"{OURS}/Forecast")
"""Each agent tells the others' safety filters where it expects to be. This is sent best effort."""
MARKERS = Topic("consensus/markers", "visualization_msgs/msg/MarkerArray")
"""The viewer draws the robots, their paths, places and fuel, at 10 Hz."""
DIAGNOSTICS = Topic("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
"""Members report each second: WARN while they wait or after a miss, and ERROR once aborted."""
GOAL_POSE = Topic("goal_pose", "geometry_msgs/msg/PoseStamped")
"""With the parameter `goal_pose`, the lead takes each pose as a destination."""
CLOCK = Topic("/clock", "rosgraph_msgs/msg/Clock")
"""The simulator publishes it in lock-step. With `use_sim_time`, the nodes follow another's."""
BEACON = Topic("<robot>/beacon", f"{OURS}/Beacon")
"""Internal. A member's protocol state; the coordinator's is `consensus/beacon`."""
STEP = Topic("consensus/step", f"{OURS}/Step")
"""Internal. In lock-step, the simulator asks every node for its next command."""


class RobotTopics(NamedTuple):
    """The topics of one robot that a bag holds."""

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
        truth=TRUTH.of(robot.name),
        command=Topic(command_topic(robot), command),
        state=ROBOT_STATE.of(robot.name),
        status=ROBOT_STATUS.of(robot.name),
        plan=ROBOT_PLAN.of(robot.name),
    )


def plain_thrusts(robot: Robot) -> list[Topic]:
    """Return the topics on which the driver of a robot's thrusters listens, if it has any."""
    kind = "Float64MultiArray" if takes_array(robot) else "Float64"
    return [Topic(name, f"std_msgs/msg/{kind}") for name in thruster_topics(robot)]
