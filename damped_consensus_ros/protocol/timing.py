"""How far ahead a round sets the start. Too little costs another round, and never a guarantee."""

from __future__ import annotations

from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario

CROSSINGS = {"central": 4, "triplets": 7, "neighbours": 10}
"""How often news crosses the graph in a round, with some to spare."""
FEW = 12
"""The most robots that a quick round is tried for."""
PLANNINGS = 3
"""How many times as long as the lead's rehearsal the fleet is given to plan."""


def usual_notice(scenario: Scenario, voters: Roster, planning: int = 0) -> int:
    """Return the ns from the opening of a round to its start, given the ns that planning took."""
    talk = scenario.safety.start_delay + _hops(voters) / scenario.rate
    return nanoseconds(talk) + PLANNINGS * planning


def quick_notice(scenario: Scenario, voters: Roster, hop: float, planning: int) -> int:
    """Return the same for a fleet that waits for its goal, given the s that a hop takes."""
    least = scenario.safety.goal_delay
    if least is None or len(scenario.robots) > FEW:
        return usual_notice(scenario, voters, planning)
    return max(nanoseconds(least), nanoseconds(_hops(voters) * hop) + PLANNINGS * planning)


def _hops(voters: Roster) -> int:
    return CROSSINGS[voters.mode] * voters.diameter + 4
