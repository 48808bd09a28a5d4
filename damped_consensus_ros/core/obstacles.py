"""Fixed things that robots must keep clear of."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.signals import Vector


@dataclass(frozen=True)
class Obstacle:
    """A ball with a `radius`, or a box with a `size`, in the common frame."""

    center: Vector
    """(D,), in m."""
    radius: float = 0.0
    """Of a ball, in m; 0 for a box."""
    size: Vector = ()
    """A box's whole length on each common axis, in m; empty for a ball."""

    def __post_init__(self) -> None:
        try:
            center, size = (
                tuple(map(float, np.atleast_1d(each))) for each in (self.center, self.size)
            )
            radius = float(self.radius)
        except (TypeError, ValueError):
            raise InvalidInputError("an obstacle is made of real numbers") from None
        if not (center and np.isfinite([*center, radius, *size]).all()):
            raise InvalidInputError("an obstacle needs a center, and finite numbers")
        is_ball = radius > 0 and not size
        if not (is_ball or (radius == 0 and len(size) == len(center) and min(size) > 0)):
            raise InvalidInputError(
                "an obstacle needs either a radius > 0, or a size > 0 on each axis of its center"
            )
        vars(self).update(center=center, radius=radius, size=size)

    @property
    def reach(self) -> Array:
        """(D,) m from the centre to the sides of the smallest box around it."""
        return np.array(self.size) / 2 if self.size else np.full(len(self.center), self.radius)

    def distance(self, points: ArrayLike) -> tuple[Array, Array]:
        """Return how far points (..., D) are from the surface, and the way out.

        Returns:
            The distance (...) in m, negative inside, and the outward unit normal (..., D) at the
            nearest point of the surface. The distance is convex, and the normal is its gradient.
        """
        away = np.asarray(points, dtype=np.float64) - self.center
        distance, normal = box_distance(away, self.reach if self.size else 0.0)
        return distance - self.radius, normal


def box_distance(points: Array, half: Array | float) -> tuple[Array, Array]:
    """Do what `Obstacle.distance` does, for boxes at the origin whose half-lengths broadcast."""
    beyond = np.abs(points) - half
    outside = np.maximum(beyond, 0.0)
    length = np.sqrt((outside * outside).sum(axis=-1, keepdims=True))
    nearest_face = np.eye(points.shape[-1])[beyond.argmax(axis=-1)]
    normal = np.divide(outside, length, out=nearest_face.copy(), where=length > 0)
    distance = length[..., 0] + np.minimum(beyond.max(axis=-1), 0.0)
    return distance, np.where(points < 0, -normal, normal)
