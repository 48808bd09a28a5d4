"""The heading loop of a robot that steers, which learns how the robot really turns.

A Kalman filter estimates the heading ψ, the turn rate r, and the five coefficients of

    r' = torque − b·r + c₀ + c₁·torque + c₂·surge + c₃·u·v + c₄·|r|·r

They stand for a torque from outside, a wrong inertia, thrusters that differ, the Munk moment that
turns a hull broadside when it slips at (u, v), and drag that grows faster than the turn rate.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.lag import Lag
from damped_consensus_ros.control.motion import clip, response
from damped_consensus_ros.scenario import Robot

OBSERVER = 1.0
"""The filter's frequency, over that of the loop."""
HEADING_NOISE = 5e-6
"""rad²·s, its spectral density."""
BRAKING = 0.6
"""The fraction of the torque that a large turn counts on to stop."""

# How little is known of c₁ to c₄ at first, as standard deviations.
WRONG_INERTIA = 0.2
UNEQUAL_THRUST = 0.2  # of the full torque, at full surge
MUNK = 6.0  # times the full torque, with u·v at the top speed squared
QUADRATIC = 8.0  # times b, for each rad/s


class Attitude(NamedTuple):
    """A heading to follow."""

    heading: float
    """rad."""
    rate: float = 0.0
    """rad/s."""
    spin: float = 0.0
    """rad/s²."""


class YawLoop:
    """Critically damped feedback on the heading, which cancels the torques that it has learnt."""

    def __init__(self, robot: Robot, frequency: float) -> None:
        """Take the loop's natural frequency, in rad/s."""
        self._robot, self._frequency = robot, frequency
        self._full = full = robot.max_torque / robot.inertia
        self._b = (robot.yaw_drag or 0.0) / robot.inertia
        sway_mass = robot.sway_mass or robot.mass
        self._sway_b = robot.sway_drag / sway_mass if robot.sway_drag else robot.drag / robot.mass
        munk = (robot.mass - sway_mass) / robot.inertia * robot.mass / sway_mass
        doubt = abs(munk) / 4 or MUNK * full * (robot.drag / robot.max_thrust) ** 2
        doubts = WRONG_INERTIA, UNEQUAL_THRUST * full, doubt, QUADRATIC * self._b
        self._mean = np.array([0.0, 0.0, 0.0, 0.0, 0.0, munk, 0.0])
        self._covariance = np.diag(np.square([0.0, 0.0, 0.0, *doubts]))
        self._transition = np.eye(7)
        self._walk = HEADING_NOISE * (OBSERVER * frequency) ** 6
        self.restart(robot.heading, 0.0)

    def restart(self, heading: float, rate: float) -> None:
        """Begin without thrust from this heading (rad) and turn rate (rad/s)."""
        w = OBSERVER * self._frequency
        self._mean[:3] = heading, rate, 0.0
        self._covariance[:3] = self._covariance[:, :3] = 0.0
        self._covariance[:3, :3] = np.diag([4 * w, 4 * w**3, w**5]) * HEADING_NOISE
        self._lag = Lag(self._robot.lag, 2)
        self._speed = self._sway = 0.0
        """m/s: u, and the v that its turns would have left if the water carried no mass."""

    def observe(self, heading: float, velocity: complex, duration: float) -> None:
        """Take in the heading (rad) and the velocity (m/s), `duration` s after the last."""
        link = self._covariance[0]
        gain = link / (link.item(0) + HEADING_NOISE / max(duration, 1e-3))
        self._mean += gain * wrap(heading - self._mean.item(0))
        self._covariance = self._covariance - gain[:, None] * link
        heading = self._mean.item(0)
        self._speed = velocity.real * math.cos(heading) + velocity.imag * math.sin(heading)
        decay, gained, _ = response(self._sway_b, duration)
        self._sway = decay * self._sway - gained * self._speed * self._mean.item(1)

    @property
    def heading(self) -> float:
        """rad, not wrapped."""
        return float(self._mean.item(0))

    @property
    def surge(self) -> float:
        """The fraction of full thrust that the thrusters give now, behind their commands."""
        return self._lag.output[1]

    @property
    def drag_rate(self) -> float:
        """1/s, in coarse steps: the linear drag that would allow the same top turn rate."""
        proved = -self._mean.item(6) - 2 * math.sqrt(max(self._covariance.item(6, 6), 0.0))
        quadratic = max(proved, 0.0) * self._full
        return round(self._b / 2 + math.sqrt(self._b**2 / 4 + quadratic), 1)

    @property
    def swerve(self) -> float:
        """m/s²: the speed ahead times the turn rate."""
        return float(self._speed * self._mean.item(1))

    @property
    def _slip(self) -> float:
        return self._speed * self._sway

    def ahead(self) -> Attitude:
        """Return the attitude one lag ahead, with the spin that it would have without thrust."""
        heading, rate, outside, gain, unequal, munk, quadratic = self._mean.tolist()
        others = outside + munk * self._slip + (min(quadratic, 0.0) * abs(rate) - self._b) * rate
        lag, (torque, surge) = self._robot.lag, self._lag.output
        spin = others + (1 + gain) * torque + unequal * surge
        return Attitude(heading + lag * rate, rate + lag * spin, others)

    def torque(self, goal: Attitude, surge: float, firmness: float) -> float:
        """Return the fraction of full torque that goes with `surge`, a fraction of full thrust.

        `firmness` is the part of the feedback that is used, from 0 to 1.
        """
        (heading, rate, others), w = self.ahead(), self._frequency
        error = wrap(goal.heading - heading)
        closing = min(w * abs(error) / 2, math.sqrt(2 * BRAKING * self._full * abs(error)))
        closing = min(closing, self._robot.command.max_turn_rate)
        feedback = 2 * w * (goal.rate + math.copysign(closing, error) - rate)
        spin = goal.spin + firmness * (feedback - others) + (1 - firmness) * self.drag_rate * rate
        gain, unequal = 1 + clip(self._mean.item(3), 0.5), self._mean.item(4)
        return clip((spin - unequal * surge) / (gain * self._full), 1.0)

    def note(self, torque: float, surge: float, duration: float) -> None:
        """Carry the filter through `duration` s of a torque (N·m) and a surge (fraction).

        A negative duration takes it back, for a command that was cut short.
        """
        spin, surge = self._lag.follow((torque / self._robot.inertia, surge), duration)
        rate, step = self._mean.item(1), self._transition
        causes = np.array([-self._b, 1.0, spin, surge, self._slip, abs(rate) * rate])
        step[0, 1:], step[1, 1:] = causes * (duration**2 / 2), causes * duration
        step[0, 1] += duration
        step[1, 1] += 1.0
        self._mean = step.dot(self._mean)
        self._mean[:2] += spin * duration**2 / 2, spin * duration
        half = step.dot(self._covariance).dot(step.T) / 2
        self._covariance = half + half.T
        self._covariance[2, 2] += self._walk * duration
