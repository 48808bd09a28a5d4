"""A robot as a member of its fleet: odometry and beacons in, commands and beacons out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from damped_consensus_ros.control import Command, Measurement, Pilot
from damped_consensus_ros.control.faults import Cause, Fault, FaultError
from damped_consensus_ros.control.signals import SECOND
from damped_consensus_ros.protocol.agreement import Agreement
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import FlightPlan, Phase, Round, Share
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.manoeuvre import Leg, Offer, Vector
from damped_consensus_ros.scenario.plans import make_offer, preload

REPLANS = 2
"""The most re-plans in one manoeuvre."""
LEG_ACCURACY = 1e-6
"""How far a leg may end from the meeting, in m and m/s or relatively, and still lead to it."""
_UNTRUSTED = {
    Cause.ODOMETRY_STALE,
    Cause.ODOMETRY_INVALID,
    Cause.ODOMETRY_JUMP,
    Cause.CLOCK_STOPPED,
    Cause.CLOCK_STEPPED,
    Cause.SHUTDOWN,
    Cause.INTERNAL,
}
"""After one of these of its own, a robot cannot be relied on to brake."""


class Agent(Member):
    """One robot's pilot and its part in the protocol."""

    def __init__(
        self, scenario: Scenario, roster: Roster, name: str, instance: int, sim_time: bool = False
    ) -> None:
        self.robot = scenario.robot(name)
        super().__init__(scenario, roster, name, instance, sim_time)
        if roster.mode != "central":
            preload(scenario)
        self.pilot = Pilot(scenario, self.robot)
        self.wiring: str | None = None
        """What is wrong with the robot's topics. Its node keeps this up to date."""
        self.flown: FlightPlan | None = None
        """The last plan that it began to fly, with its own leg alone."""
        self.errors = (0.0, 0.0)
        """Its own estimate of how far it is from its leg (m, m/s), until the arrival."""
        self.fuel_used = 0.0
        """s at full thrust in this manoeuvre, up to the last tick."""
        self._offer: Offer | None = None
        self._agreement: Agreement | None = None
        self._awaited: set[int] = set()
        """Start times that it made an offer for, and has had no plan for."""
        self._seen: set[str] = set()

    def sense(self, measurement: Measurement, now: int) -> None:
        """Take in odometry."""
        with self.guarded(now):
            self.pilot.sense(measurement, now)

    def tick(self, now: int, until: int) -> Command:
        """Advance the protocol, and return the command to hold from `now` to `until`."""
        self.step(now, until)
        self.fuel_used = self.pilot.fuel_used
        with self.guarded(now):
            return self.pilot.command(now, until)
        return Command.ZERO

    def offer(self, now: int) -> Offer | None:
        """Return its present state and limits; None without trusted odometry."""
        return self.pilot.offer(now) if self.pilot.state(now) else None

    def take(self, plan: FlightPlan, now: int) -> None:
        """Take in a plan from the coordinator. Any but the one awaited aborts a manoeuvre."""
        if not self.phase.active or self.round is None:
            return  # such as the latched plan of an earlier manoeuvre
        with self.guarded(now):
            awaited = plan.start in self._awaited
            self._awaited.discard(plan.start)
            if awaited and plan.start != self.round.start:
                return  # a later round overtook it
            if plan.id in self._seen:
                raise FaultError(Cause.PLAN_REPLAYED, f"plan {plan.id} came a second time")
            if not awaited and plan.start < now:
                age = (now - plan.start) / SECOND
                raise FaultError(Cause.PLAN_STALE, f"plan {plan.id} was to start {age:.3f} s ago")
            leg = self._own_leg(plan)
            if not awaited or replace(leg.offer, offset=()) != self._bare_offer():
                detail = f"plan {plan.id} does not answer the state that {self.name} offered"
                raise FaultError(Cause.PLAN_MALFORMED, detail)
            self._seen.add(plan.id)
            self.plan, self._share = replace(plan, legs=(leg,)), Share()

    def _bare_offer(self) -> Offer | None:
        """Return this round's offer without its place, which the planner may assign."""
        return self._offer and replace(self._offer, offset=())

    def _own_leg(self, plan: FlightPlan) -> Leg:
        """Return this robot's leg, if it is within its limits and ends at the meeting."""
        legs = [leg for leg in plan.legs if leg.offer.name == self.name]
        if len(legs) != 1:
            detail = f"plan {plan.id} has {len(legs)} legs for {self.name}"
            raise FaultError(Cause.PLAN_MALFORMED, detail)
        leg, meeting = legs[0], plan.meeting
        self.pilot.check(leg)
        position, velocity = leg.state(leg.time)
        reached = (*(p - o for p, o in zip(position, leg.offer.offset, strict=True)), *velocity)
        wanted = (*meeting.position, *meeting.velocity)
        if len(reached) != len(wanted) or not all(
            math.isclose(a, b, rel_tol=LEG_ACCURACY, abs_tol=LEG_ACCURACY)
            for a, b in zip(reached, wanted, strict=True)
        ):
            detail = f"the leg of {self.name} in plan {plan.id} does not end at the meeting"
            raise FaultError(Cause.PLAN_MALFORMED, detail)
        return leg

    def _own_obstacle(self, now: int) -> str | None:
        return self.wiring or self.pilot.obstacle(now)

    def _is_braking(self) -> bool:
        return self.pilot.braking

    def _frame(self) -> str:
        return self.pilot.frame

    def _motion(self, now: int) -> tuple[Vector, Vector]:
        return self.pilot.state(now) or ((), ())

    def _join(self, round_: Round) -> None:
        if self.round is None or round_.manoeuvre != self.round.manoeuvre:
            self.pilot.refuel()
        super()._join(round_)  # first, as it asks whether the pilot still brakes
        self._offer = self._agreement = None
        self.pilot.coast()

    def _compute(self, round_: Round, shares: Sequence[Share], now: int) -> None:
        if self._offer is None:
            if self._own_obstacle(now):
                return
            self._offer = self._make_offer(round_)
            if self.roster.mode == "central":
                self._share = Share(flood=(self._offer,))
                self._awaited.add(round_.start)
            else:
                self._agreement = Agreement(self.scenario, self.roster, self._offer)
        if self._agreement is not None:
            self._agreement.update(shares)
            self._share = self._agreement.share
            if self.plan is None and (decision := self._agreement.decide()):
                meeting, leg = decision
                plan = FlightPlan.of(round_, meeting, (leg,))
                self._own_leg(plan)
                self.plan = plan

    def _make_offer(self, round_: Round) -> Offer:
        robot = self.robot
        if round_.held and robot.position is not None:
            return make_offer(
                self.scenario, robot, robot.position, robot.velocity, robot.heading, robot.fuel
            )
        if round_.replans and not self._preflight.was_running_at(round_.manoeuvre):
            detail = f"{self.name} restarted, and cannot know how much fuel it has left"
            raise FaultError(Cause.ROBOT_LOST, detail)
        return self.pilot.offer(round_.start)

    def _take_off(self, plan: FlightPlan, now: int) -> None:
        super()._take_off(plan, now)
        self.flown = plan
        self.pilot.fly(plan.legs[0], plan.start, held=bool(self.round and self.round.held))

    def _supervise_coast(self, now: int) -> None:
        self.pilot.check_state(now)
        super()._supervise_coast(now)

    def _supervise(self, plan: FlightPlan, now: int) -> None:
        if self.phase == Phase.FLYING:
            self.errors = self.pilot.errors(now)
        super()._supervise(plan, now)
        if self.round and self.phase == Phase.FLYING and not self.pilot.can_arrive(now):
            if self.scenario.on_miss == "abort" or self.round.replans >= REPLANS:
                detail = f"{self.name} is {self.errors[0]:.3f} m off its leg and cannot make it up"
                raise FaultError(Cause.CANNOT_ARRIVE, detail)
            self._open(self.round.manoeuvre, self.round.replans + 1, now)

    def _fail(self, fault: Fault) -> None:
        trusted = fault.robot != self.name or fault.cause not in _UNTRUSTED
        if self.phase != Phase.ABORTED or not trusted:
            # A robot that the fleet has not set in motion is left as it was found.
            self.pilot.stop(brake=trusted and self._moving and self.scenario.on_abort == "brake")
        super()._fail(fault)
