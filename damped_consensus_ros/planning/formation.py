"""Patterns of places, and which robot takes which."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning.fleet import Fleet, numbers
from damped_consensus_ros.planning.plan import point

Shape = Literal["circle", "line", "grid"]


def formation_offsets(position: ArrayLike, shape: Shape, spacing: float) -> Array:
    """Give each robot a place in a pattern, as the `offset` to plan with.

    The assignment has the least sum of squared distances from the robots to their places. That
    sum changes by a constant when the pattern is moved, so the choice holds wherever the fleet
    meets. No two robots would gain by swapping, which is why their paths seldom cross.

    Args:
        position: Where the robots start, in m: (N,) or (N, D).
        shape: A "line" along x, or a "circle" or a "grid" in the x-y plane.
        spacing: The distance between neighbouring places, in m.

    Returns:
        The offsets in m, shaped like `position`, with zero mean. Reordering distinct positions
        reorders them alike.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    given = numbers("position", position)
    if given.ndim not in (1, 2):
        raise InvalidInputError(f"position has shape {given.shape}; it must be (N,) or (N, D)")
    start = given.reshape(len(given), -1)
    places = _places(shape, spacing, *start.shape)
    order = np.lexsort(start.T)  # so that ties fall the same way in any order
    cost = cdist(_standardised(start[order]), _standardised(places), "sqeuclidean")
    offsets = np.empty_like(places)
    offsets[order] = places[linear_sum_assignment(cost)[1]]
    return offsets.reshape(given.shape)


def fastest_offsets(fleet: Fleet, destination: ArrayLike | None = None) -> Array:
    """Return the fleet's (N, D) offsets in m, dealt out again for the earliest meeting.

    Up to seven robots get the fastest assignment of all, and more get a local optimum that is no
    slower than the fleet's own. Ties go to the least sum of squared distances, so that paths seldom
    cross. `destination` is as in `solve`.
    """
    from damped_consensus_ros.planning.coupled.places import fastest_order
    from damped_consensus_ros.planning.coupled.robots import Robots

    place = None if destination is None else point("destination", destination, fleet.axes)
    robots = replace(Robots.of(fleet, place), position=fleet.position)
    rows = np.array(robots.in_order(range(len(fleet))))  # ties fall the same way in any order
    offsets, places = np.empty(fleet.offset.shape), fleet.offset[rows]
    offsets[rows] = places[fastest_order(robots.take(rows), places)]
    return offsets


def _standardised(points: Array) -> Array:
    """Centre and scale. The best assignment stays, and is found sooner as the clouds overlap."""
    centred = points - points.mean(axis=0)
    scaled: Array = centred / (centred.std() or 1.0)
    return scaled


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
