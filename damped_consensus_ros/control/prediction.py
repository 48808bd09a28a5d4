"""Where a robot's own commands will take it, by its model."""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.brake import braking_rate
from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.frames import spatial, turn
from damped_consensus_ros.control.motion import advance, clip, response
from damped_consensus_ros.control.tracker import Tracker, tracking_frequency
from damped_consensus_ros.core.dynamics import Array, glide
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.records import Leg
from damped_consensus_ros.core.signals import State
from damped_consensus_ros.scenario import Robot, Scenario

STEADY = 0.15
"""The fraction of full thrust up to which a drift is expected to last. More is a passing push."""
LOOP_STEP = 0.4
"""The longest step in which the feedback is followed, over its natural frequency."""
GLIDE = 4
"""A robot with an empty tank is followed for so many more times the length of its path."""


class Situation(NamedTuple):
    """What a robot knows of itself at one instant."""

    now: int
    estimate: Estimate
    heading: float
    """rad."""
    fuel: float
    """s at full thrust in the shared tank, or in the emptiest axis's own."""
    doubted: bool
    """Whether its motion contradicts its thrust."""


class Stops(NamedTuple):
    """C ways to stop."""

    paths: Array
    """m, (C, K, D)."""
    fuel: Array
    """s, (C,), that each takes."""
    ends: Array
    """m, (C, D): where each comes to rest, which is past its path if the tank runs dry."""


class Predictor:
    """Flies one robot's control laws on its model. Paths are in the common frame."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._mass, self._lag = robot.mass, robot.lag
        self._axes, self._shared = scenario.axes, scenario.tank == "shared"
        self._tracker = Tracker(scenario, robot)
        self._frequency = tracking_frequency(scenario, robot)
        self._braking_rate = braking_rate(scenario, robot)

    def follow(self, own: Situation, leg: Leg, elapsed: float, step: float, steps: int) -> Array:
        """Return the path (steps + 1, D) of a robot that chases a leg from `elapsed` s into it."""
        parts = math.ceil(step * self._frequency / LOOP_STEP)
        dt = step / parts
        times = elapsed + dt * np.arange(steps * parts + 1)
        positions, velocities = (each.tolist() for each in leg.trajectory.states(times))
        planned = (leg.trajectory.mean_thrust(times[:-1], times[1:]) / self._mass).tolist()
        estimate, fuel = own.estimate._replace(drift=self._steady(own)), own.fuel
        path = [estimate.position]
        for k, feedforward in enumerate(planned):
            position, velocity, drift, gain = estimate
            wanted = self._tracker.track(estimate, State(positions[k], velocities[k]), feedforward)
            thrust = [clip(a / self._a, 1.0) for a in turn(spatial(wanted), -own.heading)]
            fuel -= dt * (sum if self._shared else max)(map(abs, thrust))
            full = gain * self._a * (fuel > 0)
            push = [full * u + d for u, d in zip(turn(thrust, own.heading), drift, strict=False)]
            estimate = Estimate(*advance(position, velocity, push, self._b, dt), drift, gain)
            path.append(estimate.position)
        return np.array(path[::parts])

    def stop(
        self, own: Situation, thrusts: Array, durations: Array, step: float, steps: int
    ) -> Stops:
        """Try C ways to stop: each holds a thrust for a while, and then brakes.

        Args:
            own: The robot.
            thrusts: (C, D) fractions of full thrust, on the body's axes.
            durations: (C,) for which they are held, in s.
            step: s between the points of a path.
            steps: One less than the points.
        """
        heading = own.heading if self._axes > 1 else 0.0
        full = self._a * min(own.estimate.gain, 1.0)
        decay, first, second = response(self._b, step)
        start, drift = turned([own.estimate.velocity, self._steady(own)], -heading)
        rate = min(self._braking_rate, decay / first)  # no more than stops it within a step
        held = np.clip(durations[:, None] / step - np.arange(steps), 0.0, 1.0).T[..., None]
        velocity, burnt = np.tile(start, (len(thrusts), 1)), np.zeros_like(thrusts)
        velocities, pushes = [], []
        for share in held:
            braking = np.minimum(np.maximum((rate * velocity + drift) / -full, -1.0), 1.0)
            # Thrust and braking within one step may cancel, but both take fuel.
            wanted = step * (share * np.abs(thrusts) + (1 - share) * np.abs(braking))
            granted = self._granted(wanted, burnt, own.fuel)
            burnt += granted * wanted
            push = full * granted * (braking + share * (thrusts - braking)) + drift
            velocities.append(velocity)
            pushes.append(push)
            velocity = decay * velocity + first * push
        before = np.stack(velocities, axis=1)
        moves = first * before + second * np.stack(pushes, axis=1)
        # Thrusters that lag make each change of velocity that much later.
        way = moves.cumsum(axis=1) + self._lag * (start - before)
        way = np.concatenate([np.zeros_like(way[:, :1]), way], axis=1)
        paths = own.estimate.position + turned(way, heading)
        beyond = (1 - granted) * velocity * glide(self._b, GLIDE * steps * step)
        return Stops(paths, burnt.sum(axis=1), paths[:, -1] + turned(beyond, heading))

    def _granted(self, wanted: Array, burnt: Array, fuel: float) -> Array:
        """Return the fraction of the `wanted` burns (C, D), in s, that the tanks still allow."""
        if self._shared:
            wanted, burnt = wanted.sum(axis=1, keepdims=True), burnt.sum(axis=1, keepdims=True)
        left = np.maximum(fuel - burnt, 0.0)
        granted: Array = np.minimum(left, wanted) / np.maximum(wanted, sys.float_info.min)
        return granted

    def _steady(self, own: Situation) -> list[float]:
        return [clip(drift, STEADY * self._a) for drift in own.estimate.drift]
