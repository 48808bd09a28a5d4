"""How feedback makes up for thrusters that lag."""

from __future__ import annotations

import math

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.lag import ThrustLog
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.scenario import Robot, Scenario

QUICK = 0.6
"""The part of the lag that remains when the thrusters are overdriven."""
LEAD = 0.8
"""The part of it by which to act ahead: more, as a large step cannot be overdriven in full."""


class Anticipation:
    """Overdrives slow thrusters, and lets the feedback act ahead by the lag that remains.

    With a lag τ, the point `p + τ·v` moves exactly as a robot without lag would, and the robot
    follows it about τ later. So that point is steered along the leg, τ ahead of time.
    """

    def __init__(self, scenario: Scenario, robot: Robot, log: ThrustLog) -> None:
        """It leaves alone the commands of an open loop, and of a robot that must steer."""
        self._log, self._b = log, robot.drag / robot.mass
        self._lag = robot.lag if scenario.reserve and not robot.steers else 0.0
        self._left = QUICK * self._lag
        self.lead = nanoseconds(LEAD * self._lag)
        """ns by which the feedback acts ahead."""

    def ahead(self, estimate: Estimate, now: int) -> Estimate:
        """Return the state of the point that has no lag."""
        if not self.lead:
            return estimate
        (position, velocity, drift, gain), left = estimate, self._left
        pushes = zip(velocity, self._log.output(now), drift, strict=True)
        return Estimate(
            [p + left * v for p, v in zip(position, velocity, strict=True)],
            [v + left * (gain * u + d - self._b * v) for v, u, d in pushes],
            drift,
            gain,
        )

    def overdrive(self, wanted: list[float], now: int, duration: float) -> list[float]:
        """Return the command under which the thrusters approach `wanted` as quick ones would."""
        if not self._lag:
            return wanted
        boost = math.expm1(-duration / self._left) / math.expm1(-duration / self._lag)
        return [u + boost * (w - u) for w, u in zip(wanted, self._log.output(now), strict=True)]
