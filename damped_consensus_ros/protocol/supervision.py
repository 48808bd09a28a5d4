"""What a member watches once the fleet is moving: that the others are still with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.messages import Beacon
from damped_consensus_ros.protocol.part import Part
from damped_consensus_ros.protocol.peers import Peers
from damped_consensus_ros.protocol.proximity import Proximity
from damped_consensus_ros.scenario import Scenario


class Supervision:
    """Raises FaultError for a neighbour that stays behind, falls silent or comes too close."""

    def __init__(
        self, scenario: Scenario, name: str, peers: Peers, describe: Callable[[int], Beacon]
    ) -> None:
        """`describe` returns the member's own beacon at an instant."""
        self._name, self._peers, self._describe = name, peers, describe
        self._timeout = nanoseconds(scenario.safety.peer_timeout)
        self._wait = f"{scenario.safety.peer_timeout:g} s"
        self._proximity = Proximity(scenario, (name, *peers.names))
        self.confirmed: dict[str, int] = {}
        """When each neighbour last showed that it flies this member's plan."""

    def in_flight(self, part: Part, start: int, now: int) -> None:
        """Check on a plan that started at the instant `start`."""
        for peer in part.voters.neighbours[self._name]:
            if peer not in self.confirmed and now - start > self._timeout:
                raise FaultError(Cause.STAYED_BEHIND, f"{peer} did not start within {self._wait}")
        self._check(self.confirmed, part, now)

    def between_plans(self, part: Part, now: int) -> None:
        """Check on the way from one plan to the next, when any beacon will do."""
        heard = map(self._peers.latest.get, part.voters.neighbours[self._name])
        self._check({beacon.sender: beacon.stamp for beacon in heard if beacon}, part, now)

    def _check(self, heard: Mapping[str, int], part: Part, now: int) -> None:
        for peer, instant in heard.items():
            if now - instant > self._timeout:
                raise FaultError(Cause.ROBOT_LOST, f"{peer} has been silent for {self._wait}")
        if self._proximity.applies:
            seen = [self._describe(now), *self._peers.recent(now)]
            self._proximity.check(seen, part.task.goal, now)
