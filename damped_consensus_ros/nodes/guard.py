"""The guard node: stands between agent and driver, and sends zero when the agent no longer can."""

from __future__ import annotations

import math
import sys
import time
from array import array
from typing import Any

from damped_consensus_ros.control import Command
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.outlet import Outlet
from damped_consensus_ros.nodes.runtime import FleetNode, run_node
from damped_consensus_ros.protocol.sim_time import Silence
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import request_topic


class Relay:
    """Passes one robot's commands on, for as long as they keep coming and are finite."""

    def __init__(self, node: FleetNode, robot: Robot) -> None:
        self._node = node
        self._name = robot.name
        self._kind = drivers.command_type(robot)
        in_body = robot.command.frame == "body"
        self._frame = drivers.body_frame(robot) if in_body else node.scenario.frame
        self._open = False
        self._count = len(robot.command.thrusters)
        self.outlet = Outlet(node, robot, self._kind)
        topic = request_topic(robot)
        node.create_subscription(self._kind, topic, self._on_request, qos.LATEST_SENSOR)
        self._timeout = timeout = node.scenario.safety.guard_timeout
        sim_time = bool(node.get_parameter("use_sim_time").value)
        self._silence = Silence(timeout, sim_time, time.monotonic())
        self._watchdog = node.steady_timer(timeout, self._on_watchdog)

    def send_zero(self) -> None:
        """Command zero, in the frame of the last command."""
        zero = drivers.to_command(self._kind, Command.ZERO, self._node.now(), self._frame)
        self.outlet.publish(zero)

    def _on_request(self, message: Any) -> None:
        if not _is_finite(message):
            self._shut("a command is not finite")
            return
        if len(getattr(message, "thrusts", ())) not in (0, self._count):
            self._shut(f"a command is not for its {self._count} thrusters")
            return
        self.outlet.publish(message)
        self._silence.end(self._node.now(), time.monotonic())
        self._watchdog.reset()
        self._open = True
        if hasattr(message, "header"):
            self._frame = message.header.frame_id

    def _on_watchdog(self) -> None:
        if not (self._open and self._silence.is_excused(self._node.now(), time.monotonic())):
            self._shut(f"no command for {self._timeout:g} s")

    def _shut(self, reason: str) -> None:
        """Send zero. The watchdog repeats it, for a driver that has missed it or starts late."""
        self.send_zero()
        if self._open:
            self._open = False
            self._node.warn(f"{self._name}: {reason}; commanding zero")


class GuardNode(FleetNode):
    """One relay for each of its robots."""

    def __init__(self) -> None:
        super().__init__("guard")
        self._relays = [Relay(self, robot) for robot in self.declare_robots()]
        self.await_recorder([each for relay in self._relays for each in relay.outlet.publishers])

    def close(self) -> None:
        for relay in self._relays:
            relay.send_zero()


def _is_finite(value: Any) -> bool:
    """Whether every number of a message is, its header aside."""
    if isinstance(value, float):
        return math.isfinite(value)
    if isinstance(value, array):
        return all(map(math.isfinite, value))
    fields = value.get_fields_and_field_types()
    return all(_is_finite(getattr(value, name)) for name in fields if name != "header")


def main() -> int:
    """Run the node."""
    return run_node(GuardNode)


if __name__ == "__main__":
    sys.exit(main())
