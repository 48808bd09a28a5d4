"""One robot's way from its own offer to the fleet's plan, without a coordinator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from damped_consensus_ros.core.errors import UnsafePlanError
from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.records import FlightPlan, Meeting, Offer
from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning import plan_to
from damped_consensus_ros.protocol.flood import Flood
from damped_consensus_ros.protocol.messages import Candidate, Round, Share
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.searches import Neighbours, Search, Triplets, levelled
from damped_consensus_ros.scenario import Scenario


class Agreement:
    """The computation of one round: flood if need be, search, and learn that the search is over.

    A detour does not follow from a meeting, and two computers might find different ones. So where
    the exact plan will not do, the first robot plans for all, and the others pass its legs on.
    """

    def __init__(
        self,
        scenario: Scenario,
        roster: Roster,
        round_: Round,
        offer: Offer,
        progress: plans.Progress | None = None,
    ) -> None:
        self._scenario, self._roster, self._round = scenario, roster, round_
        self._offer, self._progress = offer, progress
        self._offers: Sequence[Offer] = ()
        """All of them with their places, once they have been flooded."""
        self._flood: Flood | None = None
        self._search: Search | None = None
        self._whole: FlightPlan | None = None
        """The first robot's plan."""
        self.share = Share()
        """What the neighbours need to hear."""
        self.plan: FlightPlan | None = None
        """Once it is decided, with this robot's leg among its legs."""
        if roster.mode == "triplets" or plans.needs_whole_fleet(scenario):
            self._flood = Flood(scenario.names)
            self._flood.add([offer])
        else:
            self._search = Neighbours(scenario, offer)
        self._detours = self._flood is not None and scenario.on_conflict == "detour"
        # A round fails if the robots round differently at the edge of a conflict, or in a tie
        # between places. The next must not fail in the same way.
        retried = self._detours and round_.attempt > 0
        self._delegated = retried or any(robot.steers for robot in scenario.robots)

    def update(self, neighbours: Sequence[Share]) -> Share:
        """Take one step, given each neighbour's newest share (an empty one if there is none)."""
        if self.plan is None and (whole := next((s.plan for s in neighbours if s.plan), None)):
            self._adopt(whole)
        if self._whole is None:
            self._spread(neighbours)
            self._improve(neighbours)
        if self.plan is None:
            self._decide()
        if self._whole is not None:
            wanted = not all(share.informed for share in neighbours)
            candidate = Candidate(self._whole.meeting)
            self.share = Share(
                candidate=candidate, plan=self._whole if wanted else None, informed=True
            )
        return self.share

    def _spread(self, neighbours: Sequence[Share]) -> None:
        if (flood := self._flood) is None:
            return
        for share in neighbours:
            flood.add(share.flood)
        self.share = replace(self.share, flood=flood.lacking(neighbours), known=flood.known)
        if not (self._search or self._delegated) and (offers := flood.complete()):
            self._offers = plans.assign_places(self._scenario, offers)
            index = self._scenario.names.index(self._offer.name)
            if self._roster.mode == "triplets":
                self._offers = levelled(self._offers)
                self._search = Triplets(self._scenario, self._offers, index)
            else:
                self._search = Neighbours(self._scenario, self._offers[index])

    def _improve(self, neighbours: Sequence[Share]) -> None:
        if self._search is None or self._roster.spans(self.share.settled):
            return
        shares = (self.share, *(share for share in neighbours if not share.informed))
        best = self._search.improve([share.candidate for share in shares if share.candidate])
        if best is not None:
            counts = [share.settled if share.candidate == best else 0 for share in neighbours]
            settled = self._roster.lasting_reach(counts)
            self.share = replace(self.share, candidate=best, settled=settled)

    def _decide(self) -> None:
        found = self.share.candidate
        if not self._delegated and found and self._roster.spans(self.share.settled):
            try:
                self.plan = self._exact(found.meeting)
            except UnsafePlanError:
                if not self._detours:
                    raise
                self._delegated = True
        first = self._offer.name == self._scenario.names[0]
        if self._delegated and first and self._flood and (offers := self._flood.complete()):
            self._adopt(plans.plan_manoeuvre(self._scenario, offers, progress=self._progress))

    def _exact(self, meeting: Meeting) -> FlightPlan:
        """Return the plan to a meeting that every robot has held."""
        offers = self._offers or (self._offer,)
        fleet = plans.make_fleet(self._scenario, offers)
        plan = plan_to(fleet, meeting.time, meeting.position, meeting.velocity)
        plans.check_clearance(self._scenario, offers, plan)
        legs = plans.make_flight_plan(offers, plan).legs
        return self._round.schedule(FlightPlan(meeting, legs), places=self._offers)

    def _adopt(self, whole: FlightPlan) -> None:
        """Take the first robot's plan. Its id is computed here, from the legs as they came."""
        if not whole.answers(self._offer):
            detail = f"the plan does not answer the state that {self._offer.name} offered"
            raise FaultError(Cause.PLAN_MALFORMED, detail)
        self.plan = self._whole = self._round.schedule(whole)
