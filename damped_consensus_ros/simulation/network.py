"""An unreliable network between the members of a fleet that shares one process."""

from __future__ import annotations

import heapq
import itertools
import random
from collections.abc import Iterable, Iterator

from damped_consensus_ros.control.traffic import Forecast
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.messages import Beacon
from damped_consensus_ros.protocol.roster import COORDINATOR

Message = Beacon | Forecast | FlightPlan

RESEND_PERIOD, RESENDS = 3.0, 10
"""s after which a lost plan is sent again, and how often."""


class Network:
    """Loses, delays, repeats and so reorders messages. By default it is perfect.

    Plans travel on a reliable topic, which drops a second copy and is slow to replace a lost one.
    """

    def __init__(
        self, loss: float = 0.0, delay: float = 0.0, duplication: float = 0.0, seed: int = 0
    ) -> None:
        """Take the chances of loss and of a second copy, and the longest delay in s."""
        self.loss, self.delay, self.duplication = loss, delay, duplication
        self.cut_off: set[str] = set()
        """Members on the far side of a partition. They still hear each other."""
        self._random = random.Random(seed)
        self._order = itertools.count()
        self._queue: list[tuple[int, int, str, Message]] = []

    def send(self, beacon: Beacon, receiver: str, now: int) -> None:
        """Put a beacon on its way to one neighbour."""
        self._post(beacon.sender, beacon, receiver, now)

    def publish(self, message: Forecast | FlightPlan, robots: Iterable[str], now: int) -> None:
        """Put a forecast or a plan on its way to every robot but its sender."""
        sender = message.sender if isinstance(message, Forecast) else COORDINATOR
        for receiver in robots:
            if receiver != sender:
                self._post(sender, message, receiver, now)

    def deliver(self, now: int) -> Iterator[tuple[str, Message]]:
        """Yield each receiver and message that has arrived by `now`."""
        while self._queue and self._queue[0][0] <= now:
            yield heapq.heappop(self._queue)[2:]

    def _post(self, sender: str, message: Message, receiver: str, now: int) -> None:
        if (sender in self.cut_off) != (receiver in self.cut_off):
            return
        for delay in self._delays(reliable=isinstance(message, FlightPlan)):
            due = now + nanoseconds(delay)
            heapq.heappush(self._queue, (due, next(self._order), receiver, message))

    def _delays(self, reliable: bool) -> list[float]:
        """Return the seconds that each copy of a message takes."""
        draw = self._random.random
        if not reliable:
            copies = 1 + (draw() < self.duplication)
            return [self.delay * draw() for _ in range(copies) if draw() >= self.loss]
        for resent in range(RESENDS):
            if draw() >= self.loss:
                return [resent * RESEND_PERIOD + self.delay * draw()]
        return []
