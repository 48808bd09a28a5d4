"""The check that a robot in a simulation is simulated, and not a real one of the same name."""

from __future__ import annotations

from typing import Any

from std_msgs.msg import Empty

from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import odometry_topic

_MARK = "consensus/_simulator"
"""A hidden topic without messages. The simulator is known by it, since a node can be renamed."""
_NAMELESS = "_NODE_NAME_UNKNOWN_"
"""ROS's name for a node that it has yet to hear of, and for a program that is no ROS node."""


def mark_as_simulator(node: FleetNode) -> None:
    """Let agents thrust on this node's odometry. Call it before creating those publishers."""
    node.create_publisher(Empty, _MARK, 1)


class OdometrySource:
    """Tells from the ROS graph whether the simulator alone publishes a robot's odometry."""

    def __init__(self, node: FleetNode, robot: Robot) -> None:
        self._node = node
        self._topic = node.resolve_topic_name(odometry_topic(robot))
        self._mark = node.resolve_topic_name(_MARK)
        self._approved = 0
        """How many publishers there were when all were last found to be the simulator's."""

    def problem(self) -> str | None:
        """Return why the robot must not thrust, or None. It is cheap enough for every tick."""
        if self._node.count_publishers(self._topic) == self._approved:
            return None
        self._approved = 0
        writers = self._node.get_publishers_info_by_topic(self._topic)
        simulators = self._node.get_publishers_info_by_topic(self._mark)
        if any(writer.node_name == _NAMELESS for writer in writers):
            return f"a publisher of {self._topic} has not shown itself to be the simulator"
        strangers = set(map(_name, writers)) - set(map(_name, simulators))
        if strangers or len(simulators) > 1:
            return (
                f"{min(strangers, default='a second simulator')} publishes {self._topic}, and a "
                "simulation only thrusts on its own simulator's odometry: stop that node, or "
                "simulate in another ROS_DOMAIN_ID"
            )
        self._approved = len(writers)
        return None


def _name(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"
