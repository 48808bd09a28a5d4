"""Following another simulator's time, which may be slow, paused, late or coarse."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from statistics import median_high
from typing import NamedTuple

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.signals import SECOND, Vector, nanoseconds
from damped_consensus_ros.scenario import Scenario

MOST_AHEAD = 2 * SECOND
"""ns by which a stamp may be ahead of `/clock`, and still be taken for the same simulator's."""
STEPS_KEPT = 8
"""The simulator's step is the median of this many."""
SLOWEST = 5
"""On simulated time, a silence counts once it has lasted this many time-outs on the wall."""


class _Sighting(NamedTuple):
    """Where a robot was first seen at an instant."""

    instant: int
    position: Vector
    stride: float
    """m that it had moved since the instant before."""


class SimTime:
    """The latest instant that the simulator has shown, on `/clock` or in its stamps.

    Many simulators publish `/clock` less often than odometry, so the stamps fill the gaps.
    Nothing is extrapolated: when the simulator stands, so does the time.
    """

    def __init__(self, scenario: Scenario, sources: Iterable[str], senses: bool) -> None:
        """`sources` name the streams of stamps. `senses` says that they are odometry."""
        self._period = nanoseconds(1 / scenario.rate)
        self._timeout = nanoseconds(scenario.safety.odometry_timeout)
        self._max_jump = scenario.safety.max_jump
        self._senses = senses
        self._stamps = dict.fromkeys(sources, 0)
        self._sightings: dict[str, _Sighting] = {}
        self._steps: deque[int] = deque(maxlen=STEPS_KEPT)
        self._reading = self._ticked = 0
        self.now = 0
        """In ns; 0 until the clock has begun."""

    def read(self, reading: int) -> None:
        """Take in a reading of `/clock`. Raise FaultError if it has stepped back."""
        before, self._reading = self._reading, reading
        if reading < before:
            self._stamps = dict.fromkeys(self._stamps, 0)
            self.now, self._ticked = reading, 0
            detail = f"the clock stepped back by {(before - reading) / SECOND:.3f} s"
            raise FaultError(Cause.CLOCK_STEPPED, detail)
        # After a long step the odometry would look stale until it is here, so it goes first.
        if self._senses and self.now and reading - self.now > self._timeout // 2:
            self._advance(before if reading > before else 0)
        else:
            self._advance(reading)

    def witness(self, source: str, stamp: int) -> int:
        """Take in a message's stamp, and return the instant at which the message counts as come.

        On the simulator's own clock a message can be late, but no clocks can disagree.
        """
        if not self.now - self._timeout <= stamp <= self._reading + MOST_AHEAD or not self.now:
            return self.now
        self._stamps[source] = stamp
        self._advance(min(self._stamps.values()))
        return stamp

    def check(self, robot: str, stamp: int, position: Vector) -> None:
        """Raise FaultError if odometry shows that the clock has stopped, and the plant has not."""
        if 0 < stamp - self._reading - MOST_AHEAD < MOST_AHEAD:
            ahead = (stamp - self._reading) / SECOND
            detail = f"the odometry of {robot} has gone on for {ahead:.3f} s without /clock"
            raise FaultError(Cause.CLOCK_STOPPED, detail)
        last = self._sightings.get(robot) or _Sighting(0, position, 0.0)
        moved = math.dist(position, last.position)
        if last.instant != self.now:
            self._sightings[robot] = _Sighting(self.now, position, moved)
        elif stamp <= self.now and moved > self._max_jump + 2 * last.stride:
            detail = f"the clock stands, yet {robot} has moved {moved:.3f} m"
            raise FaultError(Cause.CLOCK_STOPPED, detail)

    def tick(self) -> int | None:
        """If a tick is due now, return the instant at which the next one will be.

        That is a whole number of the simulator's steps ahead, so that a command is computed for
        as long as it will be held.
        """
        step = median_high(self._steps) if self._steps else self._period
        hold = max(round(self._period / step), 1) * step
        if self.now == self._ticked or self.now - self._ticked < hold - step // 2:
            return None
        self._ticked = self.now
        return self.now + hold

    def _advance(self, instant: int) -> None:
        if instant > self.now:
            if self.now:
                self._steps.append(instant - self.now)
            self.now = instant


class Silence:
    """How long a process has been silent, as far as that matters to the plant."""

    def __init__(self, timeout: float, sim_time: bool, steady: float) -> None:
        self._timeout, self._sim_time = timeout, sim_time
        self._now = 0
        self.since = steady
        """The steady time (s) at which it was last heard."""

    def end(self, now: int, steady: float) -> None:
        """Note that it has been heard, at an instant of the plant (ns) and a steady time (s)."""
        self._now, self.since = now, steady

    def is_long(self, now: int, steady: float) -> bool:
        """Whether it has lasted for the time-out, and is not excused."""
        return steady - self.since > self._timeout and not self.is_excused(now, steady)

    def is_excused(self, now: int, steady: float) -> bool:
        """Whether a slow plant has yet to see the time-out pass. That does not last for ever."""
        slow = self._sim_time and abs(now - self._now) < nanoseconds(self._timeout)
        return slow and steady - self.since < SLOWEST * self._timeout
