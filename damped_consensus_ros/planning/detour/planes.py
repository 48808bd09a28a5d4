"""Planes that separate a triangle from a ball or a box at the origin.

A shape is a box with half-lengths `half`, widened by `need`; a ball's `half` is zero. Any unit
normal n gives a plane that the shape stays behind: n·p = |n|·half + need.
"""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.obstacles import box_distance

BISECTIONS = 20
_TINY = 1e-150


def unit(vectors: Array) -> Array:
    """Return (..., D) vectors with length 1. Those with none point along the first axis."""
    length = np.sqrt(dot(vectors, vectors))[..., None]
    return np.where(
        length > _TINY, vectors / np.maximum(length, _TINY), np.eye(vectors.shape[-1])[0]
    )


def dot(first: Array, second: Array) -> Array:
    """Return the scalar products along the last axis."""
    product: Array = np.einsum("...d,...d->...", first, second)
    return product


def nearest(first: Array, last: Array, half: Array) -> Array:
    """Return the point of each segment that is nearest to its box; all (..., D)."""
    step = last - first
    share = np.clip(-dot(first, step) / np.maximum(dot(step, step), _TINY), 0.0, 1.0)
    half = np.broadcast_to(half, first.shape)
    if (boxes := half.any(axis=-1)).any():
        start, along, box = first[boxes], step[boxes], half[boxes]
        found = np.full(len(start), 0.5)
        for halving in range(BISECTIONS):  # the distance is convex along the segment
            slope = dot(box_distance(start + found[:, None] * along, box)[1], along)
            found -= np.sign(slope) * 0.25 * 0.5**halving
        share[boxes] = found
    point: Array = first + share[..., None] * step
    return point


def separate(corners: Array, half: Array) -> tuple[Array, Array]:
    """Return the best normal (E, D) for triangles (E, 3, D), and their distance (E,) along it."""
    count, _, axes = corners.shape
    chord = corners[:, 2, None] - corners[:, 0, None]
    edges = nearest(corners, np.roll(corners, -1, axis=1), half[:, None])
    normals = [box_distance(edges, half[:, None])[1]]
    if axes == 3:
        face = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        normals.append(np.stack([face, -face], axis=1))
    if half.any():  # the ways out of an overlap with a box
        across = np.cross(chord, np.eye(3)) if axes == 3 else chord[..., ::-1] * (1, -1)
        for ways in (np.broadcast_to(np.eye(axes), (count, axes, axes)), unit(across)):
            normals += [ways, -ways]
    tried = np.concatenate(normals, axis=1)
    distance = (tried @ corners.swapaxes(1, 2)).min(axis=2) - dot(np.abs(tried), half[:, None])
    if half.any():  # a chord that cuts a corner leaves by that corner, not back the way it came
        ends = box_distance(corners[:, ::2], half[:, None])[0].min(axis=1)
        cuts = (ends > 0) & (box_distance(edges[:, 2], half)[0] < 0)
        distance[cuts[:, None] & (np.abs(dot(tried, unit(chord))) > 1e-6)] = -np.inf
    best = np.arange(count), distance.argmax(axis=1)
    return tried[best], distance[best]


def passing_side(corners: Array, head_on: Array) -> Array:
    """Return the side (E, D) on which triangles (E, 3, D) pass the origin.

    Those that miss it by less than `head_on` (E,) pass on their right, as in traffic. That breaks
    the symmetry of a swap.
    """
    along = unit(corners[:, 2] - corners[:, 0])
    miss = corners[:, 0] - dot(corners[:, 0], along)[:, None] * along
    return unit(np.where((dot(miss, miss) < head_on**2)[:, None], right_of(along), miss))


def right_of(along: Array) -> Array:
    """Return a unit vector to the right of each of the unit vectors (E, D), for D of 2 or 3."""
    right = np.zeros_like(along)
    right[:, 0], right[:, 1] = along[:, 1], -along[:, 0]
    if along.shape[1] == 3:
        upright = np.abs(along[:, 2]) > 0.9
        right[upright] = np.cross(along[upright], (1.0, 0.0, 0.0))
    return unit(right)
