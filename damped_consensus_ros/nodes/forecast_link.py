"""The topic on which the robots' safety filters tell each other where they will be."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from rclpy.qos import QoSProfile

from damped_consensus_ros import msg
from damped_consensus_ros.control.traffic import Forecast
from damped_consensus_ros.nodes import convert, qos
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.transport import decode, topics

TOPIC = topics.FORECASTS.name


class ForecastLink:
    """Connects the agents of one node to those of the whole fleet, whatever the graph."""

    def __init__(self, node: FleetNode, agents: Sequence[Agent]) -> None:
        self._node, self._agents = node, agents
        self._avoided = {agent.name: "" for agent in agents}
        self._publisher: Any = None
        if any(agent.pilot.filter.is_seen for agent in agents):
            # As for a sensor, but the queue is shared by all the robots.
            depth = qos.SENSOR.depth * len(node.scenario.robots)
            profile = QoSProfile(depth=depth, reliability=qos.SENSOR.reliability)
            self._publisher = node.create_publisher(msg.Forecast, TOPIC, profile)
            node.create_subscription(msg.Forecast, TOPIC, self._on_forecast, profile)

    def flush(self) -> None:
        """Publish the new forecasts, and say when a robot begins to give way."""
        for agent in self._agents:
            guard = agent.pilot.filter
            if forecast := guard.news():
                self._publisher.publish(to_forecast(forecast, agent.pilot.frame))
            if guard.avoiding and not self._avoided[agent.name]:
                self._node.warn(f"{agent.name} gives way to {guard.avoiding}")
            self._avoided[agent.name] = guard.avoiding

    def _on_forecast(self, message: Any) -> None:
        if message.axes and len(message.path) % message.axes == 0:
            forecast, now = from_forecast(message), self._node.now()
            for agent in self._agents:
                agent.pilot.filter.traffic.hear(forecast, now)


def to_forecast(forecast: Forecast, frame: str) -> msg.Forecast:
    """Return a forecast as a message."""
    return msg.Forecast(
        header=convert.to_header(forecast.stamp, frame),
        sender=forecast.sender,
        axes=len(forecast.velocity),
        velocity=forecast.velocity,
        step=forecast.step,
        path=forecast.path.ravel().tolist(),
        berth=forecast.berth.tolist(),
        planned=forecast.planned,
        coasting=forecast.coasting,
        doubted=forecast.doubted,
    )


def from_forecast(message: Any) -> Forecast:
    """Read a `Forecast` whose path is a whole number of points."""
    return Forecast(
        sender=message.sender,
        stamp=decode.instant(message.header.stamp),
        velocity=tuple(message.velocity),
        step=message.step,
        path=np.reshape(message.path, (-1, message.axes)),
        berth=np.array(message.berth),
        planned=message.planned,
        coasting=message.coasting,
        doubted=message.doubted,
    )
