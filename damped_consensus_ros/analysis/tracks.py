"""One robot's part in one manoeuvre, gathered from a stream of samples in bounded memory."""

from __future__ import annotations

from functools import partial

import numpy as np

from damped_consensus_ros.analysis.arrival import Measured, measure_errors
from damped_consensus_ros.analysis.manoeuvres import Manoeuvre
from damped_consensus_ros.analysis.samples import CommandSample, FuelSample, Sample, StateSample
from damped_consensus_ros.analysis.series import Series
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.control.thrusters import burn_of
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.protocol.result import Arrival
from damped_consensus_ros.scenario import Robot

KEPT = 600
"""About how many samples of each kind a track keeps for plots, however long the manoeuvre."""
AFTERMATH = 0.1
"""How far past the planned arrival a track goes, as a share of the manoeuvre."""
SHORTEST = 0.1
"""s, the span of a track whose manoeuvre takes no time at all."""
NEAR = 2.0
"""s before the arrival over which the sensor's noise is measured."""


class Track:
    """Takes a robot's samples for a manoeuvre that has a plan. Times are s after its start."""

    def __init__(self, manoeuvre: Manoeuvre, robot: Robot) -> None:
        self.manoeuvre, self.robot = manoeuvre, robot
        self._start, self._arrival = manoeuvre.plans[0].start, manoeuvre.plans[-1].arrival
        self.duration = (self._arrival - self._start) / SECOND
        self.span = max(self.duration * (1 + AFTERMATH), SHORTEST)
        series = partial(Series, spacing=self.span / KEPT, landmark=self.duration)
        self.motion = series(6)
        """Position (3) and velocity (3; NaN for a pose), in the common frame."""
        self.impulse = series(3)
        """The command in the common frame (3), integrated over time."""
        self._metered, self._gauged = series(3), series(1)
        self._timeout = manoeuvre.setup.scenario.safety.odometry_timeout
        self._near: list[StateSample] = []
        self._held: CommandSample | None = None
        self._sum = [0.0, 0.0, 0.0]
        self._burnt = [0.0, 0.0, 0.0]
        self._metered_by_arrival: float | None = None
        self._gauged_by_arrival = 0.0
        self._gauge_stamp = 0

    def add(self, sample: Sample) -> None:
        """Take in the next sample."""
        time = (sample.stamp - self._start) / SECOND
        if time > self.span + self._timeout:
            return
        if isinstance(sample, StateSample):
            self._add_motion(sample, time)
        elif isinstance(sample, CommandSample):
            self._add_order(sample, time)
        elif sample.manoeuvre == self.manoeuvre.requested:
            self._add_gauge(sample, time)

    def fuel(self, times: Array) -> Array:
        """Return what each tank has given by `times`, (K, tanks), in s at full thrust.

        A gauge does not tell the axes apart, so it counts as one tank.
        """
        if not self._is_metered:
            return self._gauged.at(times)
        burnt, scenario = self._metered.at(times), self.manoeuvre.setup.scenario
        return (
            burnt.sum(1, keepdims=True) if scenario.tank == "shared" else burnt[:, : scenario.axes]
        )

    def arrival(self) -> Arrival:
        """Return the robot's errors at the planned time, and its fuel up to then."""
        fuel = self._metered_by_arrival if self._is_metered else self._gauged_by_arrival
        if (errors := self._errors()) is None:
            return Arrival(self.robot.name, None, None, fuel or 0.0)
        sizes, doubts = zip(*errors, strict=True)
        return Arrival(self.robot.name, sizes[0], sizes[1], fuel or 0.0, doubts)

    @property
    def _is_metered(self) -> bool:
        """Whether the commands tell the fuel exactly: stamped forces on the body's axes."""
        command = self.robot.command
        stamped = command.stamped or bool(command.thrusters)
        exact = takes_force(self.robot) and stamped and command.frame == "body"
        return exact and self._metered_by_arrival is not None

    def _add_motion(self, motion: StateSample, time: float) -> None:
        if time >= -self._timeout:
            self.motion.add(time, *motion.position, *(motion.velocity or (np.nan,) * 3))
        if max(self.duration - NEAR, 0.0) - self._timeout <= time <= self.duration + self._timeout:
            self._near.append(motion)

    def _add_order(self, order: CommandSample, time: float) -> None:
        """End the command that was held. One that reaches past the start or the arrival counts
        whole, as it is the profile's mean over its period."""
        held, self._held = self._held, order
        if held is None or order.stamp <= self._start:
            return
        period = (order.stamp - held.stamp) / SECOND
        if self._metered_by_arrival is None:
            self._metered_by_arrival = 0.0
            self._note(time - period)
        full = self.robot.max_thrust
        burn = (
            burn_of(self.robot, held.thrusts)
            if held.thrusts
            else [abs(f) / full for f in held.linear]
        )
        for axis in range(3):
            self._sum[axis] += held.common[axis] * period
            self._burnt[axis] += burn[axis] * period
        if held.stamp < self._arrival:
            self._metered_by_arrival = sum(self._burnt)
        self._note(time)

    def _note(self, time: float) -> None:
        self.impulse.add(time, *self._sum)
        self._metered.add(time, *self._burnt)

    def _add_gauge(self, gauge: FuelSample, time: float) -> None:
        self._gauged.add(time, gauge.fuel)
        if self._gauge_stamp < self._arrival:  # up to the first status at or after the arrival
            self._gauge_stamp, self._gauged_by_arrival = gauge.stamp, gauge.fuel

    def _errors(self) -> tuple[Measured, Measured] | None:
        """Interpolate the departure from the leg, which is smooth where the motion has a kink."""
        plan, scenario = self.manoeuvre.plans[-1], self.manoeuvre.setup.scenario
        leg = next((leg for leg in plan.legs if leg.offer.name == self.robot.name), None)
        times = np.array([(each.stamp - self._arrival) / SECOND for each in self._near])
        lateness = scenario.safety.clock_bound + 1 / scenario.rate
        if leg is None or not len(times) or times[-1] < -lateness:
            return None
        position, velocity = leg.trajectory.states(times + (plan.arrival - plan.start) / SECOND)
        off = np.array([each.position for each in self._near])[:, : scenario.axes] - position
        slip = None
        if self._near[0].velocity is not None:
            slip = np.array([each.velocity for each in self._near])[:, : scenario.axes] - velocity
        return measure_errors(times, off, slip, exact=self.manoeuvre.setup.plant == "simulated")
