"""An unreliable network between the members of a fleet that shares one process."""

from __future__ import annotations

import heapq
import itertools
import random
from collections.abc import Iterator

from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.messages import Beacon


class Network:
    """Loses, delays, repeats and so reorders beacons. By default it is perfect."""

    def __init__(
        self, loss: float = 0.0, delay: float = 0.0, duplication: float = 0.0, seed: int = 0
    ) -> None:
        """Take the chances of loss and of a second copy, and the longest delay in s."""
        self.loss, self.delay, self.duplication = loss, delay, duplication
        self.cut_off: set[str] = set()
        """Members on the far side of a partition. They still hear each other."""
        self._random = random.Random(seed)
        self._order = itertools.count()
        self._queue: list[tuple[int, int, str, Beacon]] = []

    def send(self, beacon: Beacon, receiver: str, now: int) -> None:
        """Put a beacon on its way to one neighbour."""
        if (beacon.sender in self.cut_off) != (receiver in self.cut_off):
            return
        draw = self._random.random
        for _ in range(1 + (draw() < self.duplication)):
            if draw() >= self.loss:
                due = now + nanoseconds(self.delay * draw())
                heapq.heappush(self._queue, (due, next(self._order), receiver, beacon))

    def deliver(self, now: int) -> Iterator[tuple[str, Beacon]]:
        """Yield each receiver and beacon that has arrived by `now`."""
        while self._queue and self._queue[0][0] <= now:
            yield heapq.heappop(self._queue)[2:]
