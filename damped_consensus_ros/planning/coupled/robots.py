"""The robots as the general solver sees them, and the coordinates of their meeting.

On one axis, any change of the end state equals that of two impulses, one at the start and one at
the meeting. The solver measures it by their sum, `net`, and by the second one, `late`, both in m/s:

    net = a·∫u dt,    late = a·∫u·h dt,    h = 1 − glide(b, T − t)/glide(b, T)

Both are linear in the meeting state and free of cancellation for any drag. A meeting is given by
its `aim`, shape (K, D), on the common axes. With a free arrival that is the (net, late) of a robot
that starts at the origin. With an arrival at rest it is the position alone, and with a destination
the velocity alone. Drag is the same in every direction, so a turned robot's impulses are simply
read on its own axes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.dynamics import Array, glide, glide_time, push
from damped_consensus_ros.core.frames import PARALLEL, turned
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.tolerances import NEGLIGIBLE

Mask = NDArray[np.bool_]

LEAST_HEADING = -0.7
"""Quarter turns change no limit, so headings are brought into the quarter from this angle on. Then
axes that are parallel have the same index. No round heading is near it, to fall either way."""


class Need(NamedTuple):
    """The (net, late) that an aim asks of each robot, which is gain @ aim − coast."""

    gain: Array
    """Shape (N, 2, K), or (1, 2, K) for all alike."""
    coast: Array
    """Shape (N, 2, D), in m/s."""
    frames: Array | None
    """As in `Robots`."""

    def impulses(self, aim: Array | None) -> Array:
        """Return (net, late) on each robot's own axes in m/s, shape (N, 2, D). None aims at 0."""
        impulses: Array = -self.coast
        if aim is not None:
            impulses += self.gain.reshape(-1, len(aim)).dot(aim).reshape(-1, *impulses.shape[1:])
        return impulses if self.frames is None else impulses @ self.frames.transpose(0, 2, 1)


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
    frames: Array | None = None
    """(N, D, D) each robot's own axes, as rows. None if no robot is turned."""
    destination: Array | None = None
    """(D,) the position of the meeting, if it is given."""

    @classmethod
    def of(cls, fleet: Fleet, destination: Array | None = None) -> Robots:
        frames = None
        if fleet.turned:
            quarters = np.floor((fleet.heading - LEAST_HEADING) / (math.pi / 2))
            heading = fleet.heading - quarters * (math.pi / 2)
            if heading.any():
                frames = turned(np.eye(fleet.axes), heading[:, None])
        arrays = fleet.position - fleet.offset, fleet.velocity, fleet.b, fleet.a, fleet.fuel
        return cls(*arrays, fleet.arrival == "rest", fleet.tank == "shared", frames, destination)

    def __len__(self) -> int:
        return len(self.position)

    @property
    def passing(self) -> bool:
        """Whether the robots may fly through their destination, and so miss a later meeting."""
        return self.destination is not None and not self.rest

    @cached_property
    def parallel(self) -> bool:
        """Whether all the robots have the same axes."""
        return self.frames is None or bool(np.ptp(self.frames, axis=0).max() <= PARALLEL / 2)

    def take(self, indices: Sequence[int] | NDArray[np.intp]) -> Robots:
        rows = np.array(indices)
        arrays = self.position, self.velocity, self.b, self.a, self.fuel
        position, velocity, b, a, fuel = (array[rows] for array in arrays)
        frames = None if self.frames is None else self.frames[rows]
        options = self.rest, self.shared, frames, self.destination
        return Robots(position, velocity, b, a, fuel, *options)

    def on_own_axes(self, vectors: Array) -> Array:
        """Return (N, D) vectors on the common axes as each robot sees its own."""
        return vectors if self.frames is None else (self.frames @ vectors[..., None])[..., 0]

    def moved_by(self, basis: Array) -> Mask:
        """Return (N, D), or (1, D) for all: the own axes that any of (F, D) directions lies on."""
        along = basis.T[None] if self.frames is None else self.frames @ basis.T
        return np.asarray((np.abs(along) > PARALLEL).any(axis=2))

    def in_order(self, indices: Iterable[int]) -> tuple[int, ...]:
        """Sort indices by the robots' own numbers, so that not even rounding sees their order."""
        rows = np.array(sorted(set(indices)))
        keys = [self.fuel, self.a, self.b, *self.velocity.T, *self.position.T]
        if self.frames is not None:
            keys.insert(0, self.frames[:, 0, 1])
        if len(rows) < len(self):
            keys = [key[rows] for key in keys]
        return tuple(rows[np.lexsort(keys)].tolist())

    def with_fuel(self, fuel: float) -> Robots:
        return replace(self, fuel=np.full(len(self), fuel))

    def origin(self) -> Array:
        """Return the (2, D) state that the meeting is measured from.

        That is the destination, or else the robot that can move least, with no speed if at rest.
        """
        if self.destination is not None:
            return np.array([self.destination, np.zeros_like(self.destination)])
        weakest = (self.a * self.fuel).argmin()
        return np.array([self.position[weakest], self.velocity[weakest] * (not self.rest)])

    def seen_from(self, origin: Array) -> Robots:
        """Return the robots relative to one that coasts from the state `origin`."""
        arrays = self.position - origin[0], self.velocity - origin[1], self.b, self.a, self.fuel
        destination = None if self.destination is None else self.destination - origin[0]
        return Robots(*arrays, self.rest, self.shared, self.frames, destination)

    def displaced(self) -> Mask:
        """Return (N, D): where the robots are not at rest at zero, on the common axes."""
        displaced: Mask = np.logical_or(self.position, self.velocity)
        return displaced

    def have_met(self) -> bool:
        place = self.position[0] if self.destination is None else self.destination
        if np.abs(self.position - place).max() > NEGLIGIBLE:
            return False
        return bool(np.abs(self.velocity - self.velocity[0] * (not self.rest)).max() <= NEGLIGIBLE)

    def by_tank(self, fuel: NDArray[Any]) -> Array:
        """Turn (N, axes) fuel into what each tank gives: (N, 1) if shared, else unchanged."""
        return fuel.sum(axis=1, keepdims=True) if self.shared else fuel

    def by_position(self, time: float) -> Array:
        """Return (N, 2, 1): the (net, late) that a metre more to go by `time` s takes, in 1/s."""
        b = self.b
        rates = np.zeros((len(b), 2, 1))
        rates[:, 0, 0] = b
        if not math.isinf(time):
            rates[:, 1, 0] = -np.exp(-b * time) / glide(b, time)
        return rates

    def demand(self, time: float) -> Need:
        """Return the demand of a meeting at `time` s. At infinity, only `net` is left."""
        rates = self.by_position(time)
        coast = rates * self.position[:, None]
        coast[:, 0] += self.velocity
        if self.destination is not None:
            gain = np.full((1, 2, 1), 0.0 if self.rest else 1.0)
        else:
            gain = rates if self.rest else np.eye(2)[None]
        return Need(gain, coast, self.frames)

    def state(self, time: float, aim: Array) -> Array:
        """Return the (2, D) position and velocity that an aim adds to the coasting origin."""
        if self.rest:
            return np.array([aim[0], np.zeros_like(aim[0])])
        if self.passing:
            return np.array([np.zeros_like(aim[0]), aim[0]])
        b, (net, late) = float(self.b[0]), aim
        early = net - late
        return np.array([early * glide(b, time), early * math.exp(-b * time) + late])

    def effort(self, impulses: Array) -> Array:
        """Return (N, D) the norm of the impulses at the start and at the end, in s of thrust."""
        effort: Array = np.hypot(impulses[:, 0] - impulses[:, 1], impulses[:, 1]) / self.a[:, None]
        return effort

    def least_fuel(self, time: float, impulses: Array) -> Array:
        """Return the (N, D) fuel in s for these impulses. Above `time`, they are out of reach.

        Beyond |net|, an axis needs a pair of opposite burns, whose glide solves a quadratic.
        """
        net, late = impulses[:, 0] / self.a[:, None], impulses[:, 1] / self.a[:, None]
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
