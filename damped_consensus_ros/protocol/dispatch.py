"""The lead's way from a caller's goal to a round, and from the round's verdict back."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.faults import Cause, Fault, FaultError, cause_of
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.result import Result
from damped_consensus_ros.protocol.sightings import Sightings, rehearse
from damped_consensus_ros.protocol.status import SUPERSEDED, UNREPORTED, FleetStatus, Referee
from damped_consensus_ros.protocol.work import Submit
from damped_consensus_ros.scenario.goals import for_goal

PATIENCE = 5.0
"""s for which a goal waits for robots at rest to become ready."""


@dataclass(eq=False)
class Ticket:
    """One caller's goal, and what has become of it. Instants are in ns."""

    goal: Goal
    asked: int
    preview: bool = False
    """It is only to be planned."""
    listed: bool = False
    """It is one of the scenario's `goals`, and has no caller to refuse it to."""
    waiting_for: str = ""
    """Why it has no round yet."""
    plan: FlightPlan | None = None
    """From the states in which the robots were found."""
    manoeuvre: int = 0
    """Of its rounds; 0 until the fleet is called."""
    result: Result | None = None
    """The verdict. A preview has one only if it failed."""
    rehearsal: Future[FlightPlan] | None = None
    since: int = 0
    """When its robots were last seen to move, and then when the rehearsal began."""

    @property
    def done(self) -> bool:
        """Whether its caller can be answered."""
        return bool(self.result or (self.preview and self.plan))


