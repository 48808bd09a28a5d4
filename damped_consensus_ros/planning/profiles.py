"""The exact planner's bang-off-bang thrust, and the segments that it converts to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array, glide, push
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.records import Leg, Offer, Profile
from damped_consensus_ros.core.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Profiles:
    """Thrust u(t), as a share of the limit: `first` until t1, none until t2, `last` until `time`.

    The arrays have one shape, which is (N, D) in a plan, on each robot's own axes. Either burn may
    have no length.

    Attributes:
        first: Sign of the first burn, +1 or −1.
        t1: End of the first burn, in s from the start.
        t2: Start of the last burn, in s from the start; t1 ≤ t2 ≤ time.
        last: Sign of the last burn, +1 or −1.
        time: End of the last burn, in s from the start.
    """

    first: Array
    t1: Array
    t2: Array
    last: Array
    time: float

    @property
    def fuel(self) -> Array:
        """The length of both burns together, in s."""
        return self.t1 + (self.time - self.t2)

    def mean(self, start: ArrayLike, end: ArrayLike) -> Array:
        """Return the mean of u from `start` to `end`, in s. Outside [0, time], u is 0.

        It is (N, D), or (M, N, D) for M pairs of instants.
        """
        return np.clip(self._unit.mean_thrust(start, end), -1.0, 1.0)

    def segments(self) -> tuple[Array, Array]:
        """Return the ends (N, K), in s, and the u (N, K, D) of the K = 2D + 1 segments."""
        end = np.full_like(self.t1[..., :1], self.time)
        until = np.sort(np.concatenate([self.t1, self.t2, end], axis=-1))
        first, t1, t2, last = (x[..., None, :] for x in (self.first, self.t1, self.t2, self.last))
        return until, first * (until[..., None] <= t1) + last * (until[..., None] > t2)

    def legs(self, offers: Sequence[Offer]) -> tuple[Leg, ...]:
        """Return the legs of the robots that these profiles are for."""
        rows = np.stack([self.first, self.t1, self.t2, self.last], axis=-1).tolist()
        profiles = (tuple(Profile(int(a), t1, t2, int(b)) for a, t1, t2, b in row) for row in rows)
        return tuple(
            Leg.of(
                offer,
                until,
                turned(offer.max_thrust * share, offer.heading),
                () if offer.heading else axes,
            )
            for offer, until, share, axes in zip(offers, *self.segments(), profiles, strict=True)
        )

    def end(
        self, position: Array | float, velocity: Array | float, b: Array | float, a: Array | float
    ) -> tuple[Array, Array]:
        """Return position (m) and velocity (m/s) at `time`, in closed form.

        The arguments broadcast against the profiles: the state at the start, drag/mass in 1/s and
        max_thrust/mass in m/s².
        """
        time, burn, since = self.time, self.time - self.t2, self.time - self.t1
        early, late = a * self.first, a * self.last
        gain = early * glide(b, self.t1)
        travel = velocity * glide(b, time) + (early * push(b, self.t1) + gain * glide(b, since))
        speed = velocity * np.exp(-b * time) + gain * np.exp(-b * since)
        return position + (travel + late * push(b, burn)), speed + late * glide(b, burn)

    @cached_property
    def _unit(self) -> Trajectory:
        return Trajectory(0.0, 0.0, *self.segments(), drag=0.0)


def bang_off_bang(offer: Offer, time: float, axes: Sequence[Profile]) -> Leg:
    """Return the leg of one profile for each axis, which arrives after `time` s."""
    first, t1, t2, last = np.array([axes], dtype=np.float64).transpose(2, 0, 1)
    return Profiles(first, t1, t2, last, time).legs([offer])[0]
