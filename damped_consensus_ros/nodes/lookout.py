"""What the lead hears of where the robots are, to try a goal before the fleet is called."""

from __future__ import annotations

import time
from functools import partial

from rclpy.serialization import deserialize_message

from damped_consensus_ros import msg
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.signals import Vector, nanoseconds
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.protocol.sightings import Sightings
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.topics import odometry_topic
from damped_consensus_ros.transport import decode, topics

FIRST_LOOK = 1.0
"""s for which a goal waits to hear the odometry of a robot that has no agent."""


class Lookout:
    """Keeps each robot's newest state, unread until a goal comes."""

    def __init__(self, node: FleetNode) -> None:
        self._node = node
        self._timeout = node.scenario.safety.peer_timeout
        self._states: dict[str, bytes] = {}
        self._watched: dict[str, float] = {}
        """When it began to listen to a robot's odometry, on the steady clock."""
        self._poses: dict[str, tuple[Vector, float]] = {}
        for name in node.scenario.names:
            keep = partial(self._states.__setitem__, name)
            topic = topics.ROBOT_STATE.of(name).name
            node.create_subscription(msg.AgentState, topic, keep, qos.SENSOR, raw=True)

    def sightings(self, goal: Goal, now: int) -> Sightings:
        """Return what is known at `now`. A robot without an agent may yet be seen by a camera."""
        states = (deserialize_message(raw, msg.AgentState) for raw in self._states.values())
        offers = {
            state.name: decode.offer(state)
            for state in states
            if abs(now - decode.instant(state.header.stamp)) <= nanoseconds(self._timeout)
        }
        parked, awaited, steady = {}, [], time.monotonic()
        for robot in self._node.scenario.robots:
            name = robot.name
            if goal.includes(name) or name in offers or not (robot.radius and self._watch(robot)):
                continue
            if name in self._poses and steady - self._poses[name][1] <= self._timeout:
                parked[name] = self._poses[name][0]
            elif steady - self._watched[name] < FIRST_LOOK:
                awaited.append(name)
        return Sightings(offers, parked, tuple(awaited))

    def _watch(self, robot: Robot) -> bool:
        """Listen to a robot's odometry from now on, and tell whether there is any."""
        node, topic = self._node, odometry_topic(robot)
        if robot.name not in self._watched and node.count_publishers(topic):
            self._watched[robot.name] = time.monotonic()
            callback = partial(self._on_odometry, robot)
            node.create_subscription(drivers.odometry_type(robot), topic, callback, qos.SENSOR)
        return robot.name in self._watched

    def _on_odometry(self, robot: Robot, message: object) -> None:
        if position := decode.position(message, robot):
            self._poses[robot.name] = position[: self._node.scenario.axes], time.monotonic()
