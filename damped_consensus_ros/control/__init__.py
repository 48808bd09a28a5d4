"""Everything one robot does between odometry and command. No I/O, no clock, no ROS.

Instants are integer nanoseconds on the robot's clock, and durations are seconds. Vectors are plain
sequences of floats, because NumPy is several times slower on one to three numbers.
"""

from damped_consensus_ros.control.pilot import Pilot
from damped_consensus_ros.core.signals import Command, Measurement

__all__ = ["Command", "Measurement", "Pilot"]
