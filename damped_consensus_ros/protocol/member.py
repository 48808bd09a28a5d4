"""The state machine that agents and the coordinator share: start together, or stop together.

docs/distributed.md states what it guarantees, and why.
"""

from __future__ import annotations

from collections.abc import Callable

from damped_consensus_ros.core.faults import Cause, Fault, FaultError, cause_of
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import SECOND, State, nanoseconds
from damped_consensus_ros.protocol.ballot import Ballot, is_last
from damped_consensus_ros.protocol.catch import Catch
from damped_consensus_ros.protocol.messages import Beacon, Phase, Round, Share
from damped_consensus_ros.protocol.part import Part
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.preflight import Preflight, Presence
from damped_consensus_ros.protocol.result import Arrival
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.stragglers import Stragglers
from damped_consensus_ros.protocol.supervision import Supervision
from damped_consensus_ros.protocol.tally import Tally
from damped_consensus_ros.protocol.timing import heartbeat, quick_notice, usual_notice
from damped_consensus_ros.scenario import Scenario

UNPLANNABLE = (Cause.NO_CONSENSUS, Cause.PLAN_UNSAFE)


class Member:
    """One place in the protocol. An `Agent` or the `Coordinator` has one, and drives it.

    In each tick the owner calls `observe`, works on the plan if there are `shares`, and calls
    `step` and `report`.
    """

    def __init__(
        self,
        scenario: Scenario,
        roster: Roster,
        name: str,
        instance: int,
        sim_time: bool,
        on_round: Callable[[bool], None] = lambda _: None,
        on_fault: Callable[[Fault], None] = lambda _: None,
    ) -> None:
        """`instance` tells this member from any other, earlier or later, of the same name.

        `on_round` is called once it has joined a round, with whether that is of a new manoeuvre.
        `on_fault` is called with every fault, even one that comes after the abort.
        """
        self._on_round, self._on_fault = on_round, on_fault
        self.scenario = scenario
        self.roster = roster
        self.name = name
        self.phase = Phase.WAITING
        self.round: Round | None = None
        self.plan: FlightPlan | None = None
        """The plan of this round, once this member has accepted it."""
        self.lapsed: FlightPlan | None = None
        """The plan that it had accepted in the round before, and will never fly. Others may."""
        self.part = Part.of(scenario, roster, Goal())
        """Of this round's goal."""
        self.fault: Fault | None = None
        self._instance = instance
        self._sim_time = sim_time
        self._timeout = nanoseconds(scenario.safety.peer_timeout)
        self.peers = Peers(scenario, roster, name, sim_time)
        self.preflight = Preflight(scenario, roster, name, self.peers)
        self._supervision = Supervision(scenario, name, self.peers, self._describe)
        self._stragglers = Stragglers(scenario, roster, self.peers) if name == roster.lead else None
        self.tally = Tally(scenario, roster, name)
        self.share = Share()
        """Its contribution to this round's plan."""
        self._presence, self._observed = Presence(), 0
        self._ballot = Ballot(self.peers, self._stragglers)
        self._sent: Beacon | None = None
        self._own_fault: Fault | None = None
        """The last fault detected here, even if the member had already aborted."""
        self.moving = False
        """Whether the fleet has taken off, and has not been left to itself since."""
        self.pace = 1 / scenario.rate
        """s within which its owner acts on a beacon, while the fleet agrees."""
        self.halted = False
        """Whether a second abort has forbidden all thrust, even braking, in this manoeuvre."""

    @property
    def blocker(self) -> str:
        """Why the fleet could not start now; empty if it could."""
        if self.phase in (Phase.AGREEING, Phase.ARMED) and self.round and self.round.replans:
            return f"re-planning, as {self.round.caller} can no longer arrive"
        if self.phase.under_way:
            return "a manoeuvre is under way"
        return self.preflight.blocker

    def hindrance(self, goal: Goal, now: int) -> str:
        """Return why a goal's robots could not start now, even if no other were under way.

        Raises:
            InvalidInputError: as `Part.of` does.
        """
        return self.preflight.hindrance(self._part_for(goal).voters, goal, now)

    def start(self, now: int, held: bool = False) -> str:
        """Begin the scenario's own goal, or return why not."""
        if not (refusal := self.blocker):
            self.pursue(Goal(), now, held, quick=self.scenario.version > 1 and not held)
        return refusal

    def start_unasked(self, now: int, waited: float) -> None:
        """Start a simulated fleet's first manoeuvre, or give it up after waiting too long (s)."""
        if self.round or self.fault:
            return
        timeout = self.scenario.safety.roster_timeout
        if (refusal := self.start(now, held=True)) and waited > timeout:
            detail = f"nobody moves: after {timeout:g} s, {refusal}"
            self.give_up(now, Cause.NOT_READY, detail, Goal())

    def pursue(
        self, goal: Goal, now: int, held: bool = False, planning: int = 0, quick: bool = True
    ) -> int:
        """Begin a manoeuvre, and return its stamp.

        `held`: a simulator keeps the robots still. `planning`: the ns that a plan took the lead.
        """
        manoeuvre, part = self._next_manoeuvre(now), self._part_for(goal)
        if quick and not self.phase.under_way:  # in flight nobody waits, and a retry costs more
            hop = self.pace + (0.0 if self._sim_time else 1.5 * self.peers.delay(part.voters))
            notice = quick_notice(part, hop, planning)
        else:
            notice = usual_notice(part, planning)
        if self._stragglers:  # a round is given up after three quarters of its time
            notice += self._stragglers.wait_for_unheard(part.voters, now) * 4 // 3
        with self.guarded(now):
            self._join(Round(manoeuvre, 0, 0, now, now + notice, self.name, held, goal))
        return manoeuvre

    def give_up(self, now: int, cause: Cause, detail: str, goal: Goal) -> None:
        """Put a manoeuvre on record that could not even begin."""
        self._join(Round(self._next_manoeuvre(now), 0, 0, now, now, self.name, False, goal))
        self.abort(now, cause, detail)

    def replan(self, now: int) -> None:
        """Call the fleet to a new plan for the same goal."""
        if ours := self.round:
            start, replans = now + usual_notice(self.part), ours.replans + 1
            self._join(Round(ours.manoeuvre, replans, 0, now, start, self.name, False, ours.goal))

    def abort(self, now: int, cause: Cause, detail: str) -> None:
        """Stop for a fault detected here. A request to a fleet that has aborted means zero."""
        self.halted |= cause == Cause.REQUESTED and self.phase == Phase.ABORTED
        self._own_fault = Fault(now, cause, self.name, detail)
        self._fail(self._own_fault)

    def detect(self, error: Exception, now: int) -> None:
        """Stop for a bug or a bad input. Between manoeuvres the pre-flight check has the inputs."""
        if self.phase.active or self.phase == Phase.ABORTED or not isinstance(error, FaultError):
            cause, detail = cause_of(error)
            if self.round and self.round.replans and cause in UNPLANNABLE:
                detail = f"a re-plan from where the robots would be by then failed: {detail}"
            self.abort(now, cause, detail)

    def guarded(self, now: int) -> Catch:
        """Turn whatever goes wrong within a `with` block into an abort."""
        return Catch(self.detect, now)

    def hear(self, beacon: Beacon, now: int) -> None:
        """Take in a neighbour's beacon. A fault in it takes effect at once."""
        with self.guarded(now):
            if self.peers.hear(beacon, now) and beacon.round is not None:
                self._follow(beacon, beacon.round, now)

    def observe(self, now: int, presence: Presence) -> None:
        """Begin a tick: judge anew whether the fleet could start."""
        self._presence, self._observed = presence, now
        self.preflight.update(now, presence, unflown=self.round is None)
        if self._stragglers:
            self._stragglers.wake(now)
        if self.phase in (Phase.WAITING, Phase.READY):
            self.phase = Phase.WAITING if self.blocker else Phase.READY

    def shares(self) -> list[Share] | None:
        """Return each neighbour's share of this round, if there is a plan to work on."""
        if self.round is None or self.phase not in (Phase.AGREEING, Phase.ARMED):
            return None
        if not self.preflight.was_running_at(self.round.opened):
            return None  # it restarted, and cannot know what it has said in this round
        if self.name not in self.part.planners.members:
            return None
        # Only the whole fleet's checks are counted, so in a part each answers for its own.
        goal, silent = self.round.goal, self.plan is None and self.share == Share()
        if goal.robots and silent and self.hindrance(goal, self._observed):
            return None
        beacons = self.peers.in_round(self.round, self.part.planners)
        return [beacon.share if beacon else Share() for beacon in beacons]

    def step(self, now: int, until: int) -> None:
        """End a tick: vote, take off and watch the others. `until` is the instant of the next."""
        if self.round is None or not self.phase.active:
            return
        if not self.phase.airborne:
            self._vote(self.round, now)
        if self._stragglers:
            self._stragglers.renew(self.part.voters, max(now, self.plan.start if self.plan else 0))
        if self.plan and self.phase == Phase.ARMED and self.plan.start < until:
            if now - self.plan.start > self._timeout:
                raise FaultError(Cause.PLAN_STALE, "the start time passed between two ticks")
            self.phase, self.moving = Phase.FLYING, True
        if self.plan and self.phase.airborne:
            self._supervision.in_flight(self.part, self.plan.start, now)
            if now >= self.plan.arrival:
                self.phase = Phase.HOLDING
        elif self.moving:
            self._supervision.between_plans(self.part, now)

    def report(self, own: Arrival | None = None) -> None:
        """Pass this robot's figures, and those heard from others, on towards the lead."""
        self.tally.update(self.phase, self.round, self.part.voters, own, self.peers.latest)

    def beacon(self, now: int, force: bool = False) -> Beacon | None:
        """Return a beacon to send, if there is news or a heartbeat is due."""
        sent, agreeing = self._sent, self.phase in (Phase.AGREEING, Phase.ARMED)
        if (
            not force
            and sent is not None
            and 0 <= now - sent.stamp < heartbeat(self.scenario, self.round if agreeing else None)
            and (sent.phase, sent.round, sent.share, sent.accepted, sent.clear)
            == (self.phase, self.round, self.share, self._ballot.accepted, self.preflight.clear)
            and sent.halted == self.halted
            and bool(sent.unfit) == bool(self.preflight.unfit)
            and bool(sent.blocker) == bool(self.preflight.blocker)
            and sent.progress.manoeuvre == self.tally.progress.manoeuvre
            and sent.progress.known == self.tally.progress.known
        ):
            return None
        self._sent = self._describe(now)
        return self._sent

    def _fail(self, fault: Fault) -> None:
        """The one way out for every fault, whoever detected it. The first one is remembered."""
        if self.phase != Phase.ABORTED:
            self.phase, self.fault, self.share = Phase.ABORTED, fault, Share()
        self._on_fault(fault)

    def _part_for(self, goal: Goal) -> Part:
        same = goal == self.part.task.goal
        return self.part if same else Part.of(self.scenario, self.roster, goal)

    def _next_manoeuvre(self, now: int) -> int:
        return max(now, self.round.manoeuvre + 1) if self.round else now

    def _join(self, round_: Round) -> None:
        """Enter a round. A member that its goal leaves out only passes the news on."""
        self.part = self._part_for(round_.goal)
        votes = self.name in self.part.voters.members
        if self.phase == Phase.ABORTED or not votes:
            self.moving = False
        new = self.round is None or round_.manoeuvre != self.round.manoeuvre
        self.lapsed = self.plan if self.phase in (Phase.AGREEING, Phase.ARMED) else None
        self.phase = Phase.AGREEING if votes else Phase.WAITING
        self.round, self.plan, self.fault = round_, None, None
        self.share, self._ballot.accepted, self.halted = Share(), 0, False
        self._supervision.confirmed.clear()
        self._on_round(new)

    def _follow(self, beacon: Beacon, theirs: Round, now: int) -> None:
        ours = self.round
        if ours is None or theirs.manoeuvre > ours.manoeuvre:
            self._join(ours := theirs)
            asked = min(theirs.manoeuvre, theirs.opened)
            if self._own_fault and asked <= self._own_fault.stamp <= now:
                self._fail(self._own_fault)  # it came after the start, but got here first
        if theirs.manoeuvre < ours.manoeuvre:
            return
        if beacon.fault and beacon.halted and not self.halted:
            self.halted = True
            self._fail(beacon.fault)
        if self.phase == Phase.ABORTED:
            return
        voters = self.part.voters.members
        if beacon.fault and (beacon.fault.robot in voters or beacon.fault.cause == Cause.REQUESTED):
            self._fail(beacon.fault)
        elif beacon.sender not in voters or self.name not in voters:
            return
        elif theirs > ours:
            if self.phase.airborne and theirs.replans == ours.replans:
                if beacon.sender in self._supervision.confirmed:
                    raise FaultError(Cause.ROBOT_LOST, f"{beacon.sender} has restarted")
                raise FaultError(Cause.STAYED_BEHIND, f"{beacon.sender} did not start")
            self._join(theirs)
        elif beacon.phase.airborne and self.plan and beacon.plan_id == self.plan.id:
            self._supervision.confirmed[beacon.sender] = min(beacon.stamp, now)

    def _vote(self, round_: Round, now: int) -> None:
        _, planners, voters = self.part
        seconds = self.plan is None and self.name not in planners.members
        if seconds and self.preflight.was_running_at(round_.opened):
            self.plan = self._ballot.second(round_, voters)
        if self._ballot.carried(round_, voters, self.plan, now):
            self.phase = Phase.ARMED
        elif now >= round_.cutoff:
            if is_last(round_):
                cause = self.hindrance(round_.goal, now) or "raise safety.start_delay"
                raise FaultError(Cause.NO_AGREEMENT, f"no plan was agreed in time: {cause}")
            self._join(round_.retry())

    def _describe(self, now: int) -> Beacon:
        position, velocity = self._presence.state or State((), ())
        age = (now - self._observed) / SECOND
        return Beacon(
            sender=self.name,
            instance=self._instance,
            sequence=self._sent.sequence + 1 if self._sent else 0,
            stamp=now,
            setup=self.roster.setup,
            sim_time=self._sim_time,
            frame=self._presence.frame,
            position=tuple(p + age * v for p, v in zip(position, velocity, strict=True)),
            velocity=tuple(velocity),
            clear=self.preflight.clear,
            blocker=self.preflight.blocker,
            unfit=self.preflight.unfit,
            phase=self.phase,
            round=self.round,
            share=self.share,
            plan_id=self.plan.id if self.plan else "",
            accepted=self._ballot.accepted,
            arrival=self.plan.arrival if self.plan else 0,
            fault=self.fault,
            progress=self.tally.progress,
            halted=self.halted,
        )
