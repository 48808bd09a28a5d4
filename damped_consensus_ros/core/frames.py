"""Vectors on the common axes, and on the axes of a robot that is turned about z."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array

PARALLEL = 1e-11
"""Axes that are closer than this angle, in rad, are the same."""


def turned(vectors: ArrayLike, angle: ArrayLike) -> Array:
    """Rotate (..., D) vectors anticlockwise about z, by angles in rad that broadcast to (...).

    A robot's heading takes a vector from its own axes to the common ones, and −heading takes it
    back. On one axis the angle must be zero.
    """
    given = np.asarray(vectors, dtype=np.float64)
    if not np.count_nonzero(angle):
        return given
    cos, sin, x, y = np.cos(angle), np.sin(angle), given[..., 0], given[..., 1]
    first = cos * x - sin * y
    result = np.empty((*first.shape, given.shape[-1]))
    result[..., 0], result[..., 1], result[..., 2:] = first, sin * x + cos * y, given[..., 2:]
    return result
