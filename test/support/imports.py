"""Which modules belong to ROS."""

import re

_ROS = re.compile(
    r"(rclpy|launch|launch_ros|ament_\w+|rosidl_\w+|\w+_(msgs|srvs|interfaces)"
    r"|damped_consensus_ros\.msg)(\.|$)"
)


def is_ros(module):
    return bool(_ROS.match(module))
