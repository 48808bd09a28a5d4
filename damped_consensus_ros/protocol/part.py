"""The members of a fleet that a goal concerns."""

from __future__ import annotations

from typing import NamedTuple

from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.goals import for_goal


class Part(NamedTuple):
    """Who flies a goal, who plans it, and who votes on it. Every member derives the same."""

    task: Scenario
    """The scenario whose own goal it is, with only the robots that fly it."""
    planners: Roster
    """Those robots, and the coordinator if there is one."""
    voters: Roster
    """The planners and the lead, which has a vote even if its own robot is left out."""

    @classmethod
    def of(cls, scenario: Scenario, roster: Roster, goal: Goal) -> Part:
        """Raise InvalidInputError for a malformed goal, or one whose robots are not linked."""
        task = for_goal(scenario, goal)
        return cls(task, *roster.split(task))
