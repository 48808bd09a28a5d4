"""How much each sample counts, going by the errors that a fit leaves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.analysis.identify.model import Model
from damped_consensus_ros.core.dynamics import Array

BLOCKS = 8
"""A window is cut into this many parts to see whether its errors hang together."""
ABSORBED = 5
"""About how many of the windows' bends, one on each axis, the parameters take up."""
RESOLUTION = 1e-5
"""No sensor is trusted beyond this fraction of the whole motion."""


class _Scatter(NamedTuple):
    """The errors of one flight."""

    relative: Array
    """(K, 1): the variance of each sample's window over the usual one, and at least 1."""
    noise: float
    """The usual variance that is the sensor's."""
    misfit: float
    """The rest of it, counted once for each sample that it lasts for."""
    persistence: float


def weigh(flights: Sequence[tuple[Model, Array]]) -> tuple[Array, float]:
    """Return the factors that give the flights' errors, (K, D) each, unit weight, in one row.

    The second result is how many successive errors tell as much as an independent one.

    A window or a flight that fits badly counts for less, but none that fits well counts for more
    than the usual one. A robot that stands still is calm and tells little, and one flight that
    happens to suit the fit must not silence the others.
    """
    bends = sum(len(model.sizes) * errors.shape[1] for model, errors in flights)
    scatters = [_scatter(model, errors, 1 + ABSORBED / bends) for model, errors in flights]
    kinds = np.array([model.record.is_velocity for model, _ in flights])
    misfits = np.array([scatter.misfit for scatter in scatters])
    weights = []
    for scatter, kind, (_, errors) in zip(scatters, kinds, flights, strict=True):
        variance = scatter.noise + max(scatter.misfit, np.median(misfits[kinds == kind]))
        weights.append(np.repeat((variance * scatter.relative) ** -0.5, errors.shape[1]))
    return np.concatenate(weights), float(np.median([each.persistence for each in scatters]))


def _scatter(model: Model, errors: Array, unseen: float) -> _Scatter:
    floor = (RESOLUTION * model.scale) ** 2
    variances = model.window_means(np.mean(errors**2, axis=1, keepdims=True))
    usual = max(float(np.median(variances)), floor)
    relative = np.maximum(variances / usual, 1.0)
    errors = errors / np.sqrt(relative)
    persistence = 1 + unseen * _lasting(errors, max(int(model.sizes.min()) // BLOCKS, 1))
    noise = min(max(float(np.mean(np.diff(errors, axis=0) ** 2)) / 2, floor), usual)
    return _Scatter(relative, noise, usual * persistence - noise, persistence)


def _lasting(errors: Array, size: int) -> float:
    """Return by how much the errors' persistence exceeds 1, from their means in blocks."""
    means = errors[: len(errors) // size * size].reshape(-1, size, errors.shape[1]).mean(axis=1)
    power = float(np.mean(errors**2))
    excess = size * float(np.mean(means**2)) / power - 1 if power else 0.0
    # What outlasts a block beyond chance comes from a force, and bends a whole window one way.
    return max(excess - math.sqrt(2 / means.size), 0.0) * BLOCKS
