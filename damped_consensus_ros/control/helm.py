"""Feedback for a robot that cannot push sideways: it turns until its thrust points where needed.

Under way, thrust along the planned heading corrects the error ahead, and a small turn away from it
the error to the side, as a rocket steers. Planar vectors are complex numbers in the common frame.
"""

from __future__ import annotations

import cmath
import math

from damped_consensus_ros.control.course import Burn, Course, carry_on
from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.mappings import Demand
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.control.yaw import Attitude, YawLoop
from damped_consensus_ros.core.records import Leg
from damped_consensus_ros.core.signals import Command, State, nanoseconds
from damped_consensus_ros.manoeuvre.voyages import steering_frequency
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import layout_of

__all__ = ["Helm", "carry_on"]

# The frequencies of the position loops, as fractions of the heading loop's.
AHEAD = 0.5
ACROSS = 0.25
HOLDING = 0.12

MAX_CRAB = 0.9
"""rad by which a robot under way turns from its planned heading, at most."""
CALM = 0.3
"""The fraction of the tolerance within which an error is hardly worth a turn."""


class Helm:
    """Tracks a leg in place of a `Tracker`, and turns what it wants into surge and torque."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        layout = layout_of(robot.command.thrusters)
        self._robot, self._axis = robot, layout.axis
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._astern = min(layout.astern / robot.mass, self._a)
        self._spare = scenario.reserve * self._a
        sway_mass = robot.sway_mass or robot.mass
        self._keel = 0.0 if robot.sway_drag is None else robot.sway_drag / sway_mass - self._b
        """1/s by which the drag rate is higher sideways."""
        self._frequency = steering_frequency(scenario, robot)
        self._calm = CALM * scenario.tolerance.position * (HOLDING * self._frequency) ** 2
        """m/s²."""
        self._yaw = YawLoop(robot, self._frequency)
        self._course: Course | None = None
        self._planned: tuple[Attitude, Burn | None] = Attitude(0.0), None
        self._burning, self._across = False, 0.0
        self._velocity = 0j
        self._steered_until = 0
        self._drift = 0j
        """m/s², smoothed so that the hull's answer to a turn is not taken for a current."""

    def track(self, estimate: Estimate, leg: Leg, time: float, duration: float) -> list[float]:
        """Return the acceleration that is wanted (m/s², (2,)) for `duration` s from `time` on."""
        if self._course is None or self._course.leg is not leg:
            self._course = Course(leg, self._axis)
        target, drift = leg.state(time), complex(*estimate.drift)
        self._velocity = complex(*estimate.velocity)
        error = complex(*target.position) - complex(*estimate.position)
        slip = complex(*target.velocity) - self._velocity
        self._drift += (drift - self._drift) * min(ACROSS * self._frequency * duration, 1.0)
        time += self._robot.lag
        wanted = complex(*leg.trajectory.mean_thrust(time, time + duration)) / self._robot.mass
        self._planned = _, burn = self._course.at(time + duration / 2)
        if burn is None:
            facing, shares, drift = (
                cmath.rect(1, cmath.phase(error)),
                (HOLDING, HOLDING),
                self._drift,
            )
        elif (wait := burn.begin - time - duration / 2) > 0:
            facing, shares, drift = burn.facing, (ACROSS, ACROSS), self._drift
            error += slip * min(wait, 1 / (ACROSS * self._frequency))
        else:
            facing, shares = burn.facing, (AHEAD, ACROSS)
        self._burning = shares[0] == AHEAD
        error, slip = error / facing, slip / facing
        ahead = self._pull(shares[0], error.real, slip.real) - (drift / facing).real
        across = self._pull(shares[1], error.imag, slip.imag) - (self._drift / facing).imag
        self._across = across / estimate.gain
        wanted = (wanted + complex(ahead, across) * facing) / estimate.gain
        return [float(wanted.real), float(wanted.imag)]

    def leave_course(self) -> None:
        """Point wherever the thrust is wanted from now on, as there is no leg to follow."""
        self._planned = Attitude(0.0), None

    def predict(self, estimate: Estimate, leg: Leg, since: float, time: float) -> State:
        """Return the state at `time` s of a leg, if the errors that it has at `since` s stay."""
        (p0, v0), (p1, v1) = leg.state(since), leg.state(max(time, since))
        slip = [v - planned for v, planned in zip(estimate.velocity, v0, strict=True)]
        return State(
            [estimate.position[i] + p1[i] - p0[i] + slip[i] * max(time - since, 0) for i in (0, 1)],
            [v1[i] + slip[i] for i in (0, 1)],
        )

    def steer(self, acceleration: list[float], demand: Demand, now: int) -> Demand:
        """Return the demand with the surge and the torque that lead to an acceleration."""
        wanted, (goal, burn) = complex(*acceleration), self._planned
        if now > self._steered_until + nanoseconds(1 / self._frequency):
            self._yaw.restart(demand.heading, demand.turn_rate)
        self._steered_until = now + nanoseconds(demand.duration)
        heading = self._yaw.observe(demand.heading, self._velocity / self._axis, demand.duration)
        wanted_ahead = wanted / (cmath.rect(1, heading) * self._axis)
        if burn is None:
            goal = Attitude(heading + self._bearing(wanted_ahead))
        else:
            on_course = wanted / burn.facing if self._burning else complex(burn.push, self._across)
            goal = goal._replace(heading=goal.heading + self._crab(on_course, burn))
        # Thrust on a wrong heading only makes an error to the side, which is the dear one.
        surge = wanted_ahead.real * max(math.cos(wrap(goal.heading - heading)), 0.0) ** 4
        surge = max(min(surge, self._a), -self._astern) / self._a
        thrust = surge * self._axis
        torque = self._yaw.torque(goal, surge)
        return demand._replace(thrust=(thrust.real, thrust.imag, 0.0), torque=torque)

    def note(self, command: Command, duration: float) -> None:
        """Take in the command that came of the last demand."""
        surge = (complex(*command.linear[:2]) / self._axis).real / self._robot.max_thrust
        self._yaw.note(command.angular, surge, duration)

    def _pull(self, share: float, error: float, slip: float) -> float:
        """Return critically damped feedback that closes no faster than the reserve can stop."""
        w = share * self._frequency
        rate, gap = max(2 * w, self._b), abs(error)
        closing = min(w * w / rate * gap, math.sqrt(self._spare * gap))
        return rate * math.copysign(closing, error) + (rate - self._b) * slip

    def _crab(self, wanted: complex, burn: Burn) -> float:
        """Return the turn from a burn's heading that gives the sideways part of `wanted`."""
        lift = self._keel * (self._velocity / burn.facing).real
        gear = math.copysign(1.0, burn.push + lift)
        leverage = max(gear * (wanted.real + lift), abs(burn.push) / 2, self._calm)
        return clip(gear * math.atan2(wanted.imag, leverage), MAX_CRAB)

    def _bearing(self, wanted: complex) -> float:
        """Return the turn that lines the robot up with `wanted`, which is along and across it."""
        if not self._astern:
            return cmath.phase(wanted + self._calm)
        return cmath.phase(wanted * wanted + self._calm**2) / 2
