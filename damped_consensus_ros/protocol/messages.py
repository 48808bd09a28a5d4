"""What the members of a fleet tell each other. The files in `msg/` document each field."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from enum import IntEnum
from typing import Any

from damped_consensus_ros.core.faults import Fault
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan, Meeting, Offer
from damped_consensus_ros.core.signals import Vector
from damped_consensus_ros.protocol.result import Arrival
from damped_consensus_ros.scenario import Scenario


def digest(*values: object) -> str:
    """Return a short name for plain values, the same on every computer."""
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def _plain(value: Any) -> object:
    """Return nested tuples with every number a float, whatever type it was computed in."""
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return value if isinstance(value, str) else float(value)


class Phase(IntEnum):
    """What a member is doing. `msg/AgentStatus.msg` has the same constants."""

    WAITING = 0
    READY = 1
    AGREEING = 2
    ARMED = 3
    FLYING = 4
    HOLDING = 5
    ABORTED = 6

    @property
    def active(self) -> bool:
        """Whether the fleet acts as one, so that a fault must abort it."""
        return Phase.AGREEING <= self <= Phase.HOLDING

    @property
    def under_way(self) -> bool:
        """Whether a manoeuvre has begun and has yet to arrive, so that no other can start."""
        return Phase.AGREEING <= self <= Phase.FLYING

    @property
    def airborne(self) -> bool:
        """Whether the plan's start time has come, so that a robot may thrust."""
        return self in (Phase.FLYING, Phase.HOLDING)


@dataclass(frozen=True, order=True)
class Round:
    """One attempt to agree on a plan for a given start time. A greater round replaces a lesser."""

    manoeuvre: int
    replans: int
    attempt: int
    opened: int
    start: int
    caller: str
    held: bool
    goal: Goal = Goal()  # noqa: RUF009  (it is frozen)

    @property
    def cutoff(self) -> int:
        """When to give the round up: early enough for that news to spread before `start`."""
        return self.start - (self.start - self.opened) // 4

    def task(self, scenario: Scenario) -> Scenario:
        """Return what this round plans for. A re-plan gives up the deadline, and meets soonest."""
        return replace(scenario, deadline=None) if self.replans and scenario.deadline else scenario

    def schedule(self, plan: FlightPlan, places: Sequence[Offer] | None = None) -> FlightPlan:
        """Return a plan as this round's, with an id that covers its meeting and its legs.

        Where each robot derives its own leg from the meeting, the `places` stand in for the legs.
        """
        meeting = plan.meeting
        if places is None:
            legs = [astuple(leg) for leg in plan.legs]
        else:
            legs = [(offer.name, offer.offset) for offer in places]
        numbers = _plain((meeting.time, meeting.position, meeting.velocity, legs))
        name = digest(self.manoeuvre, self.start, self.goal, numbers)
        return replace(plan, id=name, manoeuvre=self.manoeuvre, start=self.start, goal=self.goal)

    def retry(self) -> Round:
        """Return the next attempt, with twice the time. Every member derives the same one."""
        start = self.cutoff + 2 * (self.start - self.opened)
        return replace(self, attempt=self.attempt + 1, opened=self.cutoff, start=start)


@dataclass(frozen=True)
class Candidate:
    """The best meeting that a robot knows of, and the offers that suffice to compute it."""

    meeting: Meeting
    support: tuple[Offer, ...] = ()


@dataclass(frozen=True)
class Share:
    """A robot's contribution to computing the plan of a round."""

    flood: tuple[Offer, ...] = ()
    known: int = 0
    """Bit i is set if the sender holds the offer of robot i."""
    candidate: Candidate | None = None
    settled: int = 0
    plan: FlightPlan | None = None
    """The first robot's plan for all, while a neighbour still lacks it."""
    informed: bool = False
    """Whether the sender has that plan."""


@dataclass(frozen=True)
class Progress:
    """The figures that a member passes towards the lead."""

    worst: Arrival | None = None
    """In flight, the robot that is furthest off its leg, of the sender and those behind it."""
    manoeuvre: int = 0
    """The one that the next two fields are of."""
    arrivals: tuple[Arrival, ...] = ()
    """The final figures that the sender's parent still lacks."""
    known: int = 0
    """Bit i is set if the sender holds the final figures of robot i."""


@dataclass(frozen=True)
class Beacon:
    """A member's whole protocol state. Any one may be lost, late, repeated or overtaken."""

    sender: str
    instance: int
    sequence: int
    stamp: int
    setup: str
    sim_time: bool
    frame: str
    position: Vector
    velocity: Vector
    clear: int
    blocker: str
    phase: Phase
    round: Round | None
    share: Share
    plan_id: str
    accepted: int
    arrival: int
    fault: Fault | None
    progress: Progress = Progress()
    halted: bool = False
    unfit: str = ""
