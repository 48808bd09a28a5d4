"""What a chart shows, apart from how it is drawn: the page and the exported pictures share this."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.colours import CROWD
from damped_consensus_ros.core.dynamics import Array

FRAME = 6
"""Steps of the time grid from one outline of a set, or one frame of an animation, to the next."""
MARGIN = 0.05
"""Around the data, as a share of its range."""
LEAST_RANGE = 1e-12
"""Relative to its values, the range under which data counts as constant."""
FORWARDS, BACKWARDS = (118, 42, 131), (27, 120, 55)
"""RGB of full thrust in a raster: a purple and a green that the colour-blind tell apart."""
MOST_NAMES = 12
"""The most robots that get a lane and a cross each. More are a crowd."""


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
    raster: NDArray[np.uint8] | None = None
    """RGB, (N, K − 1, 3): shown in place of the curves, a row a robot and a column a step."""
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

    def outline(self, robot: int, index: int) -> Array:
        """Return a robot's set, (P, 2), as of an index of the time grid."""
        frames = self.sets[robot]
        outline: Array = frames[min(round(index / FRAME), len(frames) - 1)]
        return outline

    def limits(self, aspect: float) -> tuple[Array, Array]:
        """Return the lower left and upper right corner, for a panel of this width over height."""
        parts = [self.flown, self.targets, self.arena, *self.sets.values()]
        if self.planned is not None:
            parts.append(self.planned)
        points = np.concatenate([part.reshape(-1, 2) for part in parts])
        columns = [column[np.isfinite(column)] for column in points.T]
        if self.level:
            columns[1] = np.append(columns[1], [0.0, self.level[0] * (1 + MARGIN)])
        low, high = np.array([(c.min(), c.max()) if len(c) else (0.0, 0.0) for c in columns]).T
        middle, size = (low + high) / 2, high - low + 2 * max(self.radii, default=0.0)
        size = size * [1.0 if self.timed else 1 + 2 * MARGIN, 1 + 2 * MARGIN]
        if self.lanes:
            count = self.flown.shape[1]
            middle[1], size[1] = (1 - count) / 2, count
        if self.raster is not None:
            middle[1], size[1] = len(self.raster) / 2, len(self.raster)
        if self.radii:
            size = np.array([aspect, 1.0]) * max(size[0] / aspect, size[1])
        size = np.where(size > LEAST_RANGE * np.maximum(abs(middle), 1.0), size, 1.0)
        return middle - size / 2, middle + size / 2


@dataclass(frozen=True)
class Board:
    """The charts of one manoeuvre, and what they have in common."""

    times: Array
    """s, (K,)."""
    rest: int
    """The index at which a replay rests: the planned arrival, or where the bag ends before it."""
    events: tuple[tuple[float, str], ...]
    """When, in s, and what: the arrival, a "re-plan" or the "abort"."""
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
    def drawing_order(self) -> list[int]:
        """The robots, with the grey ones first so that they lie beneath."""
        return sorted(range(len(self.names)), key=lambda index: self.colours[index] != CROWD)

    @property
    def legend(self) -> list[tuple[int | None, str, str]]:
        """The index, the name and the colour of each robot that has its own, then of the rest."""
        robots = enumerate(zip(self.names, self.colours, strict=True))
        entries: list[tuple[int | None, str, str]] = [
            (index, name, colour) for index, (name, colour) in robots if colour != CROWD
        ]
        others = len(self.names) - len(entries)
        return [*entries, (None, f"{others} others", CROWD)] if others else entries
