"""Who talks to whom, and the counter that turns local news into knowledge of the whole fleet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.manoeuvre.plans import check_triplet_method, make_fleet, make_offer
from damped_consensus_ros.protocol.common import common_settings
from damped_consensus_ros.scenario import Scenario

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
        return cls(mode, graph, diameter, lead, common_settings(scenario, mode, graph))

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
