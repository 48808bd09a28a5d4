"""The plants and sensors of a whole fleet."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from damped_consensus_ros.control.conventions import from_driver, is_standard
from damped_consensus_ros.control.frames import orientation_of, spatial
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.signals import SECOND, Command, Measurement
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.simulation import sensors
from damped_consensus_ros.simulation.bodies import Backend, Body, Motion
from damped_consensus_ros.simulation.exact import ExactBackend
from damped_consensus_ros.simulation.hull import make_hull

# The seed's independent streams of random numbers.
MISMATCH, WAITING, RELEASED, HULLS = range(4)


class World:
    """Simulates what the scenario's `plant` block describes. Instants are in ns.

    Robots stay frozen in the scenario's states until they are released. What follows depends on
    the seed and the commands, and not on how long they waited.
    """

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self._scenario, self._seed = scenario, seed
        robots, mismatch = scenario.robots, scenario.plant.mismatch
        factors = self._stream(MISMATCH).uniform(1 - mismatch, 1 + mismatch, (len(robots), 3))
        bodies, random = [], self._stream(HULLS)
        for robot, (mass, drag, gain) in zip(robots, factors.tolist(), strict=True):
            errors = random.uniform(1 - mismatch, 1 + mismatch, 4 + len(robot.command.thrusters))
            bodies.append(_body(scenario, robot, mass, drag, gain, errors.tolist()))
        self.bodies = bodies
        """Each robot's true parameters."""
        self._backend = _backend(scenario, bodies)
        self._commands = [Command.ZERO] * len(robots)
        self._random = self._stream(WAITING)
        self._noise = sensors.deviations(scenario)
        self._delay = round(scenario.plant.delay * SECOND)
        self._now = 0
        self._start: int | None = None
        self._moving = False
        self._motions = [body.start for body in bodies]
        self._history: deque[tuple[int, list[Motion]]] = deque()

    @property
    def ideal(self) -> bool:
        """Whether `measure` tells the exact truth, in the common frame and with a velocity."""
        plant = self._scenario.plant
        return not (any(self._noise) or plant.delay or plant.drop) and all(
            robot.odometry.type == "odometry"
            and robot.odometry.origin is None
            and is_standard(robot.odometry)
            for robot in self._scenario.robots
        )

    @property
    def elapsed(self) -> float | None:
        """s since the robots were let go; None while they are frozen."""
        start = self._start
        return None if start is None or self._now < start else (self._now - start) / SECOND

    @property
    def motions(self) -> Sequence[Motion]:
        """Each robot's true motion now."""
        return self._motions

    def release(self, start: int) -> None:
        """Let the robots go at the instant `start`. No effect once they are moving."""
        if not self._moving:
            self._start = start

    def apply(self, index: int, command: Command) -> None:
        """Give a robot the command that it holds until the next one. It ignores one with NaN."""
        if math.isfinite(sum(command.linear) + command.angular + sum(command.thrusts)):
            self._commands[index] = from_driver(command, self._scenario.robots[index].command.axes)

    def advance(self, now: int) -> None:
        """Move on to the instant `now`."""
        if not self._moving:
            self._now = now
            if self._start is None or now <= self._start:
                return
            self._moving, self._now = True, self._start
            self._random = self._stream(RELEASED)
            self._history.append((self._start, self._motions))
        if now > self._now:
            self._motions = self._backend.step(self._commands, (now - self._now) / SECOND)
            self._now = now
            self._history.append((now, self._motions))
            while len(self._history) > 1 and self._history[1][0] <= now - self._delay:
                self._history.popleft()

    def measure(self) -> list[Measurement | None]:
        """Return what each robot's sensor delivers now; None for a message that is lost."""
        scenario, plant = self._scenario, self._scenario.plant
        stamp = max(self._now - self._delay, 0)
        motions = self._recall(stamp)
        if any(self._noise):
            draws = self._random.standard_normal((len(motions), len(self._noise)))
            noises = (draws * self._noise).tolist()
            motions = [
                sensors.blur(motion, noise, scenario.axes)
                for motion, noise in zip(motions, noises, strict=True)
            ]
        return [
            None
            if plant.drop and self._random.random() < plant.drop
            else sensors.report(motion, robot, stamp, scenario.frame)
            for robot, motion in zip(scenario.robots, motions, strict=True)
        ]

    def truth(self) -> list[Measurement]:
        """Return each robot's exact state, with pose and velocity in the common frame."""
        frame = self._scenario.frame
        return [
            Measurement(self._now, frame, tuple(p), orientation_of(heading), tuple(v), turn_rate)
            for p, v, heading, turn_rate in self._motions
        ]

    def _recall(self, instant: int) -> list[Motion]:
        """Return the motions of one delay ago, which the history's first two entries enclose."""
        if not self._history:
            return self._motions
        early, before = self._history[0]
        if instant <= early:
            return before
        late, after = self._history[1]
        share = (instant - early) / (late - early)
        return [sensors.between(a, b, share) for a, b in zip(before, after, strict=True)]

    def _stream(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, purpose])


def _body(
    scenario: Scenario, robot: Robot, mass: float, drag: float, gain: float, errors: list[float]
) -> Body:
    if robot.position is None:
        raise InvalidInputError(f"robot {robot.name!r} needs a position to be simulated")
    start = Motion(spatial(robot.position), spatial(robot.velocity), robot.heading, 0.0)
    lag = robot.lag if scenario.plant.lag is None else scenario.plant.lag
    mass, drag = mass * robot.mass, drag * robot.drag
    hull = make_hull(scenario, robot, mass, drag, errors[:4])
    return Body(robot, mass, drag, gain, start, lag, hull, tuple(errors[4:]))


def _backend(scenario: Scenario, bodies: Sequence[Body]) -> Backend:
    if scenario.plant.backend == "exact":
        return ExactBackend(scenario, bodies)
    try:
        from damped_consensus_ros.simulation.mujoco_backend import MujocoBackend
    except ImportError as error:
        message = f"plant.backend is mujoco, which cannot be imported ({error}): pip install mujoco"
        raise InvalidInputError(message) from error
    return MujocoBackend(scenario, bodies)
