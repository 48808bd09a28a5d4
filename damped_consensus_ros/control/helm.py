"""Feedback for a robot that cannot push sideways: it turns until its thrust points where needed.

Under way, thrust along the planned heading corrects the error ahead, and a small turn away from it
the error to the side, as a rocket steers. Planar vectors are complex numbers in the common frame.
"""

from __future__ import annotations

import cmath
import math
from bisect import bisect_right
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.mappings import Demand
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.control.yaw import Attitude, YawLoop
from damped_consensus_ros.core.records import Leg, Segment
from damped_consensus_ros.core.signals import Command, State, nanoseconds
from damped_consensus_ros.manoeuvre.voyages import steering_frequency
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import layout_of

# The frequencies of the position loops, as fractions of the heading loop's.
AHEAD = 0.5
ACROSS = 0.25
HOLDING = 0.12

MAX_CRAB = 0.9
"""rad by which a robot under way turns from its planned heading, at most."""
CALM = 0.3
"""The fraction of the tolerance within which an error is hardly worth a turn."""


class Course(NamedTuple):
    """What a leg asks of the heading at one instant."""

    attitude: Attitude
    """Of the direction in which the robot drives."""
    push: float
    """m/s² along that direction."""
    turning: bool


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
        self._velocity = 0j
        self._steered_until = 0
        self._drift = 0j
        """m/s², smoothed so that the hull's answer to a turn is not taken for a current."""

    def track(self, estimate: Estimate, leg: Leg, time: float, duration: float) -> list[float]:
        """Return the acceleration that is wanted (m/s², (2,)) for `duration` s from `time` on."""
        lag = self._robot.lag
        target, drift = leg.state(time), complex(*estimate.drift)
        error = complex(*target.position) - complex(*estimate.position)
        self._velocity = complex(*estimate.velocity)
        slip = complex(*target.velocity) - self._velocity
        self._drift += (drift - self._drift) * min(ACROSS * self._frequency * duration, 1.0)
        thrust = leg.trajectory.mean_thrust(time + lag, time + lag + duration)
        planned = complex(*thrust.tolist()) / self._robot.mass
        self._course = self._read(leg, time + lag + duration / 2, planned)
        if self._course is None:
            pull = self._pull(HOLDING, abs(error), 0.0) * cmath.rect(1, cmath.phase(error))
            wanted = planned + pull + self._damping(HOLDING) * slip - self._drift
        else:
            facing = cmath.rect(1, self._course.attitude.heading)
            error, slip = error / facing, slip / facing
            ahead = self._pull(AHEAD, error.real, slip.real) - (drift / facing).real
            across = self._pull(ACROSS, error.imag, slip.imag) - (self._drift / facing).imag
            wanted = planned + complex(ahead, across) * facing
        return [wanted.real / estimate.gain, wanted.imag / estimate.gain]

    def leave_course(self) -> None:
        """Point wherever the thrust is wanted from now on, as there is no leg to follow."""
        self._course = None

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
        wanted, course = complex(*acceleration), self._course
        heading, duration = demand.heading, demand.duration
        if now > self._steered_until + nanoseconds(1 / self._frequency):
            self._yaw.restart(heading, demand.turn_rate)
        self._steered_until = now + nanoseconds(duration)
        facing = cmath.rect(1, heading) * self._axis
        now = cmath.phase(facing)
        if course is None:
            goal = Attitude(now + self._bearing(wanted / facing))
        elif course.turning or not course.push:
            goal = course.attitude
        else:
            planned = cmath.rect(1, course.attitude.heading)
            crab = self._crab(wanted / planned, course.push, (self._velocity / planned).real)
            goal = course.attitude._replace(heading=course.attitude.heading + crab)
        miss = wrap(goal.heading - now)
        # Thrust on a wrong heading only makes an error to the side, which is the dear one.
        surge = (wanted / facing).real * max(math.cos(miss), 0.0) ** 4
        thrust = self._axis * max(min(surge, self._a), -self._astern) / self._a
        torque = self._yaw.torque(goal._replace(heading=heading + miss), heading, duration)
        return demand._replace(thrust=(thrust.real, thrust.imag, 0.0), torque=torque)

    def note(self, command: Command, duration: float) -> None:
        """Take in the command that came of the last demand."""
        self._yaw.note(command.angular, duration)

    def _read(self, leg: Leg, time: float, planned: complex) -> Course | None:
        """Return the leg's course at `time`; None once it has only to keep its place."""
        ends = [segment.until for segment in leg.segments]
        index = bisect_right(ends, time)
        if not any(leg.turns[index:]) and not any(any(s.thrust) for s in leg.segments[index:]):
            return None
        (heading,), (rate,) = (each.tolist() for each in leg.yaw.states(time))
        heading += cmath.phase(self._axis)
        turning = bool(leg.turns[index]) or abs(rate) > 1e-9
        push = (planned * cmath.rect(1, -heading)).real
        return Course(Attitude(heading, rate, leg.turns[index]), push, turning)

    def _pull(self, share: float, error: float, slip: float) -> float:
        """Return critically damped feedback that closes no faster than the reserve can stop."""
        rate = self._damping(share) + self._b
        closing = min(
            (share * self._frequency) ** 2 / rate * abs(error), math.sqrt(self._spare * abs(error))
        )
        return rate * math.copysign(closing, error) + self._damping(share) * slip

    def _damping(self, share: float) -> float:
        return max(2 * share * self._frequency - self._b, 0.0)

    def _crab(self, wanted: complex, push: float, speed: float) -> float:
        """Return the turn from the planned heading that gives the sideways part of `wanted`."""
        lift = self._keel * speed
        gear = math.copysign(1.0, push + lift)
        leverage = max(gear * (wanted.real + lift), abs(push) / 2, self._calm)
        return clip(gear * math.atan2(wanted.imag, leverage), MAX_CRAB)

    def _bearing(self, wanted: complex) -> float:
        """Return the turn that lines the robot up with `wanted`, which is along and across it."""
        if not self._astern:
            return cmath.phase(wanted + self._calm)
        return cmath.phase(wanted * wanted + self._calm**2) / 2


def carry_on(leg: Leg, planned: float, heading: float) -> Leg:
    """Return what a robot that waits for a new plan flies of a leg: its burns up to the next turn.

    `planned` is the heading that it should have now, in rad. If it is far from that, it coasts.
    """
    ahead = (pair for pair in zip(leg.segments, leg.turns, strict=True) if pair[0].until)
    straight = tuple(segment for segment, _ in takewhile(lambda pair: not pair[1], ahead))
    if not straight or abs(wrap(planned - heading)) > MAX_CRAB / 2:
        straight, planned = (Segment(0.0, (0.0, 0.0)),), heading
    return Leg(replace(leg.offer, heading=planned), straight, turns=(0.0,) * len(straight))
