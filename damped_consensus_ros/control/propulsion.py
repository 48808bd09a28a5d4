"""From an acceleration to the command that a driver takes, within the limits and the fuel."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.actuators import make_mapping
from damped_consensus_ros.control.anticipation import Anticipation
from damped_consensus_ros.control.conventions import to_driver
from damped_consensus_ros.control.frames import spatial, turn, wrap
from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.helm import Helm
from damped_consensus_ros.control.mappings import Demand
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.control.navigator import Navigator
from damped_consensus_ros.core.signals import SECOND, ZERO, Command, Vector
from damped_consensus_ros.scenario import Robot, Scenario


def on_body(acceleration: Sequence[float], a: float, heading: float) -> Vector:
    """Return m/s², (D,), as fractions of the full `a` on the body's axes, (3,), within limits."""
    # On a line, clipping the body's axes one by one would push the robot off it.
    limit = 1.0 if len(acceleration) == 1 else math.inf
    x, y, z = turn(spatial([clip(each / a, limit) for each in acceleration]), -heading)
    return clip(x, 1.0), clip(y, 1.0), clip(z, 1.0)


class Propulsion:
    """Gives each command, charges it to the tank, and tells the navigator what it should do."""

    def __init__(
        self, scenario: Scenario, robot: Robot, navigator: Navigator, helm: Helm | None
    ) -> None:
        self._axes, self._robot, self._navigator, self._helm = scenario.axes, robot, navigator, helm
        self._a, self._heading = robot.max_thrust / robot.mass, robot.heading
        self.anticipation = Anticipation(scenario, robot, navigator.estimator.log)
        self.fuel = FuelMeter(scenario, robot)
        self._mapping = make_mapping(scenario, robot, self.fuel)
        self.coasts = self._mapping.coasts
        """Whether the robot glides on after a zero command."""

    def begin(self, velocity: Sequence[float], heading: float) -> None:
        """Start a leg from a velocity in m/s, (D,), and hold this heading in rad."""
        self._heading = heading
        self._mapping.reset(spatial(velocity), heading)

    def reset(self) -> None:
        """Forget the past commands, as the leg is dropped."""
        self._mapping.reset(ZERO, self._heading)

    def affords(self, acceleration: list[float], duration: float) -> bool:
        """Tell whether the fuel allows all of an acceleration for `duration` seconds."""
        return self.fuel.affords(on_body(acceleration, self._a, self._heading), duration)

    def command(self, acceleration: list[float], now: int, until: int) -> Command:
        """Return the command for an acceleration in m/s², (D,), over [now, until)."""
        navigator, duration = self._navigator, (until - now) / SECOND
        heading = navigator.heading_filter.at((now + until) // 2)
        acceleration = self.anticipation.overdrive(acceleration, now, duration)
        error, turn_rate = wrap(self._heading - heading), navigator.heading_filter.turn_rate
        thrust = on_body(acceleration, self._a, heading)
        demand = Demand(thrust, duration, heading, error, turn_rate)
        if self._helm:
            demand = self._helm.steer(acceleration, demand, navigator.estimator.at(now), now)
        if (thrust := self.fuel.ration(demand.thrust, duration)) != demand.thrust:
            demand = demand._replace(thrust=thrust)
        command, given = self._mapping.drive(demand)
        navigator.watchdog.note_torque(command.angular, turn_rate, duration)
        self.fuel.charge(self._mapping.burn(command, given), now, until)
        if self._helm:
            given = self._helm.note(command, given, duration)
        navigator.estimator.record(now, [self._a * u for u in turn(given, heading)[: self._axes]])
        if self._robot.command.frame == "world":
            command = Command(turn(command.linear, heading), command.angular)
        return to_driver(command, self._robot.command.axes)
