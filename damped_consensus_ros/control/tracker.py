"""The feedback laws, with gains that follow from the robot's parameters."""

from __future__ import annotations

import math

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.core.signals import SECOND, State
from damped_consensus_ros.scenario import Robot, Scenario

STIFFNESS_LENGTH = 0.03
"""m of position error at which the feedback asks for the whole reserve."""
MAX_BANDWIDTH = 4.0
"""rad/s. Thrusters that answer within 0.1 s keep up with this."""
BANDWIDTH_PER_RATE = 0.15
"""rad/s of bandwidth at most, for each Hz of the control rate."""
AT_REST = 0.003
"""m/s at which braking ends."""
BRAKING_PATIENCE = 3.0
"""Braking that takes this many times longer than it should is given up."""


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
        self._frequency = tracking_frequency(scenario, robot)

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


class Brake:
    """One attempt to bring a robot to rest. It ends even if fuel or fine thrust is lacking."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._a = robot.max_thrust / robot.mass
        self._frequency = bandwidth(self._a, STIFFNESS_LENGTH, scenario.rate)
        self._deadline: int | None = None

    def slow(self, estimate: Estimate, now: int) -> list[float] | None:
        """Return the acceleration to command, in m/s², (D,), or None once braking is over."""
        speed = math.hypot(*estimate.velocity)
        if self._deadline is None:
            expected = speed / self._a + 1 / self._frequency
            self._deadline = now + round(BRAKING_PATIENCE * expected * SECOND)
        if speed <= AT_REST or now >= self._deadline:
            return None
        return [
            -(2 * self._frequency * velocity + drift) / estimate.gain
            for velocity, drift in zip(estimate.velocity, estimate.drift, strict=True)
        ]
