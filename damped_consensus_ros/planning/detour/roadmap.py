"""A graph of the free space, which finds the way past walls where local steps cannot."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.planning.approach import RESOLUTION
from damped_consensus_ros.planning.detour.planes import nearest, unit
from damped_consensus_ros.planning.detour.task import Task

NODES = {1: 200, 2: 1500, 3: 4000}
"""About the most in the lattice, by the number of axes."""
LINKS = {1: 4, 2: 16, 3: 32}
"""The most neighbours of a node."""
MOST_PASSAGES = 40
"""Narrow passages that get nodes of their own."""
GRAZE = 0.05
"""The share of its clearance that a robot may lack along an edge; the convex steps mend that."""


class Roadmap:
    """Nodes on a lattice and in narrow passages, then the robots' starts, then their `places`.

    Attributes:
        spacing: Of the lattice, in m.
        nodes: (V, D), in m.
        links: (V, L) each node's neighbours, filled up with the node itself.
        starts: (N,) the robots' nodes.
        places: (N,) the nodes of their places at the meeting `position` (D,).
    """

    def __init__(self, task: Task, position: Array) -> None:
        self._task, fleet, space = task, task.fleet, task.space
        ends = np.vstack([fleet.position, position + fleet.offset])
        low, high = _region(task, ends)
        self.spacing = _spacing(high - low, task.size / 2)
        lattice = _lattice(task, low, high, self.spacing)
        lattice = lattice[space.room(lattice) >= space.aside.min() - RESOLUTION]
        self.nodes: Array = np.vstack([lattice, ends])
        self.starts, self.places = len(lattice) + np.arange(len(ends)).reshape(2, -1)
        self._tree = cKDTree(self.nodes)
        self._link(1.05 * np.sqrt(fleet.axes) * self.spacing)

    def lengths(self, robot: int) -> Array:
        """Return the m (V, L) to each neighbour; infinite where this robot does not fit."""
        fits = self._room >= self._task.space.aside[robot] * (1 - GRAZE) - RESOLUTION
        return np.where(fits, self._length, np.inf)

    def distances(self) -> Array:
        """Return the m (N, V) of each robot's shortest way to each node."""
        aside, (count, width) = self._task.space.aside, self.links.shape
        distances = np.empty((len(aside), count))
        for clearance in np.unique(aside):
            alike = np.flatnonzero(aside == clearance)
            weights = self.lengths(alike[0]).ravel() + RESOLUTION
            rows = np.arange(count + 1) * width
            graph = csr_matrix((weights, self.links.ravel(), rows), shape=(count, count))
            distances[alike] = dijkstra(graph, indices=self.starts[alike])
        return distances

    def meetings(self) -> Iterator[Array]:
        """Yield meeting positions (D,) that all robots can reach, the likely earliest first."""
        task, offset = self._task, self._task.fleet.offset
        first = self.nodes[self.places[0]] - offset[0]
        tried = np.vstack([first, np.clip(self.nodes - offset.mean(axis=0), *task.positions)])
        places = tried[: 1 if task.pinned else None, None] + offset
        rest, node = self._tree.query(places)
        length = self.distances()[np.arange(len(offset)), node] + rest
        lacking = np.maximum(task.space.aside - task.space.room(places), 0.0).max(axis=1)
        reached = np.isfinite(length).all(axis=1) & (lacking <= self.spacing)
        time = task.duration(length[reached])
        score = time.max(axis=1, initial=0.0) + 0.1 * time.mean(axis=1)
        left = tried[: len(places)][reached][np.lexsort((score, lacking[reached].round(8)))]
        while len(left):
            yield left[0]
            left = left[np.linalg.norm(left - left[0], axis=1) > 2 * max(task.size, self.spacing)]

    def _link(self, reach: float) -> None:
        """Join near nodes both ways, and note the room along each edge."""
        nodes, space, count = self.nodes, self._task.space, len(self.nodes)
        found = self._tree.query(nodes, LINKS[nodes.shape[1]], distance_upper_bound=reach)[1]
        tail, slot = np.nonzero(found < count)
        head = found[tail, slot]
        tail, head = np.divmod(np.union1d(tail * count + head, head * count + tail), count)
        tail, head = tail[tail != head], head[tail != head]
        free = space.room(nodes)
        room = np.minimum(free[tail], free[head])
        for obstacle in space.obstacles:
            near = (obstacle.distance(nodes)[0] < reach + space.aside.max())[tail]
            first, last = (nodes[end[near]] - obstacle.center for end in (tail, head))
            point = nearest(first, last, obstacle.reach * bool(obstacle.size)) + obstacle.center
            room[near] = np.minimum(room[near], obstacle.distance(point)[0])
        slot = 1 + np.arange(len(tail)) - np.searchsorted(tail, tail)
        self.links = np.repeat(np.arange(count)[:, None], slot.max(initial=0) + 1, axis=1)
        self.links[tail, slot] = head
        self._room = np.full(self.links.shape, np.inf)
        self._room[tail, slot] = room
        self._length = np.linalg.norm(nodes[self.links] - nodes[:, None], axis=2)


