"""The filter that keeps a robot clear of the others, the arena's edge and the obstacles.

Each robot tells the others where it expects to be. While its own forecast is clear, or it could
still stop clear, its commands pass unchanged. Otherwise it tries a few dozen ways to swerve and
stop on its model, and takes the one that leaves the most room. docs/safety.md has the reasons.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.brake import Brake
from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.prediction import Predictor, Situation
from damped_consensus_ros.control.room import Surroundings
from damped_consensus_ros.control.tracker import tracking_frequency
from damped_consensus_ros.control.traffic import (
    COASTING_ERROR,
    STEPS,
    Forecast,
    Traffic,
    berth_along,
    coast,
)
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.goal import Bystander
from damped_consensus_ros.core.records import Leg
from damped_consensus_ros.core.signals import SECOND, State, nanoseconds
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.robot import BASES

LONGEST_PERIOD = 0.1
"""s between forecasts. There are ten at least in each peer time-out."""
DURATIONS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
"""Of the swerves that are tried, as fractions of the time that a side-step takes."""
REACTION = 3
"""Periods for which a robot must be able to go on, and still stop clear."""
CONTACT = 4.0
"""What a metre of overlap costs, beyond the metre of berth that it lacks."""
FUEL = 0.05
"""What the fuel or the time of a side-step costs, as a fraction of the position tolerance."""
DISTRUST = 5
"""A robot that has not moved as it thrusts is doubted so many times as long, up to a side-step."""
VIGIL = 10
"""Side-steps' times for which a stopped robot stands by."""

_POINTS = np.arange(STEPS + 1.0)


class Swerve(NamedTuple):
    """A thrust that is held until an instant, after which the robot brakes."""

    thrust: Array
    """(D,) fractions of full thrust, on the body's axes."""
    until: int


