"""The states that every robot of a fleet on one axis can attain, given unlimited time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from damped_consensus_ros.core.dynamics import Array, glide
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning.fleet import Fleet, is_uniform, numbers
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, ROUNDING_STEPS


class LimitRegion:
    """The intersection of the attainable sets as T → ∞: the limit region of consensus.

    A fleet can meet only if the region is not empty, though one that is still fast when it meets
    does so outside it. States are (position − offset in m, velocity in m/s). The fleet must be on
    one axis, with one drag/mass above zero.
    """

    def __init__(self, fleet: Fleet) -> None:
        if fleet.axes != 1 or not is_uniform(fleet.b) or fleet.b[0] == 0.0:
            raise InvalidInputError(
                "a limit region needs one axis, and one drag/mass above zero for all robots"
            )
        self._fleet, self._b = fleet, float(fleet.b[0])
        start = (fleet.position - fleet.offset)[:, 0]
        self._origin = float(start[0])
        self._momentum = fleet.velocity[:, 0] + self._b * (start - self._origin)
        self._reach = fleet.a * fleet.fuel
        self._low = float((self._momentum - self._reach).max())
        self._high = float((self._momentum + self._reach).min())

    @property
    def empty(self) -> bool:
        """Whether the robots are too far apart for their fuel."""
        return self._low > self._high

    def contains(self, position: ArrayLike, velocity: ArrayLike) -> NDArray[np.bool_]:
        """Tell whether these states, whose arrays broadcast, are in the region."""
        p, v = states(position, velocity)
        momentum = v + self._b * (p - self._origin)
        rounding = ROUNDING_STEPS * EPSILON * (abs(v) + self._b * abs(p))
        slack = ACCURACY * self._reach.min() + rounding
        slowest, fastest = self._velocities(np.clip(momentum, self._low, self._high))
        between = (self._low - slack <= momentum) & (momentum <= self._high + slack)
        inside: NDArray[np.bool_] = between & (slowest - slack <= v) & (v <= fastest + slack)
        return inside

    def outline(self, samples: int = 128) -> Array:
        """Return the boundary as a closed polygon, (2·samples + 1, 2), or (0, 2) if empty."""
        if self.empty:
            return np.empty((0, 2))
        share = (1.0 - np.cos(np.linspace(0.0, np.pi, samples))) / 2  # dense at the corners
        momentum = self._low + share * (self._high - self._low)
        slowest, fastest = self._velocities(momentum)
        momentum = np.concatenate([momentum, momentum[::-1], momentum[:1]])
        velocity = np.concatenate([slowest, fastest[::-1], slowest[:1]])
        return np.column_stack([self._origin + (momentum - velocity) / self._b, velocity])

    def _velocities(self, momentum: Array) -> tuple[Array, Array]:
        """The least and the greatest velocity that all robots can have with this momentum.

        The momentum k = v + b·p is changed by thrust alone. A robot that has shifted it by a·d can
        still brake for (fuel − d)/2 or accelerate for (fuel + d)/2 at the very end, and whatever it
        did earlier has left no velocity.
        """
        a, fuel = self._fleet.a, self._fleet.fuel
        net = np.clip((momentum[..., None] - self._momentum) / a, -fuel, fuel)
        braking, accelerating = (a * glide(self._b, (fuel + s * net) / 2) for s in (-1, 1))
        return -braking.min(axis=-1), accelerating.min(axis=-1)


def states(position: ArrayLike, velocity: ArrayLike) -> tuple[Array, Array]:
    """Return the two halves of a query in one shape, or say what is wrong with them."""
    p, v = numbers("position", position), numbers("velocity", velocity)
    try:
        shape = np.broadcast_shapes(p.shape, v.shape)
    except ValueError:
        raise InvalidInputError(
            f"position and velocity have shapes {p.shape} and {v.shape}, which do not broadcast"
        ) from None
    return np.broadcast_to(p, shape), np.broadcast_to(v, shape)
