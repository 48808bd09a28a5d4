"""The directions in which the levels of the choice so far leave the meeting free to move."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.frames import PARALLEL
from damped_consensus_ros.planning.coupled.robots import Mask, Robots

ACTIVE = 1e-9
"""A constraint with a larger multiplier holds the optimum where it is."""


class Subspace:
    """The aims `fixed + y @ basis`, for any y of shape (K, F).

    Where the robots' axes are parallel, the basis is some of those axes, and each axis is settled
    for all robots at once. Otherwise a direction can move one axis of a robot, and two of the next.

    Attributes:
        basis: (F, D) orthonormal directions on the common axes.
        fixed: (K, D) the part of the aim that is settled, or None while nothing is.
        loose: (n, D), or (1, D) for all alike: the robots' own axes that the directions move.
        axes: (D,) those that are loose for some robot, C of them.
        along: (n, C, F) how far each direction moves each of those. None for parallel axes.
    """

    def __init__(self, robots: Robots, basis: Array, aim: Array | None = None) -> None:
        self._robots, self.basis = robots, basis
        self.fixed = None if aim is None else aim - aim.dot(basis.T).dot(basis)
        self.loose = robots.moved_by(basis)
        self.axes: Mask = np.asarray(self.loose.any(axis=0))
        self.along: Array | None = None
        if robots.frames is not None and not robots.parallel:
            self.along = (robots.frames @ basis.T * self.loose[..., None])[:, self.axes]

    @classmethod
    def whole(cls, robots: Robots) -> Subspace:
        """Return the subspace of all aims."""
        frames = robots.frames
        return cls(robots, np.eye(robots.position.shape[1]) if frames is None else frames[0])

    def __bool__(self) -> bool:
        return bool(len(self.basis))

    def aim(self, y: Array) -> Array:
        """Return the (K, D) aim of (K, F) coordinates."""
        moved: Array = y.dot(self.basis)
        return moved if self.fixed is None else self.fixed + moved

    def narrowed(self, grip: Array, aim: Array) -> tuple[Subspace, float]:
        """Return what an (n, C) grip on the axes leaves of it, and the weakest hold on the rest."""
        if self.along is None:
            holds = grip.max(axis=0)
            left, holds = self.basis[holds <= ACTIVE], holds[holds > ACTIVE]
        else:
            held = (self.along * (grip > ACTIVE)[..., None]).reshape(-1, len(self.basis))
            _, sizes, directions = np.linalg.svd(held, full_matrices=False)
            rank = int((sizes > PARALLEL).sum())
            left = directions[rank:].dot(self.basis)
            holds = np.linalg.svd(held * grip.reshape(-1, 1), compute_uv=False)[:rank]
        return Subspace(self._robots, left, aim), float(holds.min(initial=1.0))
