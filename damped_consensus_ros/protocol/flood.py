"""Getting every robot's offer to every robot."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from damped_consensus_ros.core.records import Offer
from damped_consensus_ros.protocol.messages import Share


class Flood:
    """Collects the offers of one round, and passes on those that a neighbour still lacks."""

    def __init__(self, names: Sequence[str]) -> None:
        self._index = {name: index for index, name in enumerate(names)}
        self._offers: dict[int, Offer] = {}
        self.known = 0
        """Bit i is set once the offer of robot i is here."""

    def add(self, offers: Iterable[Offer]) -> None:
        """Take offers in. A robot makes one a round, so a repeated one changes nothing."""
        for offer in offers:
            index = self._index[offer.name]
            self._offers.setdefault(index, offer)
            self.known |= 1 << index

    def lacking(self, neighbours: Iterable[Share]) -> tuple[Offer, ...]:
        """Return the offers that some neighbour has not confirmed."""
        missing = 0
        for share in neighbours:
            missing |= self.known & ~share.known
        if not missing:
            return ()
        return tuple(offer for index, offer in self._offers.items() if missing >> index & 1)

    def complete(self) -> tuple[Offer, ...] | None:
        """Return all offers in the scenario's order, or None while one is missing."""
        if len(self._offers) < len(self._index):
            return None
        return tuple(self._offers[index] for index in range(len(self._index)))
