"""A plan as plain, hashable records that mirror the messages.

Vectors have one entry for each axis of the common frame. Times count from the start time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.signals import State, Vector, nanoseconds
from damped_consensus_ros.core.trajectory import Trajectory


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
    heading: float = 0.0
    """rad. Those two limits hold on the common axes turned by this angle about z."""


class Segment(NamedTuple):
    """Constant thrust, from the end of the segment before."""

    until: float
    """s."""
    thrust: Vector
    """N."""


class Profile(NamedTuple):
    """The exact planner's answer for one axis, as in `planning.Profiles`."""

    first: int
    t1: float
    t2: float
    last: int


@dataclass(frozen=True)
class Leg:
    """One robot's part of a plan."""

    offer: Offer
    segments: tuple[Segment, ...]
    """One at least."""
    axes: tuple[Profile, ...] = ()
    """The same thrust, for users to read, if it is bang-off-bang on the common axes."""
    turns: Vector = ()
    """rad/s² in each segment, for a robot that steers. It starts at rest at the offer's heading."""

    @classmethod
    def of(cls, offer: Offer, until: Array, thrust: Array, axes: tuple[Profile, ...] = ()) -> Leg:
        """Return the leg of `until` (K,) and `thrust` (K, D), less any segment of no length."""
        segments = list(map(Segment, until.tolist(), map(tuple, (thrust + 0.0).tolist())))
        begins = (0.0, *until.tolist())
        lasting = [
            each for each, begin in zip(segments, begins, strict=False) if each.until != begin
        ]
        return cls(offer, tuple(lasting or segments[-1:]), axes)

    @property
    def time(self) -> float:
        """s from the start to the arrival."""
        return self.segments[-1].until

    @property
    def own_thrust(self) -> Array:
        """(K, D) thrust of the segments on the offer's own axes, in N; these turn if it steers."""
        if self.turns:
            return np.outer(np.linalg.norm(self.trajectory.thrust, axis=1), (1.0, 0.0))
        return turned(self.trajectory.thrust, -self.offer.heading)

    @property
    def impulse(self) -> Array:
        """(D,) integral of the absolute thrust on each of the offer's own axes, in N·s."""
        impulse: Array = np.diff(self.trajectory.knots).dot(np.abs(self.own_thrust))
        return impulse

    @property
    def fuel(self) -> float:
        """s at the offer's `max_thrust`, summed over its own axes."""
        return float(self.impulse.sum()) / self.offer.max_thrust

    @cached_property
    def trajectory(self) -> Trajectory:
        """Its motion."""
        offer, (until, thrust) = self.offer, zip(*self.segments, strict=True)
        return Trajectory(
            offer.position, offer.velocity, until, thrust, drag=offer.drag, mass=offer.mass
        )

    @cached_property
    def yaw(self) -> Trajectory:
        """Its heading in rad, as a motion on one axis."""
        turns = np.reshape(self.turns or [0.0] * len(self.segments), (-1, 1))
        until = [each.until for each in self.segments]
        return Trajectory([self.offer.heading], [0.0], until, turns, drag=0.0)

    def state(self, t: float) -> State:
        """Return the state at `t` s, in plain numbers."""
        return self.trajectory.state(t)

    def stages(self, axis: int) -> list[tuple[float, float, float]]:
        """Return start (s), end (s) and thrust (N) of each stage on one axis, for people to see.

        A segment that is only rounding is left out.
        """
        begins = (0.0, *(each.until for each in self.segments))
        visible = [
            (begin, each.until, each.thrust[axis])
            for begin, each in zip(begins, self.segments, strict=False)
            if each.until - begin > 1e-12 * self.time
        ]
        runs = (list(run) for _, run in groupby(visible, key=lambda stage: stage[2]))
        return [(run[0][0], *run[-1][1:]) for run in runs]


@dataclass(frozen=True)
class Meeting:
    """When and where a fleet meets."""

    time: float
    """From the start to the meeting, in s."""
    position: Vector
    """(D,) common value of position − offset, in m."""
    velocity: Vector
    """(D,) common velocity, in m/s."""
    binding: tuple[str, ...]
    """The names of the robots that keep the fleet from meeting sooner."""
    lower_bound: float = math.inf
    """No plan can meet before this time, in s. It is `time` for a plan that is proved optimal."""

    def __post_init__(self) -> None:
        vars(self)["lower_bound"] = min(self.lower_bound, self.time)

    @property
    def gap(self) -> float:
        """The share of `lower_bound` by which the meeting is later; infinite if that is 0."""
        late = self.time - self.lower_bound
        return late / self.lower_bound if self.lower_bound else late and math.inf


@dataclass(frozen=True)
class FlightPlan:
    """A plan that is ready to be flown. Unlike a `Plan`, it may have thrust of any shape."""

    meeting: Meeting
    """The `Meeting` that its legs lead to."""
    legs: tuple[Leg, ...]
    id: str = ""
    """Given, like the two instants, by the round in which a fleet agrees on the plan."""
    manoeuvre: int = 0
    """When its manoeuvre was requested, in ns."""
    start: int = 0
    """In ns."""
    goal: Goal = Goal()  # noqa: RUF009  (it is frozen)
    """What its manoeuvre is for."""

    @property
    def arrival(self) -> int:
        """The instant of the meeting, in ns."""
        return self.start + nanoseconds(self.meeting.time)

    @cached_property
    def trajectory(self) -> Trajectory:
        """The `Trajectory` of all robots, in the fleet's order."""
        count = max(len(leg.segments) for leg in self.legs)
        padded = [
            leg.segments + leg.segments[-1:] * (count - len(leg.segments)) for leg in self.legs
        ]
        offers = [leg.offer for leg in self.legs]
        return Trajectory(
            [offer.position for offer in offers],
            [offer.velocity for offer in offers],
            [[each.until for each in segments] for segments in padded],
            [[each.thrust for each in segments] for segments in padded],
            drag=[offer.drag for offer in offers],
            mass=[offer.mass for offer in offers],
        )

    def answers(self, offer: Offer) -> bool:
        """Tell whether a leg starts from this offer, in whichever place the planner gave it."""
        return any(replace(leg.offer, offset=offer.offset) == offer for leg in self.legs)

    def to_json(self) -> dict[str, Any]:
        """Return the document that `solve --json` prints."""
        return {
            "time": self.meeting.time,
            "lower_bound": self.meeting.lower_bound,
            "position": list(self.meeting.position),
            "velocity": list(self.meeting.velocity),
            "binding": list(self.meeting.binding),
            "agents": [
                {
                    "name": leg.offer.name,
                    "fuel": leg.fuel,
                    "offset": list(leg.offer.offset),
                    "max_thrust": leg.offer.max_thrust,
                    "heading": leg.offer.heading,
                    "axes": [profile._asdict() for profile in leg.axes] or None,
                    "segments": [
                        {"until": each.until, "thrust": list(each.thrust)} for each in leg.segments
                    ],
                    "headings": leg.yaw.positions[1:, 0].tolist() if leg.turns else None,
                }
                for leg in self.legs
            ],
        }
