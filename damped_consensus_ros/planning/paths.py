"""A plan's paths in pieces of constant thrust, so that any robot can be asked about any time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.planning.dynamics import Array, propagate
from damped_consensus_ros.planning.plan import Plan

Indices = NDArray[np.intp]

RESOLUTION = 1e-9
"""m. Distances that differ by less count as equal."""
POSITION_ROUNDING = 1e-14
"""The share of the largest coordinate that is added to that, for fleets far from the origin."""


@dataclass(frozen=True)
class Paths:
    """N robots, each with K = 2D + 2 knots: the start, every switch, and the arrival."""

    knots: Array
    """s, shape (N, K), rising along each row."""
    position: Array
    """m at the knots, shape (N, K, D)."""
    velocity: Array
    """m/s at the knots, shape (N, K, D)."""
    push: Array
    """m/s², thrust over mass from each knot on, shape (N, K, D). Zero from the last."""
    b: Array
    """1/s, drag over mass, shape (N,)."""

    @classmethod
    def of(cls, plan: Plan) -> Paths:
        fleet, profiles = plan.fleet, plan.profiles
        ends = np.broadcast_to([0.0, plan.time], (len(fleet), 2))
        knots = np.sort(np.clip(np.hstack([ends, profiles.t1, profiles.t2]), 0, plan.time))
        t = knots[:, :, None]
        sign = profiles.first[:, None] * (t < profiles.t1[:, None])
        sign = sign + profiles.last[:, None] * ((t >= profiles.t2[:, None]) & (t < plan.time))
        push = sign * fleet.a[:, None, None]
        b = fleet.b
        states = [(fleet.position, fleet.velocity)]
        for k, step in enumerate(np.diff(knots).T):
            states.append(propagate(*states[-1], push[:, k], b[:, None], step[:, None]))
        position, velocity = (np.stack(column, axis=1) for column in zip(*states, strict=True))
        return cls(knots, position, velocity, push, b)

    def at(self, robots: Indices, t: Array) -> tuple[Array, Array]:
        """Return position (m) and acceleration (m/s²), shape (M, D), for M robots and times ≥ 0."""
        piece = (self.knots[robots] <= t[:, None]).sum(axis=1) - 1
        push, b = self.push[robots, piece], self.b[robots, None]
        since = (t - self.knots[robots, piece])[:, None]
        position, velocity = propagate(
            self.position[robots, piece], self.velocity[robots, piece], push, b, since
        )
        return position, push - b * velocity

    @property
    def resolution(self) -> float:
        """m, below which distances along these paths cannot be told apart."""
        return RESOLUTION + POSITION_ROUNDING * float(np.abs(self.position).max())

    @property
    def acceleration(self) -> Array:
        """m/s² just after each knot, shape (N, K, D). It decays as exp(−bt) until the next."""
        return self.push - self.b[:, None, None] * self.velocity
