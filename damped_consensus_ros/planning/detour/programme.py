"""One convex step: a linear programme in the thrust of some robots, the time and the meeting.

It minimises the time, and then the fuel. Limits may be broken at a price, so that there is always
an answer, and the next step starts from a draft that breaks them less.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_matrix

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.trajectory import Indices
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.limits import NOBODY, Rows
from damped_consensus_ros.planning.detour.planes import dot
from damped_consensus_ros.planning.detour.task import Draft, Task

FUEL_PRICE = 0.02
"""Of a fleet that burns on one axis throughout, as a share of the time."""
MISS_PRICE = 30.0
"""Of missing the meeting, as a multiple of the price of an overlap."""
SPARE = 1e-6
"""The share of the thrust and the fuel that is left to the solver's tolerance."""
PIVOTS = 20
"""The most simplex steps for each row of a programme."""
_COST_SCALE = 100.0
_SAME_TIME = 1e-10
_DIFFERENCE = 1e-5


class Freedom(NamedTuple):
    """What a step may change."""

    robots: Indices
    """Sorted. The meeting's position and velocity may change only if these are all."""
    earliest: float
    """s."""
    latest: float
    """s."""
    price: float
    """Of an overlap of `Task.size`, as a share of the time."""


def improve(
    task: Task, grid: Grid, draft: Draft, rows: Rows, free: Freedom
) -> tuple[Draft, Array] | None:
    """Return the best draft within the rows, or None if the solver fails.

    With it comes each row's price (R,): the share of the time that `Task.size` of room would save.
    """
    return _Programme(task, grid, draft, free).solve(rows)


