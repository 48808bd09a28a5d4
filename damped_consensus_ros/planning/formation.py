"""Patterns of places, and which robot takes which."""

from __future__ import annotations

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .dynamics import Array
from .errors import InvalidInputError

Shape = Literal["circle", "line", "grid"]


def formation_offsets(position: ArrayLike, shape: Shape, spacing: float) -> Array:
    """Give each robot a place in a pattern, as the `offset` to plan with.

    The assignment has the least sum of squared distances from the robots to their places. That
    sum changes by a constant when the pattern is moved, so the choice holds wherever the fleet
    meets. No two robots would gain by swapping, which is why their paths seldom cross.

    Args:
        position: m, shape (N, D).
        shape: a line along x, or a circle or a grid in the x-y plane.
        spacing: m between neighbouring places.

    Returns:
        m, shape (N, D), with zero mean. Reordering distinct positions reorders the rows alike.
    """
    from scipy.optimize import linear_sum_assignment

    start = np.asarray(position, dtype=np.float64)
    if start.ndim != 2 or start.size == 0 or not np.isfinite(start).all():
        raise InvalidInputError("position must be a finite array of shape (N, D)")
    places = _places(shape, spacing, *start.shape)
    order = np.lexsort(start.T)  # so that ties fall the same way in any order
    ordered = start[order] - start[order].mean(axis=0)
    # Of |p - q|² = |p|² - 2 p·q + |q|², only the middle term depends on the assignment.
    _, chosen = linear_sum_assignment(ordered @ places.T, maximize=True)
    offsets = np.empty_like(places)
    offsets[order] = places[chosen]
    return offsets


def _places(shape: Shape, spacing: float, count: int, axes: int) -> Array:
    if shape not in get_args(Shape):
        raise InvalidInputError(f"shape must be one of {', '.join(get_args(Shape))}, not {shape!r}")
    if not 0 < spacing < math.inf:
        raise InvalidInputError(f"spacing must be positive and finite, not {spacing}")
    if shape != "line" and axes < 2:
        raise InvalidInputError(f"a {shape} needs two axes; use a line")
    index = np.arange(count)
    places = np.zeros((count, axes))
    if shape == "line" or count == 1:
        places[:, 0] = index
    elif shape == "grid":
        places[:, 1], places[:, 0] = np.divmod(index, math.ceil(math.sqrt(count)))
    else:
        angle = 2 * math.pi * index / count
        radius = 0.5 / math.sin(math.pi / count)
        places[:, 0], places[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    places -= places.mean(axis=0)
    return spacing * places
