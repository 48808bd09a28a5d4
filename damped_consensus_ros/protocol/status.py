"""What the whole fleet is doing, and how its last manoeuvre ended, as the lead knows it."""

from __future__ import annotations

from dataclasses import dataclass, field

from damped_consensus_ros.core.faults import Cause, Fault
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import Phase, Round
from damped_consensus_ros.protocol.result import Arrival, Result, judge
from damped_consensus_ros.scenario import Scenario

TICKS_PER_HOP = 4
"""Granted for an abort to travel one hop out, and for the figures to come back."""
SUPERSEDED = "a later goal took over"
UNREPORTED = "the robots have yet to report"


@dataclass(frozen=True)
class FleetStatus:
    """The content of `consensus/status`. `msg/FleetStatus.msg` documents the fields."""

    phase: Phase = Phase.WAITING
    waiting_for: str = "the lead is starting up"
    round: Round | None = None
    plan: FlightPlan | None = None
    """Without a coordinator it holds the lead's own leg alone."""
    worst: Arrival | None = None
    fault: Fault | None = None
    judged: int = 0
    """The manoeuvre that `result` is of."""
    result: Result | None = None
    """By the robots' own estimates."""
    goals_left: int = 0

    @property
    def ready(self) -> bool:
        """Whether a start would be accepted."""
        return not self.waiting_for


@dataclass
class _Unjudged:
    """What the lead has seen of a manoeuvre."""

    scenario: Scenario
    flown: list[FlightPlan] = field(default_factory=list)
    fault: Fault | None = None
    ended: int | None = None


class Referee:
    """Follows the lead, and gives each manoeuvre one verdict."""

    def __init__(self, lead: Member) -> None:
        self._lead = lead
        scenario = lead.scenario
        relay = TICKS_PER_HOP * lead.roster.diameter / scenario.rate
        self._patience = nanoseconds(scenario.safety.peer_timeout + relay)
        self._unjudged: dict[int, _Unjudged] = {}
        self._judged = 0
        self._result: Result | None = None

    def update(self, now: int, last: bool = False) -> FleetStatus:
        """Return the status. Call it after each tick, start and abort of the lead.

        A verdict waits for every robot's figures, but not for long, and not in the `last` call.
        """
        lead = self._lead
        if lead.round and lead.round.manoeuvre > self._judged:
            self._follow(lead.round.manoeuvre)
        for manoeuvre, seen in list(self._unjudged.items()):
            if lead.round and lead.round.manoeuvre == manoeuvre and lead.phase.under_way:
                seen.ended = None  # a re-plan may come even after the lead's own arrival
                continue
            current = lead.round and lead.round.manoeuvre == manoeuvre
            if seen.ended is None and not (current or seen.fault):
                seen.fault = Fault(now, Cause.SUPERSEDED, lead.name, SUPERSEDED)
            seen.ended = now if seen.ended is None else seen.ended
            heard = lead.tally.arrivals if lead.tally.manoeuvre == manoeuvre else {}
            complete = all(name in heard for name in seen.scenario.names)
            if complete or last or abs(now - seen.ended) > self._patience:
                del self._unjudged[manoeuvre]
                if manoeuvre > self._judged:
                    self._judged, self._result = manoeuvre, _verdict(seen, heard)
                break
        # Only with its figures does each robot's word come that it is not braking.
        waiting_for = lead.blocker or (UNREPORTED if self._unjudged else "")
        worst = lead.tally.progress.worst if lead.phase == Phase.FLYING else None
        return FleetStatus(
            phase=lead.phase,
            waiting_for=waiting_for,
            round=lead.round,
            plan=lead.plan,
            worst=worst,
            fault=lead.fault,
            judged=self._judged,
            result=self._result,
        )

    def _follow(self, manoeuvre: int) -> None:
        lead = self._lead
        seen = self._unjudged.setdefault(manoeuvre, _Unjudged(lead.part.task))
        seen.fault = seen.fault or lead.fault
        flying = lead.plan if lead.phase.airborne else None
        if flying and not (seen.flown and seen.flown[-1] is flying):
            seen.flown.append(flying)


def _verdict(seen: _Unjudged, heard: dict[str, Arrival]) -> Result:
    agents = tuple(
        heard.get(name) or Arrival(name, None, None, 0.0) for name in seen.scenario.names
    )
    arrived_first = all(agent.position_error is not None for agent in agents) and seen.flown
    late = arrived_first and seen.fault and seen.fault.stamp >= seen.flown[-1].arrival
    return judge(seen.scenario, seen.flown, agents, None if late else seen.fault)