class _Programme:
    """Its variables are the forward and backward thrust, the changes of the meeting, and slacks."""

    def __init__(self, task: Task, grid: Grid, draft: Draft, free: Freedom) -> None:
        self._task, self._grid, self._draft, self._free = task, grid, draft, free
        robots, axes = free.robots, task.fleet.axes
        self._heading = task.fleet.heading[robots]
        self._drift, self._gain = grid.response(robots, draft.time)
        thrust = turned(draft.thrust[robots], self._heading[:, None])
        drift, gain = grid.response(robots, draft.time * (1 + _DIFFERENCE))
        self._stretch = (drift - self._drift + (gain - self._gain) @ thrust) / _DIFFERENCE
        self._slot = np.full(len(task.fleet) + len(task.space.obstacles) + 1, NOBODY)
        self._slot[robots] = np.arange(len(robots))
        self._speed_unit = task.size / min(task.brief, draft.time)

        self._costs: list[Array] = []
        self._bounds: list[Array] = []
        burn = np.diff(grid.knots)[:, None] * FUEL_PRICE / len(robots)
        shape = (len(robots), grid.steps, axes)
        self._forward, self._backward = (self._add(shape, burn, 0.0, 1 - SPARE) for _ in "+-")
        self._later = self._add(
            (), 1.0, free.earliest / draft.time - 1, free.latest / draft.time - 1
        )
        whole = len(robots) == len(task.fleet)
        shift = (
            (task.positions - draft.position) / task.size if whole and not task.pinned else (0, 0)
        )
        self._shift = self._add((axes,), 0.0, *shift)
        change = np.inf if whole and task.coasts else 0.0
        self._change = self._add((axes,), 0.0, -change, change)

    def solve(self, rows: Rows) -> tuple[Draft, Array] | None:
        """Add the constraints, and solve."""
        upper, equal = _Matrix(), _Matrix()
        self._keep_clear(upper, rows)
        self._keep_fuel(upper)
        misses = self._meet(equal)
        costs = np.concatenate(self._costs) * _COST_SCALE
        result = linprog(
            costs,
            *upper.finish(len(costs)),
            *equal.finish(len(costs)),
            bounds=np.concatenate(self._bounds),
            method="highs-ds",
            options={"presolve": False, "maxiter": PIVOTS * (upper.count + equal.count) + 1000},
        )
        if result.status:
            return None
        prices = -result.ineqlin.marginals[: len(rows.robot)] / _COST_SCALE
        return self._read(result.x, misses), prices

    def _add(self, shape: tuple[int, ...], cost: Any, low: Any, high: Any) -> Indices:
        """Return the columns of new variables."""
        first, count = sum(map(len, self._costs)), int(np.prod(shape))
        self._costs.append(np.broadcast_to(cost, shape).ravel())
        self._bounds.append(np.column_stack([np.broadcast_to(x, count) for x in (low, high)]))
        return first + np.arange(count).reshape(shape)

    def _project(
        self, matrix: _Matrix, row: Indices, slot: Indices, point: Indices, normal: Array
    ) -> Array:
        """Add normal·point of some free robots to rows, and return its constant part."""
        own = turned(normal, -self._heading[slot])
        gain = self._gain[slot, point, :, None] * own[:, None]
        matrix.add(row[:, None, None], self._forward[slot], gain)
        matrix.add(row[:, None, None], self._backward[slot], -gain)
        matrix.add(row, self._later, dot(normal, self._stretch[slot, point]))
        return dot(normal, self._drift[slot, point])

    def _keep_clear(self, matrix: _Matrix, rows: Rows) -> None:
        size, points = self._task.size, self._draft.points
        normal, limit = rows.normal / size, -rows.bound / size
        row = matrix.open(limit)
        limit -= self._project(matrix, row, self._slot[rows.robot], rows.point, -normal)
        slot = self._slot[rows.other]
        free = slot != NOBODY
        limit[free] -= self._project(matrix, row[free], slot[free], rows.point[free], normal[free])
        held = ~free & (rows.other != NOBODY) & (rows.other < len(points))
        limit[held] -= dot(normal[held], points[rows.other[held], rows.point[held]])
        matrix.add(row, self._add(row.shape, self._free.price, 0.0, np.inf), -1.0)

    def _keep_fuel(self, matrix: _Matrix) -> None:
        """Keep each tank within its budget. With a deadline, spare the most used one."""
        fleet, draft, robots = self._task.fleet, self._draft, self._free.robots
        tanks = 1 if fleet.tank == "shared" else fleet.axes
        budget = np.repeat(fleet.fuel[robots, None] * (1 - SPARE) / draft.time, tanks, axis=1)
        step = np.diff(self._grid.knots)[:, None]
        burnt = (np.abs(draft.thrust[robots]) * step).sum(axis=1)
        rows = [matrix.open(budget)]
        matrix.add(rows[0][..., None], self._later, burnt.reshape(len(robots), tanks, -1))
        if self._task.punctual:
            rows.append(matrix.open(np.zeros_like(budget)))
            matrix.add(rows[1], self._add((), FUEL_PRICE * 4, 0.0, np.inf), -1.0)
        for row in rows:
            matrix.add(row[:, None], self._forward, step)
            matrix.add(row[:, None], self._backward, step)

    def _meet(self, matrix: _Matrix) -> Indices:
        """End each robot at the meeting, and return the columns (4, n, D) of its miss."""
        task, draft, robots = self._task, self._draft, self._free.robots
        shape = (len(robots), task.fleet.axes)
        slot, axis = (index.ravel() for index in np.indices(shape))
        misses = self._add((4, *shape), MISS_PRICE * self._free.price, 0.0, np.inf)
        ends = (
            (self._grid.end, draft.position + task.fleet.offset[robots], task.size, self._shift),
            (-1, np.broadcast_to(draft.velocity, shape), self._speed_unit, self._change),
        )
        for (point, target, unit, moved), (over, under) in zip(
            ends, np.split(misses, 2), strict=True
        ):
            aim, normal = target.ravel() / unit, np.eye(shape[1])[axis] / unit
            row = matrix.open(aim)
            aim -= self._project(matrix, row, slot, np.full(len(row), point), normal)
            matrix.add(row, moved[axis], -1.0)
            matrix.add(row, over.ravel(), -1.0)
            matrix.add(row, under.ravel(), 1.0)
        return misses

    def _read(self, x: Array, misses: Indices) -> Draft:
        draft, robots, later = self._draft, self._free.robots, float(x[self._later])
        same = abs(later) < _SAME_TIME
        thrust, points, miss = draft.thrust.copy(), draft.points.copy(), draft.miss.copy()
        thrust[robots] = x[self._forward] - x[self._backward]
        moved = self._gain @ turned(thrust[robots], self._heading[:, None])
        points[robots] = self._drift + moved + self._stretch * later
        miss[robots] = x[misses].max(axis=(0, 2))
        exact = draft.exact & same
        exact[robots] = same
        time = draft.time * (1 + later)
        for bound in (self._free.earliest, self._free.latest):
            time = bound if math.isclose(time, bound, rel_tol=_SAME_TIME) else time
        return Draft(
            draft.time if same else time,
            draft.position + x[self._shift] * self._task.size,
            draft.velocity + x[self._change] * self._speed_unit,
            thrust,
            points,
            miss,
            exact,
        )


class _Matrix:
    """Sparse constraints, gathered block by block."""

    def __init__(self) -> None:
        self.count = 0
        self._limits: list[Array] = []
        self._entries: list[list[Any]] = []

    def open(self, limits: Array) -> Indices:
        """Return new rows with these right-hand sides, which may still be changed in place."""
        self._limits.append(limits)
        self.count += limits.size
        return np.arange(self.count - limits.size, self.count).reshape(limits.shape)

    def add(self, rows: Indices, columns: Indices, values: Array | float) -> None:
        """Add to entries. The arguments broadcast."""
        arrays = np.broadcast_arrays(rows, columns, values)
        wanted = arrays[2] != 0
        self._entries.append([each[wanted] for each in arrays])

    def finish(self, width: int) -> tuple[Any, Array]:
        """Return the matrix and the right-hand sides."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = coo_matrix((values, (rows, columns)), shape=(self.count, width))
        return matrix, np.concatenate([limits.ravel() for limits in self._limits])
