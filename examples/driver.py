"""The least that a robot needs: a node that publishes `odom` and obeys `thrust`.

    python examples/driver.py        # all three robots of lab.yaml
    python examples/driver.py blue    # one of them

It imports nothing from damped_consensus_ros. Replace `Puck` with your own hardware.
"""

import sys
import time
from contextlib import suppress

import numpy as np
import rclpy
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

STARTS = {"blue": (-1.5, 1.2), "red": (-1.8, 0.0), "green": (-1.0, -1.3)}  # m
PERIOD, TIMEOUT = 0.02, 0.5  # s


class Puck:
    """Stands in for the hardware. It never turns, and is heavier than lab.yaml believes."""

    MASS, DRAG = 2.2, 0.5  # kg, N s/m

    def __init__(self, position):
        self._position, self._velocity = np.array(position), np.zeros(2)
        self._force, self._time = np.zeros(2), time.monotonic()

    def push(self, force):
        """Hold this force, in N, from now on."""
        self.sense()
        self._force = np.array(force)

    def sense(self):
        """Return the present position in m and velocity in m/s."""
        now = time.monotonic()
        dt, self._time = now - self._time, now
        change = (self._force - self.DRAG * self._velocity) / self.MASS * dt
        self._position += (self._velocity + change / 2) * dt
        self._velocity += change
        return self._position.tolist(), self._velocity.tolist()


class Driver(Node):
    """Connects one robot to the topics under its name."""

    def __init__(self, name):
        super().__init__("driver", namespace=name)
        self._puck = Puck(STARTS[name])
        self._odometry = self.create_publisher(Odometry, "odom", 1)
        # Best effort, so that a lost command cannot hold up the newer ones behind it.
        self.create_subscription(WrenchStamped, "thrust", self._obey, qos_profile_sensor_data)
        self.create_timer(PERIOD, self._report)
        # If the commands stop coming, nothing but the driver can end the last one.
        self._silence = self.create_timer(TIMEOUT, lambda: self._puck.push((0.0, 0.0)))

    def _obey(self, message):
        self._silence.reset()
        self._puck.push((message.wrench.force.x, message.wrench.force.y))  # on the body's axes

    def _report(self):
        message = Odometry(child_frame_id="base_link")
        message.header.frame_id = "world"
        message.header.stamp = self.get_clock().now().to_msg()
        position, velocity = message.pose.pose.position, message.twist.twist.linear
        (position.x, position.y), (velocity.x, velocity.y) = self._puck.sense()
        self._odometry.publish(message)


if __name__ == "__main__":
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    executor = SingleThreadedExecutor()
    for name in remove_ros_args(sys.argv)[1:] or STARTS:
        executor.add_node(Driver(name))
    with suppress(KeyboardInterrupt):
        executor.spin()
