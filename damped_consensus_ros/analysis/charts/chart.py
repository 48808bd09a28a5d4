"""What a chart shows, apart from how it is drawn. Points are in the units of the chart's axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.colours import INK
from damped_consensus_ros.core.dynamics import Array

TIME = "time (s)"
"""A chart with this x label gets a cursor in a replay."""
FRAME = 6
"""Steps of a replay from one of a line's `frames`, or one frame of an animation, to the next."""


@dataclass(frozen=True, eq=False)
class Line:
    """A curve, or a shape if it is filled."""

    points: Array
    """(K, 2). NaN is a gap."""
    colour: str = INK
    width: float = 1.0
    """pt."""
    dash: Literal["solid", "dashed", "dotted", "dashdot"] = "solid"
    fill: float = 0.0
    """Opacity."""
    label: str = ""
    """Its entry in the legend, or the name of its robot."""
    robot: int | None = None
    body: float | None = None
    """A radius: the line then has a point for each step of a replay, and a disc moves along it."""
    frames: Array | None = None
    """(F, K, 2): its points at every `FRAME`th step of a replay."""


@dataclass(frozen=True, eq=False)
class Dots:
    """A symbol at each of the (K, 2) points."""

    points: Array
    symbol: Literal["dot", "ring", "cross", "star"]
    colour: str = INK
    label: str = ""


@dataclass(frozen=True, eq=False)
class Rule:
    """A line across the chart, where one axis has a value, with a word beside it."""

    axis: Literal["x", "y"]
    value: float
    text: str
    alarm: bool = False


@dataclass(frozen=True, eq=False)
class Raster:
    """An image of (rows, columns, RGB), between a lower left and an upper right point."""

    pixels: NDArray[np.uint8]
    points: Array


Mark = Line | Dots | Rule | Raster


@dataclass(frozen=True, eq=False)
class Chart:
    """Marks on a pair of axes. Later marks lie on top, but a grey crowd lies beneath all."""

    title: str
    xlabel: str
    ylabel: str
    marks: Sequence[Mark]
    name: str = ""
    """Of its file."""
    caption: str = ""
    to_scale: bool = False
    lanes: Sequence[str] = ()
    """Names in place of numbers, at y = 0, −1, −2 and so on. Empty ones get no tick."""
    log: bool = False
    """Whether a figure has a logarithmic y axis. The report's page has none."""
