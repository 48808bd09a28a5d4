"""A primal-dual interior-point method for small, dense, degenerate convex programmes.

It minimises cost·x subject to g(x) ≤ 0 with Mehrotra's predictor and corrector. Two things set it
apart from a general-purpose optimiser, and both are why it is here: it runs to the last digits
when constraints repeat or leave no interior, and it can be stopped and resumed on a changed
programme.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from damped_consensus_ros.planning.dynamics import Array


TOLERANCE = 1e-13
"""Residual at which a programme whose numbers are of order one is solved."""
LOOSE_TOLERANCE = 1e-10
"""Residual that is still accepted when rounding stops the progress."""
PRIMAL_DAMPING = 1e-11
"""Keeps rounding from moving x along directions in which the optimum is not unique."""
DUAL_DAMPING = 1e-13
"""The same for the multipliers of constraints that repeat each other."""
STIFF = 1e4
"""Multiplier over slack above which a constraint would swamp the normal equations."""
MAX_STEPS = 80


class Convex(Protocol):
    """A programme with n unknowns and m constraints."""

    cost: Array

    def linearise(self, x: Array, multiplier: Array) -> tuple[Array, Array, Array]:
        """Return g (m,), its Jacobian (m, n), and the Hessian of multiplier·g (n, n)."""

    def trusted(self, x: Array, step: Array) -> float:
        """Return the fraction of a step over which the linearisation means something."""


class Point(NamedTuple):
    """An iterate. Slacks and multipliers are positive; g(x) + slack vanishes only in the end."""

    x: Array
    slack: Array
    multiplier: Array


class Progress(NamedTuple):
    """An iterate, and how far it is from the optimum."""

    point: Point
    gap: float
    """Estimate of the error in the cost."""
    residual: float
    """Largest error in any condition of optimality."""


def minimise(programme: Convex, point: Point) -> Progress:
    """Return the best iterate, which is the optimum if its residual is within tolerance."""
    steps = iterate(programme, point)
    best = next(steps)
    for progress in steps:
        if best.residual <= LOOSE_TOLERANCE and progress.residual >= best.residual:
            break
        best = min(best, progress, key=lambda each: each.residual)
        if best.residual <= TOLERANCE:
            break
    return best


def iterate(programme: Convex, point: Point) -> Iterator[Progress]:
    """Yield `point` and its successors, up to MAX_STEPS of them."""
    for _ in range(MAX_STEPS):
        x, slack, multiplier = point
        value, jacobian, hessian = programme.linearise(x, multiplier)
        primal, dual = value + slack, programme.cost + multiplier @ jacobian
        imbalance = np.abs(dual).max() / max(1.0, multiplier.max())
        residual = max(np.abs(np.minimum(-value, multiplier)).max(), imbalance)
        gap = multiplier @ (slack + np.abs(primal)) + imbalance
        yield Progress(point, float(gap), float(residual))
        try:
            point = _advance(programme, point, _Newton(point, jacobian, hessian, primal, dual))
        except np.linalg.LinAlgError:
            return


def _advance(programme: Convex, point: Point, newton: _Newton) -> Point:
    x, slack, multiplier = point
    product = slack * multiplier
    total = product.sum()
    guess = newton.direction(product)
    length = min(1.0, _room(point, guess))
    left = (slack + length * guess.slack) @ (multiplier + length * guess.multiplier) / total
    target = left**3 * total / len(slack)
    step = newton.direction(product + length * guess.slack * guess.multiplier - target)
    margin = min(0.01, max(left, 1e-4))
    length = min(1.0, (1 - margin) * _room(point, step), programme.trusted(x, step.x))
    return Point(
        x + length * step.x, slack + length * step.slack, multiplier + length * step.multiplier
    )


def _room(point: Point, step: Point) -> float:
    """Return the length of step at which the first slack or multiplier reaches zero."""
    fastest = min((step.slack / point.slack).min(), (step.multiplier / point.multiplier).min())
    return -1 / float(fastest) if fastest < 0 else np.inf


class _Newton:
    """The linearised conditions of optimality, with the slack constraints eliminated."""

    def __init__(
        self, point: Point, jacobian: Array, hessian: Array, primal: Array, dual: Array
    ) -> None:
        self._point, self._jacobian, self._primal, self._dual = point, jacobian, primal, dual
        give = point.slack / point.multiplier + DUAL_DAMPING
        self._stiff = stiff = np.flatnonzero(give < 1 / STIFF)
        self._weight = 1 / give
        self._weight[stiff] = 0.0
        n, rows = len(dual), jacobian[stiff]
        self._matrix = matrix = np.zeros((n + len(stiff),) * 2)
        matrix[:n, :n] = hessian + (jacobian.T * self._weight) @ jacobian
        matrix[n:, :n], matrix[:n, n:] = rows, rows.T
        diagonal = matrix.reshape(-1)[:: len(matrix) + 1]
        diagonal[:n] += PRIMAL_DAMPING
        diagonal[n:] = -give[stiff]

    def direction(self, surplus: Array) -> Point:
        """Return the step that removes the residuals, and `surplus` from slack·multiplier."""
        _, slack, multiplier = self._point
        n, stiff = len(self._dual), self._stiff
        miss = self._primal - surplus / multiplier
        right = np.concatenate([self._dual + (self._weight * miss) @ self._jacobian, miss[stiff]])
        unknowns = np.linalg.solve(self._matrix, -right)
        push = self._weight * (self._jacobian @ unknowns[:n] + miss)
        push[stiff] = unknowns[n:]
        return Point(unknowns[:n], -(surplus + slack * push) / multiplier, push)
