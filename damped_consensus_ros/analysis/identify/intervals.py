"""95 % intervals for a least-squares fit, which widen when parts of the data disagree."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import stdtrit

from damped_consensus_ros.core.dynamics import Array

COVERAGE = 2.0
"""The standard deviations in an interval, if the deviation is known well."""
FEWEST = 2.0
"""The degrees of freedom that any disagreement is credited with."""


def intervals(
    jacobian: Array, errors: Array, partitions: Iterable[Sequence[int]]
) -> tuple[Array, Array]:
    """Return each parameter's half-width, (P,), and the correlations between them, (P, P).

    The rows of `jacobian`, (N, P), and `errors`, (N,), are weighted to unit variance. A partition
    gives the lengths of successive parts of them, such as flights. Each part pulls a parameter its
    own way. Where those pulls exceed what the weights predict, the excess joins the interval.
    """
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1.0
    basis, strengths, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    # A direction that the data do not see gets a huge variance, never none.
    effect = directions.T / np.maximum(strengths, np.finfo(float).eps) / lengths[:, None]
    covariance = effect @ effect.T
    errors = errors - basis @ (basis.T @ errors)
    excess = np.max([_excess(basis, errors, effect, parts) for parts in partitions], axis=0)
    deviations = np.sqrt(covariance.diagonal())
    return deviations * np.sqrt(COVERAGE**2 + excess), covariance / np.outer(deviations, deviations)


def _excess(basis: Array, errors: Array, effect: Array, parts: Sequence[int]) -> Array:
    """Return what the parts' disagreement adds to each squared half-width, in variances."""
    if len(parts) < 2:
        return np.zeros(len(effect))
    pulls, expected = [], []
    for begin, end in pairwise(np.cumsum([0, *parts])):
        rows = basis[begin:end]
        share = rows.T @ rows
        pulls.append((effect @ (rows.T @ errors[begin:end])) ** 2)
        expected.append(np.sum(effect @ (share - share @ share) * effect, axis=1))
    # The floor is for a parameter that one part settles alone.
    floor = 1e-6 * np.sum(effect**2, axis=1)
    variances = np.maximum(expected, floor)
    total = variances.sum(axis=0)
    freedom = np.maximum(np.sum((variances / total) ** 2, axis=0) ** -1 - 1, FEWEST)
    excess: Array = np.maximum(np.sum(pulls, axis=0) / total - 1, 0) * stdtrit(freedom, 0.975) ** 2
    return excess
