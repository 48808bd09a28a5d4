"""Thrusters that take up a command with a first-order lag."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

from damped_consensus_ros.control.motion import response
from damped_consensus_ros.core.signals import SECOND

PIECES = 24
"""A lagging thrust is replayed in up to this many quarters of its time constant, and a rest."""


class Lag:
    """What the thrusters give, as it follows what they are told."""

    def __init__(self, time: float, size: int) -> None:
        """Take the time constant in s, which may be zero, and the length of the vectors."""
        self.time = time
        self.output: Sequence[float] = [0.0] * size
        """At the end of the last period."""

    def follow(self, wanted: Sequence[float], dt: float) -> Sequence[float]:
        """Hold `wanted` for `dt` seconds, and return the mean output over them."""
        if not self.time:
            return wanted
        decay, first, _ = response(1 / self.time, dt)
        pairs = list(zip(wanted, self.output, strict=True))
        self.output = [goal + (now - goal) * decay for goal, now in pairs]
        return [goal + (now - goal) * first / dt for goal, now in pairs]


class ThrustLog:
    """The commands of late, and what the thrusters should have made of them."""

    def __init__(self, axes: int, lag: float) -> None:
        self._lag, self._rest = lag, [0.0] * axes
        self._entries: deque[tuple[int, Sequence[float], Sequence[float]]] = deque()
        """The instant, the command from then on, and the thrusters' output then."""

    def record(self, now: int, command: Sequence[float]) -> None:
        """Note a command, (D,), in place of any from `now` on."""
        entries = self._entries
        while entries and entries[-1][0] >= now:
            entries.pop()
        if command != (entries[-1][1] if entries else self._rest):
            entries.append((now, command, self.output(now) if self._lag else command))

    def forget(self, before: int) -> None:
        """Drop the commands that had ended by this instant."""
        while len(self._entries) > 1 and self._entries[1][0] <= before:
            self._entries.popleft()

    def output(self, now: int) -> Sequence[float]:
        """Return what the thrusters give at `now`, before any command of that instant."""
        for instant, command, given in reversed(self._entries):
            if instant < now:
                left = math.exp((instant - now) / SECOND / self._lag) if self._lag else 0.0
                return [c + (g - c) * left for c, g in zip(command, given, strict=True)]
        return self._entries[0][2] if self._entries and self._lag else self._rest

    def replay(self, since: int, until: int) -> list[tuple[float, Sequence[float]]]:
        """Split the time between two instants into (duration in s, mean output)."""
        pieces, begin = [], since
        held: Sequence[float] = self._rest
        for instant, command, _ in self._entries:
            if instant >= until:
                break
            if instant > begin:
                pieces.append(((instant - begin) / SECOND, held))
                begin = instant
            held = command
        if until > begin:
            pieces.append(((until - begin) / SECOND, held))
        return self._lagged(pieces, self.output(since)) if self._lag else pieces

    def _lagged(
        self, pieces: list[tuple[float, Sequence[float]]], output: Sequence[float]
    ) -> list[tuple[float, Sequence[float]]]:
        lag, quarter, lagged = Lag(self._lag, len(output)), self._lag / 4, []
        lag.output = output
        for duration, command in pieces:
            whole = min(math.ceil(duration / quarter - 1e-6) - 1, PIECES)
            steps = [quarter] * whole + [duration - quarter * max(whole, 0)]
            lagged += [(dt, lag.follow(command, dt)) for dt in steps]
        return lagged
