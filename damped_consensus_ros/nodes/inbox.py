"""Subscriptions that are emptied from a timer, for nodes that listen to a whole fleet.

rclpy's executor rebuilds its wait set for every few messages, at a cost that grows with the number
of subscriptions. Taking the messages in batches costs next to nothing, even for a hundred robots.
"""

from __future__ import annotations

import time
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
        self._emptied = time.time_ns()

    def take(self) -> Iterator[tuple[Any, dict[str, int]]]:
        """Yield the waiting messages, each with the middleware's time stamps."""
        subscription = self._subscription
        with subscription.handle:
            while taken := subscription.handle.take_message(
                subscription.msg_type, subscription.raw
            ):
                yield taken

    def take_with_arrivals(self) -> Iterator[tuple[Any, dict[str, int], int]]:
        """Yield as `take` does, and when each message came, in ns on the wall clock.

        Fast DDS says so. Cyclone DDS gives the moment of the take, or zero on Humble, and then
        the time of sending serves. That is on the sender's clock, which may be wrong, so it is
        kept between the last take and this one.
        """
        earliest = self._emptied
        self._emptied = began = time.time_ns()
        for message, stamps in self.take():
            arrival = stamps["received_timestamp"]
            if not 0 < arrival < began:
                now = time.time_ns()
                arrival = min(max(stamps["source_timestamp"] or now, earliest), now)
            yield message, stamps, arrival
