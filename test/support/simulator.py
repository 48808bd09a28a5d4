"""Another simulator, as users have one: it owns /clock, and shares no code with the package."""

import random
import time

import numpy as np
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

MILLISECOND = 1_000_000
STEP = 10
"""ms of one step of the physics."""
LAG = 20
"""ms by which it runs ahead of the commands, so that a busy machine slows it as it does them."""
LONGEST_WAIT = 0.3
"""s for which one step waits for them."""


class Puck:
    """A robot that keeps its last command. Its odometry has 1 mm of noise."""

    def __init__(self, node, robot):
        self.mass, self.drag = robot.mass, robot.drag
        self.position, self.velocity = np.array(robot.position, float), np.zeros(2)
        self.force = np.zeros(2)
        self.forces = []  # one for each step
        self.commanded = None  # the last command's stamp in ms
        self._random = random.Random(robot.name)
        self._odometry = node.create_publisher(
            Odometry, f"{robot.name}/odom", qos_profile_sensor_data
        )
        node.create_subscription(WrenchStamped, f"{robot.name}/thrust", self._obey, 10)

    def move(self, seconds):
        change = seconds * (self.force - self.drag * self.velocity) / self.mass
        self.position = self.position + seconds * (self.velocity + change / 2)
        self.velocity = self.velocity + change
        self.forces.append(self.force)

    def report(self, stamp):
        message = Odometry()
        message.header.stamp, message.header.frame_id = stamp, "world"
        point, linear = message.pose.pose.position, message.twist.twist.linear
        point.x, point.y = (self._random.gauss(p, 1e-3) for p in self.position.tolist())
        linear.x, linear.y = self.velocity.tolist()
        self._odometry.publish(message)

    def _obey(self, message):
        self.force = np.array([message.wrench.force.x, message.wrench.force.y])
        self.commanded = Time.from_msg(message.header.stamp).nanoseconds // MILLISECOND


class OtherSimulator:
    """Steps from a timer of `node`. A test may change `speed` at any time; 0 is a pause."""

    def __init__(self, node, scenario, *, speed=1.0, clock_every=10, odometry_every=20):
        """The periods are in ms."""
        self.pucks = [Puck(node, robot) for robot in scenario.robots]
        self.speed, self.now = speed, 0  # ms
        self.waits = True
        self._shown = 0
        self._clock_every, self._odometry_every = clock_every, odometry_every
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._stepped_at = time.monotonic()
        node.create_timer(STEP / 2000, self._step)

    @property
    def thrusting(self):
        return [bool(puck.force.any()) for puck in self.pucks]

    def _step(self):
        waited = time.monotonic() - self._stepped_at
        late = any(puck.commanded and puck.commanded < self._shown - LAG for puck in self.pucks)
        if waited * self.speed < 0.9 * STEP / 1000 or (
            self.waits and late and waited < LONGEST_WAIT
        ):
            return
        self._stepped_at = time.monotonic()
        self.now += STEP
        stamp = Time(nanoseconds=self.now * MILLISECOND).to_msg()
        if self.now % self._clock_every == 0:
            self._clock.publish(Clock(clock=stamp))
        if self.now % self._odometry_every == 0:
            self._shown = self.now
        for puck in self.pucks:
            puck.move(STEP / 1000)
            if self._shown == self.now:
                puck.report(stamp)
