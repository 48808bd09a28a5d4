"""The topics of one robot."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from damped_consensus_ros import msg
from damped_consensus_ros.control import Command
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.nodes import convert, drivers, qos
from damped_consensus_ros.nodes.guard_watch import GuardWatch
from damped_consensus_ros.nodes.member_node import MemberNode
from damped_consensus_ros.nodes.outlet import Outlet
from damped_consensus_ros.nodes.rehearsal import OdometrySource
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario.topics import odometry_topic, request_topic
from damped_consensus_ros.transport.topics import robot_topics

STATUS_PERIOD = 0.1
"""s between states, and between statuses while the phase stays the same."""
LONGEST_SILENCE = 0.25
"""s on the wall between statuses, however slowly simulated time passes."""


class RobotLink:
    """Publishes what one agent commands, flies and reports."""

    def __init__(
        self,
        node: MemberNode,
        agent: Agent,
        guarded: bool,
        on_odometry: Callable[[Any], None],
    ) -> None:
        robot = agent.robot
        self.agent = agent
        self.wiring: str | None = None
        """What the ROS graph shows to be wrong with these topics."""
        self._kind = drivers.command_type(robot, node.lockstep)
        self._body_frame = drivers.body_frame(robot)
        self._reported: tuple[Phase, bool, bool] | None = None
        self._reported_at = 0
        self._logger, self._warned = node.get_logger(), False
        self._status_due = 0.0
        self._last_command = Command.ZERO
        self._flown: FlightPlan | None = None

        def receive(message: Any) -> None:
            self._body_frame = getattr(message, "child_frame_id", "") or self._body_frame
            on_odometry(message)

        kind = drivers.odometry_type(robot)
        node.create_subscription(kind, odometry_topic(robot), receive, qos.SENSOR)
        own = robot_topics(robot)
        self._state = node.create_publisher(msg.AgentState, own.state.name, qos.RELIABLE)
        self._status = node.create_publisher(msg.AgentStatus, own.status.name, qos.LATCHED)
        self._plan = node.create_publisher(msg.Plan, own.plan.name, qos.LATCHED)
        self._guard = GuardWatch(node, robot) if guarded else None
        self._source = OdometrySource(node, robot) if node.simulated else None
        outlet = self._guard.outlet if self._guard else Outlet(node, robot, self._kind)
        self._command: Any = outlet
        if guarded:
            self._command = node.create_publisher(self._kind, request_topic(robot), qos.RELIABLE)
        self.recorded = [self._state, self._status, self._plan, *outlet.publishers]
        """The publishers that a bag holds."""

    def tick(self, now: int, until: int) -> None:
        """Advance the agent, and publish what comes of it."""
        self._check_wiring(now)
        self.send(self.agent.tick(now, until), now)

    def hold(self, now: int) -> None:
        """While simulated time stands, repeat the command: the guard must see the agent live."""
        agent = self.agent
        if agent.pilot.braking or (agent.phase.active and agent.member.moving):
            fault = agent.fault
            self._check_wiring(now)
            self.send(self._last_command if agent.fault is fault else Command.ZERO, now)
        else:
            self.tick(now, now)

    def send(self, command: Command, now: int) -> None:
        """Publish a command, then whatever else is new or due."""
        agent = self.agent
        self._command.publish(drivers.to_command(self._kind, command, now, self._frame))
        self._last_command = command
        if agent.flown is not None and agent.flown is not self._flown:
            self._flown = agent.flown
            self._plan.publish(convert.to_plan(agent.flown, now, agent.pilot.frame))
        if agent.pilot.warning and not self._warned:
            self._warned = True
            self._logger.warning(f"{agent.name}: {agent.pilot.warning}")
        doing = (agent.phase, agent.pilot.braking, not agent.member.blocker)
        due = doing != self._reported or abs(now - self._reported_at) >= nanoseconds(STATUS_PERIOD)
        if due or time.monotonic() > self._status_due:
            self._status_due = time.monotonic() + LONGEST_SILENCE
            self._status.publish(convert.to_status(agent, now))
        if due:
            self._reported, self._reported_at = doing, now
            self.offer(now)

    def offer(self, now: int) -> None:
        """Publish the robot's state and limits, if its odometry is trusted."""
        if offer := self.agent.offer(now):
            header = convert.to_header(now, self.agent.pilot.frame)
            self._state.publish(convert.to_state(offer, header))

    def _check_wiring(self, now: int) -> None:
        agent = self.agent
        agent.wiring = self.wiring
        if self._guard and (outage := self._guard.check(now, self._frame)) is not None:
            agent.wiring = "its guard is not running"
            if outage > (timeout := agent.scenario.safety.peer_timeout):
                detail = f"the guard of {agent.name} has been silent for {timeout:g} s"
                agent.detect(FaultError(Cause.ROBOT_LOST, detail), now)
        if self._source and (problem := self._source.problem()):
            agent.wiring = problem
            agent.detect(FaultError(Cause.ODOMETRY_INVALID, problem), now)  # and so coasts

    @property
    def _frame(self) -> str:
        in_body = self.agent.robot.command.frame == "body"
        return self._body_frame if in_body else self.agent.pilot.frame
