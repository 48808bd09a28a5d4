"""From a stream of odometry to a state that can be trusted, or the reason why there is none."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from damped_consensus_ros.control.conventions import from_sensor
from damped_consensus_ros.control.estimator import Estimator
from damped_consensus_ros.control.frames import Fix, lean_of, to_common, wrap
from damped_consensus_ros.control.heading import HeadingFilter
from damped_consensus_ros.control.plausibility import Repeats, TwistCheck
from damped_consensus_ros.control.readiness import (
    MAX_TURN_JUMP,
    clock_problem,
    lean_problem,
    sensor_problem,
    unit_problem,
)
from damped_consensus_ros.control.survey import SensorSurvey
from damped_consensus_ros.control.watchdog import Watchdog
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.signals import SECOND, ZERO, Measurement
from damped_consensus_ros.manoeuvre.voyages import usable_share
from damped_consensus_ros.scenario import Robot, Scenario

SETTLING_TIME = 500_000_000
"""ns of poses from which the velocity is known well enough to plan with."""
FORGETTING = 5
"""After a silence of this many odometry time-outs, the estimate starts afresh."""
CLOCK_SAMPLES = 20
"""The stamps' offset is that of the freshest of this many messages, so a hiccup doesn't count."""
MAX_VALUE = 1e9
"""No measured number can be this large. Infinity and NaN fail the same test."""
MIN_QUATERNION = 0.5
"""The length under which a quaternion is no rotation."""
DOUBT = 3.0
"""Standard deviations of the estimate that are granted before an alarm."""


class Navigator:
    """Checks each measurement, and feeds the filters with those that pass."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._scenario, self._robot = scenario, robot
        self._axes, self._safety = scenario.axes, scenario.safety
        self._a = robot.max_thrust / robot.mass
        noise = robot.steers * scenario.tolerance.position / 20  # a boat's fixes are coarse
        usable = self._a * usable_share(scenario, robot)
        self.estimator = Estimator(self._axes, robot.drag / robot.mass, usable, robot.lag, noise)
        self.heading_filter = HeadingFilter()
        self.survey = SensorSurvey()
        self.watchdog = Watchdog(scenario, robot, self.estimator, self.survey)
        self.last: Measurement | None = None
        """The newest measurement that passed, in the conventions of ROS."""
        self.warning: str | None = None
        """What is wrong with the odometry, though the robot can fly without it."""
        self._repeats = Repeats()
        self._twist = TwistCheck(self._axes)
        self._position: Sequence[float] = ZERO
        self._moves = self._turns = self._flown = False
        self._fresh_at = 0
        self._settled_at = 0
        self._noise: float | None = None
        self._ages: deque[int] = deque(maxlen=CLOCK_SAMPLES)
        self._problem: FaultError | None = FaultError(Cause.ODOMETRY_STALE, "no odometry yet")

    def sense(self, measurement: Measurement, now: int) -> None:
        """Take in a measurement received at `now`; raise FaultError if it cannot be true."""
        odometry = self._robot.odometry
        if odometry.stamp == "receipt":
            measurement = replace(measurement, stamp=now)
        if measurement.frame.startswith("/"):
            measurement = replace(measurement, frame=measurement.frame.lstrip("/"))
        try:
            _check_numbers(measurement)
            self._take(from_sensor(measurement, odometry), now)
        except FaultError as error:
            self._problem = error
            raise

    def restart(
        self, stamp: int, position: Sequence[float], velocity: Sequence[float], heading: float
    ) -> None:
        """Replace the estimate by a known state. Measurements up to `stamp` no longer count."""
        self.estimator.restart(stamp, position, velocity)
        self.heading_filter.restart(stamp, heading, None)
        self.watchdog.reset()
        self.watchdog.vouch()
        self._twist = TwistCheck(self._axes)

    @property
    def settled(self) -> bool:
        """Whether the estimate has seen enough to know the velocity."""
        return self._fresh_at >= self._settled_at

    def problem(self, now: int) -> FaultError | None:
        """Return the reason why the estimate cannot be flown on at `now`, if there is one."""
        if self._problem is not None:
            return FaultError(self._problem.cause, self._problem.detail)
        age = (now - self._fresh_at) / SECOND
        if age > self._safety.odometry_timeout and not self._rides_through(age, now):
            return self._missing(age)
        return self._from_the_future(self.last.stamp, now) if self.last else None

    def blocker(self, now: int) -> str | None:
        """Return the reason why a manoeuvre should not start at `now`, if there is one."""
        last = self.last
        if last and (reason := clock_problem(last.stamp, min(self._ages), self._safety)):
            return reason
        if problem := self.problem(now):
            return problem.detail
        if last and (reason := lean_problem(lean_of(last.orientation))):
            return reason
        if not self.settled:
            return "the velocity estimate has not settled yet"
        return None

    def objection(self, now: int) -> str | None:
        """Like `blocker`, but ask also whether the sensor would last through a flight."""
        quality, last = self.survey.quality(), self.last
        scenario, robot = self._scenario, self._robot
        if quality is None or last is None:
            return self.blocker(now) or "its odometry is still being measured"
        reason = (
            clock_problem(last.stamp, min(self._ages), self._safety)
            or (None if self._flown else unit_problem(self.survey.position, scenario, robot))
            or sensor_problem(quality, scenario, robot)
            or self.blocker(now)
        )
        age = (now - self._fresh_at) / SECOND
        if not reason and age > quality.period + self._safety.odometry_timeout:
            return self._missing(age).detail  # a gap that only a flight would ride through
        return reason

    def _rides_through(self, age: float, now: int) -> bool:
        """Tell whether the model alone still places the robot within the tolerance."""
        if age > self._safety.max_gap or not self.settled:
            return False
        return DOUBT * self.estimator.spread(now) <= self._scenario.tolerance.position

    def _missing(self, age: float) -> FaultError:
        if self._repeats.frozen:
            detail = (
                f"the pose is frozen: it has come for {age:.3f} s with new stamps and the same "
                "numbers, as when a tracker loses the body"
            )
            return FaultError(Cause.ODOMETRY_FROZEN, detail)
        timeout = self._safety.odometry_timeout
        detail = f"the newest odometry is {age:.3f} s old (odometry_timeout is {timeout:g} s)"
        return FaultError(Cause.ODOMETRY_STALE, detail)

    def _take(self, measurement: Measurement, now: int) -> None:
        stamp, last = measurement.stamp, self.last
        gap = math.inf if last is None else (stamp - last.stamp) / SECOND
        if (error := self._from_the_future(stamp, now)) and not self.problem(now):
            raise error  # at once, as the next message would hide it
        # An older stamp is news only if the last one is itself of no use: a clock has been set.
        clock_set = last is not None and gap < 0 and self.problem(now) is not None
        if gap <= 0 and not clock_set:
            return
        if self._problem or clock_set:
            self._repeats.restart()
        self._repeats.note(measurement, self._noise, self.watchdog.driven)
        if self._repeats.frozen:
            return
        fix = to_common(measurement, self._robot)
        if self.warning:
            fix, measurement = fix._replace(velocity=None), replace(measurement, turn_rate=None)
        position = fix.position[: self._axes]
        velocity = fix.velocity and fix.velocity[: self._axes]
        self.survey.note(stamp, now, position, fix.heading)
        if self._noise is None or not self.watchdog.driven:
            quality = self.survey.quality()
            self._noise = quality and quality.noise
        forgotten = gap > max(FORGETTING * self._safety.odometry_timeout, 2 * self._safety.max_gap)
        if self._problem or clock_set or forgotten:
            self._ages.clear()
            self._problem = None
            self._settled_at = min(stamp, now) + (0 if velocity else SETTLING_TIME)
            self.estimator.restart(stamp, position, velocity)
            self.heading_filter.restart(stamp, fix.heading, measurement.turn_rate)
            self.watchdog.reset()
        elif stamp > self.estimator.stamp:
            self._check_continuity(measurement, fix, gap)
            self._update(measurement, fix)
        self.last, self._position = measurement, position
        self._fresh_at = min(stamp, now)
        self._ages.append(now - stamp)

    def _update(self, measurement: Measurement, fix: Fix) -> None:
        estimator, stamp = self.estimator, measurement.stamp
        dt, position = (stamp - estimator.stamp) / SECOND, fix.position[: self._axes]
        velocity = fix.velocity and fix.velocity[: self._axes]
        # Many drivers leave the twist at zero, so it counts only once it has been anything else.
        self._moves = self._moves or any(velocity or ())
        self._turns = self._turns or bool(measurement.turn_rate)
        estimator.update(stamp, position, velocity if self._moves else None)
        self.heading_filter.update(
            stamp, fix.heading, measurement.turn_rate if self._turns else None
        )
        if not self.watchdog.driven:
            return
        self._flown = True
        noise = max(estimator.noise, self._noise or 0.0)
        self.watchdog.observe(dt, fix, noise, repeated=self._repeats.lasted > 0)
        if velocity:
            step = estimator.step or ZERO
            moved = [p - self._position[i] - step[i] for i, p in enumerate(position)]
            self._twist.note(dt, moved, velocity, noise)
            if self._twist.complaint:
                self.warning = self._twist.complaint
                estimator.forget_twist(position, self.watchdog.velocity)

    def _from_the_future(self, stamp: int, now: int) -> FaultError | None:
        if (lead := (stamp - now) / SECOND) <= self._safety.odometry_timeout:
            return None
        detail = f"the newest odometry is stamped {lead:.3f} s in the future"
        return FaultError(Cause.ODOMETRY_INVALID, detail)

    def _check_continuity(self, measurement: Measurement, fix: Fix, gap: float) -> None:
        if self.last and measurement.frame != self.last.frame:
            detail = f"odometry changed its frame from {self.last.frame!r} to {measurement.frame!r}"
            raise FaultError(Cause.ODOMETRY_JUMP, detail)
        step, max_jump = (
            math.dist(fix.position[: self._axes], self._position),
            self._safety.max_jump,
        )
        if step > max_jump and step > max_jump + self._top_speed(gap) * gap:
            detail = f"the position jumped {step:.3f} m in {gap:.3f} s (max_jump is {max_jump:g} m)"
            raise FaultError(Cause.ODOMETRY_JUMP, detail)
        swing = abs(wrap(fix.heading - self.heading_filter.at(measurement.stamp)))
        if swing > MAX_TURN_JUMP:
            detail = f"the heading jumped {math.degrees(swing):.0f}° in {gap:.3f} s"
            raise FaultError(Cause.ODOMETRY_JUMP, detail)

    def _top_speed(self, gap: float) -> float:
        """Return the highest speed, in m/s, that is credible `gap` seconds after the last fix."""
        estimator = self.estimator
        speed = math.hypot(*estimator.at(estimator.stamp).velocity)
        return speed + DOUBT * estimator.deviations()[0] + self._a * gap


def _check_numbers(measurement: Measurement) -> None:
    for name, values in (
        ("position", measurement.position),
        ("orientation", measurement.orientation),
        ("velocity", measurement.velocity or ZERO),
        ("turn rate", (measurement.turn_rate or 0.0,)),
    ):
        if not math.hypot(*values) < MAX_VALUE:
            shown = ", ".join(f"{value:g}" for value in values)
            raise FaultError(Cause.ODOMETRY_INVALID, f"odometry has the {name} ({shown})")
    if math.hypot(*measurement.orientation) < MIN_QUATERNION:
        detail = "odometry has a zero quaternion; set w to 1 for no rotation"
        raise FaultError(Cause.ODOMETRY_INVALID, detail)
