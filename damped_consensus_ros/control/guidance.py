"""How a robot that must turn to steer keeps to its leg, and then to its place."""

from __future__ import annotations

import cmath
import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.horizon import STEPS, Aim, Drive, Horizon, Onset, Outlook, Plane
from damped_consensus_ros.control.motion import response
from damped_consensus_ros.control.yaw import Attitude
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.records import Leg
from damped_consensus_ros.manoeuvre.voyages import steering_frequency, usable_share
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import layout_of

# The errors that cost as much as the tolerance does from the arrival on.
UNDER_WAY = 3.0  # tolerances
SLIP = 6.0  # tolerances of the velocity
CRAB = 1.0  # rad from the planned heading
EFFORT = 0.6  # of a thruster's full thrust, beyond the plan's
SPIN = 0.1  # rad/s² of torque at most for that, in units of the steering's frequency squared
TURN_RATE = 0.6  # rad/s, in units of the steering's frequency
HOLDING = 2.0
"""The factor on the weight of the position after the arrival: turning back takes time."""
VANE = 4.0
"""1/rad, the weight of one-way fans' heading off a wind that would blow them off their place."""
ARRIVAL = 3.0
"""The factor on the weight of the velocity in the two steps about the arrival."""
SWERVE = 0.5
"""s. Where drag is high, a turn at speed may move a hull sideways by this times speed and angle."""
LAST_STEP = 2.0
"""The factor on the weights of the last step, which stands for all time after it."""
ITERATIONS = 4
"""At most, for one order. The last order's thrusts are mostly so near that one will do."""
ASTRAY = 0.4
"""The fraction of the tolerance from which a holding robot also considers turning to its place."""


def grip(robot: Robot) -> float:
    """Return the part of a robot's velocity that turns with it, as its sides carry more water."""
    return 1 - robot.mass / (robot.sway_mass or robot.mass)


class Order(NamedTuple):
    """What to do for one step."""

    surge: float
    """m/s²."""
    torque: float
    """rad/s²."""
    start: Onset
    time: float
    """s at which the step begins."""

    def attitude(self, time: float) -> Attitude:
        """Return how the direction of driving should have turned, `time` s into the step."""
        start = self.start
        decay, first, second = response(start.yaw_b, time)
        rate = decay * start.rate + first * self.torque
        heading = start.heading + first * start.rate + second * self.torque
        return Attitude(heading, rate, self.torque - start.yaw_b * rate)


