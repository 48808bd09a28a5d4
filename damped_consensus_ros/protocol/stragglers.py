"""What keeps a robot that a goal leaves out from flying an earlier one beside it."""

from __future__ import annotations

from collections.abc import Iterator

from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario


class Stragglers:
    """The lead's account of who may still be flying. It is a member of every round, so it knows.

    A robot has stopped once it has been seen to join a later manoeuvre. Otherwise it stops for
    want of the lead's confirmation, which takes one time-out for each hop.
    """

    def __init__(self, scenario: Scenario, roster: Roster, peers: Peers) -> None:
        self._roster, self._peers = roster, peers
        self._hop = nanoseconds(scenario.safety.peer_timeout + 1 / scenario.rate)
        self._clock_bound = nanoseconds(scenario.safety.clock_bound)
        self._stopped: dict[frozenset[str], int] = {}
        """For the members of each earlier round, the instant by which they have all stopped."""

    def wake(self, now: int) -> None:
        """Allow for whatever an earlier lead of this name set flying. Later calls do nothing."""
        if not self._stopped:
            roster = self._roster
            shallow = roster.mode == "central" or roster.diameter <= 1
            self._note(roster, now, roster.diameter if shallow else len(roster.members) - 1)

    def renew(self, part: Roster, instant: int) -> None:
        """Note that the members of `part` may take the lead to be with them until `instant`."""
        self._note(part, instant, part.diameter)

    def left_by(self, part: Roster, manoeuvre: int, now: int) -> list[str]:
        """Return the robots outside `part` that may still fly a goal before `manoeuvre`."""
        rounds = {name: beacon.round for name, beacon in self._peers.latest.items()}
        return [
            name
            for name, _ in self._outside(part, now)
            if not ((joined := rounds.get(name)) and joined.manoeuvre >= manoeuvre)
        ]

    def wait_for_unheard(self, part: Roster, now: int) -> int:
        """Return the ns until those have stopped that are outside `part` and out of earshot."""
        heard = {beacon.sender for beacon in self._peers.recent(now)}
        waits = (stopped - now for name, stopped in self._outside(part, now) if name not in heard)
        return max(waits, default=0)

    def _outside(self, part: Roster, now: int) -> Iterator[tuple[str, int]]:
        for members, stopped in self._stopped.items():
            if stopped >= now:
                yield from ((name, stopped) for name in members - part.members)

    def _note(self, part: Roster, instant: int, hops: int) -> None:
        stopped = instant + hops * self._hop + self._clock_bound
        self._stopped[part.members] = max(stopped, self._stopped.get(part.members, 0))
