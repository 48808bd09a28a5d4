"""First drafts. Each decides on which side robots pass things, which convex steps seldom change."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.task import Draft, Task

STEPS, MOST_STEPS = 16, 40
"""Equal steps of a grid: for a direct flight, and for the longest route."""
MOVES_PER_STEP = 2.0
LEISURE = 1.3
"""How much longer than its estimate a route is first flown."""


def direct(task: Task, steps: int = STEPS) -> tuple[Grid, Draft]:
    """Return the exact plan, moved to meet within the arena and slowed to the speed limit."""
    exact, fleet = task.exact, task.fleet
    position = np.clip(exact.position, *task.positions)
    shift = position - exact.position
    length = np.linalg.norm(position + fleet.offset - fleet.position, axis=1)
    time = max(task.earliest, float((length / np.maximum(task.space.max_speed, 1e-12)).max()))
    if exact.time < task.brief:
        time = max(time, task.brief)

    def states(share: Array) -> tuple[Array, Array]:
        positions, velocities = exact.states(share * exact.time)
        done, pace = (each[:, None, None] for each in _eased(share))
        return positions + done * shift, (velocities * exact.time + pace * shift) / time

    grid = Grid(task, steps, time)
    return grid, grid.draft(time, position, states)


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


def _eased(share: Array) -> tuple[Array, Array]:
    """Return a curve from 0 to 1 that starts and ends at rest, and its slope."""
    return share * share * (3 - 2 * share), 6 * share * (1 - share)
