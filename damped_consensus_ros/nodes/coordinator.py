"""The coordinator node: plans for the whole fleet in central mode."""

from __future__ import annotations

import sys

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import convert, qos
from damped_consensus_ros.nodes.member_node import MemberNode
from damped_consensus_ros.nodes.runtime import run_node
from damped_consensus_ros.protocol.coordinator import Coordinator
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.transport import topics


class CoordinatorNode(MemberNode):
    """Runs a `Coordinator`, and broadcasts each plan that it makes."""

    def __init__(self) -> None:
        super().__init__("coordinator")
        roster = Roster.of(self.scenario, "central")
        self._coordinator = Coordinator(
            self.scenario, roster, self.instance, self.sim_time, self.submit
        )
        self._plan = self.create_publisher(msg.Plan, topics.PLAN.name, qos.LATCHED)
        self.host(roster, [self._coordinator.member], [self._plan])

    def advance(self, now: int, until: int) -> None:
        if plan := self._coordinator.tick(now, until):
            self._plan.publish(convert.to_plan(plan, now, self._coordinator.fleet_frame))

    def confer(self, now: int) -> None:
        if self._coordinator.member.phase == Phase.AGREEING:
            self.advance(now, now)


def main() -> int:
    """Run the node."""
    return run_node(CoordinatorNode)


if __name__ == "__main__":
    sys.exit(main())
