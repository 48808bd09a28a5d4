"""Runs the loop check while a robot is under control, and turns what it finds into a fault."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.diagnosis import CHECK, diagnose
from damped_consensus_ros.control.estimator import Estimator
from damped_consensus_ros.control.frames import Fix, spatial, turn
from damped_consensus_ros.control.loop import FIRM, LoopCheck
from damped_consensus_ros.control.probe import MOST_LAG, Probe
from damped_consensus_ros.control.response import Response
from damped_consensus_ros.control.spin import SpinCheck
from damped_consensus_ros.control.survey import SensorSurvey
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.robot import BASES

STUCK = 0.3
"""s of firm thrust after which a pose must have changed."""
CLIMB = 3.0
"""A robot in a plane that moves this many times further along z than y is tracked with y up."""


class Watchdog:
    """Watches one robot from its first command until it is left to itself."""

    def __init__(
        self, scenario: Scenario, robot: Robot, estimator: Estimator, survey: SensorSurvey
    ) -> None:
        self._robot, self._estimator, self._survey = robot, estimator, survey
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._coasts = robot.command.type not in BASES
        self._spin = SpinCheck(robot)
        self._probe = Probe(self._a)
        nimble = not robot.steers and robot.lag <= MOST_LAG
        self._probe.over = not (scenario.reserve and scenario.axes > 1 and nimble)
        self._loop: LoopCheck | None = None
        self._first: Fix | None = None
        self._last: Fix | None = None
        self._stuck = 0.0
        self._level, self._climbs = scenario.axes == 2 and not robot.steers, False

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
    def contradicted(self) -> bool:
        """Whether that has lasted, so that other robots should not rely on this one's thrust."""
        return self._loop is not None and self._loop.contradicted

    @property
    def velocity(self) -> Sequence[float] | None:
        """m/s, (D,), from the poses alone."""
        return self._loop.response.velocity if self._loop else None

    def begin(self, offered: Sequence[float], heading: float) -> None:
        """Watch from now on, unless it does already. `offered` is the leg's first velocity."""
        if self._robot.command.type == "differential":  # its wheels allow no sideways part
            forward = turn(spatial(offered), -heading)[0]
            offered = turn((forward, 0.0, 0.0), heading)[: len(offered)]
        if self._loop is None:
            position, velocity, drift, _ = self._estimator.at(self._estimator.stamp)
            if not self._coasts:  # the estimator takes a base's sudden stop for a lasting force
                velocity, drift = offered, [0.0] * len(drift)
            response = Response(position, velocity, drift, self._b, self._a)
            if quality := self._survey.quality():
                response.tune(quality.period, max(quality.noise, self._estimator.noise))
            self._loop = LoopCheck(response, self._a, self._b, self._robot.lag, self._coasts)
            self._first, self._stuck, self._spin = None, 0.0, SpinCheck(self._robot)

    def reset(self) -> None:
        """Stop watching."""
        self._loop = None

    def probe(self, acceleration: list[float], duration: float) -> list[float]:
        """Return what to command for `duration` s in place of an acceleration in m/s², (D,)."""
        if self._probe.over or self._loop is None:
            return acceleration
        return self._probe.alter(acceleration, duration, self._loop.response.bandwidth)

    def note_torque(self, torque: float, turn_rate: float, duration: float) -> None:
        """Take in a torque in N·m that is held for `duration` s, from a turn rate in rad/s."""
        if self._coasts and self._robot.max_torque:
            self._spin.note(torque, turn_rate, duration)

    def vouch(self) -> None:
        """Spare the robot its probe: it is simulated, so its axes are right."""
        self._probe.over = True

    def observe(self, dt: float, fix: Fix, noise: float, repeated: bool) -> None:
        """Take in the fix that the estimator has just taken, `dt` s on, with its noise in m."""
        loop, estimator = self._loop, self._estimator
        if loop is None:
            return
        response = loop.response
        self._first, self._last = self._first or fix, fix
        _, y, z = (abs(p - q) for p, q in zip(fix.position, self._first.position, strict=True))
        self._climbs = self._level and z > CLIMB * max(y, 2 * noise)
        if estimator.step:
            response.shift(estimator.step)
        response.update(dt, fix.position[: len(response.measured)], estimator.thrust, noise)
        if not repeated:
            self._stuck = 0.0
        elif any(estimator.thrust[-1][1]) and math.hypot(*response.expected) >= FIRM * self._a:
            self._stuck += dt
        # A base stops short on a zero command, as no mass would.
        if self._coasts or any(estimator.thrust[-1][1]):
            loop.judge(dt, math.hypot(*response.velocity), wary=self._climbs)

    def check(self) -> None:
        """Raise FaultError, once, if the robot does not move as it should."""
        loop, last = self._loop, self._last
        if loop is None or last is None:
            return
        if self._stuck > STUCK + self._robot.lag:
            self.reset()
            detail = (
                f"the pose has not changed through {self._stuck:.2f} s of thrust: either it is "
                f"frozen, or the thrusters are dead or the robot is held; {CHECK}"
            )
            raise FaultError(Cause.LOOP_NOT_CLOSED, detail)
        if self._spin.gained:
            self.reset()
            detail = (
                f"the robot turns against its torque, by {self._spin.gained:.2g} rad/s more: "
                f"the torque's sign seems wrong (command.axes: [x, y, -z]); {CHECK}"
            )
            raise FaultError(Cause.LOOP_NOT_CLOSED, detail)
        if loop.verdict:
            self.reset()
            detail = diagnose(loop.verdict, last.heading, self._climbs)
            raise FaultError(Cause.LOOP_NOT_CLOSED, detail)
