"""What a robot watches once it has arrived: that it keeps its place, and could still stop."""

from __future__ import annotations

from collections.abc import Sequence

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.manoeuvre.voyages import half_turn
from damped_consensus_ros.scenario import Robot, Scenario

STATION = 2.0
"""The radius of a robot's station, in position tolerances."""
PATIENCE = SECOND
"""ns in which a robot that is off station must have come nearer to it."""
SPARE = 0.02
"""The most of a tank that is kept for a velocity error within the tolerance."""


class StationWatch:
    """Watches one robot from the arrival of one leg."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._scenario, self._robot = scenario, robot
        self._a = robot.max_thrust / robot.mass
        self._swing = STATION * half_turn(robot).distance
        """m that one-way fans may push it further off as they turn it back."""
        self._off: tuple[int, float] | None = None
        """When the robot was last judged to be off station, and how far, in m."""

    def check_place(self, error: float, now: int) -> None:
        """Raise FaultError if a robot that is `error` m off its place is not on its way back."""
        scenario, radius = self._scenario, STATION * self._scenario.tolerance.position
        radius += self._swing
        if error <= radius:
            self._off = None
        elif self._off is None or now - self._off[0] >= PATIENCE:
            if self._off and error > self._off[1] - radius / 100:
                remedy = "" if scenario.reserve else ": without a `reserve` it has no feedback"
                detail = f"{self._robot.name} is {error:.3f} m off its place, and not returning"
                raise FaultError(Cause.OFF_STATION, detail + remedy)
            self._off = now, error

    def check_fuel(self, left: float, velocity: Sequence[float]) -> None:
        """Raise FaultError once `left` s of fuel are only enough to stop from `velocity` (m/s).

        It allows for the error in velocity that the tolerance permits, and for what the fuel meter
        holds back.
        """
        scenario = self._scenario
        speed = (sum if scenario.tank == "shared" else max)(map(abs, velocity))
        spare = min(scenario.tolerance.velocity / self._a, SPARE * self._robot.fuel)
        needed = speed / self._a + spare + scenario.safety.guard_timeout
        if left <= needed:
            raise FaultError(
                Cause.FUEL_LOW,
                f"{self._robot.name} has {left:.2f} s of fuel left, which it needs to stop: "
                "it can hold its place no longer",
            )
