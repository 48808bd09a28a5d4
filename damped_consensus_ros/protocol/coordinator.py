"""The member that plans for everyone in central mode."""

from __future__ import annotations

from collections.abc import Sequence

from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import FlightPlan, Round, Share
from damped_consensus_ros.protocol.roster import COORDINATOR, Roster
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.plans import plan_manoeuvre, preload


class Coordinator(Member):
    """Collects the robots' offers and plans for them."""

    def __init__(
        self, scenario: Scenario, roster: Roster, instance: int, sim_time: bool = False
    ) -> None:
        super().__init__(scenario, roster, COORDINATOR, instance, sim_time)
        preload(scenario)

    @property
    def fleet_frame(self) -> str:
        """The frame that the robots report in."""
        return next((beacon.frame for beacon in self._peers.latest.values()), "")

    def tick(self, now: int, until: int) -> FlightPlan | None:
        """Advance the protocol, and return a plan to broadcast if there is a new one."""
        before = self.plan
        self.step(now, until)
        return None if self.plan is before else self.plan

    def _compute(self, round_: Round, shares: Sequence[Share], now: int) -> None:
        if self.plan is None and all(share.flood for share in shares):
            manoeuvre = plan_manoeuvre(self.scenario, [share.flood[0] for share in shares])
            self.plan = FlightPlan.of(round_, manoeuvre.meeting, manoeuvre.legs)
