"""One member's vote on the plan of a round."""

from __future__ import annotations

from dataclasses import replace

from damped_consensus_ros.core.records import FlightPlan, Meeting
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.protocol.messages import Round
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.stragglers import Stragglers

ATTEMPTS = 6
"""Rounds tried before the first start. Each has twice the time of the one before."""
REPLAN_ATTEMPTS = 3
"""Fewer for a re-plan, as the robots fly on meanwhile."""


class Ballot:
    """Counts how far a plan has been accepted. Only the lead has `stragglers` to wait for."""

    def __init__(self, peers: Peers, stragglers: Stragglers | None) -> None:
        self._peers, self._stragglers = peers, stragglers
        self.accepted = 0
        """Every voter less than this many hops away has accepted this member's plan."""

    def carried(self, round_: Round, voters: Roster, plan: FlightPlan | None, now: int) -> bool:
        """Count anew, and tell whether all voters have accepted this member's plan."""
        astray = self._stragglers and self._stragglers.left_by(voters, round_.manoeuvre, now)
        if plan is not None and not astray:
            beacons = self._peers.in_round(round_, voters)
            counts = [b.accepted if b and b.plan_id == plan.id else 0 for b in beacons]
            self.accepted = max(self.accepted, voters.lasting_reach(counts))
        return voters.spans(self.accepted)

    def second(self, round_: Round, voters: Roster) -> FlightPlan | None:
        """Return the first plan that a neighbour has, for a lead without a leg to check."""
        theirs = next((b for b in self._peers.in_round(round_, voters) if b and b.plan_id), None)
        if theirs is None:
            return None
        found = theirs.share.candidate
        meeting = found.meeting if found else Meeting(0.0, (), (), ())
        meeting = replace(meeting, time=(theirs.arrival - round_.start) / SECOND)
        return replace(round_.schedule(FlightPlan(meeting, ())), id=theirs.plan_id)


def is_last(round_: Round) -> bool:
    """Tell whether the fleet gives up if this round fails."""
    return round_.attempt + 1 >= (REPLAN_ATTEMPTS if round_.replans else ATTEMPTS)
