"""A manoeuvre as planned and as flown, on one grid of times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from damped_consensus_ros.analysis.arrival import FIT_SPAN
from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.analysis.tracks import AFTERMATH, Track
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.signals import SECOND

STEPS = 240
"""From the start to the planned arrival. A large fleet gets half as many, for a lighter page."""
LARGE_FLEET = 20


@dataclass(frozen=True)
class Motions:
    """A fleet over time, in the common frame. Each array is (K, N, D), and NaN where unknown."""

    position: Array
    """m."""
    velocity: Array
    """m/s."""
    command: Array
    """The mean over the next step: N, or m/s for a base."""


@dataclass(frozen=True)
class History:
    """What the charts of one manoeuvre are drawn from."""

    times: Array
    """s after the first start, (K,), evenly spaced."""
    arrival: int
    """The index of the planned arrival in `times`."""
    flown: Motions
    planned: Motions
    offset: Array
    """m, (N, D): each robot's place in the last plan."""
    departure: Array
    """m, (K, N): each robot's distance from where its plan puts it."""
    fuel: Array
    """The share of its budget that each robot has used, (K, N), of its emptiest tank."""


def sample_history(review: Review) -> History:
    """Put a manoeuvre that was flown on a grid."""
    tracks, scenario = review.tracks, review.manoeuvre.task
    steps = STEPS // 2 if len(tracks) > LARGE_FLEET else STEPS
    times = np.linspace(0.0, tracks[0].span, round(steps * (1 + AFTERMATH)) + 1)
    places = {leg.offer.name: leg.offer.offset for leg in review.manoeuvre.plans[-1].legs}
    return History(
        times=times,
        arrival=round(tracks[0].duration / times[1]),
        flown=_stack([_flown(track, times) for track in tracks], scenario.axes),
        planned=_stack([_planned(track, times, times[1]) for track in tracks], scenario.axes),
        offset=np.array([places.get(robot.name, robot.offset) for robot in scenario.robots]),
        departure=np.column_stack([_departure(track, times) for track in tracks]),
        fuel=np.column_stack([_fuel_share(track, times) for track in tracks]),
    )


def _stack(robots: list[tuple[Array, Array, Array]], axes: int) -> Motions:
    return Motions(*(np.stack(each, axis=1)[..., :axes] for each in zip(*robots, strict=True)))


def _flown(track: Track, times: Array) -> tuple[Array, Array, Array]:
    gap, step = track.manoeuvre.task.safety.odometry_timeout, times[1]
    position, velocity = np.hsplit(track.motion.at(times, gap), 2)
    if np.isnan(velocity).all():
        before, after = (track.motion.at(times + s * FIT_SPAN / 2, gap)[:, :3] for s in (-1, 1))
        velocity = (after - before) / FIT_SPAN
    command = (track.impulse.at(times + step) - track.impulse.at(times)) / step
    return position, velocity, command


def _planned(track: Track, times: Array, step: float) -> tuple[Array, Array, Array]:
    """Follow each of the robot's legs from its start until the next one's."""
    plans = track.manoeuvre.plans
    position, velocity, force = np.full((3, len(times), track.manoeuvre.task.axes), np.nan)
    for plan in plans:
        since = times - (plan.start - plans[0].start) / SECOND
        own = since >= 0
        for leg in plan.legs:
            if leg.offer.name == track.robot.name:
                position[own], velocity[own] = leg.trajectory.states(since[own])
                force[own] = leg.trajectory.mean_thrust(since[own], since[own] + step)
    return position, velocity, force if takes_force(track.robot) else velocity


def _departure(track: Track, times: Array) -> Array:
    """Compare at the samples' own instants: between them, a chord departs more than the robot."""
    scenario, (known, states) = track.manoeuvre.task, track.motion.rows()
    off = states[:, : scenario.axes] - _planned(track, known, times[1])[0]
    distance = np.linalg.norm(off, axis=1, keepdims=True)
    return track.motion.resample(distance, times, scenario.safety.odometry_timeout)[:, 0]


def _fuel_share(track: Track, times: Array) -> Array:
    used = track.fuel(times)
    budget = track.manoeuvre.task.total_fuel(track.robot) / used.shape[1]
    share: Array = used.max(axis=1) / (budget or np.inf)
    return share
