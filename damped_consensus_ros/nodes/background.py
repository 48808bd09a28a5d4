"""Planning beside a node's ticks, so that commands and beacons keep their pace."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from damped_consensus_ros.protocol.work import T, fulfil

PATIENCE = 0.25
"""The share of each period for which a node waits for its jobs. Quick ones then cost no tick."""
SWITCH_INTERVAL = 0.0005
"""s. A tick gives up the interpreter's lock at each message, and must soon get it back."""


class Background:
    """A `Submit` that gives each job a thread. A node may end without waiting for them."""

    def __init__(self, period: float) -> None:
        """`period` is that of the node's ticks, in s."""
        self._period = period
        self._since = -period
        sys.setswitchinterval(SWITCH_INTERVAL)

    def __call__(self, job: Callable[[], T]) -> Future[T]:
        if (now := time.monotonic()) - self._since >= (1 - PATIENCE) * self._period:
            self._since = now
        future: Future[T] = Future()
        threading.Thread(target=fulfil, args=(future, job), daemon=True).start()
        wait([future], max(self._since + PATIENCE * self._period - time.monotonic(), 0.0))
        return future
