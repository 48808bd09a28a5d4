"""The space around a draft, as linear limits on its control points.

A limit is listed only where a robot is near it, or recently was, which keeps programmes small.
"""

from __future__ import annotations

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.obstacles import box_distance
from damped_consensus_ros.core.trajectory import Indices
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.planes import dot, nearest, passing_side, separate, unit
from damped_consensus_ros.planning.detour.task import Draft, Mask, Task

NEAR = 0.35
"""In units of `Task.size`: a smaller gap gets a limit."""
MEMORY = 3
"""For this many surveys, a limit stays listed after its gap has widened."""
BUFFER = 1e-3
"""In units of `Task.size`: what limits add to the clearance, against the solver's tolerance."""
SPEED_SHARE = 1 - 1e-5
"""Of `max_speed`, likewise."""
SPEED_WEIGHT = 10.0
"""Twice the speed limit has the price of this many overlaps of `Task.size`."""
CORNERS = (0.0, 0.16, 1.2, np.pi)
"""rad from a velocity at which the faces that stand in for the speed limit touch it."""
HEAD_ON = 0.1
"""Bodies that miss each other by less than this share of their clearance pass on the right."""
NOBODY = -1


class Rows(NamedTuple):
    """R limits: normal·(points[robot, point] − points[other, point]) ≥ bound, all in m.

    `other` is `NOBODY` for a wall or a speed limit. From N on it is an obstacle, whose position is
    part of the bound.
    """

    robot: Indices
    other: Indices
    point: Indices
    normal: Array
    bound: Array


class Survey(NamedTuple):
    """How a draft stands with the space."""

    rows: Rows
    flaw: Array
    """(N,) each robot's worst overlap, miss or excess of speed, in units of `Task.size`."""
    jumped: bool
    """Whether a robot has moved into something that it must not pass through unseen."""


