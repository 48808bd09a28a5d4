"""Bags in; numbers, plots and reports out. Nothing here needs ROS."""

from damped_consensus_ros.analysis.recording import Recording, read_bag
from damped_consensus_ros.transport.errors import BagError

__all__ = ["BagError", "Recording", "read_bag"]
