"""One robot's way from its own offer to the fleet's meeting, without a coordinator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from damped_consensus_ros.core.records import Leg, Meeting, Offer
from damped_consensus_ros.manoeuvre.plans import (
    assign_places,
    check_clearance,
    make_fleet,
    make_flight_plan,
    needs_whole_fleet,
)
from damped_consensus_ros.planning import plan_to
from damped_consensus_ros.protocol.flood import Flood
from damped_consensus_ros.protocol.messages import Share
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.searches import Neighbours, Search, Triplets, levelled
from damped_consensus_ros.scenario import Scenario


class Agreement:
    """The computation of one round: flood if need be, search, and learn that the search is over."""

    def __init__(self, scenario: Scenario, roster: Roster, offer: Offer) -> None:
        self._scenario = scenario
        self._roster = roster
        self._name = offer.name
        self._offers: Sequence[Offer] = (offer,)
        """The offers that this robot plans legs for: its own, or all after a flood."""
        self._flood: Flood | None = None
        self._search: Search | None = None
        self.share = Share()
        """What the neighbours need to hear."""
        if roster.mode == "triplets" or needs_whole_fleet(scenario):
            self._flood = Flood(scenario.names)
            self._flood.add([offer])
        else:
            self._search = Neighbours(scenario, offer)

    def update(self, neighbours: Sequence[Share]) -> None:
        """Take one step, given each neighbour's newest share (an empty one if there is none)."""
        if self._flood is not None:
            self._spread(self._flood, neighbours)
        if self._search is None or self._roster.spans(self.share.settled):
            return
        known = [share.candidate for share in (self.share, *neighbours) if share.candidate]
        best = self._search.improve(known)
        if best is not None:
            counts = [share.settled if share.candidate == best else 0 for share in neighbours]
            settled = self._roster.lasting_reach(counts)
            self.share = replace(self.share, candidate=best, settled=settled)

    def decide(self) -> tuple[Meeting, Leg] | None:
        """Return the meeting and this robot's leg, once every robot has held that meeting."""
        if self.share.candidate is None or not self._roster.spans(self.share.settled):
            return None
        meeting = self.share.candidate.meeting
        fleet = make_fleet(self._scenario, self._offers)
        plan = plan_to(fleet, meeting.time, meeting.position, meeting.velocity)
        check_clearance(self._scenario, self._offers, plan)
        legs = make_flight_plan(self._offers, plan).legs
        return meeting, next(leg for leg in legs if leg.offer.name == self._name)

    def _spread(self, flood: Flood, neighbours: Sequence[Share]) -> None:
        if self._search is None:
            for share in neighbours:
                flood.add(share.flood)
            if offers := flood.complete():
                self._offers = assign_places(self._scenario, offers)
                index = self._scenario.names.index(self._name)
                if self._roster.mode == "triplets":
                    self._offers = levelled(self._offers)
                    self._search = Triplets(self._scenario, self._offers, index)
                else:
                    self._search = Neighbours(self._scenario, self._offers[index])
        self.share = replace(self.share, flood=flood.lacking(neighbours), known=flood.known)
