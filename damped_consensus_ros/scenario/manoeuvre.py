"""A plan as plain, hashable records that mirror the messages.

Vectors have one entry for each axis of the common frame. Times count from the start time.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from damped_consensus_ros.planning import Profiles

Vector = tuple[float, ...]


@dataclass(frozen=True)
class Offer:
    """A robot's state at the start time, and the limits within which a plan may use it."""

    name: str
    position: Vector
    """m."""
    velocity: Vector
    """m/s."""
    offset: Vector
    """m, its place in the formation."""
    mass: float
    """kg."""
    drag: float
    """N·s/m."""
    max_thrust: float
    """N on each axis, less the reserve."""
    fuel: float
    """s at this offer's `max_thrust` on one axis, less the reserve."""


@dataclass(frozen=True)
class Burn:
    """Thrust on one axis: the sign `first` until `t1`, none until `t2`, then the sign `last`."""

    first: int
    t1: float
    t2: float
    last: int

    def stages(self, time: float) -> tuple[tuple[float, float, int], ...]:
        """Return the start, end and sign of its three stages, for people to see.

        A burn that is only rounding gets no length.
        """
        noise = 1e-12 * time
        t1, t2 = (0.0 if t < noise else time if t > time - noise else t for t in (self.t1, self.t2))
        return (0.0, t1, self.first), (t1, t2, 0), (t2, time, self.last)


@dataclass(frozen=True)
class Leg:
    """One robot's part of a plan, which arrives after `time` seconds."""

    offer: Offer
    time: float
    axes: tuple[Burn, ...]

    @property
    def fuel(self) -> float:
        """s at the offer's `max_thrust`, summed over the axes."""
        return float(self.profiles.fuel.sum())

    @cached_property
    def profiles(self) -> Profiles:
        """The burns as arrays of shape (D,)."""
        first, t1, t2, last = np.array(
            [(burn.first, burn.t1, burn.t2, burn.last) for burn in self.axes], dtype=np.float64
        ).T
        return Profiles(first=first, t1=t1, t2=t2, last=last, time=self.time)

    def state(self, t: float) -> tuple[Vector, Vector]:
        """Return the position (m) and velocity (m/s) at `t` s. After the arrival it coasts."""
        offer = self.offer
        position, velocity = self.profiles.states(
            np.array(offer.position),
            np.array(offer.velocity),
            offer.drag / offer.mass,
            offer.max_thrust / offer.mass,
            t,
        )
        return tuple(position.tolist()), tuple(velocity.tolist())


@dataclass(frozen=True)
class Meeting:
    """When and where a fleet meets."""

    time: float
    """s."""
    position: Vector
    """m, the common value of position − offset."""
    velocity: Vector
    """m/s."""
    binding: tuple[str, ...]
    """The robots that keep the fleet from meeting sooner."""


@dataclass(frozen=True)
class Manoeuvre:
    """A meeting, and the legs that lead to it."""

    meeting: Meeting
    legs: tuple[Leg, ...]

    def to_json(self) -> dict[str, Any]:
        """Return the document that `solve --json` prints."""
        return {
            "time": self.meeting.time,
            "position": list(self.meeting.position),
            "velocity": list(self.meeting.velocity),
            "binding": list(self.meeting.binding),
            "agents": [
                {
                    "name": leg.offer.name,
                    "fuel": leg.fuel,
                    "offset": list(leg.offer.offset),
                    "max_thrust": leg.offer.max_thrust,
                    "axes": [asdict(burn) for burn in leg.axes],
                }
                for leg in self.legs
            ],
        }
