"""Whether the whole fleet could start, worked out from neighbour to neighbour."""

from __future__ import annotations

from collections.abc import Iterable

from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario

LISTED = 4
"""The most problems that one message spells out."""


class Preflight:
    """One member's view of the fleet's readiness."""

    def __init__(self, scenario: Scenario, roster: Roster, name: str, peers: Peers) -> None:
        self._roster = roster
        self._name = name
        self._peers = peers
        self._clock_bound = nanoseconds(scenario.safety.clock_bound)
        self._born = 0
        """The first instant seen; 0 until then, like a simulated clock that has not begun."""
        self.clear = 0
        """Every member less than this many hops away passes its checks."""
        self.blocker = f"{name} is starting up"
        """The nearest reason not to start; empty if there is none in the whole fleet."""

    def was_running_at(self, instant: int) -> bool:
        """Whether this member surely ran at an instant read from another's clock."""
        return 0 < self._born < instant - self._clock_bound

    def update(self, now: int, own: str | None, frame: str) -> None:
        """Judge anew, given this member's own problem and its frame."""
        self._born = min(self._born or now, now)
        problems = list(self._peers.problems(now, frame))
        if own:
            problems.append(f"{self._name}: {own}")
        elif not self.was_running_at(now - self._clock_bound):
            problems.append(f"{self._name} is starting up")
        if problems:
            self.clear, self.blocker = 0, _listed(problems)
            return
        beacons = self._peers.latest.values()
        self.clear = self._roster.reach([beacon.clear for beacon in beacons])
        nearest = [beacon.blocker for beacon in beacons if beacon.clear < self.clear]
        if self._roster.spans(self.clear):
            # The lead takes the start, so nobody is ready before it has said that it is.
            parent = self._peers.latest.get(self._roster.parents.get(self._name, ""))
            self.blocker = parent.blocker if parent else ""
        else:  # only first-hand reports are joined, so that the text cannot grow with each hop
            self.blocker = _listed(nearest) if self.clear == 1 else nearest[0]


def _listed(problems: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(problems))
    rest = [f"and {len(distinct) - LISTED} more"] if len(distinct) > LISTED else []
    return "; ".join(distinct[:LISTED] + rest)
