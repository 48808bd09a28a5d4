"""A twin-propeller boat on the wall clock that speaks only `Odometry` and `Float64`.

It shares no code with the package, and is integrated in the body's frame.
"""

import math
import time

from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from std_msgs.msg import Float64

SURGE, SWAY, YAW = (85.5, 77.6), (162.5, 162.5), (42.7, 42.7)
"""Inertia and linear drag."""
ARM, AHEAD, ASTERN, LAG = 0.395, 120.0, 67.0, 0.1
CURRENT = 0.03, -0.04
PERIOD, STEP = 0.05, 0.005


class Boat:
    """Keeps its last command for ever."""

    def __init__(self, node, name, x, y, heading):
        self.name, self.pose = name, [x, y, heading]
        self.u = self.v = self.r = 0.0  # through the water
        self.commands, self._thrusts = [0.0, 0.0], [0.0, 0.0]
        self.history = []  # (time, x, y, speed over ground)
        self._time = time.time()
        self._odometry = node.create_publisher(Odometry, f"{name}/odom", qos_profile_sensor_data)
        for index, side in enumerate(("left", "right")):
            topic = f"{name}/{side}/thrust"
            node.create_subscription(Float64, topic, lambda m, i=index: self._obey(i, m.data), 10)
        node.create_timer(PERIOD, self._report)

    def _obey(self, index, thrust):
        self._move()
        self.commands[index] = min(max(thrust, -ASTERN), AHEAD)

    def _move(self):
        now = time.time()
        steps = int((now - self._time) / STEP) + 1
        dt, self._time = (now - self._time) / steps, now
        for _ in range(steps):
            for i in (0, 1):
                self._thrusts[i] += (self.commands[i] - self._thrusts[i]) * dt / LAG
            (left, right), u, v, r = self._thrusts, self.u, self.v, self.r
            munk, damping = (SURGE[0] - SWAY[0]) * u * v, YAW[1] * r * (1 + 3 * abs(r))
            self.u += dt * (left + right + SWAY[0] * v * r - SURGE[1] * u) / SURGE[0]
            self.v += dt * (-SURGE[0] * u * r - SWAY[1] * v) / SWAY[0]
            self.r += dt * (ARM * (right - left) + munk - damping) / YAW[0]
            cos, sin = math.cos(self.pose[2]), math.sin(self.pose[2])
            self.pose[0] += dt * (u * cos - v * sin + CURRENT[0])
            self.pose[1] += dt * (u * sin + v * cos + CURRENT[1])
            self.pose[2] += dt * r

    def _report(self):
        self._move()
        message, (x, y, heading) = Odometry(child_frame_id=f"{self.name}/hull"), self.pose
        message.header.frame_id, message.header.stamp = "world", Time(seconds=self._time).to_msg()
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y = float(x), float(y)
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        cos, sin = math.cos(heading), math.sin(heading)
        twist.linear.x = self.u + CURRENT[0] * cos + CURRENT[1] * sin
        twist.linear.y = self.v - CURRENT[0] * sin + CURRENT[1] * cos
        twist.angular.z = self.r
        self.history.append((self._time, x, y, math.hypot(twist.linear.x, twist.linear.y)))
        self._odometry.publish(message)
