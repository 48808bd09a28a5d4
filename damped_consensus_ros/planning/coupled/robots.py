"""The robots as the general solver sees them, and the coordinates of their meeting.

On one axis, any change of the end state equals that of two kicks, one at the start and one at the
meeting. The solver measures it by their sum, `net`, and by the second one, `late`, both in m/s:

    net = a·∫u dt,    late = a·∫u·h dt,    h = 1 − glide(b, T − t)/glide(b, T)

Both are linear in the meeting state and free of cancellation for any drag. A meeting is given by
its `aim`, shape (K, D). With a free arrival that is the (net, late) of a robot that starts at the
origin, and with an arrival at rest it is the position alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, glide_time, push
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.tolerances import NEGLIGIBLE


class Need(NamedTuple):
    """The (net, late) that an aim asks of each robot, which is gain @ aim − coast."""

    gain: Array
    """Shape (N, 2, K)."""
    coast: Array
    """Shape (N, 2, D), in m/s."""

    def kicks(self, aim: Array) -> Array:
        """Return (net, late) in m/s, shape (N, 2, D)."""
        kicks: Array = np.tensordot(self.gain, aim, 1) - self.coast
        return kicks


@dataclass(frozen=True)
class Robots:
    """A fleet's arrays without its checks: (N, D) states less the offsets, and (N,) parameters."""

    position: Array
    velocity: Array
    b: Array
    a: Array
    fuel: Array
    rest: bool
    shared: bool

    @classmethod
    def of(cls, fleet: Fleet) -> Robots:
        states = fleet.position - fleet.offset, fleet.velocity
        limits = fleet.b, fleet.a, fleet.fuel
        return cls(*states, *limits, fleet.arrival == "rest", fleet.tank == "shared")

    def __len__(self) -> int:
        return len(self.position)

    def take(self, indices: Sequence[int]) -> Robots:
        rows = list(indices)
        arrays = self.position, self.velocity, self.b, self.a, self.fuel
        position, velocity, b, a, fuel = (array[rows] for array in arrays)
        return Robots(position, velocity, b, a, fuel, self.rest, self.shared)

    def in_order(self, indices: Iterable[int]) -> tuple[int, ...]:
        """Sort indices by the robots' own numbers, so that not even rounding sees their order."""
        rows = np.array(sorted(set(indices)))
        keys = self.fuel, self.a, self.b, *self.velocity.T, *self.position.T
        return tuple(rows[np.lexsort([key[rows] for key in keys])].tolist())

    def with_fuel(self, fuel: float) -> Robots:
        return replace(self, fuel=np.full(len(self), fuel))

    def origin(self) -> Array:
        """Return the (2, D) start state of the robot that can move least; no speed if at rest."""
        weakest = np.argmin(self.a * self.fuel)
        return np.array([self.position[weakest], self.velocity[weakest] * (not self.rest)])

    def seen_from(self, origin: Array) -> Robots:
        """Return the robots relative to one that coasts from the state `origin`."""
        return replace(self, position=self.position - origin[0], velocity=self.velocity - origin[1])

    def have_met(self) -> bool:
        seen = self.seen_from(self.origin())
        return bool(max(np.abs(seen.position).max(), np.abs(seen.velocity).max()) <= NEGLIGIBLE)

    def by_tank(self, fuel: Array) -> Array:
        """Turn (N, axes) fuel into what each tank gives: (N, 1) if shared, else unchanged."""
        return fuel.sum(axis=1, keepdims=True) if self.shared else fuel

    def demand(self, time: float) -> Need:
        """Return the demand of a meeting at `time` s. At infinity, only `net` is left."""
        b = self.b[:, None]
        lag = 0.0 * b if math.isinf(time) else np.exp(-b * time) / glide(b, time)
        coast = np.stack([self.velocity + b * self.position, -lag * self.position], axis=1)
        if self.rest:
            return Need(np.stack([b, -lag], axis=1), coast)
        return Need(np.broadcast_to(np.eye(2), (len(b), 2, 2)), coast)

    def state(self, time: float, aim: Array) -> Array:
        """Return the (2, D) position and velocity that an aim adds to the coasting origin."""
        if self.rest:
            return np.array([aim[0], np.zeros_like(aim[0])])
        b, (net, late) = float(self.b[0]), aim
        early = net - late
        return np.array([early * glide(b, time), early * math.exp(-b * time) + late])

    def effort(self, kicks: Array) -> Array:
        """Return (N, D) the norm of the kicks at the start and at the end, in s of thrust."""
        effort: Array = np.hypot(kicks[:, 0] - kicks[:, 1], kicks[:, 1]) / self.a[:, None]
        return effort

    def least_fuel(self, time: float, kicks: Array) -> Array:
        """Return the (N, D) fuel in s that these kicks take. Above `time`, they are out of reach.

        Beyond |net|, an axis needs a pair of opposite burns, whose glide solves a quadratic.
        """
        net, late = kicks[:, 0] / self.a[:, None], kicks[:, 1] / self.a[:, None]
        size = np.abs(net)
        if math.isinf(time):
            return size
        b, burn = self.b[:, None], np.minimum(size, time)
        whole, room = glide(b, time), glide(b, time - burn)
        late = np.where(net < 0.0, -late, late) * whole
        kept, part, carried = np.exp(-b * (time - burn)), glide(b, burn), push(b, burn)
        above = (late - (burn * whole - carried)) * np.exp(np.minimum(b * burn, _MAX_EXPONENT))
        below = kept * (burn * part - carried) - late
        excess = np.maximum(np.maximum(above, below), 0.0)
        middle = room + b * excess
        square = middle * middle - 4.0 * excess
        root = 2.0 * excess / np.maximum(middle + np.sqrt(np.abs(square)), NEGLIGIBLE)
        extra = np.minimum(2.0 * glide_time(b, root), time - burn)
        within = (square >= 0.0) & (b * excess <= room)
        return size + np.where(within, extra, time - burn + np.sqrt(excess))


_MAX_EXPONENT = 80.0
"""After a burn of this many time constants, nothing before it shows in the velocity."""
