"""Planar robots on the wall clock that speak only standard messages, as a lab's drivers do.

It shares no code with the package. As a program, it is one robot that logs its state:

    python -m support.testbed NAME X Y MASS DRAG LOG
"""

import json
import random
import sys
import time
from collections import deque
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseStamped, WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time

from support.ros import Probe

SENSOR_PERIOD = 0.02
EULER_STEP = 1e-3


class Craft:
    """One robot that keeps its last command for ever. Times are in s, on the wall clock."""

    def __init__(self, node, name, position, mass, drag, *, gain=1.0, camera=False):
        """A `camera` gives poses alone, one period late and with 1 mm of noise."""
        self.node, self.name, self.home = node, name, position
        self.mass, self.drag, self.gain, self.camera = mass, drag, gain, camera
        self.commands = []  # (time, whether it thrusts)
        self.history = []  # (time, x, y, vx, vy)
        self.reported_at = 0.0
        self._force = np.zeros(2)
        self._random = random.Random(name)
        self._pipeline = deque()
        self.reset()
        kind = PoseStamped if camera else Odometry
        self._odometry = node.create_publisher(kind, f"{name}/odom", qos_profile_sensor_data)
        self.plug_in()
        node.create_timer(SENSOR_PERIOD, self._report)

    def plug_in(self):
        topic = f"{self.name}/thrust"
        self._driver = self.node.create_subscription(WrenchStamped, topic, self._obey, 10)

    def unplug(self):
        self.node.destroy_subscription(self._driver)

    def reset(self, velocity=(0.0, 0.0)):
        """Carry it home, and mend its sensor."""
        self.position, self.velocity = np.array(self.home, float), np.array(velocity, float)
        self.clock = lambda now: now
        self.tamper = lambda message: message
        self._time = time.time()

    @property
    def thrusting(self):
        return bool(self._force.any())

    def state_at(self, instant):
        """Return (x, y, vx, vy)."""
        times, *columns = np.array(self.history).T
        assert times[0] <= instant <= times[-1]
        return np.array([np.interp(instant, times, column) for column in columns])

    def move(self):
        now = time.time()
        steps = int((now - self._time) / EULER_STEP) + 1
        step, self._time = (now - self._time) / steps, now
        for _ in range(steps):
            change = step * (self._force - self.drag * self.velocity) / self.mass
            self.position = self.position + step * (self.velocity + change / 2)
            self.velocity = self.velocity + change
        self.history.append((now, *self.position, *self.velocity))
        return now

    def _obey(self, message):
        now = self.move()
        self._force = self.gain * np.array([message.wrench.force.x, message.wrench.force.y])
        self.commands.append((now, self.thrusting))

    def _report(self):
        now = self.move()
        if self.camera:
            message = PoseStamped()
            pose, seen = message.pose, [self._random.gauss(p, 1e-3) for p in self.position]
        else:
            message = Odometry(child_frame_id=f"{self.name}/hull")
            pose, seen = message.pose.pose, self.position.tolist()
            message.twist.twist.linear.x, message.twist.twist.linear.y = self.velocity.tolist()
        pose.position.x, pose.position.y = map(float, seen)
        message.header.frame_id = "world"
        message.header.stamp = Time(seconds=self.clock(now)).to_msg()
        self._pipeline.append(message)
        if len(self._pipeline) > self.camera and (sent := self.tamper(self._pipeline.popleft())):
            self._odometry.publish(sent)
            self.reported_at = now


def main(name, x, y, mass, drag, log):
    probe = Probe(f"driver_{name}")
    craft = Craft(probe.node, name, (float(x), float(y)), float(mass), float(drag))
    with Path(log).open("w", buffering=1) as file:
        probe.node.create_timer(
            SENSOR_PERIOD,
            lambda: print(json.dumps([*craft.history[-1], craft.thrusting]), file=file),
        )
        probe.executor.spin()


if __name__ == "__main__":
    main(*sys.argv[1:])
