"""Simulated plants and sensors, and a whole fleet flown on them in one process. No ROS."""

from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.simulation.controller import fly_controller
from damped_consensus_ros.simulation.fleet import simulate
from damped_consensus_ros.simulation.world import World

__all__ = ["Flight", "World", "fly_controller", "simulate"]
