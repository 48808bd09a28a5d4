"""The viewer node: the robots, their planned paths, places and fuel, on `consensus/markers`."""

from __future__ import annotations

import math
import sys

from rclpy.qos import QoSProfile, ReliabilityPolicy
from visualization_msgs.msg import Marker, MarkerArray

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import Vector
from damped_consensus_ros.nodes import qos
from damped_consensus_ros.nodes.inbox import Inbox
from damped_consensus_ros.nodes.markers import Painter
from damped_consensus_ros.nodes.runtime import FleetNode, run_node
from damped_consensus_ros.transport import decode
from damped_consensus_ros.transport.topics import MARKERS, PREVIEW, robot_topics

PERIOD = 0.1
"""s between pictures."""
REPEAT = 20
"""What stands still is part of every so many pictures, for viewers that join late."""
_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Watched:
    """The latest that is known of one robot."""

    def __init__(self, node: FleetNode, index: int, painter: Painter) -> None:
        self._index, self._painter = index, painter
        self._robot = robot = node.scenario.robots[index]
        self._budget = node.scenario.total_fuel(robot)
        self._carried_over = node.scenario.refuel == "on_request"
        topics = robot_topics(robot)
        self._odometry = Inbox(node, topics.odometry, _LATEST)
        self._status = Inbox(node, topics.status, qos.LATCHED)
        self._plan = Inbox(node, topics.plan, qos.LATCHED)
        self._position: Vector | None = None
        self._fuel_left, self._aborted = 1.0, False
        self._leg: list[Marker] = []
        self._arrival = math.inf

    def markers(self, everything: bool) -> list[Marker]:
        """Take in the news, and return the markers that changed, or else all of them."""
        for message, _ in self._odometry.take():
            self._position = decode.position(message, self._robot) or self._position
        for message, _ in self._plan.take():
            plan, everything = decode.plan(message), True
            self._arrival = plan.arrival
            self._leg = [
                m for leg in plan.legs for m in self._painter.leg(self._index, leg, plan.meeting)
            ]
        for status, _ in self._status.take():
            self._fuel_left = max(1 - status.fuel_used / self._budget, 0.0) if self._budget else 0.0
            if self._carried_over and status.fuel_budget:
                self._fuel_left = status.fuel_left / status.fuel_budget
            fault = decode.fault(status.fault)
            # Every run ends with a shutdown, which aborts nothing once the robot has arrived.
            self._aborted = fault is not None and (
                fault.cause != Cause.SHUTDOWN or fault.stamp < self._arrival
            )
        markers = list(self._leg) if everything else []
        if self._position is not None:
            markers += self._painter.robot(
                self._index, self._position, self._fuel_left, self._aborted
            )
        return markers


class ViewerNode(FleetNode):
    """Only listens: the flight does not depend on it."""

    polling = True

    def __init__(self) -> None:
        super().__init__("viewer")
        self._painter = painter = Painter(self.scenario)
        self._previews = Inbox(self, PREVIEW, qos.LATCHED)
        self._preview: list[Marker] = []
        self._fixtures = painter.arena() + painter.obstacles()
        self._robots = [_Watched(self, i, painter) for i in range(len(self.scenario.robots))]
        self._pictures = 0
        self._publisher = self.create_publisher(MarkerArray, MARKERS.name, qos.RELIABLE)
        self.await_recorder([self._publisher])
        self.steady_timer(PERIOD, self._publish)

    def close(self) -> None:
        self._publish()

    def _publish(self) -> None:
        everything = self._pictures % REPEAT == 0
        self._pictures += 1
        for message, _ in self._previews.take():
            self._preview, everything = self._painter.preview(decode.plan(message)), True
        markers = [marker for robot in self._robots for marker in robot.markers(everything)]
        if markers := markers + (self._fixtures + self._preview) * everything:
            self._publisher.publish(MarkerArray(markers=markers))


def main() -> int:
    """Run the node."""
    return run_node(ViewerNode)


if __name__ == "__main__":
    sys.exit(main())
