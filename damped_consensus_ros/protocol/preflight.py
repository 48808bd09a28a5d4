"""Whether the whole fleet could start, worked out from neighbour to neighbour."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.signals import State, nanoseconds
from damped_consensus_ros.protocol.origins import own_origins
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.roster import COORDINATOR, Roster
from damped_consensus_ros.scenario import Scenario

LISTED = 4
"""The most problems that one message spells out."""


class Presence(NamedTuple):
    """What a member tells the fleet of its robot. The coordinator has none."""

    blocker: str | None = None
    """Why the robot could not start now."""
    frame: str = ""
    state: State | None = None


class Preflight:
    """One member's view of the fleet's readiness."""

    def __init__(self, scenario: Scenario, roster: Roster, name: str, peers: Peers) -> None:
        self._scenario, self._roster = scenario, roster
        self._name = name
        self._peers = peers
        self._clock_bound = nanoseconds(scenario.safety.clock_bound)
        self._born = 0
        """The first instant seen; 0 until then, like a simulated clock that has not begun."""
        self.clear = 0
        """Every member less than this many hops away passes its checks."""
        self._frame = ""
        self.unfit = f"{name} is starting up"
        """What is wrong with this member itself; empty if nothing is."""
        self.blocker = self.unfit
        """The nearest reason not to start; empty if there is none in the whole fleet."""

    def was_running_at(self, instant: int) -> bool:
        """Whether this member surely ran at an instant read from another's clock."""
        return 0 < self._born < instant - self._clock_bound

    def update(self, now: int, presence: Presence, unflown: bool) -> None:
        """Judge anew. `unflown` says that there has been no manoeuvre yet."""
        self._born, self._frame = min(self._born or now, now), presence.frame
        own = presence.blocker or (self._own_origins(presence) if unflown else None)
        self.unfit = f"{self._name}: {own}" if own and now else self._starting(now)
        problems = [*self._peers.problems(now, self._frame, self._peers.names), self.unfit]
        if any(problems):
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

    def hindrance(self, part: Roster, goal: Goal, now: int) -> str:
        """Return why `part` could not start a goal. Short of all, only neighbours count."""
        if part is self._roster and (part.lead == COORDINATOR or goal.includes(part.lead)):
            return self.blocker
        counts = self._name == COORDINATOR or goal.includes(self._name)
        frame, own = (self._frame, self.unfit) if counts else ("", self._starting(now))
        near = part.neighbours[self._name]
        robots = (self._peers.latest.get(name) for name in near if goal.includes(name))
        unfit = (beacon.unfit for beacon in robots if beacon)
        return _listed(self._peers.problems(now, frame, near)) or _listed([own, *unfit])

    def _own_origins(self, presence: Presence) -> str | None:
        seen = [(b.sender, b.frame, b.position) for b in self._peers.latest.values()]
        if presence.state:
            seen.append((self._name, presence.frame, tuple(presence.state.position)))
        return own_origins(self._scenario, sorted(seen))

    def _starting(self, now: int) -> str:
        if not now:
            return "use_sim_time is true, and /clock has not begun: start the simulator"
        running = self.was_running_at(now - self._clock_bound)
        return "" if running else f"{self._name} is starting up"


def _listed(problems: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(filter(None, problems)))
    rest = [f"and {len(distinct) - LISTED} more"] if len(distinct) > LISTED else []
    return "; ".join(distinct[:LISTED] + rest)
