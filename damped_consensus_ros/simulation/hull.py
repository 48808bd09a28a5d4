"""The drag and the added mass of a hull, which differ ahead and sideways, in moving water or air.

With u and v the velocity through the water along and across the body, and r the turn rate:

    mass·u'      = X + sway_mass·v·r − drag·u
    sway_mass·v' = Y − mass·u·r − sway_drag·v
    inertia·r'   = N + (mass − sway_mass)·u·v − yaw_drag·r

Planar vectors are complex numbers.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from damped_consensus_ros.scenario import Robot, Scenario


@dataclass(frozen=True)
class Hull:
    """A body's true parameters, in SI units."""

    mass: float
    drag: float
    sway_mass: float
    sway_drag: float
    inertia: float
    yaw_drag: float
    quadratic_drag: float
    current: complex
    """m/s, in the common frame."""

    @property
    def quickest(self) -> float:
        """s, the shortest of its time constants; infinite without drag."""
        rates = self.drag / self.mass, self.sway_drag / self.sway_mass, self.yaw_drag / self.inertia
        return 1 / max(rates) if any(rates) else math.inf

    def accelerations(
        self, velocity: complex, heading: float, turn_rate: float, force: complex, torque: float
    ) -> tuple[complex, float]:
        """Return m/s² in the common frame and rad/s², under a force (N) in the body's frame."""
        facing = cmath.rect(1, heading)
        flow = (velocity - self.current) / facing
        u, v = flow.real, flow.imag
        force -= self.quadratic_drag * abs(flow) * flow
        added = self.sway_mass - self.mass
        ahead = (force.real + added * v * turn_rate - self.drag * u) / self.mass
        across = (force.imag + added * u * turn_rate - self.sway_drag * v) / self.sway_mass
        spin = (torque - added * u * v - self.yaw_drag * turn_rate) / self.inertia
        return complex(ahead, across) * facing, spin


def make_hull(
    scenario: Scenario, robot: Robot, mass: float, drag: float, errors: Sequence[float]
) -> Hull | None:
    """Return a robot's hull, given its true mass and drag, if the scenario gives it one.

    `errors` are the factors on its sway mass, sway drag, inertia and yaw drag.
    """
    current = complex(*scenario.plant.current[:2])
    if not current and (robot.sway_mass, robot.sway_drag, robot.yaw_drag) == (None,) * 3:
        return None
    sway_mass = mass if robot.sway_mass is None else errors[0] * robot.sway_mass
    sway_drag = drag * sway_mass / mass if robot.sway_drag is None else errors[1] * robot.sway_drag
    inertia, yaw_drag = errors[2] * robot.inertia, errors[3] * (robot.yaw_drag or 0.0)
    return Hull(
        mass, drag, sway_mass, sway_drag, inertia, yaw_drag, scenario.plant.quadratic_drag, current
    )