class Dispatcher:
    """Takes goals at the lead. The fleet hears only of those that have been planned once."""

    def __init__(
        self,
        lead: Member,
        sightings: Callable[[Goal, int], Sightings],
        submit: Submit,
        simulated: bool,
    ) -> None:
        """`sightings` finds the robots for a goal at an instant."""
        self._lead, self._sightings, self._submit = lead, sightings, submit
        self._simulated = simulated
        self._referee = Referee(lead)
        self._status = FleetStatus()
        self._tickets: list[Ticket] = []
        """Those that are not done, in the order asked."""
        self._listed: list[Goal] = []

    @property
    def goals_left(self) -> int:
        """How many of the scenario's `goals` are yet to be begun."""
        return len(self._listed) + sum(ticket.listed for ticket in self._waiting())

    @property
    def planning(self) -> bool:
        """Whether a goal will be begun as soon as its rehearsal ends."""
        return any(ticket.rehearsal for ticket in self._waiting())

    def start(self, now: int) -> str:
        """Begin the scenario's own goal, or its list of goals, or return why not."""
        lead = self._lead
        if lead.phase.under_way or not lead.scenario.goals:
            return lead.start(now, self._held(now))
        first, *rest = lead.scenario.goals
        if refusal := "its goals are under way" if self.goals_left else lead.hindrance(first, now):
            return refusal
        self._listed = rest
        self._take(Ticket(first, now, listed=True), now)
        return ""

    def start_unasked(self, now: int, waited: float) -> None:
        """Start a simulated fleet, or give it up after waiting too long (s)."""
        lead = self._lead
        if lead.scenario.goals and not (lead.round or lead.fault or lead.blocker):
            self.start(now)
        elif not self.goals_left:
            lead.start_unasked(now, waited)

    def send(self, goal: Goal, now: int, preview: bool = False) -> Ticket:
        """Take a goal. Once it has proved possible, it takes over from any earlier one."""
        return self._take(Ticket(goal, now, preview), now)

    def cancel(self, ticket: Ticket, now: int) -> None:
        """Stop the fleet if it is flying this goal, and see that it never begins to."""
        lead, detail = self._lead, "the caller cancelled the goal"
        if not ticket.manoeuvre:
            self._refuse(ticket, Fault(now, Cause.CANCELLED, lead.name, detail))
        elif lead.round and lead.round.manoeuvre == ticket.manoeuvre and lead.phase.under_way:
            lead.abort(now, Cause.CANCELLED, detail)
            self._judge(now)

    def drop(self, fault: Fault) -> None:
        """Refuse the goals that were waiting at a fault: nothing must move unasked after it."""
        for ticket in self._waiting():
            if ticket.asked <= fault.stamp:
                self._refuse(ticket, fault)

    def update(self, now: int, last: bool = False) -> FleetStatus:
        """Advance each goal, and return the fleet's status as `Referee.update` does."""
        self._judge(now, last)
        fault = self._lead.fault
        if last:
            self.drop(Fault(now, Cause.SHUTDOWN, self._lead.name, "the lead is stopping"))
        elif fault and fault.cause != Cause.CANCELLED:
            self.drop(fault)
        for beacon in self._lead.peers.latest.values() if self._waiting() else ():
            if beacon.fault and beacon.fault.cause == Cause.REQUESTED:  # even before any round
                self.drop(beacon.fault)
        for ticket in list(self._tickets):
            if not ticket.manoeuvre:
                self._prepare(ticket, now)
        ended = [ticket.result for ticket in self._tickets if ticket.listed and ticket.result]
        self._tickets = [ticket for ticket in self._tickets if not ticket.done]
        if ended and (ended[0].fault or self._lead.fault):
            self._listed = []
        elif ended and self._listed:
            self._take(Ticket(self._listed.pop(0), now, listed=True), now)
        left = self.goals_left
        return replace(self._status, goals_left=left) if left else self._status

    def _waiting(self) -> list[Ticket]:
        """Return the goals that are to be flown, and have no round yet."""
        return [t for t in self._tickets if not (t.manoeuvre or t.preview or t.done)]

    def _judge(self, now: int, last: bool = False) -> None:
        self._status = status = self._referee.update(now, last)
        for ticket in self._tickets:
            if ticket.manoeuvre and ticket.manoeuvre == status.judged:
                ticket.result = status.result
            elif 0 < ticket.manoeuvre < status.judged:
                self._refuse(ticket, Fault(now, Cause.SUPERSEDED, self._lead.name, SUPERSEDED))

    def _take(self, ticket: Ticket, now: int) -> Ticket:
        self._tickets.append(ticket)
        self._prepare(ticket, now)
        return ticket

    def _prepare(self, ticket: Ticket, now: int) -> None:
        if ticket.done:
            return
        try:
            if ticket.rehearsal is None:
                self._rehearse(ticket, now)
            if ticket.rehearsal is not None and ticket.rehearsal.done():
                ticket.plan = ticket.rehearsal.result()
                if ticket.preview:
                    return
                if self._hindrance(ticket, now):  # it has come up since
                    ticket.rehearsal = None
                else:
                    self._begin(ticket, now, planning=now - ticket.since)
        except Exception as error:  # a caller's goal must never bring the lead down
            malformed = isinstance(error, InvalidInputError)
            cause, detail = (Cause.BAD_GOAL, str(error)) if malformed else cause_of(error)
            if ticket.listed:
                self._lead.give_up(now, cause, detail, ticket.goal)
            self._refuse(ticket, Fault(now, cause, self._lead.name, detail))

    def _rehearse(self, ticket: Ticket, now: int) -> None:
        """Have the goal planned from the present states, as soon as its robots are ready."""
        lead = self._lead
        task = for_goal(lead.scenario, ticket.goal)
        hindrance, sightings = self._hindrance(ticket, now), self._sightings(ticket.goal, now)
        if reason := hindrance or sightings.gap(task):
            ticket.waiting_for = reason
            if sightings.moving(
                task
            ):  # robots that are braking will be ready once they have stopped
                ticket.since = now
            still = now - max(ticket.asked, ticket.since) > nanoseconds(PATIENCE)
            if still or now - ticket.asked > nanoseconds(PATIENCE + task.safety.roster_timeout):
                raise FaultError(Cause.NOT_READY, reason)
            return
        ticket.waiting_for, ticket.since = "the lead is planning", now
        ticket.goal = replace(ticket.goal, bystanders=sightings.bystanders(lead.scenario, task))
        if ticket.listed:
            self._begin(ticket, now, planning=0)
        else:
            ticket.rehearsal = self._submit(
                partial(rehearse, lead.scenario, ticket.goal, sightings)
            )

    def _hindrance(self, ticket: Ticket, now: int) -> str:
        lead = self._lead
        hindrance = lead.hindrance(ticket.goal, now)
        if lead.round and lead.round.manoeuvre > self._status.judged and not lead.phase.under_way:
            hindrance = hindrance or UNREPORTED
        return "" if ticket.preview else hindrance

    def _begin(self, ticket: Ticket, now: int, planning: int) -> None:
        waiting = self._waiting()
        for earlier in waiting[: waiting.index(ticket)]:
            self._refuse(earlier, Fault(now, Cause.SUPERSEDED, self._lead.name, SUPERSEDED))
        if not ticket.listed:
            self._listed = []
        ticket.waiting_for = ""
        ticket.manoeuvre = self._lead.pursue(ticket.goal, now, self._held(now), planning)
        self._judge(now)

    def _held(self, now: int) -> bool:
        """Tell whether a simulator still keeps the robots in the scenario's states."""
        round_ = self._lead.round
        return self._simulated and (round_ is None or (round_.held and now < round_.cutoff))

    def _refuse(self, ticket: Ticket, fault: Fault) -> None:
        if not ticket.done:
            scenario = replace(self._lead.scenario, goal=ticket.goal)
            ticket.result = Result(scenario, "aborted", None, (), fault)
