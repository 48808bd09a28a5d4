"""Reasons why no plan can exist, which spare a search and tell the user what to change."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from damped_consensus_ros.core.dynamics import Array, propagate
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.planning.approach import resolution
from damped_consensus_ros.planning.clearance import ROUNDING
from damped_consensus_ros.planning.detour.task import Task
from damped_consensus_ros.planning.space import AXIS_NAMES, least_gaps

Reasons = Iterator[tuple[str, tuple[int, ...]]]
"""Each is a sentence with its remedy, and the robots that it is about."""


def reasons(task: Task) -> Reasons:
    """Yield what makes a safe plan impossible. One may be impossible for other reasons too."""
    fleet, space = task.fleet, task.space
    margin = ", or lower the `margin`" if space.margin else ""
    yield from _overlaps(task, fleet.position, "starts", "start them further apart")
    yield from _outside(task, fleet.position, "start", "move it")
    yield from _too_fast(task)
    yield from _overlaps(
        task, fleet.offset, "places", f"widen them with offset or a formation's spacing{margin}"
    )
    if task.pinned:
        places = task.exact.position + fleet.offset
        yield from _outside(task, places, "place", f"move the destination{margin}")
    excess = task.positions[0] - task.positions[1]
    for axis in np.flatnonzero(excess > _slack(task)):
        yield (
            (
                f"the places need {excess[axis]:.4g} m more along {AXIS_NAMES[axis]} than the "
                f"arena has; tighten the formation{margin}"
            ),
            (),
        )
    if fleet.axes == 1:
        yield from _in_the_way(task)


def _slack(task: Task) -> float:
    return resolution(task.exact.trajectory)


def _overlaps(task: Task, points: Array, what: str, remedy: str) -> Reasons:
    apart, names = task.space.apart, task.space.names
    gaps = least_gaps(points, apart)
    if gaps.min() < -_slack(task):
        i = int(gaps.argmin())
        distance = np.linalg.norm(points - points[i], axis=1)
        distance[i] = np.inf
        j = int((distance - apart).argmin())
        yield (
            (
                f"the {what} of {names[i]} and {names[j]} overlap, since they are "
                f"{distance[j]:.4g} m apart and need {apart[i] + apart[j]:.4g} m; {remedy}"
            ),
            (i, j),
        )


def _outside(task: Task, points: Array, what: str, remedy: str) -> Reasons:
    space = task.space
    rooms = {
        "outside the arena": np.minimum(points - space.walls[0], space.walls[1] - points).min(1)
    }
    for which, obstacle in zip(space.obstacle_names, space.obstacles, strict=True):
        rooms[f"inside {which}"] = obstacle.distance(points)[0]
    for where, room in rooms.items():
        lacking = space.aside - room
        if lacking[i := int(lacking.argmax())] > _slack(task):
            yield f"at its {what}, {space.names[i]} is {lacking[i]:.4g} m {where}; {remedy}", (i,)


def _too_fast(task: Task) -> Reasons:
    """Find robots that start above their speed limit, or cannot brake before a wall."""
    fleet, space = task.fleet, task.space
    speed = np.linalg.norm(fleet.velocity, axis=1)
    for i in np.flatnonzero(speed - space.max_speed > ROUNDING * speed.max()).tolist():
        yield (
            (
                f"{space.names[i]} starts at {speed[i]:.4g} m/s, above its max_speed of "
                f"{space.max_speed[i]:g} m/s; start it slower"
            ),
            (i,),
        )
    own = turned(np.tile(np.eye(fleet.axes), (len(fleet), 1, 1)), -fleet.heading[:, None])
    brake, b = fleet.a[:, None] * np.abs(own).sum(axis=2), np.maximum(fleet.b[:, None], 1e-12)
    closing = np.abs(fleet.velocity)
    stop, _ = propagate(0.0, closing, -brake, b, np.log1p(b * closing / brake) / b)
    ahead = np.where(
        fleet.velocity > 0, space.walls[1] - fleet.position, fleet.position - space.walls[0]
    )
    for i, axis in np.argwhere(stop > ahead - space.aside[:, None] + _slack(task)).tolist():
        yield (
            (
                f"{space.names[i]} needs {stop[i, axis]:.4g} m to stop along {AXIS_NAMES[axis]}, "
                "and would leave the arena first; start it slower or further inside"
            ),
            (i,),
        )


def _in_the_way(task: Task) -> Reasons:
    """On a line, nothing can be passed."""
    space, start, offset = task.space, task.fleet.position[:, 0], task.fleet.offset[:, 0]
    crossed = (start[:, None] < start) & (offset[:, None] > offset)
    for i, j in np.argwhere(crossed & (space.apart[:, None] + space.apart > 0))[:1].tolist():
        names = f"{space.names[i]} and {space.names[j]}"
        yield f"{names} would have to pass each other on one axis; swap their places", (i, j)
    for number, obstacle in enumerate(space.obstacles if task.pinned else ()):
        sides = (start - obstacle.center) * (task.exact.position + offset - obstacle.center)
        for i in np.flatnonzero(sides < 0).tolist():
            way = f"{space.names[i]} would have to pass {space.obstacle_names[number]} on one axis"
            yield f"{way}; move the destination", (i,)
