"""Robots whose pose is in TF. Each pose is sent on, so that agent, viewer and bag see the same."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from typing import Any

import yaml
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.time import Time

from damped_consensus_ros.core.signals import Measurement
from damped_consensus_ros.nodes import drivers, qos
from damped_consensus_ros.nodes.environment import require_tf
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.topics import odometry_topic
from damped_consensus_ros.transport import decode
from damped_consensus_ros.transport.tf import ancestry, body_frame, fixed_frame, pose_along


class TfBridge:
    """Publishes each pose as a `TransformStamped`, on its robot's odometry topic."""

    def __init__(self, node: Node, scenario: Scenario, robots: Sequence[Robot]) -> None:
        require_tf(robots)

        tf2_ros = import_module("tf2_ros")
        self._failure = tf2_ros.TransformException
        self._buffer = tf2_ros.Buffer()
        self._robots = {robot.name: _Frames(node, scenario, robot) for robot in robots}
        bridge = self

        class Listener(tf2_ros.TransformListener):  # type: ignore[name-defined]
            def callback(self, data: Any) -> None:
                super().callback(data)
                bridge.forward({each.child_frame_id.lstrip("/") for each in data.transforms})

        self._listener = Listener(self._buffer, node)

    def problem(self, robot: Robot) -> str | None:
        """Return why TF has no pose of a robot. This also follows any change in the tree."""
        if (frames := self._robots.get(robot.name)) is None:
            return None
        tree = yaml.load(self._buffer.all_frames_as_yaml(), Loader=yaml.BaseLoader) or {}
        parents = {frame: link["parent"] for frame, link in tree.items()}
        chain = ancestry(parents, frames.child, frames.fixed)
        frames.chain = chain if chain[-1] == frames.fixed else [frames.child, frames.fixed]
        frames.watched = set(chain)
        if self._buffer.can_transform(frames.fixed, frames.child, Time()) or self._look_up(frames):
            return None
        known = sorted({*tree, *parents.values()})
        return (
            f"TF has no transform from {frames.fixed} to {frames.child}: set odometry.frame and "
            f"odometry.child_frame (it has {', '.join(known[:12]) or 'no frames'})"
        )

    def forward(self, changed: set[str]) -> None:
        """Publish the new pose of each robot that hangs from one of these frames."""
        for frames in self._robots.values():
            seen = self._look_up(frames) if changed & frames.watched else None
            if seen and seen.stamp != frames.sent:
                frames.sent = seen.stamp
                frames.publisher.publish(drivers.to_odometry(seen, frames.child, TransformStamped))

    def _look_up(self, frames: _Frames) -> Measurement | None:
        try:
            links = [
                decode.measurement(self._buffer.lookup_transform(parent, child, Time()))
                for child, parent in pairwise(frames.chain)
            ]
        except self._failure:
            return None
        return pose_along(links, frames.fixed)


class _Frames:
    """Where one robot is in the tree."""

    def __init__(self, node: Node, scenario: Scenario, robot: Robot) -> None:
        self.fixed = fixed_frame(scenario, robot)
        self.child = body_frame(robot)
        self.chain, self.watched = [self.child, self.fixed], {self.child}
        self.sent = 0
        """The stamp of the last pose."""
        self.publisher = node.create_publisher(
            TransformStamped, odometry_topic(robot), qos.RELIABLE
        )
