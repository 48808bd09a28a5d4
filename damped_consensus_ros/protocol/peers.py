"""What a member knows of its neighbours, and what may be wrong with them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from damped_consensus_ros.core.signals import SECOND, nanoseconds
from damped_consensus_ros.protocol.common import differences
from damped_consensus_ros.protocol.messages import Beacon, Round
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario

SMOOTHING = 0.1
"""The weight of each beacon in a neighbour's mean delay."""


@dataclass
class _Peer:
    """One running process that claims a neighbour's name."""

    beacon: Beacon
    heard: int
    ahead: int = 0
    """By how much its clock was last proved to be ahead of ours, in ns."""
    ahead_at: int = 0


class Peers:
    """The newest beacon of each neighbour."""

    def __init__(self, scenario: Scenario, roster: Roster, name: str, sim_time: bool) -> None:
        self.names = roster.neighbours[name]
        self._name = name
        self._setup, self._settings = roster.setup, roster.settings
        self._sim_time = sim_time
        self._timeout = nanoseconds(scenario.safety.peer_timeout)
        self._clock_bound = nanoseconds(scenario.safety.clock_bound)
        self._instances: dict[str, dict[int, _Peer]] = {peer: {} for peer in self.names}
        self._delays = dict.fromkeys(self.names, 0.0)
        self.latest: dict[str, Beacon] = {}
        """By sender; only beacons from the same scenario and mode."""

    def hear(self, beacon: Beacon, now: int) -> bool:
        """Keep a beacon, and return whether it is news that the protocol may act on."""
        instances = self._instances.get(beacon.sender)
        if instances is None:
            return False
        known = instances.get(beacon.instance)
        if known is None:
            for instance in [
                key for key, old in instances.items() if not self._recent(old.heard, now)
            ]:
                del instances[instance]
            known = instances[beacon.instance] = _Peer(beacon, now)
        elif beacon.sequence <= known.beacon.sequence:
            return False
        known.beacon, known.heard = beacon, now
        # Delay can only hide a clock that is ahead, never feign one. The other end checks ours.
        if beacon.stamp - now > self._clock_bound and not self._sim_time:
            known.ahead, known.ahead_at = beacon.stamp - now, now
        if beacon.setup != self._setup or beacon.sim_time != self._sim_time:
            return False
        self.latest[beacon.sender] = beacon
        delay = min(max(now - beacon.stamp, 0), self._timeout) / SECOND
        self._delays[beacon.sender] += SMOOTHING * (delay - self._delays[beacon.sender])
        return True

    def delay(self, part: Roster) -> float:
        """Return how old, in s, the beacons of the slowest neighbour in `part` are as they come."""
        return max((self._delays[peer] for peer in part.neighbours[self._name]), default=0.0)

    def recent(self, now: int) -> list[Beacon]:
        """Return the newest beacon of each neighbour that has not fallen silent."""
        return [beacon for beacon in self.latest.values() if self._recent(beacon.stamp, now)]

    def in_round(self, round_: Round, part: Roster) -> list[Beacon | None]:
        """Return the beacon of each neighbour in `part`, or None if it is not in this round."""
        beacons = map(self.latest.get, part.neighbours[self._name])
        return [beacon if beacon and beacon.round == round_ else None for beacon in beacons]

    def problems(self, now: int, frame: str, among: Iterable[str]) -> Iterator[str]:
        """Yield each reason among some neighbours not to start. `frame` is our own, or empty."""
        frames = {frame: self._name} if frame else {}
        for peer in among:
            instances = self._instances[peer]
            alive = [known for known in instances.values() if self._recent(known.heard, now)]
            if not alive:
                yield f"{peer} has fallen silent" if instances else f"{peer} has not appeared"
            elif len(alive) > 1:
                yield f"two robots are named {peer}"
            elif mismatch := self._mismatch(alive[0], now):
                yield mismatch
            elif alive[0].beacon.frame:
                frames.setdefault(alive[0].beacon.frame, peer)
        if len(frames) > 1:
            found = ", ".join(f"{robot} in {name!r}" for name, robot in frames.items())
            yield f"robots report in different frames ({found}): give each an odometry.origin"

    def _mismatch(self, known: _Peer, now: int) -> str | None:
        peer = known.beacon.sender
        if known.beacon.sim_time != self._sim_time:
            on, off = (self._name, peer) if self._sim_time else (peer, self._name)
            return f"use_sim_time is true on {on} and false on {off}"
        if known.beacon.setup != self._setup:
            return (
                f"{peer} and {self._name} were started with different scenarios or modes: make "
                f"them agree on {', '.join(differences(self._settings, known.beacon.setup))}"
            )
        if known.ahead and self._recent(known.ahead_at, now):
            return (
                f"the clock of {peer} is {known.ahead / SECOND:.3f} s ahead of that of "
                f"{self._name}, and safety.clock_bound is {self._clock_bound / SECOND:g} s"
            )
        return None

    def _recent(self, instant: int, now: int) -> bool:
        return abs(now - instant) <= self._timeout
