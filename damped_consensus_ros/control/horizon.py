"""Model-predictive guidance: the next few seconds of thrust for a robot that must turn to steer.

The robot is taken as two thrusters side by side, whose sum pushes it and whose difference turns it.
Its heading is linear in their thrusts, and its motion is linear in sum·exp(i·heading). So a whole
prediction is a few matrix products, and Gauss-Newton steps within the limits improve it.
Planar vectors are complex numbers in the common frame.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.dynamics import Array, glide, push

Plane = NDArray[np.complex128]

STEPS = 22
ACTIVE_SETS = 8
"""The most guesses at which thrusts are at a limit, in one step."""
DAMPING = 0.5
"""The weight of a step's own size, over that of the thrusts."""


class Drive(NamedTuple):
    """The two thrusters, over the robot's mass."""

    least: float
    """m/s² of each; zero or negative."""
    most: float
    """m/s²."""
    lever: float
    """rad/s² for each m/s² by which the right one pushes harder."""
    grip: float
    """The part of its velocity that turns with the robot, as its sides carry more water."""
    side: float
    """m/s² to the left for each m/s² by which the right one pushes harder, as of a bow thruster."""

    def push(self, left: Array, right: Array) -> Plane:
        """Return m/s², ahead + i·left."""
        return left + right + 1j * self.side * (right - left)


class Onset(NamedTuple):
    """The state from which a prediction begins, and the model that it goes by."""

    position: complex
    velocity: complex
    heading: float
    rate: float
    drift: complex
    """m/s²."""
    gain: float
    yaw_b: float
    """1/s."""


class Aim(NamedTuple):
    """What is wanted at the end of each step, (STEPS,), and the inverse of the error allowed."""

    position: Plane
    velocity: Plane
    heading: Array
    rate: Array
    thrusts: Array
    """m/s², (2·STEPS,): the left thruster's during each step, then the right one's."""
    weights: Array
    """(4, STEPS), for the first four."""
    effort: float
    """The weight of the thrusts."""


class Outlook(NamedTuple):
    """A prediction."""

    thrusts: Array
    """As in `Aim`."""
    cost: float
    misses: Plane
    """(4·STEPS,): the weighted errors."""
    facing: Plane
    """(STEPS,) in the middle of each step."""


@lru_cache(maxsize=64)
def _responses(b: float, step: float, shift: float) -> tuple[Array, Array, Array, Array]:
    """Return what a damped mass does by the end of each step, less `shift` steps.

    These are its place and speed for each step's acceleration, and for its first speed.
    """
    times = (np.arange(STEPS) + 1.0 - shift) * step
    since = np.maximum(times[:, None] - step * np.arange(STEPS + 1), 0.0)
    return -np.diff(push(b, since)), -np.diff(glide(b, since)), glide(b, times), np.exp(-b * times)


class Horizon:
    """One problem of STEPS steps of constant thrust."""

    def __init__(self, drive: Drive, b: float, step: float, start: Onset, aim: Aim) -> None:
        """Take the drag rate `b` in 1/s, and the length of a step in s."""
        self._drive, self._aim, self._gain = drive, aim, start.gain
        place, speed, glided, decayed = _responses(b, step, 0.0)
        turn, spin, turned, slowed = _responses(start.yaw_b, step, 0.0)
        midway, spin_midway, turned_midway, slowed_midway = _responses(start.yaw_b, step, 0.5)
        self._midway = drive.lever * midway, start.heading + start.rate * turned_midway
        weights = aim.weights.reshape(2, -1, 1)
        self._moves = weights[0] * np.vstack([place, speed])
        self._turns = weights[1] * drive.lever * np.vstack([turn, spin])
        self._coasting = aim.weights.ravel() * np.concatenate(
            [
                start.position + start.velocity * glided - aim.position,
                start.velocity * decayed - aim.velocity,
                start.heading + start.rate * turned - aim.heading,
                start.rate * slowed - aim.rate,
            ]
        )
        swerve = 1j * drive.grip * aim.velocity
        self._swerves = (self._moves * swerve).dot(drive.lever * spin_midway)
        self._coasting[: 2 * STEPS] += self._moves.dot(
            start.drift + swerve * start.rate * slowed_midway
        )

    def predict(self, thrusts: Array) -> Outlook:
        """Return what comes of these thrusts, once they are within the limits."""
        thrusts = np.minimum(np.maximum(thrusts, self._drive.least), self._drive.most)
        left, right = thrusts[:STEPS], thrusts[STEPS:]
        facing = self._gain * np.exp(1j * (self._midway[1] + self._midway[0].dot(right - left)))
        moved = self._moves.dot(self._drive.push(left, right) * facing)
        moved += self._swerves.dot(right - left)
        misses = self._coasting + np.concatenate([moved, self._turns.dot(right - left)])
        extra = self._aim.effort * (thrusts - self._aim.thrusts)
        return Outlook(thrusts, np.vdot(misses, misses).real + extra.dot(extra), misses, facing)

    def improve(self, outlook: Outlook) -> Outlook:
        """Return a prediction that costs less, or else the same one."""
        thrusts, _, misses, facing = outlook
        pushing = self._moves * facing
        pushed = pushing * self._drive.push(thrusts[:STEPS], thrusts[STEPS:])
        steering = 1j * (pushed.dot(self._midway[0]) + self._drive.side * pushing) + self._swerves
        moving = np.hstack([pushing - steering, pushing + steering])
        slopes = np.vstack([moving.real, moving.imag, np.hstack([-self._turns, self._turns])])
        errors = np.concatenate(
            [misses[: 2 * STEPS].real, misses[: 2 * STEPS].imag, misses[2 * STEPS :].real]
        )
        effort = self._aim.effort**2
        hessian = slopes.T.dot(slopes)
        hessian.flat[:: 2 * STEPS + 1] += effort * (1 + DAMPING)
        gradient = errors.dot(slopes) + effort * (thrusts - self._aim.thrusts)
        step = _bounded_step(
            hessian, gradient, self._drive.least - thrusts, self._drive.most - thrusts
        )
        for share in (1.0, 0.4, 0.1):
            if (better := self.predict(thrusts + share * step)).cost < outlook.cost:
                return better
        return outlook


def _bounded_step(hessian: Array, gradient: Array, low: Array, high: Array) -> Array:
    """Descend on a quadratic within a box about zero, by a primal active-set method."""
    step, slope = np.zeros_like(gradient), gradient
    held = ((low >= 0) & (slope > 0)) | ((high <= 0) & (slope < 0))
    for _ in range(ACTIVE_SETS):
        free, way = np.flatnonzero(~held), np.zeros_like(step)
        way[free] = np.linalg.solve(hessian[free][:, free], -slope[free])
        room = np.where(way > 0, high, low) - step
        reach = np.divide(room, way, out=np.ones_like(way), where=way != 0)
        share = min(reach.min(), 1.0)
        # Stopping each thrust at its own limit often descends further than stopping all at one.
        if share < 1:
            move = way * np.minimum(reach, 1.0)
            if move.dot(slope + hessian.dot(move) / 2) > share * (1 - share / 2) * way.dot(slope):
                move, reach = share * way, np.where(reach > share, 1.0, 0.0)
            step, held = step + move, held | (reach < 1)
            slope = gradient + hessian.dot(step)
            continue
        step = step + way
        slope = gradient + hessian.dot(step)
        pressed = held & (slope * (low + high - 2 * step) > 0)
        if np.array_equal(pressed, held):
            break
        held = pressed
    return step
