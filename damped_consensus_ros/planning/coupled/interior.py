"""A primal-dual interior-point method for small, dense, degenerate convex programmes.

It minimises cost·x subject to g(x) ≤ 0 with Mehrotra's predictor and corrector. Unlike SciPy's
optimisers it reaches the last digits when constraints repeat or leave no interior, and it lets the
programme change between steps.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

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

_DUAL_DAMPING, _SUPPLE, _ONE = np.array(DUAL_DAMPING), np.array(1 / STIFF), np.ones(())
"""An operation with one of these is quicker than with a plain number."""


def largest(values: Array) -> float:
    """Return what `values.max()` does, in a quarter of the time that it takes for a few."""
    return values.item(values.argmax())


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
        residual = newton.residual() if newton.gap < 1.0 else newton.gap
        if residual < least:
            best, least, setbacks = point, residual, 0
        else:
            setbacks += 1
        stuck = setbacks > PATIENCE
        if least <= (LOOSE_TOLERANCE if stuck else TOLERANCE) or newton.gap < EXHAUSTED:
            break
        try:
            point = newton.step(wary=stuck)
        except np.linalg.LinAlgError:
            break
    return best, least


class Newton:
    """The conditions of optimality, linearised at one point."""

    def __init__(self, programme: Convex, point: Point) -> None:
        self._programme, self._point, self.gap = programme, point, point.gap
        self._value, self._jacobian, self._hessian = programme.linearise(point.x, point.multiplier)
        self._dual = programme.cost + point.multiplier.dot(self._jacobian)

    def residual(self) -> float:
        """Return the largest error in any of the conditions."""
        multiplier = self._point.multiplier
        imbalance = self._dual / np.maximum(multiplier.dot(np.abs(self._jacobian)), 1.0)
        errors = np.abs(np.concatenate((imbalance, np.minimum(-self._value, multiplier))))
        return max(largest(errors), self.gap)

    def step(self, wary: bool = False) -> Point:
        """Return the next iterate. A wary step seeks the central path; bold ones can circle."""
        (x, slack, multiplier), gap = self._point, self.gap
        self._factor()
        if wary:
            target, margin = 0.5 * gap / len(slack) / multiplier, 0.3
        else:
            # Without a target, slack and multiplier give up shares of themselves that add up to 1.
            _, pull = self._direction(self._value)
            lost = pull / multiplier
            length = 1.0 / max(1.0, -lost.item(lost.argmin()), 1.0 + largest(lost))
            cross = (slack + self._give * pull) * lost
            left = abs(1.0 - length - length * length * float(cross.dot(multiplier)) / gap)
            target = left**3 * gap / len(slack) / multiplier + length * cross
            margin = min(0.01, max(left, 1e-6))
        move, pull = self._direction(self._value + target)
        ease = target - slack - self._give * pull
        shares = np.minimum(ease / slack, pull / multiplier)
        length = 1.0 / max(1.0, -shares.item(shares.argmin()) / (1.0 - margin))
        length = min(length, self._programme.trusted(x, move))
        if length == 1.0:
            return Point(x + move, slack + ease, multiplier + pull)
        return Point(x + length * move, slack + length * ease, multiplier + length * pull)

    def _factor(self) -> None:
        """Eliminate the multipliers of all constraints but the stiff ones."""
        _, slack, multiplier = self._point
        self._give = slack / multiplier
        give = self._give + _DUAL_DAMPING / (_ONE + multiplier)
        (self._stiff,) = (stiff,) = (give < _SUPPLE).nonzero()
        self._weight = np.reciprocal(give)
        self._weight[stiff] = 0.0
        self._weighted = self._jacobian.T * self._weight
        matrix = reduced = self._hessian + self._weighted.dot(self._jacobian)
        n, size = len(reduced), len(reduced) + len(stiff)
        reduced.ravel()[:: n + 1] += PRIMAL_DAMPING
        if size > n:
            matrix = np.zeros((size, size))
            matrix[:n, :n] = reduced
            matrix[n:, :n] = rows = self._jacobian.take(stiff, axis=0)
            matrix[:n, n:] = rows.T
            matrix.ravel()[n * (size + 1) :: size + 1] = -give[stiff]
        self._factors, self._pivots, singular = dgetrf(matrix.T, overwrite_a=True)  # symmetric
        if singular:
            raise np.linalg.LinAlgError("the step is not determined")

    def _direction(self, miss: Array) -> tuple[Array, Array]:
        """Return the changes of x and of the multipliers that take `miss` off the constraints."""
        n, right = len(self._dual), self._dual + self._weighted.dot(miss)
        if len(self._stiff):
            right = np.concatenate((right, miss[self._stiff]))
        unknowns = dgetrs(self._factors, self._pivots, -right)[0]
        move = unknowns[:n]
        pull = self._weight * (self._jacobian.dot(move) + miss)
        pull[self._stiff] = unknowns[n:]
        return move, pull