def _region(task: Task, ends: Array) -> tuple[Array, Array]:
    """Return the corners of a box around the robots, and the obstacles that they must go round."""
    space = task.space
    pad = 3 * task.size + 2 * space.aside.max()
    low, high = ends.min(axis=0) - pad, ends.max(axis=0) + pad
    for obstacle in space.obstacles * 3:
        first, last = obstacle.center - obstacle.reach, obstacle.center + obstacle.reach
        if ((first < high) & (last > low)).all():
            low, high = np.minimum(low, first - pad), np.maximum(high, last + pad)
    inset = space.aside.min()
    return np.maximum(low, space.walls[0] + inset), np.minimum(high, space.walls[1] - inset)


def _spacing(sides: Array, finest: float) -> float:
    spacing = finest
    while np.prod(sides / spacing + 1) > NODES[len(sides)]:
        spacing *= 1.05
    return spacing


def _lattice(task: Task, low: Array, high: Array, spacing: float) -> Array:
    """Return a lattice with a line of nodes through the middle of each narrow passage."""
    counts = np.maximum(np.ceil((high - low) / spacing).astype(int), 0) + 1
    ticks = [np.linspace(*each) for each in zip(low, high, counts, strict=True)]
    slanted = []
    passages = sorted(_passages(task, low, high, spacing), key=lambda each: each[0])
    for _, middle, across in passages[:MOST_PASSAGES]:
        axis = int(np.abs(across).argmax())
        if abs(across[axis]) > 0.999:
            ticks[axis] = np.append(ticks[axis], middle[axis])
        else:
            along = np.linalg.svd(across[None])[2][1:]
            slanted.append(middle + (np.arange(-3, 4)[:, None, None] * spacing * along))
    grids = np.meshgrid(*(np.unique(each.round(9)) for each in ticks), indexing="ij")
    parts = [np.stack(grids, axis=-1), *slanted]
    return np.vstack([part.reshape(-1, len(low)) for part in parts])


def _passages(
    task: Task, low: Array, high: Array, spacing: float
) -> Iterator[tuple[float, Array, Array]]:
    """Yield width, middle and normal of each gap that a robot fits, but a lattice might miss."""
    space = task.space
    least, most = 2 * space.aside.min(), 2 * space.aside.max() + 1.5 * spacing
    things = [
        each
        for each in space.obstacles
        if (
            (each.center - each.reach < high + most) & (each.center + each.reach > low - most)
        ).all()
    ]
    for one, other in combinations(things, 2):
        if (np.abs(np.subtract(one.center, other.center)) - one.reach - other.reach).max() < most:
            near = np.array(one.center)
            for _ in range(4):
                near = _surface(one, far := _surface(other, near))
            if least < (width := float(other.distance(near)[0])) < most:
                yield width, (near + far) / 2, unit(far - near)
    for each in things:
        for wall, side in zip(space.walls, (-1.0, 1.0), strict=True):
            face = each.center + side * each.reach
            for axis, width in enumerate(side * (wall - face)):
                if least < width < most:
                    yield width, (wall + face) / 2, np.eye(len(low))[axis]


def _surface(obstacle: Obstacle, point: Array) -> Array:
    distance, normal = obstacle.distance(point)
    nearest_point: Array = point - distance * normal
    return nearest_point
