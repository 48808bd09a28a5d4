"""Bang-off-bang thrust profiles, and the motion that they cause."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from damped_consensus_ros.planning.dynamics import Array, glide, push
from damped_consensus_ros.planning.errors import InvalidInputError


@dataclass(frozen=True, eq=False)
class Profiles:
    """Thrust u(t), as a share of the limit: `first` until t1, none until t2, `last` until `time`.

    The arrays have one shape, which is (N, D) in a plan. Either burn may have no length.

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
        """∫|u| dt of each profile, in s."""
        return self.t1 + (self.time - self.t2)

    def mean(self, start: float, end: float) -> Array:
        """Return the mean of u from `start` to `end`, in s. Outside [0, time], u is 0."""
        if not start < end:
            raise InvalidInputError(f"end is {end:g}; it must be later than start, {start:g}")
        early = np.maximum(np.minimum(self.t1, end) - max(start, 0.0), 0.0)
        late = np.maximum(min(self.time, end) - np.maximum(self.t2, start), 0.0)
        mean: Array = (self.first * early + self.last * late) / (end - start)
        return np.minimum(np.maximum(mean, -1.0), 1.0)

    def states(
        self,
        position: Array | float,
        velocity: Array | float,
        b: Array | float,
        a: Array | float,
        t: Array | float,
    ) -> tuple[Array, Array]:
        """Return position (m) and velocity (m/s) at `t` s, coasting outside [0, time].

        Every argument broadcasts against the profiles.

        Args:
            position: At t = 0, in m.
            velocity: At t = 0, in m/s.
            b: drag/mass, in 1/s.
            a: max_thrust/mass, in m/s².
            t: In s from the start.
        """
        travel, speed = velocity * glide(b, t), velocity * np.exp(-b * t)
        for sign, start, end in ((self.first, 0.0, self.t1), (self.last, self.t2, self.time)):
            burnt = np.maximum(np.minimum(t, end) - start, 0.0)
            since = np.maximum(t - end, 0.0)
            thrust = a * sign
            gain = thrust * glide(b, burnt)
            travel = travel + (thrust * push(b, burnt) + gain * glide(b, since))
            speed = speed + gain * np.exp(-b * since)
        return position + travel, speed
