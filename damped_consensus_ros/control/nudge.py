"""Small open-loop moves along each axis and in yaw, which end about where they began."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from damped_consensus_ros.control.actuators import make_mapping
from damped_consensus_ros.control.conventions import to_driver
from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.mappings import Demand, takes_force
from damped_consensus_ros.control.navigator import Navigator
from damped_consensus_ros.control.survey import Quality
from damped_consensus_ros.core.faults import FaultError
from damped_consensus_ros.core.signals import SECOND, ZERO, Command, Measurement
from damped_consensus_ros.scenario import Robot, Scenario

YAW = 3
"""The number of the nudge about z. Those along x, y and z are 0, 1 and 2."""
REACH, SPEED = 0.03, 0.1
"""m and m/s of a nudge, unless the sensor's noise calls for more."""
TURN, TURN_RATE = 0.25, 0.6
"""rad and rad/s, likewise."""
SIGMAS = 15.0
"""A nudge is at least this many times the sensor's noise."""
QUIET = 0.5
"""s without thrust before and after each nudge, which show any drift."""
LEASH = 8.0
"""A robot that strays by this many times a nudge's reach is nudged no more."""
GLIDE = 25.0
"""The same for a robot that cannot stop itself."""


@dataclass
class Trace:
    """The record of one nudge."""

    axis: int
    seen: list[Measurement] = field(default_factory=list)
    """As the driver sent them, but for stamps of receipt."""
    told: list[tuple[int, float]] = field(default_factory=list)
    """From each instant on, the acceleration that was asked for, or for a base the velocity."""


class Nudger:
    """Listens to one robot, and nudges it when told to: without feedback, which may be wrong."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self.scenario, self.robot = scenario, robot
        self.navigator = Navigator(scenario, robot)
        self._mapping = make_mapping(scenario, robot, FuelMeter(scenario, robot))
        self.traces: list[Trace] = []
        """Those that were completed."""
        self.stopped: str | None = None
        """Why the nudges were cut short."""
        self._waiting: list[int] = []
        self._trace: Trace | None = None
        self._began = 0
        self._home = ZERO
        self._reach, self._turn = REACH, TURN
        thrusters = robot.command.thrusters
        self._glides = robot.steers and all(each.min >= 0 for each in thrusters)
        """Whether it has no thrust astern, and so cannot undo a nudge."""

    @property
    def busy(self) -> bool:
        """Whether there are nudges to come."""
        return bool(self._waiting or self._trace)

    def room(self, quality: Quality) -> float:
        """Return the m that it needs on every side, given its sensor."""
        return (GLIDE if self._glides else 3) * max(REACH, SIGMAS * quality.noise)

    def begin(self, quality: Quality) -> None:
        """Start on the nudges that this kind of robot can make."""
        robot, last = self.robot, self.navigator.last
        sideways = not (robot.steers or robot.command.type == "differential")
        self._waiting = [axis for axis in range(self.scenario.axes) if axis != 1 or sideways]
        self._waiting += [YAW] if robot.max_torque or not takes_force(robot) else []
        self._reach = max(REACH, SIGMAS * quality.noise)
        self._turn = min(max(TURN, SIGMAS * quality.heading_noise), 3 * TURN)
        self._home = last.position if last else ZERO

    def stop(self, reason: str) -> None:
        """Give up the nudges that remain."""
        if self.busy:
            self._waiting, self._trace, self.stopped = [], None, reason

    def sense(self, measurement: Measurement, now: int) -> None:
        """Take in odometry received at `now`."""
        try:
            self.navigator.sense(measurement, now)
        except FaultError as error:
            self.stop(f"{error.detail}; if its unit is not the metre, set odometry.scale")
            return
        last = self.navigator.last
        if self._trace and last:
            if not self._trace.seen or last.stamp > self._trace.seen[-1].stamp:
                self._trace.seen.append(replace(measurement, stamp=last.stamp))
            leash = (GLIDE if self._glides else LEASH) * self._reach
            if (strayed := math.dist(last.position, self._home)) > leash:
                self.stop(
                    f"it has strayed by {strayed:.2g} m: it drifts, a thruster works only one way, "
                    "or max_thrust, mass or odometry.scale is far off"
                )

    def command(self, now: int, until: int) -> Command:
        """Return the command to hold over [now, until)."""
        if self.busy and (problem := self.navigator.problem(now)):
            self.stop(problem.detail)
        if self._trace is None and self._waiting:
            self._trace, self._began = Trace(self._waiting.pop(0)), now
        if (trace := self._trace) is None or until <= now:
            return Command.ZERO
        level, beat = self._size(trace.axis)
        time = ((now + until) / 2 - self._began) / SECOND - QUIET
        if time > 4 * beat + QUIET + 2 * self.robot.lag:
            self.traces.append(trace)
            self._trace = None
        beats = (1, -1, -1, 1) if takes_force(self.robot) else (1, 1, -1, -1)
        beats = (1, 0, 0, 0) if self._glides and trace.axis != YAW else beats
        wanted = level * beats[int(time / beat)] if 0 <= time < 4 * beat else 0.0
        command, told = self._ask(trace.axis, wanted, (until - now) / SECOND)
        trace.told.append((now, told))
        return to_driver(command, self.robot.command.axes)

    def _full(self, axis: int) -> float:
        robot = self.robot
        return robot.max_torque / robot.inertia if axis == YAW else robot.max_thrust / robot.mass

    def _size(self, axis: int) -> tuple[float, float]:
        """Return the acceleration of a nudge, or a base's velocity, and a quarter of its s."""
        robot, command = self.robot, self.robot.command
        reach, speed = (self._turn, TURN_RATE) if axis == YAW else (self._reach, SPEED)
        speed = max(speed, reach / 2)
        if not takes_force(robot):
            speed = min(speed, command.max_turn_rate if axis == YAW else robot.max_speed or speed)
            return speed, reach / speed
        drag = (robot.yaw_drag or 0.0) / robot.inertia if axis == YAW else robot.drag / robot.mass
        level = speed * (speed / reach + drag)
        if command.type == "on_off" or level > self._full(axis):
            level = self._full(axis)
        beat = (
            min(math.sqrt(reach / level), reach / speed) if drag * reach < speed else reach / speed
        )
        period = 1 / self.scenario.rate
        return level, period * max(round(max(beat, command.min_pulse) / period), 1)

    def _ask(self, axis: int, wanted: float, duration: float) -> tuple[Command, float]:
        """Return the command for a nudge of this size, and the size that it really has."""
        *linear, angular = (wanted * (axis == each) for each in range(YAW + 1))
        if not takes_force(self.robot):
            return Command(tuple(linear), angular), wanted
        if not wanted:
            return Command.ZERO, 0.0
        full = self._full(axis)
        demand = Demand(tuple(u / full for u in linear), duration, 0.0, 0.0, 0.0, angular / full)
        command, given = self._mapping.drive(demand)
        return command, command.angular / self.robot.inertia if axis == YAW else given[axis] * full
