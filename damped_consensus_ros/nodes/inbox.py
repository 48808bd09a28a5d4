"""Subscriptions that are emptied from a timer, for nodes that listen to a whole fleet.

rclpy's executor rebuilds its wait set for every few messages, at a cost that grows with the number
of subscriptions. Taking the messages in batches costs next to nothing, even for a hundred robots.
"""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from damped_consensus_ros.transport.topics import Topic


def message_class(type_name: str) -> Any:
    """Return the class of a type such as `nav_msgs/msg/Odometry`."""
    package, _, name = type_name.rpartition("/")
    return getattr(import_module(package.replace("/", ".")), name)


class _NeverReady(ReentrantCallbackGroup):
    """Keeps its subscriptions out of the executor's wait set."""

    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """One subscription whose messages wait in the middleware's queue until they are taken."""

    def __init__(self, node: Node, topic: Topic, qos: QoSProfile, raw: bool = False) -> None:
        kind = message_class(topic.type)
        self.topic = topic
        self._subscription = node.create_subscription(
            kind, topic.name, lambda _: None, qos, callback_group=_NeverReady(), raw=raw
        )
        self.full_name: str = self._subscription.topic_name

    def take(self) -> Iterator[tuple[Any, dict[str, int]]]:
        """Yield the waiting messages, each with the middleware's time stamps."""
        subscription = self._subscription
        with subscription.handle:
            while taken := subscription.handle.take_message(
                subscription.msg_type, subscription.raw
            ):
                yield taken
