"""What a detour must achieve, and the draft that the search improves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.records import Meeting
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.plan import Plan
from damped_consensus_ros.planning.space import Space

Mask = NDArray[np.bool_]

STEP_LOSS = 0.0025
"""The share of the exact time that a search gives up, since thrust must switch on a grid."""
NO_DRAG = 1e-4
"""Below this drag/mass times the flight time, a coast never ends within an arena."""


@dataclass(frozen=True, eq=False)
class Task:
    """An exact plan that is not safe, and the space that it must be made to fit.

    Attributes:
        exact: The plan that ignores the space.
        space: What to keep clear of.
        pinned: Whether the meeting's position is a given destination.
        punctual: Whether its time is a given deadline.
    """

    exact: Plan
    space: Space
    pinned: bool = False
    punctual: bool = False

    @property
    def fleet(self) -> Fleet:
        """The robots."""
        return self.exact.fleet

    @cached_property
    def earliest(self) -> float:
        """The s at which a search is content."""
        if self.punctual:
            return self.exact.time
        return max(self.exact.time * (1 + STEP_LOSS), self.brief / 10)

    @cached_property
    def position(self) -> Array:
        """(D,) the exact plan's meeting position, moved so that all places are in the arena."""
        position: Array = np.clip(self.exact.position, *self.positions)
        return position

    @cached_property
    def likely(self) -> float:
        """The s that a meeting there may take, if only the speed limit stands in the way."""
        fleet, speed = self.fleet, np.clip(self.space.max_speed, 1e-12, 1e12)
        cruise = np.linalg.norm(self.position + fleet.offset - fleet.position, axis=1) / speed
        ramps = np.minimum(speed / (fleet.a * np.sqrt(fleet.axes)), cruise)
        return max(self.earliest, float((cruise + ramps).max()))

    @cached_property
    def size(self) -> float:
        """The m that count as a large overlap: a robot's width, or a share of the flight."""
        flown = float(np.ptp(self.exact.trajectory.positions, axis=1).max())
        coast = float((np.abs(self.fleet.velocity).max(axis=1) ** 2 / self.fleet.a).max())
        return max(2 * float(self.space.aside.mean()), max(flown, coast) / 50, 1e-6)

    @cached_property
    def brief(self) -> float:
        """The s in which the weakest robot moves by `size`."""
        return float(np.sqrt(self.size / self.fleet.a.min()))

    @cached_property
    def coasts(self) -> bool:
        """Whether the fleet may arrive on the move."""
        endless = self.fleet.b.min() * max(self.exact.time, self.brief) < NO_DRAG
        return self.fleet.arrival == "free" and not (endless and self.walled)

    @cached_property
    def walled(self) -> bool:
        """Whether there is an arena."""
        return bool(np.isfinite(self.space.walls).any())

    @cached_property
    def positions(self) -> Array:
        """(2, D) least and greatest meeting position that keeps all places in the arena, in m."""
        (low, high), offset, aside = self.space.walls, self.fleet.offset, self.space.aside[:, None]
        return np.array([(low + aside - offset).max(axis=0), (high - aside - offset).min(axis=0)])

    def meeting(self, time: float, position: Array, velocity: Array) -> Meeting:
        """Return a meeting as a record. The robots that bind are those of the exact plan."""
        binding = tuple(self.space.names[i] for i in self.exact.binding)
        return Meeting(float(time), tuple(position.tolist()), tuple(velocity.tolist()), binding)

    def duration(self, length: Array) -> Array:
        """Estimate the s that the robots take for `length` (..., N) m, from rest to rest."""
        fleet = self.fleet
        speed = np.minimum(np.sqrt(fleet.a * length), self.space.max_speed)
        speed = np.minimum(speed, fleet.a / np.maximum(fleet.b, 1e-12))
        time: Array = length / np.maximum(speed, 1e-12) + speed / fleet.a
        return time


@dataclass(frozen=True, eq=False)
class Draft:
    """Paths for a whole fleet on one `Grid`, which may still overlap or miss their meeting.

    Attributes:
        time: Of the meeting, in s.
        position: (D,) of the meeting, in m.
        velocity: (D,) of the meeting, in m/s.
        thrust: (N, K, D) in each step, as a share of the limit on the robot's own axes.
        points: (N, M, D) the grid's control points, in m and m/s.
        miss: (N,) how far each robot ends from the meeting, in units of `Task.size`.
        exact: (N,) whether `thrust` gives exactly `points`. A change of time is linearised.
    """

    time: float
    position: Array
    velocity: Array
    thrust: Array
    points: Array
    miss: Array
    exact: Mask
