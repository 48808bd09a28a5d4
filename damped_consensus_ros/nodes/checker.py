"""The node behind `check`: it listens to each robot, and nudges it through its guard."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import rclpy
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from damped_consensus_ros.control.nudge import Nudger
from damped_consensus_ros.core.signals import Command, nanoseconds
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.runtime import make_executor
from damped_consensus_ros.nodes.tf_bridge import TfBridge
from damped_consensus_ros.nodes.wiring import wiring_problem
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.topics import odometry_topic, request_topic
from damped_consensus_ros.transport import decode, topics


class Checker:
    """A context manager with a node of its own, which runs only within `listen`."""

    def __init__(
        self, scenario: Scenario, robots: Sequence[Robot], namespace: str, sim_time: bool
    ) -> None:
        self._scenario = scenario
        self.nudgers = {robot.name: Nudger(scenario, robot) for robot in robots}
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        clock = [Parameter("use_sim_time", value=sim_time)]
        self._node = node = rclpy.create_node(
            "check", namespace=namespace, parameter_overrides=clock
        )
        self._executor = make_executor()
        self._executor.add_node(node)
        in_tf = [robot for robot in robots if robot.odometry.type == "tf"]
        self._tf = TfBridge(node, scenario, in_tf) if in_tf else None
        self._requests = {}
        for robot in robots:
            receive = partial(self._on_odometry, self.nudgers[robot.name])
            kind = drivers.odometry_type(robot)
            node.create_subscription(kind, odometry_topic(robot), receive, qos.SENSOR)
            kind = drivers.command_type(robot)
            self._requests[robot.name] = node.create_publisher(
                kind, request_topic(robot), qos.RELIABLE
            )
        self._active: Nudger | None = None
        self._nudged: list[Robot] = []
        node.create_timer(1 / scenario.rate, self._tick)

    def __enter__(self) -> Checker:
        return self

    def __exit__(self, *_: object) -> None:
        self._node.destroy_node()
        rclpy.shutdown()

    def now(self) -> int:
        """Return the time on the ROS clock, in ns."""
        return int(self._node.get_clock().now().nanoseconds)

    def listen(self, seconds: float, until: Callable[[], object] = lambda: False) -> None:
        """Take in messages for that long on the wall, or until a condition holds."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not until():
            look_again = min(time.monotonic() + 0.2, deadline)
            while time.monotonic() < look_again:
                self._executor.spin_once(timeout_sec=0.02)

    def has_agent(self, robot: Robot) -> bool:
        """Tell whether an agent is running that would command this robot too."""
        return bool(self._node.count_publishers(topics.ROBOT_STATUS.of(robot.name).name))

    def wiring(self, robot: Robot) -> str | None:
        """Return what keeps odometry or commands from getting through."""
        problem = (self._tf and self._tf.problem(robot)) or wiring_problem(self._node, robot)
        guarded = self._requests[robot.name].get_subscription_count()
        return problem or (None if guarded else "its guard is not running")

    def nudge(self, nudger: Nudger, interrupted: Callable[[], object]) -> None:
        """Send the commands of a nudger that has begun, to their end."""
        self._active = nudger
        try:
            self.listen(float("inf"), lambda: interrupted() or not nudger.busy)
        finally:
            self._active = None
            nudger.stop("it was interrupted")
            self._send(nudger.robot, Command.ZERO)
            self._nudged.append(nudger.robot)

    def _on_odometry(self, nudger: Nudger, message: Any) -> None:
        nudger.sense(decode.measurement(message), self.now())

    def _tick(self) -> None:
        for robot in self._nudged:  # or its guard would warn that the commands have stopped
            self._send(robot, Command.ZERO)
        if nudger := self._active:
            now = self.now()
            self._send(
                nudger.robot, nudger.command(now, now + nanoseconds(1 / self._scenario.rate))
            )

    def _send(self, robot: Robot, command: Command) -> None:
        frame = drivers.body_frame(robot) if robot.command.frame == "body" else self._scenario.frame
        message = drivers.to_command(drivers.command_type(robot), command, self.now(), frame)
        self._requests[robot.name].publish(message)