class Limits:
    """Surveys one draft after another, and remembers where each was tight.

    Robots and obstacles are both bodies, the obstacles after the robots.

    Attributes:
        buffer: m that limits add to the clearance.
        ordered: Whether robots must keep the order in which the first draft has them pass.
    """

    def __init__(self, task: Task, grid: Grid, ordered: bool) -> None:
        self._task, self._grid, self.ordered = task, grid, ordered
        self.buffer = BUFFER * task.size
        space, (count, axes) = task.space, task.fleet.position.shape
        things = space.obstacles
        self._centres = np.array([each.center for each in things]).reshape(-1, axes)
        self._half = np.zeros((count + len(things), axes))
        for body, each in enumerate(things, count):
            self._half[body] = each.reach if each.size else 0.0
        pairs = space.apart[:, None] + space.apart
        pairs[(pairs == 0) | np.eye(count, dtype=bool)] = -np.inf
        self._need = np.hstack([pairs, space.aside[:, None] + [each.radius for each in things]])
        self._tight = np.zeros((*self._need.shape, len(grid.hulls)), dtype=np.int8)
        self._at_wall = np.zeros((count, grid.end + 2, 2 * axes), dtype=bool)
        self._fast = np.zeros(count, dtype=bool)

    def survey(self, draft: Draft, robots: Indices) -> Survey:
        """Return the limits on some robots, with the others held to their paths."""
        flaw = np.zeros(len(draft.points))
        flaw[robots] = draft.miss[robots] * self._task.size
        bodies, jumped = self._bodies(draft, robots, flaw)
        parts = [bodies, self._walls(draft, robots, flaw), self._speeds(draft, robots, flaw)]
        rows = Rows(*map(np.concatenate, zip(*parts, strict=True)))
        return Survey(rows, flaw / self._task.size, jumped)

    def _bodies(self, draft: Draft, robots: Indices, flaw: Array) -> tuple[Rows, bool]:
        grid, count = self._grid, len(draft.points)
        fixed = np.broadcast_to(
            self._centres[:, None], (len(self._centres), *draft.points.shape[1:])
        )
        points = np.concatenate([draft.points, fixed])
        i, j, hull = self._candidates(points[:, grid.hulls], robots)
        corners = points[i[:, None], grid.hulls[hull]] - points[j[:, None], grid.hulls[hull]]
        if corners.shape[2] == 1:  # on a line, nothing can be passed
            normal = np.sign(points[i, 0] - points[j, 0])
            distance = dot(corners, normal[:, None]).min(axis=1) - self._half[j, 0]
        else:
            normal, distance = separate(corners, self._half[j])
        depth = self._need[i, j] - distance
        np.maximum.at(flaw, i, depth)
        np.maximum.at(flaw, j[j < count], depth[j < count])

        unseen = (depth > NEAR * self._task.size) | ((depth > 0) & (j >= count))
        unseen &= (self._tight[i, j, hull] == 0) & (self.ordered | self._half[j].any(axis=1))
        self._remember(robots, (i, j, hull), depth > -NEAR * self._task.size, unseen)
        listed = self._tight[i, j, hull] > 0
        i, j, hull = i[listed], j[listed], hull[listed]
        corners, normal, depth = corners[listed], normal[listed], depth[listed]
        if corners.shape[2] > 1:
            self._swerve(i * len(points) + j, corners, normal, depth, self._need[i, j], j)
        return self._planes(i, j, hull, corners, normal), bool(unseen.any())

    def _candidates(self, hulls: Array, robots: Indices) -> tuple[Indices, Indices, Indices]:
        """Return robot, body and hull wherever they may be near, or lately were; each pair once."""
        count = len(self._need)
        middle = (hulls.min(axis=2) + hulls.max(axis=2)) / 2
        reach = hulls.max(axis=2) - middle + self._half[:, None]
        beyond = np.maximum(np.abs(middle[robots, None] - middle) - reach[robots, None] - reach, 0)
        gap = np.sqrt(dot(beyond, beyond)) - self._need[robots, :, None]
        wanted = (gap < NEAR * self._task.size) | (self._tight[robots] > 0)
        wanted[:, robots] &= (robots[:, None] < robots)[..., None]
        wanted[:, :count, self._grid.steps :] = False  # robots that have met coast alike
        row, body, hull = np.nonzero(wanted)
        return robots[row], body, hull

    def _remember(
        self, robots: Indices, where: tuple[Indices, Indices, Indices], near: Mask, unseen: Mask
    ) -> None:
        tight, count = self._tight, len(self._need)
        tight[robots] = np.maximum(tight[robots] - 1, 0)
        for chosen, spread, memory in ((near, 0, MEMORY), (unseen, 4, 2 * MEMORY)):
            i, j, hull = (index[chosen, None] for index in where)
            span = np.clip(hull + np.arange(-spread, spread + 1), 0, tight.shape[2] - 1)
            tight[i, j, span] = np.maximum(tight[i, j, span], memory)
        both = np.maximum(tight[robots[:, None], robots], tight[robots, robots[:, None]])
        tight[robots[:, None], robots] = both
        tight[:, robots] = tight[robots, :count].swapaxes(0, 1)

    def _swerve(
        self, pair: Indices, corners: Array, normal: Array, depth: Array, need: Array, body: Indices
    ) -> None:
        """Turn the normals of overlaps with balls to one side for each pair, in place.

        A path through a ball has normals that face each other, and no path can satisfy those.
        """
        inside = np.flatnonzero((depth > self.buffer) & ~self._half[body].any(axis=1))
        inside = inside[np.lexsort((-depth[inside], pair[inside]))]
        _, first, which = np.unique(pair[inside], return_index=True, return_inverse=True)
        deepest = inside[first]
        side = passing_side(corners[deepest], HEAD_ON * need[deepest])[which]
        closest = nearest(corners[inside, 0], corners[inside, 2], np.zeros(corners.shape[2]))
        across = dot(closest, side)[:, None]
        normal[inside] = unit(closest + side * (depth[inside, None] + np.abs(across) - across))

    def _planes(self, i: Indices, j: Indices, hull: Indices, corners: Array, normal: Array) -> Rows:
        """Return a row for each corner that can move. A plane must admit those that cannot."""
        grid, count = self._grid, len(self._need)
        half, need, point = self._half[j], self._need[i, j], grid.hulls[hull]
        placed = ((j < count) | self._task.pinned)[:, None]
        fixed = (point == 0) | ((point == grid.end) & placed)
        corner = corners[np.arange(len(i)), fixed.argmax(axis=1)]
        cut_off = fixed.any(axis=1) & (dot(normal, corner) - dot(np.abs(normal), half) < need)
        normal[cut_off] = box_distance(corner[cut_off], half[cut_off])[1]
        bound = need + dot(np.abs(normal), half)
        bound[j >= count] += dot(normal[j >= count], self._centres[j[j >= count] - count])
        row, column = np.nonzero(~fixed)
        point = point[row, column]
        return Rows(i[row], j[row], point, normal[row], bound[row] + self._buffers(point))

    def _buffers(self, point: Indices) -> Array:
        """A start or a place may touch a limit, and so may the control point next to it."""
        return np.where((point > 1) & (point < self._grid.end - 1), self.buffer, 0.0)

    def _walls(self, draft: Draft, robots: Indices, flaw: Array) -> Rows:
        space, axes = self._task.space, draft.points.shape[2]
        inward = np.vstack([np.eye(axes), -np.eye(axes)])
        bound = np.concatenate([space.walls[0], -space.walls[1]]) + space.aside[robots, None]
        gap = draft.points[robots, self._grid.positions] @ inward.T - bound[:, None]
        flaw[robots] = np.maximum(flaw[robots], -gap.min(axis=(1, 2)))
        self._at_wall[robots] |= gap < NEAR * self._task.size
        self._at_wall[:, [0, self._grid.end]] = False  # the meeting has bounds of its own
        row, point, wall = np.nonzero(self._at_wall[robots])
        bounds = bound[row, wall] + self._buffers(point)
        return Rows(robots[row], np.full(len(row), NOBODY), point, inward[wall], bounds)

    def _speeds(self, draft: Draft, robots: Indices, flaw: Array) -> Rows:
        """Return the faces of a polytope within the speed limit, with a tip along each velocity."""
        size, velocity = SPEED_WEIGHT * self._task.size, draft.points[robots, self._grid.velocities]
        limit = np.maximum(self._task.space.max_speed[robots], 1e-12)
        share = np.sqrt(dot(velocity, velocity)) / limit[:, None]
        flaw[robots] = np.maximum(flaw[robots], (share.max(axis=1) - 1) * self._task.size)
        self._fast[robots] |= share.max(axis=1) > 1
        row, step = np.nonzero(np.broadcast_to(self._fast[robots, None], share.shape))
        ahead, axes = unit(velocity[row, step])[:, None], velocity.shape[2]
        signs = np.array(list(product((1.0, -1.0), repeat=axes - 1)))
        ways = signs @ np.linalg.svd(ahead)[2][:, 1:]
        faces = [
            (np.cos((a + b) / 2) * ahead + np.sin((a + b) / 2) * ways) / np.cos((b - a) / 2)
            for a, b in pairwise(CORNERS)
        ]
        normal = -np.concatenate(faces, axis=1) * (size / limit[row, None, None])
        row, step = (np.repeat(each, normal.shape[1]) for each in (row, step))
        nobody, bound = np.full(len(row), NOBODY), np.full(len(row), -SPEED_SHARE * size)
        point = self._grid.velocities.start + step
        return Rows(robots[row], nobody, point, normal.reshape(-1, axes), bound)
