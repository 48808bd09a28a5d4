"""With this folder on PYTHONPATH, a process lacks what it would lack on Humble with Cyclone DDS.

ROS itself stays real. WITHOUT names further modules to hide, and RECEIVED chooses what the
middleware says of a message's arrival: `zero` as on Humble, or `take` as on later distributions.
"""

import os
import sys
import time

for name in ("rclpy.experimental", *os.environ.get("WITHOUT", "").split()):
    sys.modules[name] = None

if "__node:=recorder" in sys.orig_argv:
    from rclpy.impl.implementation_singleton import rclpy_implementation

    take = rclpy_implementation.Subscription.take_message

    def take_without_arrival(*arguments):
        if taken := take(*arguments):
            at_the_take = os.environ.get("RECEIVED") == "take"
            taken[1]["received_timestamp"] = time.time_ns() if at_the_take else 0
        return taken

    rclpy_implementation.Subscription.take_message = take_without_arrival
