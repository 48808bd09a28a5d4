"""A robot as a member of its fleet: odometry and beacons in, commands and beacons out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from damped_consensus_ros.control import Command, Measurement, Pilot
from damped_consensus_ros.core.faults import Cause, Fault, FaultError
from damped_consensus_ros.core.records import FlightPlan, Leg, Offer
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.manoeuvre.plans import make_offer, preload
from damped_consensus_ros.protocol.agreement import Agreement
from damped_consensus_ros.protocol.catch import Catch
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import Phase, Round, Share
from damped_consensus_ros.protocol.preflight import Presence
from damped_consensus_ros.protocol.result import Arrival
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.stopping import UNTRUSTED, WHILE_HOLDING, brakes
from damped_consensus_ros.protocol.work import Submit, Worker, at_once
from damped_consensus_ros.scenario import Scenario

REPLANS = 2
"""The most re-plans in one manoeuvre."""
LEG_ACCURACY = 1e-6
"""How far a leg may end from the meeting, in m and m/s or relatively, and still lead to it."""


class Agent:
    """One robot: a member that agrees on plans with the fleet, and a pilot that flies them."""

    def __init__(
        self,
        scenario: Scenario,
        roster: Roster,
        name: str,
        instance: int,
        sim_time: bool = False,
        submit: Submit = at_once,
    ) -> None:
        self.scenario, self.name, self.robot = scenario, name, scenario.robot(name)
        self.member = Member(
            scenario, roster, name, instance, sim_time, self._on_round, self._on_fault
        )
        if roster.mode != "central":
            preload(scenario)
        self.pilot = Pilot(scenario, self.robot)
        self.wiring: str | None = None
        """What is wrong with the robot's topics. Its node keeps this up to date."""
        self.flown: FlightPlan | None = None
        """The last plan that it began to fly, with its own leg alone."""
        self.errors = (0.0, 0.0)
        """Its own estimate of how far it is from the leg of `flown` (m, m/s), at the last tick."""
        self.fuel_used = 0.0
        """s at full thrust in this manoeuvre, up to the last tick."""
        self._offer: Offer | None = None
        self._agreement: Agreement | None = None
        self._submit = submit
        self._worker: Worker[Share] = Worker(submit)
        self._awaited: set[int] = set()
        """Start times that it made an offer for, and has had no plan for."""
        self._seen: set[str] = set()

    @property
    def phase(self) -> Phase:
        """What it is doing. A lead that its own goal leaves out only votes, so it is waiting."""
        phase = self.member.phase
        return phase if self.takes_part or not phase.active else Phase.WAITING

    @property
    def takes_part(self) -> bool:
        """Whether the latest goal is for this robot too."""
        return self.member.part.task.goal.includes(self.name)

    @property
    def fault(self) -> Fault | None:
        """Why it has aborted."""
        return self.member.fault

    def sense(self, measurement: Measurement, now: int) -> None:
        """Take in odometry."""
        with Catch(self._pilot_failed, now):
            self.pilot.sense(measurement, now)

    def tick(self, now: int, until: int) -> Command:
        """Advance the protocol, and return the command to hold from `now` to `until`."""
        member, pilot, arrived = self.member, self.pilot, self.phase == Phase.HOLDING
        with member.guarded(now):
            member.observe(now, Presence(self._blocker(now), pilot.frame, pilot.state(now)))
            if member.round and (shares := member.shares()) is not None:
                self._compute(member.round, shares, now)
            member.step(now, until)
            if member.round and member.plan and self.phase.airborne and not arrived:
                self._fly(member.round, member.plan, now)
            elif self.phase.active and member.moving:
                pilot.check_state(now)
            if arrived and self.phase == Phase.HOLDING:
                pilot.check_station(now)
        self.errors, self.fuel_used = pilot.errors(now), pilot.fuel_used
        own = Arrival(self.name, self.errors[0], self.errors[1], self.fuel_used)
        member.report(own if self.takes_part else None)
        with Catch(self._pilot_failed, now):
            return self.pilot.command(now, until)
        return Command.ZERO

    def confer(self, now: int) -> None:
        """Work on the plan and vote between two ticks, so that a fleet agrees sooner."""
        member = self.member
        if member.round and member.phase == Phase.AGREEING:
            with member.guarded(now):
                if (shares := member.shares()) is not None:
                    self._compute(member.round, shares, now)
                member.step(now, until=0)  # only a tick takes off

    def detect(self, error: FaultError, now: int) -> None:
        """Stop for a fault that its node has found in the robot's own topics."""
        self._pilot_failed(error, now)

    def offer(self, now: int) -> Offer | None:
        """Return its present state and limits; None without trusted odometry."""
        return self.pilot.offer(now) if self.pilot.state(now) else None

    def take(self, plan: FlightPlan, now: int) -> None:
        """Take in a plan from the coordinator. Any but the one awaited aborts a manoeuvre."""
        if not (self.phase.active and plan.goal.includes(self.name)) or self.member.round is None:
            return  # such as the latched plan of an earlier manoeuvre
        round_, was_running_at = self.member.round, self.member.preflight.was_running_at
        overtaken = plan.start < round_.start and plan.start not in self._awaited
        if not was_running_at(plan.manoeuvre if overtaken else round_.opened):
            return  # it restarted, so the plan answers an offer that it knows nothing of
        with self.member.guarded(now):
            awaited = plan.start in self._awaited
            self._awaited.discard(plan.start)
            if awaited and plan.start != self.member.round.start:
                return  # a later round overtook it
            if plan.id in self._seen:
                raise FaultError(Cause.PLAN_REPLAYED, f"plan {plan.id} came a second time")
            if not awaited and plan.start < now:
                age = (now - plan.start) / SECOND
                raise FaultError(Cause.PLAN_STALE, f"plan {plan.id} was to start {age:.3f} s ago")
            leg = self._own_leg(plan)
            if not awaited or not (self._offer and plan.answers(self._offer)):
                detail = f"plan {plan.id} does not answer the state that {self.name} offered"
                raise FaultError(Cause.PLAN_MALFORMED, detail)
            self._seen.add(plan.id)
            self.member.plan, self.member.share = replace(plan, legs=(leg,)), Share()

    def refill(self) -> str:
        """Count the tank as full again, or return why not."""
        if self.phase.under_way:
            return f"{self.name} is under way"
        self.pilot.refuel()
        return ""

    def _pilot_failed(self, error: Exception, now: int) -> None:
        """A robot that is left out stops for its faults alone."""
        if self.takes_part or not isinstance(error, FaultError):
            self.member.detect(error, now)
        else:
            self.pilot.coast()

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
        reached, wanted = (*reached, leg.time), (*meeting.position, *meeting.velocity, meeting.time)
        if len(reached) != len(wanted) or not all(
            math.isclose(a, b, rel_tol=LEG_ACCURACY, abs_tol=LEG_ACCURACY)
            for a, b in zip(reached, wanted, strict=True)
        ):
            detail = f"the leg of {self.name} in plan {plan.id} does not end at the meeting"
            raise FaultError(Cause.PLAN_MALFORMED, detail)
        return leg

    def _blocker(self, now: int) -> str | None:
        judge = self.pilot.blocker if self.phase.active else self.pilot.objection
        return self.wiring or judge(now)

    def _on_round(self, new_manoeuvre: bool) -> None:
        """Get ready to make an offer. The pilot carries on as it is until the new plan starts."""
        if new_manoeuvre and self.scenario.refuel == "each_goal":
            self.pilot.refuel()
        elif new_manoeuvre:
            self.pilot.carry_over()
        lapsed, flown = self.member.lapsed, self.flown
        # Others may take off with a plan that it accepted, so it cannot go on with another goal.
        outdated = lapsed and flown and lapsed.manoeuvre != flown.manoeuvre
        if self.pilot.on_leg and (outdated or not self.takes_part):
            self.pilot.stop(brake=True)
        self.member.moving |= self.pilot.braking
        self._offer = self._agreement = None
        self._worker.abandon()
        self._worker = Worker(self._submit)

    def _on_fault(self, fault: Fault) -> None:
        member = self.member
        self._worker.abandon()
        if member.halted or (fault.robot == self.name and fault.cause in UNTRUSTED):
            self.pilot.coast()
        elif fault is self.fault and self.takes_part:
            in_flight = bool(member.round and member.round.replans) or (
                self.flown is not None and fault.stamp < self.flown.arrival
            )
            # A robot that the fleet has not set in motion is left alone.
            brake = member.moving and brakes(self.scenario, fault, in_flight)
            self.pilot.stop(brake, stay=fault.cause in WHILE_HOLDING)

    def _compute(self, round_: Round, shares: Sequence[Share], now: int) -> None:
        if self._offer is None:
            if self._blocker(now):
                return
            task, planners, _ = self.member.part
            self._offer = replace(self._make_offer(round_), offset=task.robot(self.name).offset)
            if self.member.roster.mode == "central":
                self.member.share = Share(flood=(self._offer,))
                self._awaited.add(round_.start)
            else:
                task, progress = round_.task(task), self._worker.progress
                self._agreement = Agreement(task, planners, round_, self._offer, progress)
        agreement = self._agreement
        if agreement and (share := self._worker.poll(partial(agreement.update, shares))):
            self.member.share = share
            if self.member.plan is None and (plan := agreement.plan):
                self.member.plan = replace(plan, legs=(self._own_leg(plan),))

    def _make_offer(self, round_: Round) -> Offer:
        robot = self.robot
        if round_.held and robot.position is not None:
            return make_offer(
                self.scenario, robot, robot.position, robot.velocity, robot.heading, robot.fuel
            )
        if round_.replans and not self.member.preflight.was_running_at(round_.manoeuvre):
            detail = f"{self.name} restarted, and cannot know how much fuel it has left"
            raise FaultError(Cause.ROBOT_LOST, detail)
        offer = self.pilot.offer(round_.start)
        if round_.replans and self.scenario.arrival == "rest":
            self._check_fuel(offer)
        return offer

    def _check_fuel(self, offer: Offer) -> None:
        """Refuse a plan that would wait for drag to stop this robot, while the others burn fuel."""
        to_stop = math.hypot(*offer.velocity) * offer.mass / offer.max_thrust
        if offer.fuel < min(to_stop, self.scenario.safety.guard_timeout):
            raise FaultError(Cause.CANNOT_ARRIVE, f"{self.name} has no fuel left for a new plan")

    def _fly(self, round_: Round, plan: FlightPlan, now: int) -> None:
        if plan is not self.flown:
            self.flown = plan
            self.pilot.fly(plan.legs[0], plan.start, held=round_.held)
            self.pilot.filter.mind(round_.goal.bystanders)
        if self.phase == Phase.FLYING and not self.pilot.can_arrive(now):
            if self.scenario.on_miss == "abort" or round_.replans >= REPLANS:
                detail = f"{self.name} would arrive {self.pilot.shortfall(plan.legs[0], now)}"
                if hazard := self.pilot.filter.avoided:
                    raise FaultError(Cause.GAVE_WAY, f"having given way to {hazard}, {detail}")
                raise FaultError(Cause.CANNOT_ARRIVE, detail)
            self.pilot.give_up(now)
            self.member.replan(now)
