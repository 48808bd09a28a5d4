"""The feedback laws, with gains that follow from the robot's parameters."""

from __future__ import annotations

import math

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.core.signals import State
from damped_consensus_ros.scenario import Robot, Scenario

STIFFNESS_LENGTH = 0.03
"""m of position error at which the feedback asks for the whole reserve."""
NOISES = 8.0
"""That length is at least this many times the sensor's noise."""
MAX_BANDWIDTH = 4.0
"""rad/s. Thrusters that answer within 0.1 s keep up with this."""
BANDWIDTH_PER_RATE = 0.15
"""rad/s of bandwidth at most, for each Hz of the control rate."""


def bandwidth(acceleration: float, span: float, rate: float) -> float:
    """Return the natural frequency at which an error of `span` asks for `acceleration`."""
    return min(math.sqrt(acceleration / span), MAX_BANDWIDTH, BANDWIDTH_PER_RATE * rate)


def tracking_frequency(scenario: Scenario, robot: Robot) -> float:
    """Return the natural frequency of the position loop, in rad/s: zero without a reserve."""
    spare = scenario.reserve * robot.max_thrust / robot.mass
    return bandwidth(spare, STIFFNESS_LENGTH, scenario.rate)


class Tracker:
    """Critically damped feedback on each axis, which also cancels the drift and the gain error."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._b = robot.drag / robot.mass
        self._spare = scenario.reserve * robot.max_thrust / robot.mass
        self._frequency = self._stiffest = tracking_frequency(scenario, robot)

    def allow_for(self, noise: float) -> None:
        """Soften the feedback for positions with this noise in m, which would saturate it."""
        self._frequency = min(self._stiffest, math.sqrt(self._spare / (NOISES * noise)))

    def track(self, estimate: Estimate, target: State, planned: list[float]) -> list[float]:
        """Return the acceleration to command, in m/s², (D,), given the planned one."""
        commanded = []
        for axis, feedforward in enumerate(planned):
            closing = self._closing_speed(target.position[axis] - estimate.position[axis])
            shortfall = target.velocity[axis] + closing - estimate.velocity[axis]
            feedback = 2 * self._frequency * shortfall + self._b * closing
            commanded.append((feedforward + feedback - estimate.drift[axis]) / estimate.gain)
        return commanded

    def _closing_speed(self, error: float) -> float:
        """Close a gap in proportion to it, but never faster than the reserve can stop from."""
        gap = abs(error)
        return math.copysign(min(self._frequency * gap / 2, math.sqrt(self._spare * gap)), error)
