"""Who talks to whom, and the counter that turns local news into knowledge of the whole fleet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.manoeuvre.plans import check_triplet_method, make_fleet, make_offer
from damped_consensus_ros.protocol.common import common_settings
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.goals import for_goal
from damped_consensus_ros.scenario.graph import find_diameter, find_parts, list_parts

MODES = ("central", "triplets", "neighbours")
COORDINATOR = "consensus"
"""The coordinator's name, which no robot may take."""


@dataclass(frozen=True)
class Roster:
    """The members of a fleet and the graph between them."""

    mode: str
    neighbours: Mapping[str, tuple[str, ...]]
    diameter: int
    lead: str
    """The member that takes requests to start."""
    settings: dict[str, str]
    """A digest of each setting that the members must have in common."""

    @classmethod
    def of(cls, scenario: Scenario, mode: str) -> Roster:
        """Return a star around the coordinator in central mode, else the scenario's graph."""
        if mode not in MODES:
            raise InvalidInputError(f"unknown mode {mode!r}: use one of {', '.join(MODES)}")
        _check_plannable(scenario, mode)
        names = tuple(scenario.names)
        if mode == "central":
            graph = {COORDINATOR: names, **dict.fromkeys(names, (COORDINATOR,))}
            diameter, lead = 2, COORDINATOR
        else:
            graph, diameter, lead = dict(scenario.neighbours()), scenario.diameter(), names[0]
        roster = cls(mode, graph, diameter, lead, common_settings(scenario, mode, graph))
        for number, goal in enumerate(scenario.goals):
            try:
                roster.split(for_goal(scenario, goal))
            except InvalidInputError as error:
                raise scenario.place("goals").child(number, None).error(str(error)) from None
        return roster

    def split(self, task: Scenario) -> tuple[Roster, Roster]:
        """Return who plans for the robots of `task`, and who votes: those, and the lead.

        The paper's method takes neither a destination nor a deadline, so `neighbours` stands in.
        """
        if self.mode == "central":
            planners = self._among({self.lead, *task.names})
        else:
            planners = self._among(set(task.names))
        if self.mode == "triplets" and (task.destination or task.deadline):
            planners = replace(planners, mode="neighbours")
        return planners, self._among({self.lead, *task.names})

    def _among(self, members: Set[str]) -> Roster:
        if members == self.members:
            return self
        graph = {
            name: tuple(other for other in others if other in members)
            for name, others in self.neighbours.items()
            if name in members
        }
        if len(parts := find_parts(graph)) > 1:
            who = (
                f"the goal's robots and the lead, {self.lead},"
                if self.lead in members
                else "the goal's robots"
            )
            raise InvalidInputError(
                f"{who} are not connected: their graph falls into {list_parts(parts)}; "
                "add robots that join them to the goal, or edges to the graph"
            )
        diameter = self.diameter if self.mode == "central" else find_diameter(graph)
        return replace(self, neighbours=graph, diameter=diameter)

    @cached_property
    def members(self) -> frozenset[str]:
        """Their names."""
        return frozenset(self.neighbours)

    @cached_property
    def setup(self) -> str:
        """The digests of all `settings`, joined."""
        return "".join(self.settings.values())

    @cached_property
    def parents(self) -> dict[str, str]:
        """Each member's next hop on a shortest way to the lead, which has none."""
        parents, reached = {}, [self.lead]
        for member in reached:
            for neighbour in self.neighbours[member]:
                if neighbour != self.lead and neighbour not in parents:
                    parents[neighbour] = member
                    reached.append(neighbour)
        return parents

    @cached_property
    def children(self) -> dict[str, list[str]]:
        """The members whose parent each one is."""
        children: dict[str, list[str]] = {}
        for member, parent in self.parents.items():
            children.setdefault(parent, []).append(member)
        return children

    def reach(self, neighbours: Sequence[int]) -> int:
        """Return a member's count for a claim that it makes itself, from its neighbours' counts.

        A count of k says that every member less than k hops away has made the claim, so a
        member that does not make it counts 0. See `spans`.
        """
        return 1 + min([self.diameter, *neighbours])

    def lasting_reach(self, neighbours: Sequence[int]) -> int:
        """Like `reach`, for a claim about the past: one neighbour's certainty is enough."""
        return self.reach([] if any(map(self.spans, neighbours)) else neighbours)

    def spans(self, count: int) -> bool:
        """Whether a count covers the whole fleet."""
        return count > self.diameter


def _check_plannable(scenario: Scenario, mode: str) -> None:
    """Refuse now, not after the start, a fleet that the mode's planner does not take."""
    origin = (0.0,) * scenario.axes
    offers = [make_offer(scenario, r, origin, origin, r.heading, r.fuel) for r in scenario.robots]
    fleet = make_fleet(scenario, offers)
    if mode == "triplets":
        from damped_consensus_ros.algebra import check_fleet

        try:
            check_triplet_method(scenario)
            check_fleet(fleet)
        except InvalidInputError as error:
            raise InvalidInputError(f"{error} (without a coordinator: --mode neighbours)") from None
