"""Pilots flying given legs on a World, without the protocol in between."""

import math

import yaml

from damped_consensus_ros.control import Pilot
from damped_consensus_ros.core.records import Profile
from damped_consensus_ros.manoeuvre.plans import start_offers
from damped_consensus_ros.planning.profiles import bang_off_bang
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation import World

SECOND = 1_000_000_000
EPOCH = 1_800_000_000 * SECOND + 1  # a Unix time that no float can hold


def merge(base, changes):
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = merge(base[key], value) if both else value
    return merged


def vary(scenario, **changes):
    """Return a scenario with some of its keys changed."""
    return parse_scenario(yaml.safe_dump(merge(yaml.safe_load(scenario.text), changes)), "varied")


def solo(**changes):
    """Return a scenario of one 2 kg robot, at rest at the origin of a plane."""
    keys = {
        "robot": {"mass": 2.0, "drag": 0.4, "max_thrust": 1.0, "fuel": 8.0},
        "reserve": 0.25,
        "rate": 50,
        "agents": [{"name": "solo", "position": [0.0, 0.0]}],
    }
    return parse_scenario(yaml.safe_dump(merge(keys, changes)), "solo")


def dash(scenario):
    """Return a leg of 3.333 s for the first robot, which switches between ticks on each axis."""
    burns = Profile(1, 1.111, 2.577, -1), Profile(-1, 0.503, 2.941, 1), Profile(1, 0.7, 3.0, -1)
    return bang_off_bang(start_offers(scenario)[0], 3.333, burns[: scenario.axes])


class Flight:
    """A fleet that waits a little, and is then ready to fly `legs` from `self.start`."""

    def __init__(self, scenario, legs=None, *, seed=0, wait=0.1, plant=None):
        self.scenario, self.legs = scenario, legs or [dash(scenario)]
        self.world = World(plant or scenario, seed)
        self.pilots = [Pilot(scenario, robot) for robot in scenario.robots]
        self.pilot = self.pilots[0]
        self.period = round(SECOND / scenario.rate)
        self.start, self.now = EPOCH, EPOCH - round(wait * SECOND)
        self.sensor = lambda measurement: measurement
        self.actuator = lambda command: command
        self.lateness = lambda: 0
        self.commands = []  # (now, next tick, the first robot's command)
        self.world.release(self.start)
        self.world.advance(self.now)
        self.run(0.0)
        self.commands.clear()
        for pilot, leg in zip(self.pilots, self.legs, strict=True):
            pilot.check(leg)
            pilot.fly(leg, self.start, held=True)

    def take_off(self, legs, start):
        """Fly new legs from wherever the robots have coasted to by `start`."""
        self.run((start - self.start) / SECOND)
        self.legs, self.start = legs, start
        for pilot, leg in zip(self.pilots, legs, strict=True):
            pilot.check(leg)
            pilot.fly(leg, start)
        return self

    def run(self, time=None, watch=None):
        """Fly until `time` seconds after the start, by default until the planned arrival."""
        end = self.start + round((self.legs[0].time if time is None else time) * SECOND)
        while self.now < end:
            until = min(self.now + self.period, end)
            tick = min(until + self.lateness(), end)
            for index, (pilot, seen) in enumerate(
                zip(self.pilots, self.world.measure(), strict=True)
            ):
                if seen and (seen := self.sensor(seen)):
                    pilot.sense(seen, self.now)
                if watch:
                    watch(pilot, self.now)
                command = pilot.command(self.now, until)
                if index == 0:
                    self.commands.append((self.now, tick, command))
                self.world.apply(index, self.actuator(command))
            self.now = tick
            self.world.advance(tick)
        return self

    @property
    def time(self):
        return (self.now - self.start) / SECOND

    def errors(self):
        """Return each robot's true distance from its leg now, in m and in m/s."""
        axes, errors = self.scenario.axes, []
        for leg, truth in zip(self.legs, self.world.truth(), strict=True):
            position, velocity = leg.state(self.time)
            errors.append(
                (
                    math.dist(position, truth.position[:axes]),
                    math.dist(velocity, truth.velocity[:axes]),
                )
            )
        return errors

    def miss(self):
        """Return the largest of all the errors."""
        return max(max(pair) for pair in self.errors())
