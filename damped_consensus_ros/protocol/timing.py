"""How far ahead a round sets the start. Too little costs another round, and never a guarantee."""

from __future__ import annotations

from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.messages import Round
from damped_consensus_ros.protocol.part import Part
from damped_consensus_ros.scenario import Scenario

CROSSINGS = {"central": 4, "triplets": 7, "neighbours": 10}
"""How often news crosses the graph in a round, with some to spare."""
FEW = 12
"""The most robots that a quick round is tried for."""
PLANNINGS = 3
"""How many times as long as the lead's rehearsal the fleet is given to plan."""
HEARTBEATS = 10
"""Beacons in each peer time-out, when nothing changes."""
ROUND_BEATS = 12
"""The same in a quick round, whose last quarter must carry news even if a beacon is lost."""


def usual_notice(part: Part, planning: int = 0) -> int:
    """Return the ns from the opening of a round to its start, given the ns that planning took."""
    talk = part.task.safety.start_delay + _hops(part) / part.task.rate
    return nanoseconds(talk) + PLANNINGS * planning


def quick_notice(part: Part, hop: float, planning: int) -> int:
    """Return the same for a fleet that waits for its goal, given the s that a hop takes."""
    least = part.task.safety.goal_delay
    if least is None or len(part.task.robots) > FEW:
        return usual_notice(part, planning)
    return max(nanoseconds(least), nanoseconds(_hops(part) * hop) + PLANNINGS * planning)


def heartbeat(scenario: Scenario, agreeing: Round | None) -> int:
    """Return the most ns between two beacons of a member, which may be agreeing on a round."""
    pause = nanoseconds(scenario.safety.peer_timeout) // HEARTBEATS
    notice = agreeing.start - agreeing.opened if agreeing else None
    if notice is not None and notice < nanoseconds(scenario.safety.start_delay):
        return min(pause, notice // ROUND_BEATS)
    return pause


def _hops(part: Part) -> int:
    return CROSSINGS[part.planners.mode] * part.voters.diameter + 4
