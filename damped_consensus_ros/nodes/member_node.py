"""What the agent and coordinator nodes share: the tick, beacons, services and the way out."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_srvs.srv import Trigger

from damped_consensus_ros import msg
from damped_consensus_ros.core.faults import Cause, Fault, FaultError
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.nodes import convert, parameters, qos
from damped_consensus_ros.nodes.background import Background
from damped_consensus_ros.nodes.clock_link import ClockLink
from damped_consensus_ros.nodes.goal_server import GoalServer
from damped_consensus_ros.nodes.runtime import FleetNode
from damped_consensus_ros.nodes.status_link import StatusLink
from damped_consensus_ros.protocol.clock import ClockWatch
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.narration import WaitNotice
from damped_consensus_ros.protocol.preflight import Presence
from damped_consensus_ros.protocol.roster import COORDINATOR, Roster
from damped_consensus_ros.protocol.sim_time import SimTime
from damped_consensus_ros.protocol.stopping import OPEN_LOOP
from damped_consensus_ros.protocol.timing import FEW
from damped_consensus_ros.protocol.work import Submit, at_once
from damped_consensus_ros.transport import decode, services, topics
from damped_consensus_ros.version import VERSION

LOCKSTEP_TIMEOUT = 60.0
"""s without a step, after which the simulator is taken for gone. A slow step is no fault."""
WATCH_PERIOD = 0.1
CONFER_PERIOD = 0.004
"""s between two looks at the neighbours' news, while a small fleet on the wall clock agrees."""
DIAGNOSTICS_PERIOD = 1.0
FOLLOWER_GRACE = 5.0
"""s before a robot says what it waits for. The lead, on the same console, has said it sooner."""


