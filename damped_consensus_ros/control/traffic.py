"""Where the other robots say that they will be, and where a silent one may be."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, push
from damped_consensus_ros.core.signals import SECOND, Vector, nanoseconds
from damped_consensus_ros.scenario import Robot, Scenario

STEPS = 24
"""In a forecast, which has one more point."""
BRAKING_ERROR, COASTING_ERROR = 0.1, 0.2
"""How wrong a path may be, as a fraction of its length. A glide depends wholly on the drag."""
MOVING = 0.4
"""The fraction of the velocity tolerance from which a robot counts as moving."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """Where a robot expects to be, in the common frame. `msg/Forecast.msg` mirrors it."""

    sender: str
    stamp: int
    """The instant of the first point, in ns."""
    velocity: Vector
    """m/s, (D,), at the first point."""
    step: float
    """s between points."""
    path: Array
    """m, (STEPS + 1, D)."""
    berth: Array
    """m, (STEPS + 1,): how much room it wants beyond its radius, as the path may be wrong."""
    planned: bool = False
    """Whether it follows a leg."""
    coasting: bool = False
    """Whether it gives no thrust, and will make way for nobody."""
    doubted: bool = False
    """Whether it has lately not moved as it thrusts, so that it may as well be coasting."""


class Others(NamedTuple):
    """M paths to keep clear of, at the instants that were asked for. A robot may have two."""

    names: list[str]
    path: Array
    """m, (M, K, D)."""
    berth: Array
    """m, (M, K); −inf where nothing is known."""
    radius: Array
    """m, (M,)."""


def berth_along(path: Array, tolerance: float, error: float = BRAKING_ERROR) -> Array:
    """Return the room (..., K) that paths (..., K, D) without feedback need, in m.

    It is nothing where the robot is, so robots may rest as close as their formation has them.
    """
    moves = path - path[..., :1, :]
    way = np.maximum.accumulate(np.sqrt((moves * moves).sum(axis=-1)), axis=-1)
    berth: Array = np.minimum(way, tolerance) + error * way
    return berth


def coast(position: Array, velocity: Vector, b: float, times: Array) -> Array:
    """Return the path (K, D) of a robot without thrust at `times` (K,), in s from its state."""
    path: Array = position + glide(b, times)[:, None] * velocity
    return path


class Traffic:
    """The newest forecast of each robot that this one could touch."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._axes, self._tolerance = scenario.axes, scenario.tolerance
        self._timeout, self._radius = scenario.safety.peer_timeout, robot.radius
        self._robots = {
            other.name: other
            for other in scenario.robots
            if other.name != robot.name and other.radius + robot.radius > 0
        }
        self._heard: dict[str, Forecast] = {}
        self._unseen = self._timeout / 10 + scenario.safety.guard_timeout / 2
        self._renewed = 0
        self._clock_bound = nanoseconds(scenario.safety.clock_bound)

    def hear(self, forecast: Forecast, now: int) -> None:
        """Keep a forecast, unless it is overtaken, malformed or of no robot that matters."""
        known = self._heard.get(forecast.sender)
        if forecast.sender not in self._robots or (known and forecast.stamp < known.stamp <= now):
            return
        shapes = (forecast.path.shape, forecast.berth.shape, len(forecast.velocity))
        total = forecast.path.sum() + forecast.berth.sum() + sum(forecast.velocity) + forecast.step
        well_formed = shapes == ((STEPS + 1, self._axes), (STEPS + 1,), self._axes)
        if well_formed and math.isfinite(total) and forecast.step > 0:
            self._heard[forecast.sender] = forecast

    def knows(self, name: str) -> bool:
        """Tell whether it has a forecast of a robot."""
        return name in self._heard

    def renew(self, start: int) -> None:
        """Note that a plan starts at this instant, and forget the robots that have long gone.

        What the others said before is outdated by that plan, so they get time to say it anew.
        """
        self._renewed = start + self._clock_bound
        recent = start - nanoseconds(self._timeout)
        self._heard = {name: each for name, each in self._heard.items() if each.stamp > recent}

    def at(self, now: int, times: Array) -> Others | None:
        """Return the others' paths at `times` (K,), in s after `now`; None if there are none."""
        patience = nanoseconds(self._timeout / 2)
        heard = list(self._heard.values())
        if now < self._renewed + patience:
            heard = [each for each in heard if each.stamp > self._renewed]
        if not heard:
            return None
        # A robot that hears nobody has more likely lost its radio than all the others their agents.
        deaf = len(heard) > 1 and all(now - each.stamp > patience for each in heard)
        ages = times + np.array([[(now - each.stamp) / SECOND] for each in heard])
        rows = []
        for each, age, *said in zip(heard, ages, *_resample(heard, ages), strict=True):
            if now - each.stamp <= patience:
                rows.append((each.sender, *said))
                if each.doubted:
                    rows.append((each.sender, *self._if_dead(each, age)))
                continue
            if not each.coasting:
                rows.append((each.sender, *self._if_cut_off(each, age)))
            if each.coasting or not deaf:
                rows.append((each.sender, *self._if_dead(each, age)))
        names, paths, berths = zip(*rows, strict=True)
        radius = np.array([self._robots[name].radius for name in names])
        return Others(list(names), np.array(paths), np.array(berths), radius)

    def may_come(self, position: Vector, now: int, since: int) -> bool:
        """Tell whether another robot may yet reach one that has been stopping `since` then."""
        for each in self._heard.values():
            robot, age = self._robots[each.sender], (now - each.stamp) / SECOND
            b, silent = robot.drag / robot.mass, age > self._timeout / 2
            speed = math.hypot(*each.velocity) * math.exp(-b * max(age, 0.0))
            if speed <= MOVING * self._tolerance.velocity:
                continue
            if each.coasting or silent or each.doubted:
                # It glides along a line, for as far as its drag lets it.
                direction = np.array(each.velocity) / math.hypot(*each.velocity)
                ahead = position - (each.path[0] + glide(b, age) * np.array(each.velocity))
                way = max(min(ahead.dot(direction), speed / b if b else math.inf), 0.0)
                gap = math.hypot(*(ahead - way * direction)) - robot.radius - self._radius
                berth = each.berth[0] + 2 * self._tolerance.position + COASTING_ERROR * way
                if way and gap < berth:
                    return True
            elif not each.planned or now - since < nanoseconds(self._timeout):
                return True  # it is stopping too, or is about to hear that it must
        return False

    def _if_dead(self, last: Forecast, ages: Array) -> tuple[Array, Array]:
        """Return the path and berth of a robot whose thrust ended with its last forecast."""
        robot = self._robots[last.sender]
        b, ages = robot.drag / robot.mass, np.concatenate([[0.0], ages])
        path = coast(last.path[0], last.velocity, b, ages)
        berth = berth_along(path, self._tolerance.position, COASTING_ERROR) + last.berth[0]
        # It may have thrust on until its next forecast was due, or its guard cut in.
        (glided,) = coast(last.path[0], last.velocity, b, np.array([last.step]))
        thrust = math.dist(last.path[1], glided) / push(b, last.step)
        return path[1:], (berth + thrust * self._unseen * glide(b, ages))[1:]

    def _if_cut_off(self, last: Forecast, ages: Array) -> tuple[Array, Array]:
        """Return those of one that keeps to its forecast until it misses the fleet, and brakes."""
        robot = self._robots[last.sender]
        until = min(self._timeout if last.planned else math.inf, STEPS * last.step)
        times = np.minimum(np.concatenate([[until - last.step, until, 0.0], ages]), until)
        (points,), _ = _resample([last], times[None])
        before, then, path = points[0], points[1], points[2:]
        velocity = (then - before) / last.step
        a = robot.max_thrust / robot.mass
        braked = np.clip(ages[:, None] - until, 0.0, np.abs(velocity) / a)
        path[1:] += braked * (velocity - np.sign(velocity) * a * braked / 2)
        return path[1:], berth_along(path, self._tolerance.position)[1:]


def _resample(forecasts: list[Forecast], ages: Array) -> tuple[Array, Array]:
    """Return M paths and berths at `ages` (M, K), in s. Past its end, only a leg is unknown."""
    paths = np.concatenate([each.path for each in forecasts])
    berths = np.concatenate([each.berth for each in forecasts])
    steps = ages / [[each.step] for each in forecasts]
    index = np.minimum(np.maximum(steps.astype(int), 0), STEPS - 1)
    rows = index + (STEPS + 1) * np.arange(len(forecasts))[:, None]
    early, berth = paths.take(rows, axis=0), berths.take(rows + 1)
    berth[(steps > STEPS) & [[each.planned] for each in forecasts]] = -math.inf
    return early + (steps - index)[..., None] * (paths.take(rows + 1, axis=0) - early), berth
