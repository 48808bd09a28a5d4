"""What a fleet must keep clear of, validated once."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.planning.approach import RESOLUTION

AXIS_NAMES = "xyz"


class Space:
    """The limits on where and how fast robots that begin at `start` (N, D) may go.

    A robot that starts within the margin of something need only keep half the room that it has.
    `bystanders` names the robots that the last obstacles stand for. The other arguments are those
    of `check_plan`.

    Attributes:
        radius: (N,), in m.
        apart: (N,), in m. Two robots' centres keep the sum of theirs between them.
        aside: (N,), in m. A robot's centre keeps this far from walls and obstacles.
        walls: (2, D) lowest and highest corner of the arena, in m; infinite without one.
        max_speed: (N,), in m/s.
        obstacle_names: What messages call each obstacle.
    """

    def __init__(
        self,
        start: Array,
        *,
        radius: ArrayLike = 0.0,
        arena: tuple[ArrayLike, ArrayLike] | None = None,
        max_speed: ArrayLike = math.inf,
        obstacles: Sequence[Obstacle] = (),
        margin: float = 0.0,
        names: Sequence[str] | None = None,
        bystanders: Sequence[str] = (),
    ) -> None:
        count, axes = start.shape
        self.radius = per_robot(count, "radius", radius)
        self.names = names or [f"robot {i}" for i in range(count)]
        if len(self.names) != count:
            raise InvalidInputError(f"names must name all {count} robots")
        self.max_speed = per_robot(count, "max_speed", max_speed)
        self.walls = _walls(arena, axes)
        self.obstacles = tuple(obstacles)
        if not all(isinstance(o, Obstacle) and len(o.center) == axes for o in self.obstacles):
            raise InvalidInputError(f"each obstacle must be an Obstacle on {axes} axes")
        listed = [f"obstacles[{i}]" for i in range(len(self.obstacles) - len(bystanders))]
        self.obstacle_names = listed + [f"the robot {name}" for name in bystanders]
        if not (isinstance(margin, int | float | np.number) and 0 <= margin < math.inf):
            raise InvalidInputError("margin must be a number >= 0")
        self.margin = float(margin)
        self.apart = self.aside = self.radius
        if margin:
            self.aside = self.radius + self._kept(self.room(start) - self.radius)
            if self.radius.any():
                kept = self._kept(least_gaps(start, self.radius))
                self.apart = self.radius + np.where(self.radius > 0, kept / 2, 0.0)

    def room(self, points: Array) -> Array:
        """Return the m from points (..., D) to the nearest wall or obstacle; negative in one."""
        room: Array = np.minimum(points - self.walls[0], self.walls[1] - points).min(axis=-1)
        for obstacle in self.obstacles:
            room = np.minimum(room, obstacle.distance(points)[0])
        return room

    def _kept(self, gap: Array) -> Array:
        return np.where(gap >= self.margin - RESOLUTION / 2, self.margin, np.maximum(gap, 0) / 2)


def least_gaps(position: Array, radius: Array) -> Array:
    """Return the m (N,) from the outline of each robot at `position` (N, D) to the next one."""
    gaps = np.empty(len(position))
    for i, point in enumerate(position):
        others = np.linalg.norm(position - point, axis=1) - radius
        others[i] = math.inf
        gaps[i] = others.min() - radius[i]
    return gaps


def per_robot(count: int, name: str, value: ArrayLike) -> Array:
    """Return a number that is not negative, or `count` of them, as (count,)."""
    array = np.asarray(value, dtype=np.float64)
    if array.shape not in ((), (count,)) or not (array >= 0).all():
        raise InvalidInputError(f"{name} must be a number >= 0, or {count} of them")
    return np.broadcast_to(array, count)


def _walls(arena: tuple[ArrayLike, ArrayLike] | None, axes: int) -> Array:
    if arena is None:
        return np.repeat([[-math.inf], [math.inf]], axes, axis=1)
    low, high = (np.atleast_1d(np.asarray(corner, dtype=np.float64)) for corner in arena)
    if not (low.shape == high.shape == (axes,) and (low < high).all()):
        raise InvalidInputError(f"arena must be a lower and a higher corner of {axes} numbers each")
    return np.stack([low, high])
