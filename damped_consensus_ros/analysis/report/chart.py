"""What a chart shows, apart from how it is drawn: the page and the exported pictures share this."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from damped_consensus_ros.planning.dynamics import Array

FRAME = 6
"""Steps of the time grid from one outline of a set, or one frame of an animation, to the next."""
MARGIN = 0.05
"""Around the data, as a share of its range."""
LEAST_RANGE = 1e-12
"""Relative to its values, the range under which data counts as constant."""
MOST_NAMES = 12
"""The most robots that are named on a chart."""


@dataclass(frozen=True)
class Chart:
    """One curve a robot, as points (K, N, 2) at the K times of the manoeuvre. NaN is a gap."""

    name: str
    """Of its file."""
    title: str
    caption: str
    xlabel: str
    ylabel: str
    flown: Array
    planned: Array | None = None
    timed: bool = True
    """Whether x is the time. If not, the robots move along their curves in a replay."""
    lanes: bool = False
    """Whether robot i is drawn as an area about y = −i."""
    level: tuple[float, str] | None = None
    """A horizontal line, and what it is."""
    targets: Array = field(default_factory=lambda: np.empty((0, 2)))
    """(M, 2): where the plan ends."""
    radii: tuple[float, ...] = ()
    """m, of each robot. A chart that has them is drawn to scale."""
    arena: Array = field(default_factory=lambda: np.empty((0, 2)))
    """(2, 2): its opposite corners, if there is one."""
    sets: dict[int, Array] = field(default_factory=dict)
    """For some robots, an outline (F, P, 2) at every `FRAME`th time up to the arrival."""

    def limits(self, aspect: float) -> tuple[Array, Array]:
        """Return the lower left and upper right corner, for a panel of this width over height."""
        parts = [self.flown, self.targets, self.arena, *self.sets.values()]
        if self.planned is not None:
            parts.append(self.planned)
        points = np.concatenate([part.reshape(-1, 2) for part in parts])
        columns = [column[np.isfinite(column)] for column in points.T]
        if self.level:
            columns[1] = np.append(columns[1], [0.0, self.level[0]])
        low, high = np.array([(c.min(), c.max()) if len(c) else (0.0, 0.0) for c in columns]).T
        middle, size = (low + high) / 2, high - low + 2 * max(self.radii, default=0.0)
        size = size * [1.0 if self.timed else 1 + 2 * MARGIN, 1 + 2 * MARGIN]
        if self.lanes:
            count = self.flown.shape[1]
            middle[1], size[1] = (1 - count) / 2, count
        if self.radii:
            size = np.array([aspect, 1.0]) * max(size[0] / aspect, size[1])
        size = np.where(size > LEAST_RANGE * np.maximum(abs(middle), 1.0), size, 1.0)
        return middle - size / 2, middle + size / 2


@dataclass(frozen=True)
class Board:
    """The charts of one manoeuvre, and what they have in common."""

    times: Array
    """s, (K,)."""
    arrival: int
    """The index of the planned arrival."""
    events: tuple[tuple[float, str], ...]
    """When, in s, and what: "arrival", "re-plan" or "abort"."""
    names: tuple[str, ...]
    colours: tuple[str, ...]
    replay: Chart
    commands: tuple[Chart, ...]
    others: tuple[Chart, ...]

    @property
    def charts(self) -> tuple[Chart, ...]:
        """All of them."""
        return self.replay, *self.commands, *self.others

    @property
    def lane_labels(self) -> list[tuple[int, str]]:
        """The heights of the lanes that are named, and their names."""
        stride = -(-len(self.names) // MOST_NAMES)
        return [(-index, name) for index, name in enumerate(self.names)][::stride]
