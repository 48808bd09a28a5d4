"""What every node needs: parameters, a steady timer, and a way to stop with a last word."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import rclpy
from rcl_interfaces.msg import IntegerRange, ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from damped_consensus_ros.core.errors import ConsensusError, InvalidInputError
from damped_consensus_ros.nodes import parameters
from damped_consensus_ros.nodes.environment import unsupported_middleware
from damped_consensus_ros.nodes.parameters import NodeParameter, T
from damped_consensus_ros.protocol.narration import Throttle
from damped_consensus_ros.scenario import Robot, Scenario, load_scenario

BAD_INPUT = 2
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
LAST_WORD = 0.5
"""s for which a stopping node waits to hear that its last messages have arrived."""
RECORDER_WAIT = 60.0
"""s after which a node goes on without its recorder."""
_POLL = 0.05

_stopping = threading.Event()


class FleetNode(Node):
    """A node of this package. It has a scenario, and is closed before ROS shuts down."""

    polling = False
    """Whether it takes its messages from an `Inbox`."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        source = self.declare(parameters.SCENARIO)
        if not source:
            raise InvalidInputError("no scenario: add --ros-args -p scenario:=paper, or your file")
        self.scenario: Scenario = load_scenario(source)
        self._throttle = Throttle()

    def declare(self, parameter: NodeParameter[T]) -> T:
        """Declare a read-only parameter, and return its value."""
        name, allowed = parameter.name, parameter.allowed
        descriptor = ParameterDescriptor(description=parameter.description, read_only=True)
        if isinstance(allowed, range):
            descriptor.integer_range = [IntegerRange(from_value=allowed[0], to_value=allowed[-1])]
        elif allowed:
            descriptor.additional_constraints = f"one of {', '.join(allowed)}"
        value: T = self.declare_parameter(name, parameter.default, descriptor).value
        if allowed and value not in allowed:
            raise InvalidInputError(f"{name} is {value!r}: use {descriptor.additional_constraints}")
        return value

    def declare_robots(self) -> tuple[Robot, ...]:
        """Declare the parameter `robots`, and return those robots."""
        names = self.declare(parameters.ROBOTS)
        if len(set(names)) < len(names):
            raise InvalidInputError(f"robots names one robot twice: {', '.join(names)}")
        return tuple(map(self.scenario.robot, self.scenario.names if names == [""] else names))

    def now(self) -> int:
        """Return the time on the ROS clock, in ns."""
        return int(self.get_clock().now().nanoseconds)

    def warn(self, text: str) -> None:
        """Log a warning, unless it has been logged lately with these or other figures."""
        if self._throttle.admits(text, time.monotonic()):
            self.get_logger().warning(text)

    def steady_timer(self, period: float, callback: Callable[[], object]) -> Any:
        """Create a timer that runs whatever the ROS clock does."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def await_recorder(self, publishers: Sequence[Any]) -> None:
        """Declare the parameter `recorded`, and if it is set wait for the recorder to subscribe."""
        if not self.declare(parameters.RECORDED):
            return
        deadline = time.monotonic() + RECORDER_WAIT
        for publisher in publishers:
            while not any(
                reader.node_name == "recorder"
                for reader in self.get_subscriptions_info_by_topic(publisher.topic_name)
            ):
                if time.monotonic() > deadline:
                    self.get_logger().warning(f"nobody records {publisher.topic_name}; going on")
                    return
                if _stopping.wait(_POLL):
                    return

    def close(self) -> None:
        """Publish what must be said before the node goes."""


def run_node(factory: Callable[[], FleetNode]) -> int:
    """Spin a node until a signal or an error stops it, and return the exit status.

    ROS's own signal handler would shut the context down before a last zero command could go out.
    Ours only takes note, so a second Ctrl-C cannot cut that short either.
    """
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: _stopping.set())
    if reason := unsupported_middleware():
        print(reason, file=sys.stderr)
        return BAD_INPUT
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = factory()
    except (InvalidInputError, ParameterException) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    else:
        return _spin(node)
    finally:
        for number in STOP_SIGNALS:  # Python restores the deadly defaults as it exits
            signal.signal(number, signal.SIG_IGN)
        rclpy.shutdown()


def make_executor(polling: bool = False) -> Any:
    """Return the events executor, which costs half the CPU, where ROS has it (from Jazzy on).

    It takes every message as it comes, so a node that is `polling` for them cannot use it.
    """
    if not polling:
        with suppress(ImportError):
            from rclpy.experimental import EventsExecutor

            return EventsExecutor()
    return SingleThreadedExecutor()


def _spin(node: FleetNode) -> int:
    executor = make_executor(polling=node.polling)
    executor.add_node(node)
    try:
        try:
            while not _stopping.is_set():
                executor.spin_once(timeout_sec=_POLL)
        finally:
            node.close()
    except ConsensusError as error:
        print(error, file=sys.stderr)
        return 1
    finally:
        deadline = time.monotonic() + LAST_WORD
        for publisher in node.publishers:
            publisher.wait_for_all_acked(Duration(seconds=max(deadline - time.monotonic(), 0.0)))
        node.destroy_node()
    return 0
