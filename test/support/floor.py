"""Pucks on a floor, wired and tracked as badly as a test likes, flown without ROS.

The plant shares no code with the package's simulator, and nobody holds the pucks for the start.
"""

import math
import random
from dataclasses import replace

import numpy as np

from damped_consensus_ros.core.signals import SECOND, Measurement
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from support.flight import vary

PAIR = parse_scenario("""
robot: {mass: 2.0, drag: 0.8, max_thrust: 1.0, fuel: 12, radius: 0.1}
arrival: rest
reserve: 0.25
rate: 50
agents:
  - {name: r1, position: [0.99, 0.678], offset: [0.33, 0.226]}
  - {name: r2, position: [-0.99, -0.678], offset: [-0.33, -0.226]}
""")
EULER_STEP = 0.005


def rotation(degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (cos, -sin), (sin, cos)


WIRINGS = {
    "reversed": rotation(180),
    "turned by 90°": rotation(90),
    "turned by 45°": rotation(-45),
    "swapped": ((0, 1), (1, 0)),
    "mirrored": ((1, 0), (0, -1)),
    "x dead": ((0, 0), (0, 1)),
    "y dead": ((1, 0), (0, 0)),
    "dead": ((0, 0), (0, 0)),
}


def y_up(seen):
    """Report as motion capture does that has y up, 0.1 m under the markers."""
    (x, y, _), (_, _, z, w) = seen.position, seen.orientation
    velocity = seen.velocity and (seen.velocity[0], 0.0, -seen.velocity[1])
    return replace(seen, position=(x, 0.1, -y), orientation=(0.0, z, 0.0, w), velocity=velocity)


def z_down(seen):
    """Report a pose as an autopilot does."""
    (x, y, _), (_, _, z, w) = seen.position, seen.orientation
    return replace(seen, position=(x, -y, 0.0), orientation=(0.0, 0.0, -z, w))


class Puck:
    """One robot. A test sets its attributes to break it."""

    def __init__(self, robot, seed):
        self.robot, self.random = robot, random.Random(f"{robot.name} {seed}")
        self.position, self.velocity = complex(*robot.position), complex(*robot.velocity)
        self.heading, self.turn_rate = robot.heading, 0.0
        self.wiring, self.torque_sign = rotation(0), 1.0
        """What the thrusters make of a command on the body's axes."""
        self.lag, self.noise, self.push = 0.0, 0.001, 0j
        self.sensor = lambda seen: seen
        self.command, self._force, self._torque = None, 0j, 0.0
        self.fastest_under_thrust = 0.0

    @property
    def thrusting(self):
        return bool(self.command and (any(self.command.linear) or self.command.angular))

    def move(self, time):
        x, y, _ = self.command.linear if self.command else (0, 0, 0)
        wanted = complex(*(a * x + b * y for a, b in self.wiring))
        torque = self.torque_sign * self.command.angular if self.command else 0.0
        steps, robot = math.ceil(time / EULER_STEP), self.robot
        for _ in range(steps):
            dt = time / steps
            share = -math.expm1(-dt / self.lag) if self.lag else 1.0
            self._force += share * (wanted - self._force)
            self._torque += share * (torque - self._torque)
            force = self._force * complex(math.cos(self.heading), math.sin(self.heading))
            change = dt * (force + self.push - robot.drag * self.velocity) / robot.mass
            self.position += dt * (self.velocity + change / 2)
            self.velocity += change
            self.turn_rate += dt * self._torque / robot.inertia
            self.heading += dt * self.turn_rate
        if self.thrusting:
            self.fastest_under_thrust = max(self.fastest_under_thrust, abs(self.velocity))

    def state(self, now):
        position, velocity = ((z.real, z.imag, 0.0) for z in (self.position, self.velocity))
        turned = 0.0, 0.0, math.sin(self.heading / 2), math.cos(self.heading / 2)
        return Measurement(now, "world", position, turned, velocity, self.turn_rate)

    def measure(self, now):
        true, gauss = self.state(now), self.random.gauss
        position = (*(gauss(p, self.noise) for p in true.position[:2]), 0.0)
        twist = ()
        if self.robot.odometry.type == "odometry":
            on_body = self.velocity * complex(math.cos(self.heading), -math.sin(self.heading))
            x, y = (gauss(v, 10 * self.noise) for v in (on_body.real, on_body.imag))
            twist = (x, y, 0.0), self.turn_rate
        return self.sensor(Measurement(now, "world", position, true.orientation, *twist))


class Floor:
    """Stands in for the simulator's `World`."""

    def __init__(self, scenario, seed=0):
        self.pucks = [Puck(robot, seed) for robot in scenario.robots]
        self.closest, self._now = math.inf, None

    def release(self, start):
        pass

    def advance(self, now):
        for puck in self.pucks:
            puck.move((now - (self._now or now)) / SECOND)
        self._now = now
        places = np.array([puck.position for puck in self.pucks])
        apart = abs(places[:, None] - places) + np.diag(np.full(len(places), np.inf))
        self.closest = min(self.closest, apart.min())

    def apply(self, index, command):
        self.pucks[index].command = command

    def measure(self):
        return [puck.measure(self._now) for puck in self.pucks]

    def truth(self):
        return [puck.state(self._now) for puck in self.pucks]


class Trial(SimulatedFleet):
    """A fleet on the floor, which starts as soon as it is ready, like `run --plant external`."""

    def __init__(self, scenario=PAIR, seed=0, mode="central", **changes):
        super().__init__(vary(scenario, **changes) if changes else scenario, seed, mode)
        self.now += 1000 * SECOND
        self.world = Floor(self.scenario, seed)
        self.pucks = self.world.pucks
        self.lead.start_unasked = lambda now, waited: self.lead.round or self.lead.start(now)
        self.events = []

    def all(self, **attributes):
        for puck in self.pucks:
            vars(puck).update(attributes)
        return self

    @property
    def time(self):
        """s since the first take-off; negative before."""
        first = self._flown[0].start if self._flown else math.inf
        return (self.now - first) / SECOND

    def during(self, begin, end, puck, **attributes):
        """Change a puck between two times after the take-off."""
        before = {name: getattr(puck, name) for name in attributes}
        self.events += [(begin, puck, attributes), (end, puck, before)]
        self.events.sort(key=lambda event: event[0])
        return self

    def step(self):
        while self.events and self.events[0][0] <= self.time:
            _, puck, attributes = self.events.pop(0)
            vars(puck).update(attributes)
        assert self.now < 1100 * SECOND, self.lead.blocker
        super().step()

    def run(self, seconds):
        end = self.now + round(seconds * SECOND)
        while self.now < end:
            self.step()
        return self

    def refusal(self, seconds=5):
        """Wait, and return why the fleet has not started."""
        assert self.run(seconds).lead.round is None
        return self.lead.blocker
