"""Find the fleets in a bag: one for each namespace, and another each time its nodes start anew."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

from damped_consensus_ros.scenario import Scenario, parse_scenario
from damped_consensus_ros.transport import decode
from damped_consensus_ros.transport.bag.reader import Bag
from damped_consensus_ros.transport.errors import BagError
from damped_consensus_ros.transport.topics import CLOCK, FLEET

FORMAT = 2
"""The newest `FleetInfo.FORMAT` that can be read."""


@dataclass(frozen=True, eq=False)
class RecordedFleet:
    """What a fleet was started with, and the log times (ns) between which that holds."""

    namespace: str
    scenario: Scenario
    mode: str
    plant: str
    version: str
    since: int | None
    until: int | None

    def messages(self, bag: Bag, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Yield this fleet's share of `bag.messages`."""
        return bag.messages(topics, self.since, self.until)


def find_setups(bag: Bag) -> list[RecordedFleet]:
    """Return the fleets that announced themselves in the bag."""
    topics = [topic for topic, type_name in bag.types.items() if type_name == FLEET.type]
    return [setup for topic in topics for setup in _setups(bag, topic)]


def _setups(bag: Bag, topic: str) -> Iterator[RecordedFleet]:
    starts = list(_starts(bag, topic))
    ends = [*(since for since, _ in starts[1:]), None]
    for (since, info), until in zip(starts, ends, strict=False):
        if info.format > FORMAT:
            raise BagError(
                f"{bag.path} has format {info.format}, and this release reads up to {FORMAT}; "
                "upgrade damped_consensus_ros"
            )
        yield RecordedFleet(
            namespace=topic.removesuffix(f"/{FLEET.name}") or "/",
            scenario=parse_scenario(info.scenario, f"the scenario in {bag.path}"),
            mode=info.mode,
            plant=info.plant,
            version=info.package_version,
            since=since,
            until=until,
        )


def _starts(bag: Bag, topic: str) -> Iterator[tuple[int | None, Any]]:
    """Yield each announcement that begins a new run, and the log time at which that run begins.

    Several nodes may make the same announcement, so a repeat counts only if the clock started over.
    """
    announcements = list(islice(bag.messages({topic}), bag.counts[topic]))
    rewinds = list(_rewinds(bag)) if len(announcements) > 1 else []
    yield from ((None, info) for _, _, info in announcements[:1])
    for (_, previous, old), (_, logged, new) in pairwise(announcements):
        restarts = [after for before, after in rewinds if previous < before <= logged]
        if restarts or new != old:
            yield min([logged, *restarts]), new


def _rewinds(bag: Bag) -> Iterator[tuple[int, int]]:
    """Yield the log times of the two ticks between which the clock goes back."""
    for (_, before, old), (_, after, new) in pairwise(bag.messages({CLOCK.name})):
        if decode.instant(new.clock) < decode.instant(old.clock):
            yield before, after
