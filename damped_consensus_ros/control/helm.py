"""The control of a robot that cannot push sideways. Planar vectors are complex numbers."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from itertools import takewhile

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.guidance import Guidance, Order
from damped_consensus_ros.control.horizon import Start
from damped_consensus_ros.control.mappings import Demand
from damped_consensus_ros.control.motion import clip
from damped_consensus_ros.control.yaw import Attitude, YawLoop
from damped_consensus_ros.core.records import Leg, Segment
from damped_consensus_ros.core.signals import Command, State, nanoseconds
from damped_consensus_ros.manoeuvre.voyages import steering_frequency
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import layout_of

STEP = 0.9
"""The time between two orders, times the steering's frequency."""
DRIFT_FREQUENCY = 0.25
"""Over the steering's. A hull's answer to a turn is over too soon to be taken for a current."""
SLACK = 0.3
"""The part of the heading loop's error that each new order accepts as given."""
OVERRULED = 0.25
"""The fraction of full thrust by which a command must differ from the order to set the heading."""
FIRM = 0.2
"""The fraction of full thrust that leaves one-way fans enough to steer with for nothing."""
CALM = 0.05
"""The fraction of full thrust that is hardly worth a turn."""
ON_COURSE = 0.4
"""rad from its planned heading within which a robot goes on with a burn."""


class Helm:
    """Tracks a leg in place of a `Tracker`, and turns an acceleration into surge and torque."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        layout = layout_of(robot.command.thrusters)
        self._scenario, self._robot, self._axis = scenario, robot, layout.axis
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._astern = min(layout.astern / robot.mass, self._a)
        self._grip = 1 - robot.mass / (robot.sway_mass or robot.mass)
        self._frequency = steering_frequency(scenario, robot)
        self._step = max(round(STEP / self._frequency * scenario.rate), 1) / scenario.rate
        self._yaw = YawLoop(robot, self._frequency)
        self._guidance: Guidance | None = None
        self._order: Order | None = None
        self._ordered_at = 0.0
        self._course: tuple[complex, Attitude] | None = None
        """This period's acceleration and attitude, if they come from a leg."""
        self._velocity = self._drift = 0j
        self._steered_until = 0

    def track(self, estimate: Estimate, leg: Leg, time: float, duration: float) -> list[float]:
        """Return the acceleration that is wanted (m/s², (2,)) for `duration` s from `time` on."""
        self._velocity = complex(*estimate.velocity)
        share = min(DRIFT_FREQUENCY * self._frequency * duration, 1.0)
        swerve = 1j * self._grip * self._velocity * self._yaw.ahead().rate
        self._drift += (complex(*estimate.drift) - swerve - self._drift) * share
        if self._guidance is None or self._guidance.leg is not leg:
            self._guidance = Guidance(self._scenario, self._robot, leg, self._step, self._frequency)
            self._order = None
        if self._order is None or time + duration / 2 > self._ordered_at + self._step:
            start = self._start(estimate, time)
            self._order = self._guidance.order(start, time + self._robot.lag)
            self._ordered_at = time
        wanted = cmath.rect(self._order.surge, self._yaw.heading)
        self._course = wanted, self._order.attitude(time - self._ordered_at)
        return [wanted.real, wanted.imag]

    def steer(self, acceleration: list[float], demand: Demand, now: int) -> Demand:
        """Return the demand with the surge and the torque that lead to an acceleration.

        One that does not come from `track`, as when the robot brakes or gives way, is turned to.
        """
        wanted, heading = complex(*acceleration), demand.heading + cmath.phase(self._axis)
        heading -= demand.turn_rate * demand.duration / 2  # back to the start of the period
        if now > self._steered_until + nanoseconds(self._step):
            self._yaw.restart(heading, demand.turn_rate)
            self._guidance = self._course = None  # they went by a heading that is out of date
            wanted = 0j
        self._steered_until = now + nanoseconds(demand.duration)
        self._yaw.observe(heading, self._velocity, demand.duration)
        heading = self._yaw.heading
        ahead = wanted * cmath.rect(1, -heading)
        surge, firmness = ahead.real, 1.0
        if self._course and abs(wanted - self._course[0]) < OVERRULED * self._a:
            goal, firmness = self._course[1], self._firmness
        else:
            calm = CALM * self._a
            turn = (
                cmath.phase(ahead**2 + calm**2) / 2 if self._astern else cmath.phase(ahead + calm)
            )
            goal, surge = Attitude(heading + turn), surge * max(math.cos(turn), 0.0) ** 4
        surge = max(min(surge, self._a), -self._astern) / self._a
        thrust, torque = surge * self._axis, self._yaw.torque(goal, surge, firmness)
        return demand._replace(thrust=(thrust.real, thrust.imag, 0.0), torque=torque)

    def note(self, command: Command, duration: float) -> None:
        """Take in the command that came of the last demand."""
        surge = (complex(*command.linear[:2]) / self._axis).real / self._robot.max_thrust
        self._yaw.note(command.angular, surge, duration)

    def leave_course(self) -> None:
        """Turn to whatever acceleration is wanted from now on, as there is no leg to follow."""
        self._course, self._velocity = None, 0j

    @staticmethod
    def predict(estimate: Estimate, leg: Leg, since: float, time: float) -> State:
        """Return the state at `time` s of a leg, if the errors that it has at `since` s stay."""
        (p0, v0), (p1, v1) = leg.state(since), leg.state(max(time, since))
        slip = [v - planned for v, planned in zip(estimate.velocity, v0, strict=True)]
        return State(
            [estimate.position[i] + p1[i] - p0[i] + slip[i] * max(time - since, 0) for i in (0, 1)],
            [v1[i] + slip[i] for i in (0, 1)],
        )

    @property
    def _firmness(self) -> float:
        """How hard to hold the heading. One-way fans that do it at idle push the robot away."""
        if self._astern or self._order is None:
            return 1.0
        return min(self._order.surge / (FIRM * self._a), 1.0)

    def _start(self, estimate: Estimate, time: float) -> Start:
        """Return the state one lag ahead, from which the robot answers as if it had no lag."""
        lag, velocity = self._robot.lag, complex(*estimate.velocity)
        push = cmath.rect(estimate.gain * self._a * self._yaw.surge, self._yaw.heading)
        position = complex(*estimate.position) + lag * velocity
        velocity += lag * (push + self._drift - self._b * velocity)
        heading, rate, _ = self._yaw.ahead()
        if self._order:
            kept = (1 - SLACK) * self._firmness
            goal = self._order.attitude(time - self._ordered_at)
            heading -= kept * clip(wrap(heading - goal.heading), ON_COURSE / 4)
            rate -= kept * clip(rate - goal.rate, self._frequency * ON_COURSE / 8)
        return Start(
            position, velocity, heading, rate, self._drift, estimate.gain, self._yaw.drag_rate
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
