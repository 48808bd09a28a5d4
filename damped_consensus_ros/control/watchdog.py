"""Runs the loop check while a robot is under control, and turns what it finds into a fault."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.diagnosis import CHECK, diagnose
from damped_consensus_ros.control.estimator import Estimator
from damped_consensus_ros.control.frames import Fix
from damped_consensus_ros.control.loop import FIRM, LoopCheck
from damped_consensus_ros.control.response import Response
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.robot import BASES

STUCK = 0.3
"""s of firm thrust after which a pose must have changed."""
PROBE, LESSER, PROBE_SPEED = 3.0, 0.3, 0.2
"""A probe lasts 3 time constants of the check, with one axis at 0.3, unless that takes 0.2 m/s."""


class Watchdog:
    """Watches one robot from its first command until it is left to itself."""

    def __init__(self, scenario: Scenario, robot: Robot, estimator: Estimator) -> None:
        self._robot, self._estimator = robot, estimator
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._coasts = robot.command.type not in BASES
        probes = scenario.reserve and scenario.axes > 1 and not robot.steers
        self._probed = 0.0 if probes else None
        """s for which it has probed; None once that is over."""
        self._burn = [0.0, 0.0]
        self._loop: LoopCheck | None = None
        self._first: Fix | None = None
        self._last: Fix | None = None
        self._stuck = 0.0

    @property
    def driven(self) -> bool:
        """Whether the robot is under control, and so is being watched."""
        return self._loop is not None

    @property
    def paused(self) -> bool:
        """Whether the robot must not thrust, so that it can tell a push from a wrong thrust."""
        return self._loop is not None and self._loop.paused

    @property
    def doubting(self) -> bool:
        """Whether the motion contradicts the thrust, so that a new plan would be premature."""
        return self._loop is not None and self._loop.doubting

    @property
    def velocity(self) -> Sequence[float] | None:
        """m/s, (D,), from the poses alone."""
        return self._loop.response.velocity if self._loop else None

    def begin(self, offered: Sequence[float]) -> None:
        """Watch from now on, unless it does already. `offered` is the leg's first velocity."""
        if self._loop is None:
            position, velocity, drift, _ = self._estimator.at(self._estimator.stamp)
            if not self._coasts:  # the estimator takes a base's sudden stop for a lasting force
                velocity, drift = offered, [0.0] * len(drift)
            response = Response(position, velocity, drift, self._b, self._a)
            self._loop = LoopCheck(response, self._a, self._b, self._robot.lag, self._coasts)
            self._first, self._stuck = None, 0.0

    def reset(self) -> None:
        """Stop watching."""
        self._loop = None

    def probe(self, acceleration: list[float], duration: float) -> list[float]:
        """Return the acceleration to command for `duration` s, in m/s², (D,).

        Swapped axes do not show while a robot thrusts equally along both. So if its very first burn
        is such, it favours one axis until the check has had time to see, and feedback makes up.
        """
        if self._loop is None or self._probed is None:
            return acceleration
        x, y, *z = acceleration
        time = PROBE / self._loop.response.bandwidth
        diagonal = min(abs(x), abs(y)) >= FIRM * self._a
        if self._probed >= time or self._a * time > PROBE_SPEED or not (diagonal or self._probed):
            if max(abs(x), abs(y)) >= FIRM * self._a:
                self._probed = None
            return acceleration
        if not self._probed:
            self._burn = [math.copysign(self._a, x), math.copysign(LESSER * self._a, y)]
        self._probed += duration
        return [*self._burn, *z]

    def vouch(self) -> None:
        """Spare the robot its probe: it is simulated, so its axes are right."""
        self._probed = None

    def observe(self, dt: float, fix: Fix, noise: float, repeated: bool) -> None:
        """Take in the fix that the estimator has just taken, `dt` s on, with its noise in m."""
        loop, estimator = self._loop, self._estimator
        if loop is None:
            return
        response = loop.response
        self._first, self._last = self._first or fix, fix
        if estimator.step:
            response.shift(estimator.step)
        response.update(dt, fix.position[: len(response.measured)], estimator.thrust, noise)
        if not repeated:
            self._stuck = 0.0
        elif math.hypot(*response.expected) >= FIRM * self._a:
            self._stuck += dt
        # A base stops short on a zero command, as no mass would.
        if self._coasts or any(estimator.thrust[-1][1]):
            loop.judge(dt, math.hypot(*response.velocity))

    def check(self) -> None:
        """Raise FaultError, once, if the robot does not move as it should."""
        loop, first, last = self._loop, self._first, self._last
        if loop is None or first is None or last is None:
            return
        if self._stuck > STUCK + self._robot.lag:
            self.reset()
            detail = (
                f"the pose has not changed through {self._stuck:.2f} s of thrust: either it is "
                f"frozen, or the thrusters are dead or the robot is held; {CHECK}"
            )
            raise FaultError(Cause.LOOP_NOT_CLOSED, detail)
        if loop.verdict:
            self.reset()
            axes, way = len(loop.verdict.expected), math.dist(first.position, last.position)
            height = abs(last.position[2] - first.position[2]) / way if axes < 3 and way else 0.0
            if way < 10 * self._estimator.noise:
                height = 0.0
            raise FaultError(Cause.LOOP_NOT_CLOSED, diagnose(loop.verdict, last.heading, height))
