"""The shipped vehicles from random poses, judged by the plants' true states."""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.protocol.result import Result
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.simulation.fleet import SimulatedFleet

HALF_WIDTH = {"twin_fans": 4.0, "reversible_fans": 4.0, "eight_valves": 1.5, "otters": 25.0}
"""m, of the square in which each family starts."""


def family(name):
    """Return a shipped scenario, or the hovercraft with fans that also blow backwards."""
    if name != "reversible_fans":
        return load_scenario(name)
    return parse_scenario(
        load_scenario("twin_fans").text.replace("max: 0.6", "max: 0.6, min: -0.4")
    )


def scattered(scenario, half_width, seed):
    """Return the scenario from random poses that are a diameter clear, with its current turned."""
    random, radius = np.random.default_rng(seed), scenario.robots[0].radius
    while True:
        points = random.uniform(-half_width, half_width, (len(scenario.robots), 2)).tolist()
        if all(math.dist(a, b) > 4 * radius for a, b in itertools.combinations(points, 2)):
            break
    robots = tuple(
        replace(robot, position=tuple(point), heading=random.uniform(-math.pi, math.pi))
        for robot, point in zip(scenario.robots, points, strict=True)
    )
    speed, angle = math.hypot(*scenario.plant.current), random.uniform(-math.pi, math.pi)
    current = (speed * math.cos(angle), speed * math.sin(angle))
    return replace(scenario, robots=robots, plant=replace(scenario.plant, current=current))


class Trial(NamedTuple):
    result: Result
    least_gap: float
    """m between two outlines, over the whole flight."""
    lateness: float
    """The time to the arrival, re-plans included, over the first plan's lower bound."""


class WatchedFleet(SimulatedFleet):
    """Keeps the least true gap between two robots, and the first plan's lower bound."""

    least_gap = math.inf
    lower_bound = math.nan

    def step(self):
        super().step()
        bodies = zip(self.scenario.robots, self.world.truth(), strict=True)
        for (a, here), (b, there) in itertools.combinations(bodies, 2):
            gap = math.dist(here.position, there.position) - a.radius - b.radius
            self.least_gap = min(self.least_gap, gap)
        flown = next(iter(self.agents.values())).flown
        if flown and math.isnan(self.lower_bound):
            self.lower_bound = flown.meeting.lower_bound

    def trial(self):
        result = self.fly()
        arrived = result.outcome == "arrived"
        return Trial(
            result, self.least_gap, result.duration / self.lower_bound if arrived else math.inf
        )


def trial(name, seed):
    """Fly one family once."""
    return WatchedFleet(scattered(family(name), HALF_WIDTH[name], seed), seed).trial()


def drifts(name, seed, seconds):
    """Fly one family once, and return how far (m) each robot strays in `seconds` of holding."""
    fleet = SimulatedFleet(scattered(family(name), HALF_WIDTH[name], seed), seed)
    places = [leg.state(leg.time).position for leg in fleet.fly().plan.legs]
    errors = []
    for _ in range(round(seconds * fleet.scenario.rate)):
        fleet.step()
        errors.append(np.array([motion.position[:2] for motion in fleet.world.motions]) - places)
    return np.linalg.norm(errors, axis=2).max(axis=0)