class SafetyFilter:
    """One robot's filter. Accelerations are in m/s², (D,), in the common frame."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._scenario, self._robot = scenario, robot
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._tolerance = scenario.tolerance.position
        self.traffic = Traffic(scenario, robot)
        self._surroundings = Surroundings(scenario, robot)
        self._predictor = Predictor(scenario, robot)
        self._frequency = tracking_frequency(scenario, robot)
        self._side_step = 2 * math.sqrt(2 * (robot.radius + self._tolerance) / self._a)
        """s to move by its own width, from rest to rest."""
        self._thrusts, self._durations = self._swerves()
        self._period = nanoseconds(min(LONGEST_PERIOD, scenario.safety.peer_timeout / 10))
        # The robots take turns, so that two do not both act on what the other has just given up.
        self._turn = self._period * scenario.names.index(robot.name) // len(scenario.names)
        self._slot: int | None = None
        self._known: tuple[int, State] | None = None
        self._swerve: Swerve | None = None
        self._brake = Brake(scenario, robot)
        self.is_seen = bool(scenario.reserve) and any(each.radius for each in scenario.robots)
        """Whether other robots need its forecasts."""
        self.on = bool(scenario.reserve and (self.is_seen or scenario.arena or scenario.obstacles))
        """Whether it has feedback to act with, and anything to keep clear of."""
        self._forecast: Forecast | None = None
        self._coasting = True
        self._doubted_until = 0
        self._stopping_since: int | None = None
        self.avoiding = ""
        """What the robot is giving way to; empty while its commands pass unchanged."""
        self.avoided = ""
        """What it last gave way to, since the `reset`."""
        self.needed = False
        """Whether another robot may yet reach this one, which is stopping or has stopped."""

    def news(self) -> Forecast | None:
        """Return a forecast to send to the other robots, if there is a new one."""
        forecast, self._forecast = self._forecast, None
        return forecast

    def reset(self, start: int | None = None) -> None:
        """Look anew at the next command: the robot is to stop, or to fly a plan from `start`."""
        self._slot = self._swerve = self._stopping_since = None
        self.avoiding = self.avoided = ""
        if start is not None:
            self.traffic.renew(start)

    def mind(self, bystanders: Sequence[Bystander]) -> None:
        """Keep clear of those of a goal's bystanders that have no agent to speak for them."""
        parked = [each for each in bystanders if not self.traffic.knows(each.name)]
        self._surroundings = Surroundings(self._scenario, self._robot, parked)

    def follow(
        self, own: Situation, wanted: list[float], leg: Leg, elapsed: float, cleared: bool
    ) -> list[float]:
        """Filter the command of a robot `elapsed` s into a leg. A plan's legs are `cleared`."""
        if self._is_due(own):
            step = self._step(own)
            path, berth = self._along(own, leg, elapsed, step, cleared)
            hazard = self._hazard(own, path, berth, step)
            if hazard and not self.avoiding:
                thrust = np.clip(self._to_body(own, np.array([wanted]) / self._a), -1.0, 1.0)
                reaction = np.array([REACTION * self._period / SECOND])
                (stop,) = self._predictor.stop(own, thrust, reaction, step, STEPS).paths
                hazard = self._hazard(own, stop, berth_along(stop, self._tolerance), step)
            self._decide(own, hazard, path, berth, step, planned=True)
        if not self.avoiding:
            return wanted
        self._brake.resume()
        return self._swerving(own) or self._brake.slow(own.estimate, own.now)

    def stop(self, own: Situation, brake: Brake, ahead: Estimate) -> list[float]:
        """Return the command of a robot that brakes from the state `ahead`, or has done so."""
        self._stopping_since = self._stopping_since or own.now
        if self._is_due(own):
            step = self._step(own)
            if brake.over:
                position, velocity = np.array(own.estimate.position), tuple(own.estimate.velocity)
                path = coast(position, velocity, self._b, step * _POINTS)
            else:
                rest = np.zeros((1, self._scenario.axes))
                (path,) = self._predictor.stop(own, rest, np.zeros(1), step, STEPS).paths
            berth = berth_along(path, self._tolerance)
            # A swerve goes on until braking leaves ample room, as the others count on it.
            begun = self.avoiding if self._swerve and own.now < self._swerve.until else ""
            hazard = self._hazard(own, path, berth, step) or begun
            self._decide(own, hazard, path, berth, step, planned=False)
            here = tuple(own.estimate.position)
            self.needed = self.traffic.may_come(here, own.now, self._stopping_since)
        if swerving := self._swerving(own):
            brake.resume()
        return swerving or brake.slow(ahead, own.now)

    def keeps_watch(self, now: int) -> bool:
        """Tell whether a robot that has stopped still stands by, to make way if need be."""
        since = self._stopping_since or now
        return self.on and now - since < VIGIL * self._side_step * SECOND

    def drift(self, now: int, state: State | None) -> None:
        """Forecast for a robot that gives no thrust. Without a `state`, go by the last one."""
        self._swerve, self.avoiding = None, ""
        if state is not None:
            self._known = now, state
        if not self._coasting:
            self._slot, self._coasting = None, True
        if self._known and self.is_seen and self._has_turn(now):
            then, (position, velocity) = self._known
            if self._robot.command.type in BASES:
                velocity = [0.0] * len(position)
            step, age = 2 * self._side_step / STEPS, (now - then) / SECOND
            times = np.concatenate([[0.0], age + step * _POINTS])
            path = coast(np.array(position), tuple(velocity), self._b, times)
            left = tuple(math.exp(-self._b * age) * v for v in velocity)
            berth = berth_along(path, self._tolerance, COASTING_ERROR)[1:]
            berth += self._tolerance * (state is None)
            self._forecast = Forecast(
                self._robot.name, now, left, step, path[1:], berth, coasting=True
            )

    def _is_due(self, own: Situation) -> bool:
        """Note the state of a robot under thrust, and tell whether it is time to look ahead."""
        self._known = own.now, State(own.estimate.position, own.estimate.velocity)
        if self._coasting or (own.doubted and own.now >= self._doubted_until):
            self._slot, self._coasting = None, False
        if own.doubted:
            longer = max(self._doubted_until, own.now) + nanoseconds(DISTRUST / self._scenario.rate)
            self._doubted_until = min(longer, own.now + nanoseconds(self._side_step))
        return self._has_turn(own.now)

    def _has_turn(self, now: int) -> bool:
        slot, before = (now + self._turn) // self._period, self._slot
        self._slot = slot
        return self.on and slot != before

    def _step(self, own: Situation) -> float:
        """Return the s between points of a path that has time to stop, and to step aside twice."""
        return (math.hypot(*own.estimate.velocity) / self._a + 2 * self._side_step) / STEPS

    def _along(
        self, own: Situation, leg: Leg, elapsed: float, step: float, cleared: bool
    ) -> tuple[Array, Array]:
        """Return the path and berth of a robot that keeps following its leg."""
        times = step * _POINTS
        path, velocity = leg.trajectory.states(elapsed + times)
        error, slip = own.estimate.position - path[0], math.dist(own.estimate.velocity, velocity[0])
        stray = math.hypot(*error) + slip**2 / (2 * self._scenario.reserve * self._a)
        if cleared and stray < self._tolerance:
            # The plan was checked exactly. Straight steps cut its corners, and must not alarm.
            cut = self._a * step**2 * math.sqrt(len(error)) / 4
            fading = np.exp(-self._frequency / 2 * times)
            return path + fading[:, None] * error, np.full(STEPS + 1, -cut)
        if self._robot.steers:  # it is slow to correct an error
            path = path + error
        else:
            path = self._predictor.follow(own, leg, elapsed, step, STEPS)
        return path, np.minimum(berth_along(path, self._tolerance), max(stray, self._tolerance))

    def _hazard(self, own: Situation, path: Array, berth: Array, step: float) -> str:
        """Return what a path comes too close to, if anything."""
        others = self.traffic.at(own.now, step * _POINTS)
        room = self._surroundings.room(path[None], berth[None], others)
        if room is None or not (short := room.shortfall()[0]).any():
            return ""
        return room.hazards[int(short.max(axis=1).argmax())]

    def _decide(
        self, own: Situation, hazard: str, path: Array, berth: Array, step: float, planned: bool
    ) -> None:
        """Go on along the path, or else escape from the hazard, and tell the others."""
        self.avoiding, self.avoided = hazard, hazard or self.avoided
        if hazard:
            self._swerve, path, berth = self._escape(own, step)
        else:
            self._swerve = None
        if self.is_seen:
            forecast = self._robot.name, own.now, tuple(own.estimate.velocity), step, path, berth
            doubted = own.now < self._doubted_until
            self._forecast = Forecast(*forecast, planned=planned and not hazard, doubted=doubted)

    def _escape(self, own: Situation, step: float) -> tuple[Swerve, Array, Array]:
        """Return the best way to stop, with its path and berth. The one under way competes too."""
        thrusts, durations = self._thrusts, self._durations
        if self._swerve and self._swerve.until > own.now:
            thrusts = np.concatenate([thrusts, [self._swerve.thrust]])
            durations = np.append(durations, (self._swerve.until - own.now) / SECOND)
        paths, fuel, ends = self._predictor.stop(own, thrusts, durations, step, STEPS)
        # It stays where it stops, so it does not just back away along the line of a gliding robot.
        paths = np.concatenate([paths, ends[:, None]], axis=1)
        berths, times = berth_along(paths, self._tolerance), step * np.append(_POINTS, 2 * STEPS)
        cost = FUEL * self._tolerance * (fuel + durations) / self._side_step
        if room := self._surroundings.room(paths, berths, self.traffic.at(own.now, times)):
            # More than the berth is asked for, so that the next look finds the path still clear.
            lack = room.shortfall(extra=self._tolerance) + CONTACT * room.overlap()
            urgency = np.tile(np.exp(-times[1:] / self._side_step), (len(room.hazards), 1))
            # Other robots may yet make way. What is fixed will be there however late it arrives.
            urgency[: len(self._surroundings.fixed), -1] = 1.0
            cost = cost + (lack * urgency).max(axis=2).sum(axis=1)
        best = int(cost.argmin())
        swerve = Swerve(thrusts[best], own.now + nanoseconds(durations[best]))
        return swerve, paths[best, :-1], berths[best, :-1]

    def _swerving(self, own: Situation) -> list[float] | None:
        if self._swerve is None or own.now >= self._swerve.until:
            return None
        heading = own.heading if self._scenario.axes > 1 else 0.0
        acceleration: list[float] = (self._a * turned(self._swerve.thrust, heading)).tolist()
        return acceleration

    def _to_body(self, own: Situation, vectors: Array) -> Array:
        return turned(vectors, -own.heading if self._scenario.axes > 1 else 0.0)

    def _swerves(self) -> tuple[Array, Array]:
        """Return the thrusts (C, D) and durations (C,) to try. The first is plain braking."""
        axes = self._scenario.axes
        driven = 1 if self._robot.command.type == "differential" else axes
        signs = itertools.product(*[(0.0, 1.0, -1.0)] * driven, *[(0.0,)] * (axes - driven))
        durations = () if self._robot.steers else DURATIONS  # it would have to turn first
        tried = [((0.0,) * axes, 0.0), *itertools.product(signs, durations)]
        thrusts, shares = zip(*tried, strict=True)
        return np.array(thrusts), self._side_step * np.array(shares)
