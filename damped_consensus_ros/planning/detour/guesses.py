"""First drafts. Each decides on which side robots pass things, which convex steps seldom change."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.detour.descent import Hindrance
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.planes import right_of, unit
from damped_consensus_ros.planning.detour.task import Draft, Task

STEPS, MOST_STEPS = 16, 40
"""Equal steps of a grid: for a direct flight, and for the longest route."""
MOVES_PER_STEP = 2.0
ROUNDABOUT = 10
"""Robots that share a roundabout whose radius is one robot's width."""
FLIP = 1.5
"""How far a flip moves two bodies past each other, in units of their distance."""
LEISURE = 1.3
"""How much longer than its estimate a route is first flown."""


def direct(task: Task) -> tuple[Grid, Draft]:
    """Return the exact plan, moved to meet within the arena and slowed to the speed limit."""
    exact, position = task.exact, task.position
    shift = position - exact.position
    time = task.likely if task.punctual else max(task.likely, task.brief)

    def states(share: Array) -> tuple[Array, Array]:
        positions, velocities = exact.states(share * exact.time)
        done, pace = (each[:, None, None] for each in _eased(share))
        return positions + done * shift, (velocities * exact.time + pace * shift) / time

    grid = Grid(task, STEPS, time)
    return grid, grid.draft(time, position, states)


def roundabout(task: Task) -> tuple[Grid, Draft]:
    """Return straight lines that all bend to their right, by more where many would cross."""
    grid, first = direct(task)
    start = task.fleet.position
    way = first.position + task.fleet.offset - start
    crowd = (cdist(start + way / 2, start + way / 2) < task.size).sum(axis=1)
    width = task.size * np.maximum(crowd / ROUNDABOUT, 1.0)
    aside = np.minimum(width, np.linalg.norm(way, axis=1) / 2)[:, None] * right_of(unit(way))

    def states(share: Array) -> tuple[Array, Array]:
        done, pace = (each[:, None, None] for each in _eased(share))
        slope = way + np.pi * np.cos(np.pi * done) * aside
        return start + done * way + np.sin(np.pi * done) * aside, pace * slope / first.time

    return grid, grid.draft(first.time, first.position, states)


def routed(task: Task, routes: Array) -> tuple[Grid, Draft]:
    """Return a flight along timed routes (moves + 1, N, D), from rest to rest."""
    moves = len(routes) - 1
    length = np.linalg.norm(np.diff(routes, axis=0), axis=2).max(axis=1).sum()
    estimate = float(task.duration(np.full(len(task.fleet), length)).max())
    time = max(task.earliest, task.brief, LEISURE * estimate)

    def states(share: Array) -> tuple[Array, Array]:
        at = (_eased(share)[0] + share) / 2 * moves
        move = np.minimum(at.astype(int), moves - 1)
        positions = routes[move] + (at - move)[:, None, None] * (routes[move + 1] - routes[move])
        velocities = np.gradient(positions, share * time, axis=0)
        velocities[[0, -1]] = 0.0
        return positions, velocities

    grid = Grid(task, int(np.clip(moves / MOVES_PER_STEP, STEPS, MOST_STEPS)), time)
    return grid, grid.draft(time, routes[-1, 0] - task.fleet.offset[0], states)


def flipped(task: Task, grid: Grid, draft: Draft, hindrances: Iterable[Hindrance]) -> Draft:
    """Return a draft in which some robots pass what hinders them on its other side."""
    points, count, things = draft.points.copy(), len(task.fleet), task.space.obstacles
    when = np.interp(np.arange(grid.end + 1), 2 * np.arange(grid.steps + 1), grid.knots)
    for _, robot, body, point in hindrances:
        if not 0 < point < grid.end:
            continue
        other = draft.points[body, point] if body < count else things[body - count].center
        bump = _eased(np.interp(when, [0, when[point], 1], [0, 1, 0]))[0]
        shift = FLIP * bump[:, None] * (other - draft.points[robot, point])
        if body < count:
            shift /= 2
            points[body, : grid.end + 1] -= shift
        points[robot, : grid.end + 1] += shift
    return replace(draft, points=points, exact=np.zeros(count, dtype=bool))


def _eased(share: Array) -> tuple[Array, Array]:
    """Return a curve from 0 to 1 that starts and ends at rest, and its slope."""
    return share * share * (3 - 2 * share), 6 * share * (1 - share)
