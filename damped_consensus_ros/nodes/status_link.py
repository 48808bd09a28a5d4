"""The lead's account of the fleet: `consensus/status`, and the same in its log."""

from __future__ import annotations

import time

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import convert, qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.narration import Commentary, verdict_line
from damped_consensus_ros.protocol.status import FleetStatus
from damped_consensus_ros.transport import services, topics

FIGURES_PERIOD = 0.1
"""The least time, in s, between two statuses that differ only in their figures or wording."""


class StatusLink:
    """Publishes and logs each change of the fleet's status."""

    def __init__(self, node: FleetNode, bag: str, starts_itself: bool) -> None:
        self._node, self._bag = node, bag
        service = "" if starts_itself else node.resolve_service_name(services.START.name)
        self._commentary = Commentary(service, bag)
        self.publisher = node.create_publisher(msg.FleetStatus, topics.STATUS.name, qos.LATCHED)
        self.status = FleetStatus()
        """The newest, whether it has been published or not."""
        self._sent: FleetStatus | None = None
        self._sent_at = 0.0

    def update(self, status: FleetStatus, now: int) -> None:
        """Call after anything that the lead does."""
        self.status = status
        sent, steady = self._sent, time.monotonic()
        due = steady - self._sent_at >= FIGURES_PERIOD and status != sent
        if sent is None or due or _essence(status) != _essence(sent):
            self._sent, self._sent_at = status, steady
            self.publisher.publish(convert.to_fleet_status(status, now, self._bag))
        for line in self._commentary.lines(status, steady):
            # rclpy ties a severity to each line of source, so each level needs a call of its own.
            if line.level == "info":
                self._node.get_logger().info(line.text)
            elif line.level == "warning":
                self._node.get_logger().warning(line.text)
            else:
                self._node.get_logger().error(line.text)

    def diagnose(self) -> DiagnosticStatus:
        """Return the fleet's entry in `diagnostics`. A miss stays a warning until a new start."""
        status, phase = self.status, self.status.phase.name.lower()
        level, message = DiagnosticStatus.OK, phase
        values = [KeyValue(key="phase", value=phase)]
        if status.fault:
            level, message = DiagnosticStatus.ERROR, str(status.fault)
        elif status.phase == Phase.WAITING:
            level, message = DiagnosticStatus.WARN, status.waiting_for
        if status.result and status.round and status.judged == status.round.manoeuvre:
            values.append(KeyValue(key="outcome", value=status.result.outcome))
            if not status.fault:
                message = verdict_line(status.result).text
                level = DiagnosticStatus.WARN if status.result.outcome == "missed" else level
        name = "damped_consensus: the fleet"
        return DiagnosticStatus(
            level=level, name=name, message=message, hardware_id="fleet", values=values
        )


def _essence(status: FleetStatus) -> tuple[object, ...]:
    plan = status.plan and status.plan.id
    return status.phase, status.ready, status.round, status.judged, status.goals_left, plan