class Guidance:
    """Looks ahead along one leg, and gives an order for each step."""

    def __init__(self, scenario: Scenario, robot: Robot, leg: Leg | None, step: float) -> None:
        """Take the length of a step in s. Without a leg, the robot is to stop anywhere."""
        frequency = steering_frequency(scenario, robot)
        self.last: Order | None = None
        layout, ahead = layout_of(robot.command.thrusters), robot.max_thrust / robot.mass
        astern = min(layout.astern / robot.mass, ahead)
        lever = robot.max_torque / robot.inertia / (astern or ahead / 2)
        self.leg, self._step, self._b = leg, step, robot.drag / robot.mass
        ahead *= usable_share(scenario, robot)
        side = layout.side * lever * robot.inertia / robot.mass
        self._drive = Drive(-astern / 2, ahead / 2, lever, grip(robot), side)
        self._tolerance, self._axis = scenario.tolerance, cmath.phase(layout.axis)
        self._turn_rate = min(TURN_RATE * frequency, robot.command.max_turn_rate)
        self._effort = 1 / min(EFFORT * ahead / 2, SPIN * frequency**2 / lever)
        self._thrusts: Array | None = None
        self._begin = 0.0
        self._table = np.empty((6, 0), dtype=complex)
        """The leg in steps from `_begin` on: position, velocity, heading, rate, surge, spin."""
        self._index = 0

    def order(self, start: Onset, time: float) -> Order:
        """Return the order for the step that begins at `time` s of the leg."""
        shift = self._advance(time)
        aim = self._aim(start, time)
        horizon = Horizon(self._drive, self._b, self._step, start, aim)
        guess = aim.thrusts.reshape(2, STEPS).copy()
        if self._thrusts is not None and shift < STEPS:
            guess[:, : STEPS - shift] = self._thrusts.reshape(2, STEPS)[:, shift:]
        best = min(map(horizon.predict, (guess.ravel(), aim.thrusts)), key=attrgetter("cost"))
        for _ in range(ITERATIONS):
            before, best = best.cost, horizon.improve(best)
            if before - best.cost < 1 + before / 4:
                break
        if self.leg is None or time > self.leg.time:
            best = self._or_turning(horizon, best, start, aim)
        self._thrusts = best.thrusts
        left, right = best.thrusts.item(0), best.thrusts.item(STEPS)
        self.last = Order(left + right, self._drive.lever * (right - left), start, time)
        return self.last

    def _or_turning(self, horizon: Horizon, best: Outlook, start: Onset, aim: Aim) -> Outlook:
        """Try a turn towards the place too: to a robot at rest, no small turn seems to help."""
        miss = best.misses[STEPS - 1 if self.leg else 2 * STEPS - 1]
        if abs(miss) < ASTRAY * LAST_STEP:
            return best
        way = -miss * cmath.rect(1, -start.heading)
        angle = cmath.phase(way * way) / 2 if self._drive.least else cmath.phase(way)
        third = STEPS // 3
        spin = angle / (third * self._step) ** 2 / self._drive.lever / 2
        difference = np.zeros(STEPS)
        difference[:third], difference[third : 2 * third] = spin, -spin
        push = np.abs(difference) * (not self._drive.least)
        turning = horizon.predict(np.concatenate([push - difference, push + difference]))
        for _ in range(2):
            turning = horizon.improve(turning)
        return min(best, turning, key=attrgetter("cost"))

    def _advance(self, time: float) -> int:
        """Move on to the table's row for `time`, and return by how many steps."""
        index = round((time - self._begin) / self._step)
        shift = max(index - self._index, 0)
        aligned = abs(self._begin + index * self._step - time) < self._step / 100
        if not (aligned and 0 <= index <= self._table.shape[1] - STEPS):
            self._begin, index = time, 0
            self._table = self._tabulate(time + self._step * np.arange(3 * STEPS + 1))
        self._index = index
        return shift

    def _tabulate(self, knots: Array) -> Plane:
        leg, plane = self.leg, np.array([1, 1j])
        if leg is None:
            return np.zeros((6, len(knots) - 1), dtype=complex)
        position, velocity = (each.dot(plane) for each in leg.trajectory.states(knots[1:]))
        heading, rate = (each[:, 0] for each in leg.yaw.states(knots))
        heading = heading + self._axis
        push = leg.trajectory.mean_thrust(knots[:-1], knots[1:]).dot(plane) / leg.offer.mass
        surge = push * np.exp(-0.5j * (heading[1:] + heading[:-1]))
        spin = np.diff(rate) / self._step
        return np.array([position, velocity, heading[1:], rate[1:], surge, spin])

    def _aim(self, start: Onset, time: float) -> Aim:
        position, velocity, *others = self._table[:, self._index : self._index + STEPS]
        heading, rate, surge, spin = (each.real for each in others)
        heading = heading + math.tau * round((start.heading - heading[0]) / math.tau)
        difference = (spin + start.yaw_b * (rate - spin * self._step / 2)) / self._drive.lever
        thrusts = np.concatenate([surge - difference, surge + difference]) / 2
        place, speed = 1 / self._tolerance.position, 1 / self._tolerance.velocity
        weights = np.empty((4, STEPS))
        weights[:] = [[place], [speed], [0.0], [1 / self._turn_rate]]
        weights[0] *= self.leg is not None
        left = math.ceil((self.leg.time - time) / self._step) if self.leg else 0
        under_way = max(left - 2, 0)
        weights[:3, :under_way] = [[place / UNDER_WAY], [speed / SLIP], [1 / CRAB]]
        weights[1, under_way : max(left, 0)] *= ARRIVAL
        weights[2] += SWERVE * place * min(self._b, 1.0) * np.abs(velocity)
        if holding := self.leg is not None and left < 0:
            weights[0] *= HOLDING
        if holding and not self._drive.least:
            # One-way fans hold best facing into the wind, which pays only beyond the horizon.
            upwind = start.heading + cmath.phase(-start.drift * cmath.rect(1, -start.heading))
            blown = place * abs(start.drift) * (STEPS * self._step) ** 2 / 2
            heading, weights[2] = np.full(STEPS, upwind), min(max(blown - 0.5, 0.0), 1.0) * VANE
        weights[:, -1] *= LAST_STEP
        return Aim(position, velocity, heading, rate, thrusts, weights, self._effort)
