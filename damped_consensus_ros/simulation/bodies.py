"""The true state and parameters of a simulated robot, and what a physics back end must offer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from damped_consensus_ros.control.frames import spatial, turn
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.core.signals import Command, Vector
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import Thruster
from damped_consensus_ros.simulation.hull import Hull

GRAVITY = 9.81  # m/s²


class Motion(NamedTuple):
    """A robot's true state in the common frame."""

    position: Sequence[float]
    """m, (3,)."""
    velocity: Sequence[float]
    """m/s, (3,)."""
    heading: float
    """rad, not wrapped."""
    turn_rate: float
    """rad/s."""


@dataclass(frozen=True)
class Body:
    """A robot as it really is, which is not quite as its scenario describes it."""

    robot: Robot
    mass: float
    """kg."""
    drag: float
    """N·s/m."""
    gain: float
    """The force, or for a base the speed, that it gives for each unit commanded."""
    start: Motion
    lag: float = 0.0
    """s, the time constant of its thrusters or wheels."""
    hull: Hull | None = None
    """Only if it is more than a damped mass that turns freely in still air."""
    gains: Vector = ()
    """In place of `gain`, for each of its `command.thrusters`."""

    def thrusts(self, command: Command) -> list[float]:
        """Return what each of its `command.thrusters` gives, in N."""
        asked = command.thrusts or [0.0] * len(self.gains)
        return [
            gain * _respond(thruster, thrust)
            for gain, thruster, thrust in zip(self.gains, self.robot.command.thrusters, asked)  # noqa: B905
        ]

    def wrench(self, command: Command, heading: float) -> tuple[Vector, float]:
        """Return the force (N, (3,), body frame) and torque (N·m) that the thrusters give."""
        robot = self.robot
        if robot.layout:
            planar, torque = robot.layout.wrench(self.thrusts(command))
            return (planar.real, planar.imag, 0.0), torque
        linear = command.linear if robot.command.frame == "body" else turn(command.linear, -heading)
        respond = _valve if robot.command.type == "on_off" else clip
        force = tuple([self.gain * respond(f, robot.max_thrust) for f in linear])
        return force, self.gain * respond(command.angular, robot.max_torque)


class Backend(Protocol):
    """The physics of a whole fleet."""

    def step(self, commands: Sequence[Command], dt: float) -> list[Motion]:
        """Hold one command for each robot during `dt` seconds, and return where they end."""


def slope_acceleration(scenario: Scenario) -> Vector:
    """Return the pull of gravity along the tilted table, in m/s², (3,)."""
    return spatial([-GRAVITY * math.sin(angle) for angle in scenario.plant.tilt])


def _valve(value: float, full: float) -> float:
    return math.copysign(full, value) if abs(value) > full / 2 else 0.0


def _respond(thruster: Thruster, asked: float) -> float:
    full = thruster.limit(asked)
    if thruster.on_off:
        return _valve(asked, full)
    return clip(asked, full) if abs(asked) >= thruster.dead_band * (1 - 1e-9) else 0.0