class MemberNode(FleetNode):
    """Runs some members of the fleet on this node's clock, and carries their messages."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        plant = self.declare(parameters.PLANT)
        self.simulated = plant == "simulated"
        self.lockstep = self.declare(parameters.LOCKSTEP)
        self.sim_time = self.lockstep or bool(self.get_parameter("use_sim_time").value)
        self._bag = self.declare(parameters.BAG)
        self.status_link: StatusLink | None = None
        """Only the node of the lead has one."""
        self._goals: GoalServer | None = None
        self._conferring: Any = None
        wait = self.declare(parameters.WAIT)
        self._starts_itself = self.simulated and not wait
        self._goal_pose = self.declare(parameters.GOAL_POSE)
        self._waiting = WaitNotice(FOLLOWER_GRACE)
        self.instance = secrets.randbits(64)
        self.period = 1.0 / self.scenario.rate
        self.submit: Submit = at_once if self.lockstep else Background(self.period)
        self._step_time = 0
        self._last_tick = time.monotonic()
        self._announced: dict[str, Fault | None] = {}
        self.clock_link: ClockLink | None = None
        """Only a node that follows another simulator has one."""
        timeout = self.scenario.safety.odometry_timeout
        self._clock_watch = (
            ClockWatch(LOCKSTEP_TIMEOUT, None) if self.lockstep else ClockWatch(timeout, timeout)
        )

    def host(self, roster: Roster, members: Sequence[Member], recorded: Sequence[Any]) -> None:
        """Connect the members and start ticking. `recorded` are the publishers that a bag holds."""
        self._members = members
        self._lead = next((member for member in members if member.name == roster.lead), None)
        self._beacons = {
            name: self.create_publisher(msg.Beacon, topics.BEACON.of(name).name, qos.RELIABLE)
            for name in (member.name for member in members)
        }
        self._diagnostics = self.create_publisher(
            DiagnosticArray, topics.DIAGNOSTICS.name, qos.RELIABLE
        )
        listeners: dict[str, list[Member]] = {}
        for member in members:
            self.serve(services.ROBOT_ABORT.of(member.name), partial(self._on_abort, member))
            for peer in roster.neighbours[member.name]:
                listeners.setdefault(peer, []).append(member)
        for peer, hearers in listeners.items():
            callback = partial(self._on_beacon, hearers)
            self.create_subscription(msg.Beacon, topics.BEACON.of(peer).name, callback, qos.SENSOR)
        if self._lead is None:
            self.await_recorder(recorded)
        else:
            self._take_the_lead(self._lead, recorded)
        self._waiting_since = time.monotonic()
        self._start_timers(roster)

    def now(self) -> int:
        if self.clock_link:
            return self.clock_link.time.now
        return self._step_time if self.lockstep else super().now()

    def advance(self, now: int, until: int) -> None:
        """Tick each member, and publish what is particular to it."""
        raise NotImplementedError

    def confer(self, now: int) -> None:
        """Let each member work on the plan between two ticks."""
        raise NotImplementedError

    def hold(self, now: int) -> None:
        """Keep each member alive while another simulator's time stands."""
        self.advance(now, now)

    def on_fault(self, member: Member, now: int) -> None:
        """Publish what is particular to a member that has just aborted."""

    def on_step(self, step: Any) -> None:
        """Answer a step of the simulator, unless it is a repeat."""
        if (now := decode.instant(step.now)) > self._step_time:
            self._step_time = now
            self._tick(now, decode.instant(step.until))

    def flush(self, member: Member, now: int, force: bool = False) -> None:
        """Publish a member's news. Call it after anything that may have made the member abort."""
        if member.fault is not self._announced.get(member.name):
            self._announced[member.name] = member.fault
            if member.fault is not None:
                self.on_fault(member, now)
                self.flush(member, now, force=True)
                self._report(member.fault, member)
        goals = self._goals if member is self._lead else None
        status = goals and goals.dispatcher.update(now)  # it may call the fleet to a round
        if beacon := member.beacon(now, force):
            self._beacons[member.name].publish(convert.to_beacon(beacon))
        if goals and status and self.status_link:
            judged = self.status_link.status.judged
            self.status_link.update(status, now)
            goals.update(status)
            if status.judged != judged:
                self._diagnose([member])
        self._confer_if_due()

    def close(self) -> None:
        now = self.now()
        for member in self._members:
            member.preflight.update(now, Presence("its node has stopped"), unflown=False)
            member.abort(now, Cause.SHUTDOWN, f"the node of {member.name} is stopping")
            self.on_fault(member, now)  # again, for one that was braking after an earlier fault
            self.flush(member, now)
        if self.status_link and self._goals:
            self.status_link.update(status := self._goals.dispatcher.update(now, last=True), now)
            self._goals.close(status)

    def serve(self, name: str, action: Callable[[], tuple[bool, str]]) -> None:
        """Offer a `Trigger` service. `action` returns its success and message."""

        def answer(_: Any, response: Any) -> Any:
            response.success, response.message = action()
            return response

        self.create_service(Trigger, name, answer)

    def _take_the_lead(self, lead: Member, recorded: Sequence[Any]) -> None:
        self._goals = goals = GoalServer(
            self, lead, self.submit, self.simulated, flush=lambda: self.flush(lead, self.now())
        )
        if not (self.simulated or self.scenario.reserve):
            self.warn(OPEN_LOOP)
        if self._goal_pose:
            goals.follow_goal_pose()
        self.serve(services.START.name, goals.start)
        if lead.name != COORDINATOR:
            self.serve(services.ABORT.name, partial(self._on_abort, lead))
        publisher = self.create_publisher(msg.FleetInfo, topics.FLEET.name, qos.LATCHED)
        self.status_link = StatusLink(self, self._bag, self._starts_itself)
        self.await_recorder([publisher, self.status_link.publisher, *recorded])
        publisher.publish(
            msg.FleetInfo(
                format=msg.FleetInfo.FORMAT,
                package_version=VERSION,
                scenario=self.scenario.text,
                mode=lead.roster.mode,
                plant="simulated" if self.simulated else "external",
            )
        )

    def _start_timers(self, roster: Roster) -> None:
        if self.lockstep:
            self.create_subscription(msg.Step, topics.STEP.name, self.on_step, qos.NEWEST)
        elif self.sim_time:
            # Agents take the time from their odometry too, and the coordinator from the agents.
            robots = [member.name for member in self._members if member.name != COORDINATOR]
            time_ = SimTime(self.scenario, robots or roster.neighbours[COORDINATOR], bool(robots))
            self.clock_link = ClockLink(
                self, time_, tick=self._tick, hold=self._on_hold, fail=self._fail
            )
        else:
            self.steady_timer(self.period, self._on_timer)
            if len(self.scenario.robots) <= FEW and self.period > CONFER_PERIOD:
                self._conferring = self.steady_timer(CONFER_PERIOD, self._on_confer)
                for member in self._members:
                    member.pace = CONFER_PERIOD
        self.steady_timer(WATCH_PERIOD, self._watch)
        self.steady_timer(DIAGNOSTICS_PERIOD, self._check_in)

    def _on_abort(self, member: Member) -> tuple[bool, str]:
        request = Fault(self.now(), Cause.REQUESTED, member.name, "an abort was requested")
        member.abort(request.stamp, request.cause, request.detail)
        if self._goals:
            self._goals.dispatcher.drop(request)
        self.flush(member, self.now())
        return True, "aborted"

    def _on_beacon(self, hearers: Sequence[Member], message: Any) -> None:
        beacon, now = convert.from_beacon(message), self.now()
        for member in hearers:
            member.hear(beacon, now)
            if member.phase == Phase.ABORTED:
                self.flush(member, now)
        self._confer_if_due()
        if self.clock_link and hearers[0].name == COORDINATOR and beacon.sim_time:
            self.clock_link.time.witness(beacon.sender, beacon.stamp)
            self.clock_link.tick_if_due()

    def _on_hold(self, now: int) -> None:
        self.hold(now)
        for member in self._members:
            self.flush(member, now)

    def _on_timer(self) -> None:
        now = self.now()
        self._tick(now, now + nanoseconds(self.period))

    def _must_confer(self) -> bool:
        planning = self._goals is not None and self._goals.dispatcher.planning
        return planning or any(member.phase == Phase.AGREEING for member in self._members)

    def _confer_if_due(self) -> None:
        if self._conferring and self._conferring.is_canceled() and self._must_confer():
            self._conferring.reset()

    def _on_confer(self) -> None:
        if not self._must_confer():
            self._conferring.cancel()
            return
        self.confer(now := self.now())
        for member in self._members:
            self.flush(member, now)

    def _tick(self, now: int, until: int, force: bool = False) -> None:
        self._check_clock(now)
        self._last_tick = time.monotonic()
        if self._goals and self._starts_itself:
            self._goals.dispatcher.start_unasked(now, waited=self._last_tick - self._waiting_since)
        self.advance(now, until)
        for member in self._members:
            # In lock-step the lead's beacon is its answer to the step.
            self.flush(member, now, force or (self.lockstep and member is self._lead))

    def _watch(self) -> None:
        """Notice a bad clock, and keep talking while there is none, so that peers can say so."""
        now = self.now()
        self._check_clock(now)
        stalled = time.monotonic() - self._last_tick > self.scenario.safety.odometry_timeout
        if stalled and self.clock_link:
            for member in self._members:
                self.flush(member, now, force=True)
            if self._lead and self.clock_link.paused:
                self.warn("The simulator is paused: /clock stands, and the fleet waits for it")
        elif stalled and not (self.lockstep and now):
            self._tick(now, now, force=True)

    def _check_clock(self, now: int) -> None:
        if not self.clock_link and (error := self._clock_watch.check(now, time.monotonic())):
            self._fail(error)

    def _fail(self, error: FaultError) -> None:
        now = self.now()
        for member in self._members:
            member.detect(error, now)
            self.flush(member, now)

    def _report(self, fault: Fault, member: Member) -> None:
        self._diagnose([member])
        if fault.robot == member.name and fault.cause != Cause.SHUTDOWN:
            self.get_logger().error(f"Aborting: {fault}")

    def _check_in(self) -> None:
        self._diagnose(self._members)
        if self._lead is None:
            waiting = (member for member in self._members if member.phase == Phase.WAITING)
            reason = next((member.blocker for member in waiting), "")
            if line := self._waiting.line(reason, time.monotonic()):
                self.get_logger().warning(line.text)

    def _diagnose(self, members: Sequence[Member]) -> None:
        levels = {Phase.WAITING: DiagnosticStatus.WARN, Phase.ABORTED: DiagnosticStatus.ERROR}
        statuses = [
            DiagnosticStatus(
                level=levels.get(member.phase, DiagnosticStatus.OK),
                name=f"damped_consensus: {member.name}",
                message=str(member.fault or member.blocker or member.phase.name.lower()),
                hardware_id=member.name,
                values=[KeyValue(key="phase", value=member.phase.name.lower())],
            )
            for member in members
        ]
        if self.status_link and self._lead in members:
            statuses.append(self.status_link.diagnose())
        header = convert.to_header(self.now())
        self._diagnostics.publish(DiagnosticArray(header=header, status=statuses))
