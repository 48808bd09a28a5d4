"""The member that plans for everyone in central mode."""

from __future__ import annotations

from functools import partial

from damped_consensus_ros.core.records import FlightPlan, Offer
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre, preload
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import Round
from damped_consensus_ros.protocol.preflight import Presence
from damped_consensus_ros.protocol.roster import COORDINATOR, Roster
from damped_consensus_ros.protocol.work import Submit, Worker, at_once
from damped_consensus_ros.scenario import Scenario


class Coordinator:
    """Collects the robots' offers and plans for them."""

    def __init__(
        self,
        scenario: Scenario,
        roster: Roster,
        instance: int,
        sim_time: bool = False,
        submit: Submit = at_once,
    ) -> None:
        self.member = Member(
            scenario, roster, COORDINATOR, instance, sim_time, self._restart, self._restart
        )
        self._submit = submit
        self._worker: Worker[FlightPlan] = Worker(submit)
        preload(scenario)

    @property
    def fleet_frame(self) -> str:
        """The frame that the robots report in."""
        return next((beacon.frame for beacon in self.member.peers.latest.values()), "")

    def tick(self, now: int, until: int) -> FlightPlan | None:
        """Advance the protocol, and return a plan to broadcast if there is a new one."""
        member, before = self.member, self.member.plan
        with member.guarded(now):
            member.observe(now, Presence())
            shares = member.shares()
            if member.round and not member.plan and shares and all(each.flood for each in shares):
                offers = [each.flood[0] for each in shares]
                job = partial(_plan, member.part.task, member.round, offers, self._worker)
                member.plan = self._worker.poll(job)
            member.step(now, until)
        member.report()
        return None if member.plan is before else member.plan

    def _restart(self, _: object) -> None:
        self._worker.abandon()
        self._worker = Worker(self._submit)


def _plan(
    task: Scenario, round_: Round, offers: list[Offer], worker: Worker[FlightPlan]
) -> FlightPlan:
    return round_.schedule(plan_manoeuvre(round_.task(task), offers, progress=worker.progress))
