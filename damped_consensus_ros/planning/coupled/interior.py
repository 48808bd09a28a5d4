"""A primal-dual interior-point method for small, dense, degenerate convex programmes.

It minimises cost·x subject to g(x) ≤ 0 with Mehrotra's predictor and corrector. Unlike SciPy's
optimisers it reaches the last digits when constraints repeat or leave no interior, and it lets the
programme change between steps.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from damped_consensus_ros.core.dynamics import Array

TOLERANCE = 1e-13
"""Residual at which a programme whose numbers are of order one is solved."""
LOOSE_TOLERANCE = 1e-10
"""Residual that is still accepted when rounding stops the progress."""
PRIMAL_DAMPING = 1e-11
"""Keeps rounding from moving x along directions in which the optimum is not unique."""
DUAL_DAMPING = 1e-14
"""The same for the multipliers of constraints that repeat each other."""
STIFF = 1e4
"""Multiplier over slack above which a constraint would swamp the normal equations."""
EXHAUSTED = 1e-40
"""A gap below which further steps change nothing."""
PATIENCE = 3
"""Steps without a better residual, after which steps turn wary or a loose optimum is accepted."""
MAX_STEPS = 150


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

    @property
    def gap(self) -> float:
        """How far the cost is from the optimum, if the point is feasible."""
        return float(self.slack.dot(self.multiplier))


@np.errstate(over="ignore", invalid="ignore")  # an iterate that diverges is never the best
def minimise(programme: Convex, point: Point) -> tuple[Point, float]:
    """Iterate from `point`, and return the best iterate with its residual."""
    best, least, setbacks = point, np.inf, 0
    for _ in range(MAX_STEPS):
        newton = Newton(programme, point)
        residual = newton.residual() if point.gap < 1.0 else point.gap
        if residual < least:
            best, least, setbacks = point, residual, 0
        else:
            setbacks += 1
        stuck = setbacks > PATIENCE
        if least <= (LOOSE_TOLERANCE if stuck else TOLERANCE) or point.gap < EXHAUSTED:
            break
        try:
            point = newton.step(wary=stuck)
        except np.linalg.LinAlgError:
            break
    return best, least


class Newton:
    """The conditions of optimality, linearised at one point."""

    def __init__(self, programme: Convex, point: Point) -> None:
        self._programme, self._point = programme, point
        self._value, self._jacobian, self._hessian = programme.linearise(point.x, point.multiplier)
        self._dual = programme.cost + point.multiplier.dot(self._jacobian)

    def residual(self) -> float:
        """Return the largest error in any of the conditions."""
        multiplier = self._point.multiplier
        imbalance = np.abs(self._dual) / np.maximum(multiplier.dot(np.abs(self._jacobian)), 1.0)
        apart = np.abs(np.minimum(-self._value, multiplier))
        return float(max(imbalance.max(), apart.max(), self._point.gap))

    def step(self, wary: bool = False) -> Point:
        """Return the next iterate. A wary step seeks the central path; bold ones can circle."""
        x, slack, multiplier = self._point
        gap = self._point.gap
        self._factor()
        if wary:
            target, margin = np.full(len(slack), 0.5 * gap / len(slack)), 0.3
        else:
            _, ease, pull = self._direction(0.0)
            length = 1.0 / max(1.0, self._fastest(ease, pull))
            left = float((slack + length * ease).dot(multiplier + length * pull)) / gap
            target = left**3 * gap / len(slack) - length * ease * pull
            margin = min(0.01, max(left, 1e-6))
        move, ease, pull = self._direction(target / multiplier)
        length = 1.0 / max(1.0, self._fastest(ease, pull) / (1.0 - margin))
        length = min(length, self._programme.trusted(x, move))
        return Point(x + length * move, slack + length * ease, multiplier + length * pull)

    def _fastest(self, ease: Array, pull: Array) -> float:
        """Return the largest share of a slack or a multiplier that a whole step takes away."""
        return -float(np.minimum(ease / self._point.slack, pull / self._point.multiplier).min())

    def _factor(self) -> None:
        """Eliminate the multipliers of all constraints but the stiff ones."""
        _, slack, multiplier = self._point
        self._give = slack / multiplier
        give = self._give + DUAL_DAMPING / (1.0 + multiplier)
        (self._stiff,) = (give < 1 / STIFF).nonzero()
        self._weight = 1 / give
        self._weight[self._stiff] = 0.0
        self._weighted = self._jacobian.T * self._weight
        n, size = len(self._dual), len(self._dual) + len(self._stiff)
        self._matrix = matrix = np.zeros((size, size))
        matrix[:n, :n] = self._hessian + self._weighted.dot(self._jacobian)
        diagonal = matrix.reshape(-1)[:: size + 1]
        diagonal[:n] += PRIMAL_DAMPING
        if size > n:
            matrix[n:, :n] = rows = self._jacobian.take(self._stiff, axis=0)
            matrix[:n, n:] = rows.T
            diagonal[n:] = -give[self._stiff]

    def _direction(self, slack_target: Array | float) -> tuple[Array, Array, Array]:
        """Return the changes of x, the slacks and the multipliers."""
        n, miss = len(self._dual), self._value + slack_target
        right = np.concatenate((self._dual + self._weighted.dot(miss), miss[self._stiff]))
        unknowns = np.linalg.solve(self._matrix, -right)
        move = unknowns[:n]
        pull = self._weight * (self._jacobian.dot(move) + miss)
        pull[self._stiff] = unknowns[n:]
        return move, slack_target - self._point.slack - self._give * pull, pull
