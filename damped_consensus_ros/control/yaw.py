"""The heading loop of a robot that steers."""

from __future__ import annotations

import math
from typing import NamedTuple

from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.lag import Lag
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.scenario import Robot

OBSERVER = 1.2
"""The frequency of the observer, over that of the loop."""
BRAKING = 0.6
"""The fraction of the torque that a large turn counts on to stop."""


class Attitude(NamedTuple):
    """A heading to follow."""

    heading: float
    """rad."""
    rate: float = 0.0
    """rad/s."""
    spin: float = 0.0
    """rad/s²."""


class YawLoop:
    """Critically damped feedback on an observer of the heading, its rate and an unknown torque.

    That torque stands for thrusters that differ, and for all that the water does to a hull.
    """

    def __init__(self, robot: Robot, frequency: float) -> None:
        """Take the loop's natural frequency, in rad/s."""
        self._robot, self._frequency = robot, frequency
        self._full = robot.max_torque / robot.inertia
        self._b = (robot.yaw_drag or 0.0) / robot.inertia
        self.restart(robot.heading, 0.0)

    def restart(self, heading: float, rate: float) -> None:
        """Begin from this heading (rad) and turn rate (rad/s), with no torque."""
        self._heading, self.rate, self._unknown = heading, rate, 0.0
        self._lag = Lag(self._robot.lag, 1)

    def torque(self, goal: Attitude, heading: float, duration: float) -> float:
        """Take in the measured heading, and return the fraction of full torque for `duration` s."""
        pole = -math.expm1(-OBSERVER * self._frequency * duration)
        miss, step = wrap(heading - self._heading), max(duration, 1e-3)
        self._heading = heading - (1 - pole) ** 3 * miss
        self.rate += 1.5 * pole**2 * (2 - pole) * miss / step
        self._unknown = clip(self._unknown + pole**3 * miss / step**2, self._full)
        # One lag ahead, the robot answers the command as if it had no lag.
        lag, w = self._robot.lag, self._frequency
        error = goal.heading - self._heading - lag * self.rate
        rate = self.rate + lag * self._spin(self._lag.output[0])
        closing = min(w * abs(error) / 2, math.sqrt(2 * BRAKING * self._full * abs(error)))
        wanted = clip(
            goal.rate + math.copysign(closing, error), 2 * self._robot.command.max_turn_rate
        )
        spin = goal.spin + 2 * w * (wanted - rate) + self._b * rate - self._unknown
        return clip(spin / self._full, 1.0)

    def note(self, torque: float, duration: float) -> None:
        """Carry the observer through a command of `torque` N·m that lasts `duration` s."""
        spin = self._spin(self._lag.follow([torque / self._robot.inertia], duration)[0])
        self._heading += (self.rate + spin * duration / 2) * duration
        self.rate += spin * duration

    def _spin(self, given: float) -> float:
        return given + self._unknown - self._b * self.rate
