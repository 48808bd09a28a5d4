"""Timed routes on a roadmap, which settle who passes where, and who waits for whom.

Each robot takes the quickest route among the others' routes, by dynamic programming over space and
time. Robots that still meet are then routed again in a shuffled order, so either may yield.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from scipy.spatial.distance import cdist

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.trajectory import Indices
from damped_consensus_ros.planning.detour.roadmap import Roadmap
from damped_consensus_ros.planning.detour.task import Task

ROUNDS = 10
"""Of routing again."""
MOST_MOVES = 200
"""That waiting may add to the longest route."""
CONTACT_COST = 30.0
"""Of touching another robot for one move, in moves."""
CONTACT = 0.8
"""The share of their clearance within which robots count as having met."""


def find_routes(task: Task, roadmap: Roadmap, seed: int, tick: Callable[[], None]) -> Array | None:
    """Return positions (moves + 1, N, D) at equal intervals, or None if a place is cut off.

    With `seed` 0 the longest route is chosen first, and with any other the order is shuffled.
    """
    count = len(task.fleet)
    length = roadmap.distances()[np.arange(count), roadmap.places]
    if not np.isfinite(length).all():
        return None
    waiting = min(count * 2 * task.size / roadmap.spacing, MOST_MOVES)
    traffic = _Traffic(task, roadmap, int(1.5 * length.max() / roadmap.spacing + waiting) + 8)
    random = np.random.default_rng(seed)
    order = random.permutation(count) if seed else np.argsort(-length, kind="stable")
    if not traffic.route(order, tick):
        return None
    best, contacts = traffic.positions, traffic.contacts()
    least = contacts.sum()
    for _ in range(ROUNDS):
        if not least:
            break
        traffic.route(random.permutation(np.flatnonzero(contacts)), tick)
        contacts = traffic.contacts()
        if contacts.sum() < least:
            best, least = traffic.positions, contacts.sum()
    moving = np.flatnonzero((best != best[-1]).any(axis=(1, 2)))
    return best[: moving.max(initial=0) + 2]


class _Traffic:
    """The routes so far, and how crowded they make each node at each move."""

    def __init__(self, task: Task, roadmap: Roadmap, moves: int) -> None:
        self._task, self._roadmap = task, roadmap
        self._routes = np.repeat(roadmap.starts[None], moves + 1, axis=0)
        self._crowding = np.zeros((moves + 1, len(roadmap.nodes)))
        self._routed: set[int] = set()

    @property
    def positions(self) -> Array:
        """(moves + 1, N, D), in m."""
        return self._roadmap.nodes[self._routes]

    def route(self, robots: Indices, tick: Callable[[], None]) -> bool:
        """Route some robots afresh, in this order. Tell whether all reach their places."""
        self._mark(self._routed.intersection(robots.tolist()), -1.0)
        for robot in robots.tolist():
            tick()
            self._routes[:, robot] = self._quickest(robot)
            self._mark([robot], 1.0)
        self._routed.update(robots.tolist())
        return bool((self._routes[-1] == self._roadmap.places).all())

    def contacts(self) -> Array:
        """Count for each robot (N,) the moves at which it meets another."""
        apart, positions = self._task.space.apart, self.positions
        need = CONTACT * (apart[:, None] + apart) * ~np.eye(len(apart), dtype=bool)
        frames = np.concatenate([positions, (positions[1:] + positions[:-1]) / 2])
        counts: Array = np.sum([(cdist(each, each) < need).sum(axis=1) for each in frames], axis=0)
        return counts

    def _mark(self, robots: Iterable[int], sign: float) -> None:
        apart, roadmap = self._task.space.apart, self._roadmap
        for robot in sorted(robots) if apart.any() else ():
            reach = max(apart[robot] + apart.mean(), 1.5 * roadmap.spacing)
            visited, when = np.unique(self._routes[:, robot], return_inverse=True)
            share = cdist(roadmap.nodes[visited], roadmap.nodes) / reach
            self._crowding += sign * np.where(share < 0.99, 1.2 - share, 0.0)[when]

    def _quickest(self, robot: int) -> Indices:
        """Return the nodes (moves + 1,) of the route that is short, early and least crowded."""
        roadmap, place = self._roadmap, self._roadmap.places[robot]
        links, step = roadmap.links.T.copy(), roadmap.lengths(robot).T / roadmap.spacing
        cost = CONTACT_COST * self._crowding + 0.3 * (np.arange(len(roadmap.nodes)) != place)
        cost[-1] = np.inf
        cost[-1, place] = 0.0
        for move in range(len(cost) - 2, 0, -1):
            cost[move] += (cost[move + 1].take(links) + step).min(axis=0)
        route = [roadmap.starts[robot]]
        for ahead in cost[1:]:
            near = links[:, route[-1]]
            route.append(near[(ahead[near] + step[:, route[-1]]).argmin()])
        return np.array(route)
