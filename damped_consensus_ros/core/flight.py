"""What a simulated fleet really did, as arrays."""

from __future__ import annotations

from dataclasses import dataclass

from damped_consensus_ros.core.dynamics import Array


@dataclass(frozen=True, eq=False)
class Flight:
    """The true states of N robots at K control ticks, on the D axes of the common frame.

    Attributes:
        time: (K,) since the robots were released, in s.
        position: (K, N, D), in m.
        velocity: (K, N, D), in m/s.
        fuel: (K, N) commanded so far in the manoeuvre, in s at full thrust on one axis.
    """

    time: Array
    position: Array
    velocity: Array
    fuel: Array
