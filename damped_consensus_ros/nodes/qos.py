"""The qualities of service of the fleet's topics."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

RELIABLE = QoSProfile(depth=100)
"""What we publish. The depth lets a recorder that falls behind catch up."""

NEWEST = QoSProfile(depth=1)
"""For reading topics on which each message replaces the one before."""

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""A late subscriber gets the last message."""

SENSOR = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For reading odometry and beacons. It matches a publisher of any quality, and a lost message
does not hold up those after it, as it would for seconds on a reliable connection."""

LATEST_SENSOR = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For reading another simulator's `/clock`, as ROS itself does, and commands at the guard."""
