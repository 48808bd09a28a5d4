"""The check that a robot does not spin up under the torque that should steady it."""

from __future__ import annotations

import math

from damped_consensus_ros.scenario import Robot

FIRM = 0.5
"""The fraction of full torque that is judged."""
PATIENCE = 0.6
"""s of such torque, which outlasts a knock."""
LEAST_SPIN = 0.5
"""rad/s. A smaller change of the turn rate is not judged."""
SIGMAS, MEMORY = 5.0, 20
"""Nor is one within so many times its usual step, as learnt over so many ticks: that is noise."""
GAINS = (0.5, 2.0)
"""A wrong sign turns the robot about as hard as the right one would. An outside force need not."""


class SpinCheck:
    """Watches each spell of firm torque in one sense."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._impulse = self._time = self._first_rate = 0.0
        self._last_rate: float | None = None
        self._roughness = 0.0
        self.gained = 0.0
        """rad/s gained against the torque, once that shows its sign to be wrong."""

    def note(self, torque: float, turn_rate: float, duration: float) -> None:
        """Take in a torque in N·m that is held for `duration` s, from a turn rate in rad/s."""
        robot = self._robot
        if self._last_rate is not None:
            self._roughness += ((turn_rate - self._last_rate) ** 2 - self._roughness) / MEMORY
        self._last_rate = turn_rate
        if abs(torque) < FIRM * robot.max_torque or torque * self._impulse <= 0:
            self._impulse, self._time, self._first_rate = 0.0, 0.0, turn_rate
        elif self._time > PATIENCE + 3 * robot.lag and turn_rate * torque < 0:
            change = turn_rate - self._first_rate
            gain = -change * robot.inertia / self._impulse
            least = max(LEAST_SPIN, SIGMAS * math.sqrt(self._roughness))
            if abs(change) > least and GAINS[0] < gain < GAINS[1]:
                self.gained = abs(change)
        self._impulse += torque * duration
        self._time += duration
