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

from damped_consensus_ros.analysis.charts.chart import TIME, Chart, Dots, Line, Mark, Raster, Rule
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
MARGIN = 0.05
"""Around the data, as a share of its range."""
LEAST_RANGE = 1e-12
"""Relative to its values, the range under which data counts as constant."""
_CROSS = "m-5,-5 l10,10 m0,-10 l-10,10"
_RING = "m-4,0 a4,4 0 1,0 8,0 a4,4 0 1,0 -8,0"


class Drawing:
    """One chart on a canvas of a given size in px, as it stands at a step of its replay."""

    def __init__(self, chart: Chart, width: int, height: int, step: int = -1) -> None:
        self._chart, self._step = chart, step
        self._width, self._height = width, height
        self._right, self._bottom = width - RIGHT, height - BOTTOM
        self._size = np.array([self._right - LEFT, self._bottom - TOP])
        self._low, self._high = _limits(chart, self._size[0] / self._size[1])
        self._scale = self._size * [1, -1] / (self._high - self._low)

    def markup(self) -> str:
        """Return the `svg` element."""
        chart, size = self._chart, f"{self._width} {self._height}"
        marks = sorted(chart.marks, key=lambda mark: getattr(mark, "colour", "") != CROWD)
        parts = [*self._axes(), *map(self._mark, marks)]
        if chart.xlabel == TIME:
            span = f'data-span="{self._size[0]}"'
            parts.append(f'<path class="cursor" {span} d="M{LEFT},{TOP} V{self._bottom}"/>')
        head = f'<svg viewBox="0 0 {size}" role="img" aria-label="{escape(chart.title)}">'
        return f"{head}{''.join(parts)}</svg>"

    def _pixels(self, points: Array | list[float]) -> Array:
        pixels: Array = (np.asarray(points) - self._low) * self._scale + (LEFT, self._bottom)
        return pixels

    def _axes(self) -> Iterator[str]:
        chart, right, bottom = self._chart, self._right, self._bottom
        across, up = (
            ticks(self._low[i], self._high[i], self._size[i] / TICK_SPACING[i]) for i in (0, 1)
        )
        if chart.lanes:
            up = [(-float(lane), _shorten(name)) for lane, name in enumerate(chart.lanes) if name]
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

    def _mark(self, mark: Mark) -> str:
        if isinstance(mark, Rule):
            return self._rule(mark)
        pixels = self._pixels(mark.points)
        if isinstance(mark, Raster):
            (x, y), (width, height) = pixels.min(axis=0), np.ptp(pixels, axis=0)
            place = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
            return f'<image {place} preserveAspectRatio="none" href="{_png(mark.pixels)}"/>'
        if isinstance(mark, Dots):
            symbol = _RING if mark.symbol in ("dot", "ring") else _CROSS
            data = " ".join(f"M{pair} {symbol}" for pair in _pairs(pixels))
            return f'<path class="symbol {mark.symbol}" style="color:{mark.colour}" d="{data}"/>'
        kinds = [mark.dash, "crowd" * (mark.colour == CROWD), "robot" * (mark.robot is not None)]
        robot = "" if mark.robot is None else f' data-robot="{mark.robot}"'
        style = f"color:{mark.colour};stroke-width:{mark.width:.2g};fill-opacity:{mark.fill:.2g}"
        head = f'<g class="line {" ".join(filter(None, kinds))}"{robot} style="{style}">'
        return f"{head}<title>{escape(mark.label)}</title>{self._shape(mark, pixels)}</g>"

    def _rule(self, rule: Rule) -> str:
        (x, y), alarm = self._pixels([rule.value] * 2), " abort" * rule.alarm
        if rule.axis == "y":
            line = f'<path class="event{alarm}" d="M{LEFT},{y:.1f} H{self._right}"/>'
            return line + _text(rule.text, LEFT + 6, y - 4, f"tick start{alarm}")
        line = f'<path class="event{alarm}" d="M{x:.1f},{TOP} V{self._bottom}"/>'
        return line + _text(rule.text, x, TOP - 6, f"tick{alarm}")

    def _shape(self, line: Line, pixels: Array) -> str:
        if line.frames is not None:
            frames = ";".join(" ".join(_pairs(self._pixels(frame))) for frame in line.frames)
            return f'<polygon points="{" ".join(_pairs(pixels))}" data-frames="{frames}"/>'
        path = f'<path d="{_line(pixels)}"/>'
        if line.body is None:
            return path
        radius = max(line.body * self._scale[0], DOT / 2 if line.colour == CROWD else DOT)
        x, y = np.nan_to_num(pixels[self._step])
        hidden = "" if np.isfinite(pixels[self._step]).all() else ' visibility="hidden"'
        return f'{path}<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"{hidden}/>'


def _limits(chart: Chart, aspect: float) -> tuple[Array, Array]:
    """Return the lower left and upper right corner, for a panel of this width over height."""
    points = np.concatenate([part.reshape(-1, 2) for part in _extents(chart)])
    columns = [column[np.isfinite(column)] for column in points.T]
    low, high = np.array([(c.min(), c.max()) if len(c) else (0.0, 0.0) for c in columns]).T
    flush = [chart.xlabel == TIME, any(isinstance(mark, Raster) for mark in chart.marks)]
    middle, size = (low + high) / 2, (high - low) * np.where(flush, 1, 1 + 2 * MARGIN)
    if chart.lanes:
        middle[1], size[1] = (1 - len(chart.lanes)) / 2, len(chart.lanes)
    if chart.to_scale:
        size = np.array([aspect, 1.0]) * max(size[0] / aspect, size[1])
    size = np.where(size > LEAST_RANGE * np.maximum(abs(middle), 1.0), size, 1.0)
    return middle - size / 2, middle + size / 2


def _extents(chart: Chart) -> Iterator[Array]:
    for mark in chart.marks:
        if isinstance(mark, Rule):
            yield np.where([mark.axis == "x", mark.axis == "y"], mark.value, np.nan)
        elif isinstance(mark, Line) and mark.body:
            yield from (mark.points - mark.body, mark.points + mark.body)
        else:
            yield mark.frames if isinstance(mark, Line) and mark.frames is not None else mark.points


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


def _png(pixels: NDArray[np.uint8]) -> str:
    from PIL import Image  # only a crowd needs it

    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
