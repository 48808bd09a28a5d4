"""The state machine that agents and the coordinator share: start together, or stop together.

docs/distributed.md states what it guarantees, and why.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from damped_consensus_ros.control.faults import Cause, Fault, FaultError
from damped_consensus_ros.planning.clearance import UnsafePlanError
from damped_consensus_ros.planning.errors import NoConsensusError
from damped_consensus_ros.protocol.messages import (
    Beacon,
    FlightPlan,
    Phase,
    Round,
    Share,
    nanoseconds,
)
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.preflight import Preflight
from damped_consensus_ros.protocol.proximity import Proximity
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.manoeuvre import Vector

ATTEMPTS = 6
"""Rounds tried before the first start. Each has twice the time of the one before."""
REPLAN_ATTEMPTS = 3
"""Fewer for a re-plan, as the robots coast at speed meanwhile."""
CROSSINGS = {"central": 4, "triplets": 7, "neighbours": 10}
"""How often news crosses the graph in a round, at one hop a tick, with some to spare."""
HEARTBEATS = 10
"""Beacons in each peer time-out, when nothing changes."""


class Member(ABC):
    """A robot or the coordinator."""

    def __init__(
        self, scenario: Scenario, roster: Roster, name: str, instance: int, sim_time: bool
    ) -> None:
        """`instance` tells this member from any other, earlier or later, of the same name."""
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
        self._peers = Peers(scenario, roster, name, sim_time)
        self._preflight = Preflight(scenario, roster, name, self._peers)
        self._proximity = Proximity(scenario, (name, *self._peers.names))
        self._share = Share()
        self._accepted = 0
        self._confirmed: dict[str, int] = {}
        """When each neighbour last showed that it flies this member's plan."""
        self._sent: Beacon | None = None
        self._own_fault: Fault | None = None
        """The last fault detected here, even if the member had already aborted."""
        self._moving = False
        """Whether the fleet has taken off, and has not been left to itself since."""

    @property
    def obstacle(self) -> str:
        """Why the fleet could not start now; empty if it could."""
        if self.phase in (Phase.AGREEING, Phase.ARMED) and self.round and self.round.replans:
            return f"re-planning, as {self.round.caller} can no longer arrive"
        if self.phase.under_way:
            return "a manoeuvre is under way"
        return self._preflight.obstacle

    def start(self, now: int, held: bool = False) -> str:
        """Begin a manoeuvre, or return why not. `held`: a simulator keeps the robots still."""
        if not (refusal := self.obstacle):
            manoeuvre = max(now, self.round.manoeuvre + 1) if self.round else now
            self.fault = None
            with self.guarded(now):
                self._open(manoeuvre, 0, now, held)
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
        """Stop for a fault detected here."""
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
            if self._peers.hear(beacon, now) and beacon.round is not None:
                self._follow(beacon, beacon.round, now)

    def step(self, now: int, until: int) -> None:
        """Advance the protocol by one tick. `until` is the instant of the next."""
        with self.guarded(now):
            self._preflight.update(now, self._own_obstacle(now), self._frame())
            if self.round is None or not self.phase.active:
                if self.phase != Phase.ABORTED:
                    self.phase = Phase.WAITING if self.obstacle else Phase.READY
                return
            if not self.phase.airborne:
                self._vote(self.round, now)
            if self.plan and self.phase == Phase.ARMED and self.plan.start < until:
                self._take_off(self.plan, now)
            if self.plan and self.phase.airborne:
                self._supervise(self.plan, now)
            elif self._moving:
                self._supervise_coast(now)

    def beacon(self, now: int, force: bool = False) -> Beacon | None:
        """Return a beacon to send, if there is news or a heartbeat is due."""
        sent = self._sent
        if (
            not force
            and sent is not None
            and 0 <= now - sent.stamp < self._timeout // HEARTBEATS
            and (sent.phase, sent.round, sent.share, sent.accepted, sent.clear)
            == (self.phase, self.round, self._share, self._accepted, self._preflight.clear)
        ):
            return None
        self._sent = self._describe(now)
        return self._sent

    @abstractmethod
    def _compute(self, round_: Round, shares: Sequence[Share], now: int) -> None:
        """Work towards the round's plan, setting `_share` and in the end `plan`."""

    def _own_obstacle(self, now: int) -> str | None:
        return None

    def _is_braking(self) -> bool:
        return False

    def _frame(self) -> str:
        return ""

    def _motion(self, now: int) -> tuple[Vector, Vector]:
        return (), ()

    def _fail(self, fault: Fault) -> None:
        """The one way out for every fault, whoever detected it. The first one is remembered."""
        if self.phase != Phase.ABORTED:
            self.phase, self.fault, self._share = Phase.ABORTED, fault, Share()

    def _open(self, manoeuvre: int, replans: int, now: int, held: bool = False) -> None:
        ticks = CROSSINGS[self.roster.mode] * self.roster.diameter + 4
        lead = nanoseconds(self.scenario.safety.start_delay + ticks / self.scenario.rate)
        self._join(Round(manoeuvre, replans, 0, now, now + lead, self.name, held))

    def _join(self, round_: Round) -> None:
        if self.phase == Phase.ABORTED:
            self._moving = self._is_braking()
        self.round, self.phase, self.plan, self.fault = round_, Phase.AGREEING, None, None
        self._share, self._accepted = Share(), 0
        self._confirmed.clear()

    def _follow(self, beacon: Beacon, theirs: Round, now: int) -> None:
        ours = self.round
        if ours is None or theirs.manoeuvre > ours.manoeuvre:
            self._join(ours := theirs)
            asked = min(theirs.manoeuvre, theirs.opened)
            if self._own_fault and asked <= self._own_fault.stamp <= now:
                self._fail(self._own_fault)  # it came after the start, but got here first
        if theirs.manoeuvre < ours.manoeuvre or self.phase == Phase.ABORTED:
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

    def _vote(self, round_: Round, now: int) -> None:
        beacons = [self._peers.latest.get(peer) for peer in self._peers.names]
        beacons = [beacon if beacon and beacon.round == round_ else None for beacon in beacons]
        # A member that restarted cannot know what it said in a round that was already open.
        if self._preflight.was_running_at(round_.opened):
            self._compute(round_, [beacon.share if beacon else Share() for beacon in beacons], now)
        if self.plan is not None:
            counts = [b.accepted if b and b.plan_id == self.plan.id else 0 for b in beacons]
            self._accepted = max(self._accepted, self.roster.lasting_reach(counts))
        if self.roster.spans(self._accepted):
            self.phase = Phase.ARMED
        elif now >= round_.cutoff:
            if round_.attempt + 1 >= (REPLAN_ATTEMPTS if round_.replans else ATTEMPTS):
                cause = self._preflight.obstacle or "raise safety.start_delay"
                raise FaultError(Cause.NO_AGREEMENT, f"no plan was agreed in time: {cause}")
            self._join(round_.retry())

    def _take_off(self, plan: FlightPlan, now: int) -> None:
        if now - plan.start > self._timeout:
            raise FaultError(Cause.PLAN_STALE, "the start time passed between two ticks")
        self.phase, self._moving = Phase.FLYING, True

    def _supervise(self, plan: FlightPlan, now: int) -> None:
        wait = f"{self.scenario.safety.peer_timeout:g} s"
        for peer in self._peers.names:
            if peer not in self._confirmed and now - plan.start > self._timeout:
                raise FaultError(Cause.STAYED_BEHIND, f"{peer} did not start within {wait}")
        self._look_out(self._confirmed, now)
        if now >= plan.arrival:
            self.phase = Phase.HOLDING

    def _supervise_coast(self, now: int) -> None:
        """Watch a fleet that coasts from one plan to the next."""
        self._look_out({peer: beacon.stamp for peer, beacon in self._peers.latest.items()}, now)

    def _look_out(self, heard: Mapping[str, int], now: int) -> None:
        for peer, instant in heard.items():
            if now - instant > self._timeout:
                wait = f"{self.scenario.safety.peer_timeout:g} s"
                raise FaultError(Cause.ROBOT_LOST, f"{peer} has been silent for {wait}")
        if self._proximity.applies:
            self._proximity.check([self._describe(now), *self._peers.latest.values()], now)

    def _describe(self, now: int) -> Beacon:
        position, velocity = self._motion(now)
        return Beacon(
            sender=self.name,
            instance=self._instance,
            sequence=self._sent.sequence + 1 if self._sent else 0,
            stamp=now,
            setup=self.roster.setup,
            sim_time=self._sim_time,
            frame=self._frame(),
            position=position,
            velocity=velocity,
            clear=self._preflight.clear,
            obstacle=self._preflight.obstacle,
            phase=self.phase,
            round=self.round,
            share=self._share,
            plan_id=self.plan.id if self.plan else "",
            accepted=self._accepted,
            arrival=self.plan.arrival if self.plan else 0,
            fault=self.fault,
        )
