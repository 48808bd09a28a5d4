"""The state machine that agents and the coordinator share: start together, or stop together.

docs/distributed.md states what it guarantees, and why.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from damped_consensus_ros.core.errors import NoConsensusError, UnsafePlanError
from damped_consensus_ros.core.faults import Cause, Fault, FaultError
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import SECOND, State, nanoseconds
from damped_consensus_ros.protocol.messages import Beacon, Phase, Round, Share
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.preflight import Preflight
from damped_consensus_ros.protocol.proximity import Proximity
from damped_consensus_ros.protocol.result import Arrival
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.tally import Tally
from damped_consensus_ros.scenario import Scenario

ATTEMPTS = 6
"""Rounds tried before the first start. Each has twice the time of the one before."""
REPLAN_ATTEMPTS = 3
"""Fewer for a re-plan, as the robots fly on meanwhile."""
CROSSINGS = {"central": 4, "triplets": 7, "neighbours": 10}
"""How often news crosses the graph in a round, at one hop a tick, with some to spare."""
HEARTBEATS = 10
"""Beacons in each peer time-out, when nothing changes."""


class Presence(NamedTuple):
    """What a member tells the fleet of its robot. The coordinator has none."""

    blocker: str | None = None
    """Why the robot could not start now."""
    frame: str = ""
    state: State | None = None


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
        self.fault: Fault | None = None
        self._instance = instance
        self._sim_time = sim_time
        self._timeout = nanoseconds(scenario.safety.peer_timeout)
        self.peers = Peers(scenario, roster, name, sim_time)
        self.preflight = Preflight(scenario, roster, name, self.peers)
        self._proximity = Proximity(scenario, (name, *self.peers.names))
        self.tally = Tally(scenario, roster, name)
        self.share = Share()
        """Its contribution to this round's plan."""
        self._presence, self._observed = Presence(), 0
        self._accepted = 0
        self._confirmed: dict[str, int] = {}
        """When each neighbour last showed that it flies this member's plan."""
        self._sent: Beacon | None = None
        self._own_fault: Fault | None = None
        """The last fault detected here, even if the member had already aborted."""
        self.moving = False
        """Whether the fleet has taken off, and has not been left to itself since."""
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

    def start(self, now: int, held: bool = False) -> str:
        """Begin a manoeuvre, or return why not. `held`: a simulator keeps the robots still."""
        if not (refusal := self.blocker):
            manoeuvre = max(now, self.round.manoeuvre + 1) if self.round else now
            self.fault = None
            with self.guarded(now):
                self.open(manoeuvre, 0, now, held)
        return refusal

    def start_unasked(self, now: int, waited: float) -> None:
        """Start a simulated fleet's first manoeuvre, or give it up after waiting too long (s)."""
        if self.round or self.fault:
            return
        timeout = self.scenario.safety.roster_timeout
        if (refusal := self.start(now, held=True)) and waited > timeout:
            self.round = Round(now, 0, 0, now, now, self.name, held=False)
            self.abort(now, Cause.NOT_READY, f"nobody moves: after {timeout:g} s, {refusal}")

    def abort(self, now: int, cause: Cause, detail: str) -> None:
        """Stop for a fault detected here. A request to a fleet that has aborted means zero."""
        self.halted |= cause == Cause.REQUESTED and self.phase == Phase.ABORTED
        self._own_fault = Fault(now, cause, self.name, detail)
        self._fail(self._own_fault)

    def detect(self, error: FaultError, now: int) -> None:
        """Stop for a bad input. Between manoeuvres that is left to the pre-flight check."""
        if self.phase.active or self.phase == Phase.ABORTED:
            self.abort(now, error.cause, error.detail)

    @contextmanager
    def guarded(self, now: int) -> Iterator[None]:
        """Turn whatever goes wrong within the block into an abort."""
        try:
            yield
        except FaultError as error:
            self.detect(error, now)
        except NoConsensusError as error:
            self.abort(now, Cause.NO_CONSENSUS, str(error))
        except UnsafePlanError as error:
            self.abort(now, Cause.PLAN_UNSAFE, str(error))
        except Exception as error:  # a bug must end in zero thrust like any other fault
            self.abort(now, Cause.INTERNAL, f"{type(error).__name__}: {error}")

    def hear(self, beacon: Beacon, now: int) -> None:
        """Take in a neighbour's beacon. A fault in it takes effect at once."""
        with self.guarded(now):
            if self.peers.hear(beacon, now) and beacon.round is not None:
                self._follow(beacon, beacon.round, now)

    def observe(self, now: int, presence: Presence) -> None:
        """Begin a tick: judge anew whether the fleet could start."""
        self._presence, self._observed = presence, now
        self.preflight.update(now, presence.blocker, presence.frame)
        if self.phase in (Phase.WAITING, Phase.READY):
            self.phase = Phase.WAITING if self.blocker else Phase.READY

    def shares(self) -> list[Share] | None:
        """Return each neighbour's share of this round, if there is a plan to work on."""
        if self.round is None or self.phase not in (Phase.AGREEING, Phase.ARMED):
            return None
        if not self.preflight.was_running_at(self.round.opened):
            return None  # it restarted, and cannot know what it has said in this round
        return [beacon.share if beacon else Share() for beacon in self._in_round()]

    def step(self, now: int, until: int) -> None:
        """End a tick: vote, take off and watch the others. `until` is the instant of the next."""
        if self.round is None or not self.phase.active:
            return
        if not self.phase.airborne:
            self._vote(self.round, now)
        if self.plan and self.phase == Phase.ARMED and self.plan.start < until:
            if now - self.plan.start > self._timeout:
                raise FaultError(Cause.PLAN_STALE, "the start time passed between two ticks")
            self.phase, self.moving = Phase.FLYING, True
        if self.plan and self.phase.airborne:
            self._supervise(self.plan, now)
        elif self.moving:  # on the way from one plan to the next
            self._look_out({peer: beacon.stamp for peer, beacon in self.peers.latest.items()}, now)

    def report(self, own: Arrival | None = None) -> None:
        """Pass this robot's figures, and those heard from others, on towards the lead."""
        self.tally.update(self.phase, self.round, own, self.peers.latest)

    def open(self, manoeuvre: int, replans: int, now: int, held: bool = False) -> None:
        """Call the fleet to a new round."""
        ticks = CROSSINGS[self.roster.mode] * self.roster.diameter + 4
        lead = nanoseconds(self.scenario.safety.start_delay + ticks / self.scenario.rate)
        self._join(Round(manoeuvre, replans, 0, now, now + lead, self.name, held))

    def beacon(self, now: int, force: bool = False) -> Beacon | None:
        """Return a beacon to send, if there is news or a heartbeat is due."""
        sent = self._sent
        if (
            not force
            and sent is not None
            and 0 <= now - sent.stamp < self._timeout // HEARTBEATS
            and (sent.phase, sent.round, sent.share, sent.accepted, sent.clear)
            == (self.phase, self.round, self.share, self._accepted, self.preflight.clear)
            and sent.halted == self.halted
            and bool(sent.blocker) == bool(self.preflight.blocker)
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

    def _join(self, round_: Round) -> None:
        if self.phase == Phase.ABORTED:
            self.moving = False
        new = self.round is None or round_.manoeuvre != self.round.manoeuvre
        self.round, self.phase, self.plan, self.fault = round_, Phase.AGREEING, None, None
        self.share, self._accepted, self.halted = Share(), 0, False
        self._confirmed.clear()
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
        if beacon.fault is not None:
            self._fail(beacon.fault)
        elif theirs > ours:
            if self.phase.airborne and theirs.replans == ours.replans:
                if beacon.sender in self._confirmed:
                    raise FaultError(Cause.ROBOT_LOST, f"{beacon.sender} has restarted")
                raise FaultError(Cause.STAYED_BEHIND, f"{beacon.sender} did not start")
            self._join(theirs)
        elif beacon.phase.airborne and self.plan and beacon.plan_id == self.plan.id:
            self._confirmed[beacon.sender] = min(beacon.stamp, now)

    def _in_round(self) -> list[Beacon | None]:
        beacons = map(self.peers.latest.get, self.peers.names)
        return [beacon if beacon and beacon.round == self.round else None for beacon in beacons]

    def _vote(self, round_: Round, now: int) -> None:
        if self.plan is not None:
            counts = [
                b.accepted if b and b.plan_id == self.plan.id else 0 for b in self._in_round()
            ]
            self._accepted = max(self._accepted, self.roster.lasting_reach(counts))
        if self.roster.spans(self._accepted):
            self.phase = Phase.ARMED
        elif now >= round_.cutoff:
            if round_.attempt + 1 >= (REPLAN_ATTEMPTS if round_.replans else ATTEMPTS):
                cause = self.preflight.blocker or "raise safety.start_delay"
                raise FaultError(Cause.NO_AGREEMENT, f"no plan was agreed in time: {cause}")
            self._join(round_.retry())

    def _supervise(self, plan: FlightPlan, now: int) -> None:
        wait = f"{self.scenario.safety.peer_timeout:g} s"
        for peer in self.peers.names:
            if peer not in self._confirmed and now - plan.start > self._timeout:
                raise FaultError(Cause.STAYED_BEHIND, f"{peer} did not start within {wait}")
        self._look_out(self._confirmed, now)
        if now >= plan.arrival:
            self.phase = Phase.HOLDING

    def _look_out(self, heard: Mapping[str, int], now: int) -> None:
        for peer, instant in heard.items():
            if now - instant > self._timeout:
                wait = f"{self.scenario.safety.peer_timeout:g} s"
                raise FaultError(Cause.ROBOT_LOST, f"{peer} has been silent for {wait}")
        if self._proximity.applies:
            self._proximity.check([self._describe(now), *self.peers.latest.values()], now)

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
            phase=self.phase,
            round=self.round,
            share=self.share,
            plan_id=self.plan.id if self.plan else "",
            accepted=self._accepted,
            arrival=self.plan.arrival if self.plan else 0,
            fault=self.fault,
            progress=self.tally.progress,
            halted=self.halted,
        )
