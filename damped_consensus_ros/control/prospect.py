"""A robot's running verdict on whether it can still arrive."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.motion import advance
from damped_consensus_ros.control.navigator import DOUBT, Navigator
from damped_consensus_ros.control.reach import Gap, shortfall, within_reach
from damped_consensus_ros.core.records import Leg
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario import Robot, Scenario

PERIOD = 100_000_000
"""ns for which a verdict that the robot can still arrive stands."""


class Prospect:
    """Judges a leg that began at the instant `start`, by the estimate and the fuel left."""

    def __init__(
        self, scenario: Scenario, robot: Robot, navigator: Navigator, fuel: FuelMeter
    ) -> None:
        self._scenario, self._robot, self._navigator, self._fuel = scenario, robot, navigator, fuel
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._hopeful_until = 0

    def reset(self) -> None:
        """Forget the last verdict, as a new leg begins."""
        self._hopeful_until = 0

    def can_arrive(self, leg: Leg, start: int, now: int) -> bool:
        """Return False once no thrust within the limits could make the meeting within tolerance."""
        if not self._scenario.reserve or now < self._hopeful_until:
            return True
        if (now - start) / SECOND >= leg.time:
            return True
        if self._navigator.watchdog.doubting:  # wrong thrust would fail a new plan too
            return True
        reachable, slack = self._reach(leg, start, now)
        if hopeful := reachable(slack):
            self._hopeful_until = now + PERIOD
        return hopeful

    def shortfall(self, leg: Leg, start: int, now: int) -> str:
        """Say which tolerance it will miss and by what figure, once it cannot arrive."""
        return shortfall(*self._reach(leg, start, now), self._scenario.tolerance)

    def errors(self, leg: Leg, start: int, now: int) -> tuple[float, float]:
        """Return the estimated distance from the leg, in m and in m/s."""
        estimator = self._navigator.estimator
        now = max(now, estimator.stamp)
        estimate, (position, velocity) = estimator.at(now), leg.state((now - start) / SECOND)
        return math.dist(position, estimate.position), math.dist(velocity, estimate.velocity)

    def _reach(self, leg: Leg, start: int, now: int) -> tuple[Callable[[Gap], bool], Gap]:
        """Return whether the meeting is within reach with a given slack, and the slack it has."""
        scenario, estimator = self._scenario, self._navigator.estimator
        time, tolerance = leg.time - (now - start) / SECOND, scenario.tolerance
        if self._robot.steers and time < PERIOD / SECOND + 1 / scenario.rate:
            off, slip = self.errors(leg, start, now)  # at its last look, it has no time to turn
            allowed = Gap(tolerance.position, tolerance.velocity)
            return lambda slack: off <= slack.position and slip <= slack.velocity, allowed
        position, velocity, drift, gain = estimator.at(now)
        drifted, goal = advance(position, velocity, drift, self._b, time), leg.state(leg.time)
        gaps = [
            Gap(goal.position[i] - drifted.position[i], goal.velocity[i] - drifted.velocity[i])
            for i in range(scenario.axes)
        ]
        # Grant the estimate its doubt, and a turned robot two thrusters on one common axis.
        speed, push = estimator.deviations()
        (dp,), (dv,) = advance([0.0], [DOUBT * speed], [DOUBT * push], self._b, time)
        heading = self._navigator.heading_filter.at(now)
        reachable = partial(
            within_reach,
            gaps,
            a=self._a * gain * (abs(math.cos(heading)) + abs(math.sin(heading))),
            b=self._b,
            time=time,
            fuel=self._fuel.left,
            shared=scenario.tank == "shared",
        )
        return reachable, Gap(tolerance.position + dp, tolerance.velocity + dv)
