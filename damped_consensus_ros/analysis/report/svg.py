"""Draw a chart as inline SVG. `page.css` styles it, and `page.js` moves it through time.

The page does without matplotlib: `run` writes it after every flight, and must not wait.
"""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Iterator
from html import escape

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.analysis.report.chart import MOST_NAMES, Board, Chart
from damped_consensus_ros.core.colours import CROWD
from damped_consensus_ros.core.dynamics import Array

LEFT, RIGHT, TOP, BOTTOM = 64, 14, 20, 42
"""px around the data."""
TICK_SPACING = (85, 48)
"""px that a tick needs along x and along y."""
LONGEST_NAME = 7
"""Characters that fit left of a lane."""
DOT = 5.0
"""px, the radius of a robot that has none, or is too small to see."""
_CROSS = '<path class="target" d="M{x:.1f},{y:.1f} m-5,-5 l10,10 m0,-10 l-10,10"/>'


class Drawing:
    """One chart on a canvas of a given size in px."""

    def __init__(self, board: Board, chart: Chart, width: int, height: int) -> None:
        self._board, self._chart = board, chart
        self._width, self._height = width, height
        self._right, self._bottom = width - RIGHT, height - BOTTOM
        self._size = np.array([self._right - LEFT, self._bottom - TOP])
        self._low, self._high = chart.limits(self._size[0] / self._size[1])
        self._scale = self._size * [1, -1] / (self._high - self._low)

    def markup(self) -> str:
        """Return the `svg` element, as at the end of a replay."""
        chart = self._chart
        robots = self._board.drawing_order if chart.raster is None else []
        parts = [
            f'<svg viewBox="0 0 {self._width} {self._height}" role="img" '
            f'aria-label="{escape(chart.title)}" class="{"timed" if chart.timed else "moving"}">',
            *self._axes(),
            *self._guides(),
            *map(self._robot, robots),
            *(_CROSS.format(x=x, y=y) for x, y in self._pixels(chart.targets)),
            "</svg>",
        ]
        return "".join(parts)

    def _pixels(self, points: Array | list[float]) -> Array:
        pixels: Array = (np.asarray(points) - self._low) * self._scale + (LEFT, self._bottom)
        return pixels

    def _axes(self) -> Iterator[str]:
        chart, right, bottom = self._chart, self._right, self._bottom
        across, up = (
            ticks(self._low[i], self._high[i], self._size[i] / TICK_SPACING[i]) for i in (0, 1)
        )
        if chart.lanes:
            up = [(-float(lane), _shorten(name)) for lane, name in enumerate(self._board.names)]
        for value, label in across:
            x = self._pixels([value, 0.0])[0]
            yield f'<path class="grid" d="M{x:.1f},{TOP} V{bottom}"/>'
            yield _text(label, x, bottom + 16, "tick")
        for value, label in up:
            y = self._pixels([0.0, value])[1]
            yield f'<path class="grid" d="M{LEFT},{y:.1f} H{right}"/>'
            yield _text(label, LEFT - 7, y + 4, "tick end")
        yield f'<path class="frame" d="M{LEFT},{TOP} V{bottom} H{right}"/>'
        yield _text(chart.xlabel, (LEFT + right) / 2, self._height - 6, "label")
        upright = _text(chart.ylabel, -(TOP + bottom) / 2, 12, "label")
        yield f'<g transform="rotate(-90)">{upright}</g>'

    def _guides(self) -> Iterator[str]:
        chart = self._chart
        if chart.raster is not None:
            yield (
                f'<image x="{LEFT}" y="{TOP}" width="{self._size[0]}" height="{self._size[1]}" '
                f'preserveAspectRatio="none" href="{_png(chart.raster)}"/>'
            )
        if len(chart.arena):
            (x0, y0), (x1, y1) = self._pixels(chart.arena)
            yield f'<path class="arena" d="M{x0:.1f},{y0:.1f} H{x1:.1f} V{y1:.1f} H{x0:.1f} Z"/>'
        if chart.level:
            y = self._pixels([0.0, chart.level[0]])[1]
            yield f'<path class="event" d="M{LEFT},{y:.1f} H{self._right}"/>'
            yield _text(chart.level[1], LEFT + 6, y - 4, "tick start")
        if chart.timed:
            for time, name in self._board.events:
                x = self._pixels([time, 0.0])[0]
                yield f'<path class="event {name}" d="M{x:.1f},{TOP} V{self._bottom}"/>'
                yield _text(name, x, TOP - 6, f"tick {name}")
            span = f'data-span="{self._size[0]}"'
            yield f'<path class="cursor" {span} d="M{LEFT},{TOP} V{self._bottom}"/>'

    def _robot(self, index: int) -> str:
        chart, colour = self._chart, self._board.colours[index]
        flown = self._pixels(chart.flown[:, index])
        kind = "robot crowd" if colour == CROWD else "robot"
        parts = [
            f'<g class="{kind}" data-robot="{index}" style="color:{colour}">',
            f"<title>{escape(self._board.names[index])}</title>",
        ]
        if index in chart.sets:
            frames = [" ".join(_pairs(self._pixels(outline))) for outline in chart.sets[index]]
            last = " ".join(_pairs(self._pixels(chart.outline(index, self._board.rest))))
            parts.append(f'<polygon points="{last}" data-frames="{";".join(frames)}"/>')
        base = self._pixels([0.0, -index])[1]
        if chart.planned is not None and self._shows_plan(colour):
            planned = self._pixels(chart.planned[:, index])
            data = _steps(planned, base) if chart.lanes else _line(planned)
            parts.append(f'<path class="planned" d="{data}"/>')
        if chart.lanes:
            parts.append(f'<path class="area" d="{_steps(flown, base)}Z"/>')
        else:
            parts.append(f'<path class="flown" d="{_line(flown)}"/>')
        if not chart.timed:
            parts.append(self._body(index, flown[self._board.rest]))
        return "".join(parts) + "</g>"

    def _shows_plan(self, colour: str) -> bool:
        """In a crowd, dashes are only noise, except on a map."""
        crowded = len(self._board.names) > MOST_NAMES and colour == CROWD
        return bool(self._chart.radii) or not crowded

    def _body(self, index: int, centre: Array) -> str:
        least = DOT / 2 if self._board.colours[index] == CROWD else DOT
        radius = max(self._chart.radii[index] * self._scale[0] if self._chart.radii else 0, least)
        x, y = np.nan_to_num(centre)
        hidden = "" if np.isfinite(centre).all() else ' visibility="hidden"'
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"{hidden}/>'


def ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    """Return at most about `room` round values from `low` to `high`, with their labels."""
    rough = (high - low) / room
    power = math.floor(math.log10(rough))
    step = next(size for m in (1, 2, 5, 10) if (size := m * 10.0**power) >= rough)
    digits = max(-math.floor(math.log10(step)), 0)
    values = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    tiny = max(abs(low), abs(high)) < 1e-3
    return [(v, (f"{v:.3g}" if tiny else f"{v:.{digits}f}").replace("-", "−")) for v in values]


def _text(text: str, x: float, y: float, kind: str) -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}">{escape(text)}</text>'


def _shorten(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"…{name[1 - LONGEST_NAME :]}"


def _pairs(pixels: Array) -> list[str]:
    return [f"{x:.1f},{y:.1f}" for x, y in pixels.tolist()]


def _line(pixels: Array) -> str:
    """Return path data with one word for each point, so that the replay can index it by time."""
    known = np.isfinite(pixels.sum(axis=1)).tolist()
    return " ".join(
        ("L" if joined else "M") + pair if here else "m0,0"
        for pair, here, joined in zip(_pairs(pixels), known, [False, *known], strict=False)
    )


def _steps(pixels: Array, base: float) -> str:
    """Return path data for the steps between a curve and its baseline."""
    x, y = pixels[:, 0], np.where(np.isfinite(pixels[:, 1]), pixels[:, 1], base).round(1)
    changes = np.flatnonzero(np.diff(y, prepend=np.inf))
    steps = "".join(f"H{x[index]:.1f}V{y[index]:.1f}" for index in changes)
    return f"M{x[0]:.1f},{base:.1f}{steps}H{x[-1]:.1f}V{base:.1f}"


def _png(pixels: NDArray[np.uint8]) -> str:
    from PIL import Image  # only a crowd needs it

    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
