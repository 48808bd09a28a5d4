"""Bringing a robot to rest, and noticing when that makes it faster."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.tracker import STIFFNESS_LENGTH, bandwidth
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.manoeuvre.voyages import half_turn
from damped_consensus_ros.scenario import Robot, Scenario

AT_REST = 0.003
"""m/s at which braking ends."""
PATIENCE = 3.0
"""Braking that takes this many times longer than it should is given up."""
UNKNOWN_LAG = 0.06
"""s for which the thrusters may go on as before, beyond the robot's `lag`."""
SLOPE = 0.02
"""The fraction of full thrust from which a drift would carry a stopped robot away."""


def braking_rate(scenario: Scenario, robot: Robot) -> float:
    """Return the deceleration that braking asks for each m/s of speed, in 1/s."""
    return 2 * bandwidth(robot.max_thrust / robot.mass, STIFFNESS_LENGTH, scenario.rate)


class Brake:
    """One attempt to bring a robot to rest. It ends even if fuel or fine thrust is lacking."""

    def __init__(self, scenario: Scenario, robot: Robot, stay: bool = False) -> None:
        """With `stay`, it goes on for as long as a slope or a current would move the robot."""
        self._a, self._rate = robot.max_thrust / robot.mass, braking_rate(scenario, robot)
        self._stay = stay
        self._overshoot = self._a * (UNKNOWN_LAG + robot.lag) + half_turn(robot).speed
        self._turning = half_turn(robot).time
        self._rest = scenario.tolerance.velocity / 4 if robot.steers else AT_REST
        self._deadline: int | None = None
        self._moving_at = 0
        self._least = math.inf
        """m/s: the least speed so far, plus what the robot has gained on purpose since."""
        self.over = False
        """Whether the robot is at rest, or as near to it as it will get."""

    def resume(self) -> None:
        """Begin anew, as the robot has been set in motion."""
        self._deadline, self.over = None, False

    def slow(self, estimate: Estimate, now: int) -> list[float]:
        """Return the acceleration to command, in m/s², (D,): zero once braking is over."""
        speed = math.hypot(*estimate.velocity)
        if self._deadline is None:
            expected = speed / self._a + 2 / self._rate + self._turning
            self._deadline = now + round(PATIENCE * expected * SECOND)
        if speed > self._rest:
            self._moving_at = now
        if not (self._stay and math.hypot(*estimate.drift) > SLOPE * self._a):
            # A robot that steers passes through rest with its fans still blowing, so it must stay.
            stayed = now - self._moving_at >= self._turning / 4 * SECOND
            self.over |= (speed <= self._rest and stayed) or now >= self._deadline
        if self.over:
            return [0.0] * len(estimate.velocity)
        return [
            -(self._rate * velocity + drift) / estimate.gain
            for velocity, drift in zip(estimate.velocity, estimate.drift, strict=True)
        ]

    def check(self, velocity: Sequence[float], change: Sequence[float], doubt: float) -> None:
        """Raise FaultError if the robot has gained speed that its thrust was not meant to give.

        Args:
            velocity: (D,) as estimated now, in m/s.
            change: (D,) what the next command is meant to add to it, in m/s.
            doubt: How wrong the estimated speed may be, in m/s.
        """
        speed = math.hypot(*velocity)
        if not any(change):
            self._least = speed
        elif speed > self._least + self._overshoot + doubt:
            raise FaultError(
                Cause.BRAKING_FAILED,
                f"braking raised the speed from {self._least:.2f} to {speed:.2f} m/s, so the "
                "thrust is off: the robot is pushed, or does not move the way that it thrusts",
            )
        meant = math.hypot(*(v + dv for v, dv in zip(velocity, change, strict=True))) - speed
        self._least = min(self._least, speed) + 2 * max(meant, 0.0)
