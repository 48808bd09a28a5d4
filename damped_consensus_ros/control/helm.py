"""The control of a robot that cannot push sideways. Planar vectors are complex numbers."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from itertools import takewhile

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.guidance import Guidance, Order, grip
from damped_consensus_ros.control.horizon import Onset
from damped_consensus_ros.control.mappings import Demand
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.control.yaw import YawLoop
from damped_consensus_ros.core.records import Leg, Segment
from damped_consensus_ros.core.signals import SECOND, ZERO, Command, State, Vector, nanoseconds
from damped_consensus_ros.manoeuvre.voyages import steering_frequency, usable_share
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import layout_of

STEP = 0.9
"""The time between two orders, times the steering's frequency."""
DRIFT_FREQUENCY = 0.25
"""Over the steering's. A hull's answer to a turn is over too soon to be taken for a current."""
SLACK = 0.3
"""The part of the heading loop's error that each new order accepts as given."""
FIRM = 0.2
"""The fraction of usable thrust that leaves one-way fans enough to steer with for nothing."""
ON_COURSE = 0.4
"""rad from its planned heading within which a robot goes on with a burn."""


class Helm:
    """Tracks a leg in place of a `Tracker`, or stops the robot, by its surge and its torque."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        layout = layout_of(robot.command.thrusters)
        self._scenario, self._robot = scenario, robot
        self._axis, self._one_way = layout.axis, not layout.astern
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._frequency = steering_frequency(scenario, robot)
        self._firm = FIRM * self._a * usable_share(scenario, robot)
        self._step = max(round(STEP / self._frequency * scenario.rate), 1) / scenario.rate
        self._yaw = YawLoop(robot, self._frequency)
        self._tracking: Guidance | None = None
        self._stopping: Guidance | None = None
        self._course: tuple[Order, float] | None = None
        """This period's order and its age in s, if it comes from a leg."""
        self._drift = 0j
        self._began = self._steered_at = self._steered_until = 0
        self._given = 0.0, 0.0
        """The last command's torque (N·m) and surge (fraction), which last until the next."""

    def track(self, estimate: Estimate, leg: Leg, time: float, duration: float) -> list[float]:
        """Return the acceleration that is wanted (m/s², (2,)) for `duration` s from `time` on."""
        if self._tracking is None or self._tracking.leg is not leg:
            self._tracking = Guidance(self._scenario, self._robot, leg, self._step)
        self._course = self._ask(self._tracking, estimate, time, duration)
        wanted = cmath.rect(self._course[0].surge, self._yaw.heading)
        return [wanted.real, wanted.imag]

    def leave_course(self) -> None:
        """Stop the robot, wherever that is, until the next call of `track`."""
        self._course = None

    def steer(
        self, acceleration: list[float], demand: Demand, estimate: Estimate, now: int
    ) -> Demand:
        """Return the demand with a surge and a torque. On a leg, `acceleration` sets the surge."""
        duration, yaw = demand.duration, self._yaw
        heading = demand.heading - demand.turn_rate * duration / 2 + cmath.phase(self._axis)
        late, elapsed = (now - self._steered_until) / SECOND, (now - self._steered_at) / SECOND
        self._steered_at, self._steered_until = now, now + nanoseconds(duration)
        if abs(late) > self._step + duration:  # any order went by a heading that is out of date
            yaw.restart(heading, demand.turn_rate)
            self._tracking, self._stopping, self._began = None, None, now
            return demand._replace(thrust=ZERO, torque=0.0)
        if abs(late) > 1e-6:
            yaw.note(*self._given, late)
        yaw.observe(heading, complex(*estimate.velocity), elapsed)
        share = min(DRIFT_FREQUENCY * self._frequency * elapsed, 1.0)
        self._drift += (complex(*estimate.drift) - self._drift) * share
        if self._course:
            order, age = self._course
            surge = (complex(*acceleration) * cmath.rect(1, -yaw.heading)).real / self._a
        else:
            self._stopping = self._stopping or Guidance(
                self._scenario, self._robot, None, self._step
            )
            order, age = self._ask(self._stopping, estimate, (now - self._began) / SECOND, duration)
            surge = order.surge / self._a
        thrust = clip(surge, 1.0) * self._axis
        torque = yaw.torque(order.attitude(age), surge, self._firmness(order))
        return demand._replace(thrust=(thrust.real, thrust.imag, 0.0), torque=torque)

    def note(self, command: Command, given: Vector, duration: float) -> Vector:
        """Take in a command. Return the thrust `given`, with the water's answer to the turn."""
        force = complex(*given[:2])
        self._given = command.angular, (force / self._axis).real
        self._yaw.note(*self._given, duration)
        force += 1j * self._axis * grip(self._robot) * self._yaw.swerve / self._a
        return force.real, force.imag, 0.0

    def burn(self, leg: Leg, since: float, time: float) -> float:
        """Return the s of fuel to allow between two times of a leg: its burns, and the reserve."""
        planned = begin = 0.0
        for until, thrust in leg.segments:
            planned += math.hypot(*thrust) * max(min(until, time) - max(begin, since), 0.0)
            begin = until
        return planned / self._robot.max_thrust + self._scenario.reserve * max(time - since, 0.0)

    def _ask(
        self, guidance: Guidance, estimate: Estimate, time: float, duration: float
    ) -> tuple[Order, float]:
        """Return the order that holds at `time`, and its age in s."""
        lag, last = self._robot.lag, guidance.last
        age = time + lag - last.time if last else math.inf
        if last and 0 <= age < self._step - duration / 2:
            return last, age
        # One lag ahead, the robot answers as if it had no lag.
        velocity, yaw = complex(*estimate.velocity), self._yaw
        push = cmath.rect(estimate.gain * self._a * yaw.surge, yaw.heading)
        position = complex(*estimate.position) + lag * velocity
        velocity += lag * (push + self._drift - self._b * velocity)
        heading, rate, _ = yaw.ahead()
        if last and age < 2 * self._step:
            goal, kept = last.attitude(age), (1 - SLACK) * self._firmness(last)
            heading -= kept * clip(wrap(heading - goal.heading), ON_COURSE / 4)
            rate -= kept * clip(rate - goal.rate, self._frequency * ON_COURSE / 8)
        start = Onset(position, velocity, heading, rate, self._drift, estimate.gain, yaw.drag_rate)
        return guidance.order(start, time + lag), 0.0

    def _firmness(self, order: Order) -> float:
        """Return how hard to hold the heading. One-way fans that do so at idle push the robot."""
        return min(order.surge / self._firm, 1.0) if self._one_way else 1.0


def predict(estimate: Estimate, leg: Leg, since: float, time: float) -> State:
    """Return the state at `time` s of a leg, if the errors that it has at `since` s stay."""
    (p0, v0), (p1, v1) = leg.state(since), leg.state(max(time, since))
    slip = [v - planned for v, planned in zip(estimate.velocity, v0, strict=True)]
    return State(
        [estimate.position[i] + p1[i] - p0[i] + slip[i] * max(time - since, 0) for i in (0, 1)],
        [v1[i] + slip[i] for i in (0, 1)],
    )


def carry_on(leg: Leg, planned: float, heading: float) -> Leg:
    """Return what a robot that waits for a new plan flies of a leg: its burns up to the next turn.

    `planned` is the heading that it should have now, in rad. If it is far from that, it coasts.
    """
    ahead = (pair for pair in zip(leg.segments, leg.turns, strict=True) if pair[0].until)
    straight = tuple(segment for segment, _ in takewhile(lambda pair: not pair[1], ahead))
    if not straight or abs(wrap(planned - heading)) > ON_COURSE:
        straight, planned = (Segment(0.0, (0.0, 0.0)),), heading
    return Leg(replace(leg.offer, heading=planned), straight, turns=(0.0,) * len(straight))
