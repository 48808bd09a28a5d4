"""Draw charts with Matplotlib, without pyplot, a display or any global state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import LogLocator, NullFormatter

from damped_consensus_ros.analysis.charts.chart import TIME, Chart, Dots, Line, Mark, Raster, Rule
from damped_consensus_ros.core.colours import CROWD, GRID, INK, VERMILION
from damped_consensus_ros.core.errors import InvalidInputError

FORMATS = ("png", "svg", "pdf")
DOTS_PER_INCH = 150
LEGEND_HEIGHT, LEGEND_ENTRY = 0.5, 1.5
"""Inches."""
_SYMBOLS: dict[str, dict[str, Any]] = {
    "dot": {"marker": "o"},
    "ring": {"marker": "o", "markerfacecolor": "white"},
    "cross": {"marker": "x", "markersize": 7},
    "star": {"marker": "*", "markersize": 13, "markeredgecolor": "white", "markeredgewidth": 0.6},
}


def compose(
    columns: Sequence[Sequence[Chart]],
    widths: Sequence[float],
    height: float,
    legend: Sequence[Line] | None = (),
) -> Figure:
    """Return a figure with columns of charts, sized in inches.

    Beneath them stand `legend` and the labels of the marks that are no robot's, unless it is None.
    """
    figure = Figure(figsize=(sum(widths), height), dpi=DOTS_PER_INCH, constrained_layout=True)
    FigureCanvasAgg(figure)
    marks = (mark for charts in columns for chart in charts for mark in chart.marks)
    others = [m for m in marks if isinstance(m, Dots) or (isinstance(m, Line) and m.robot is None)]
    keys = {} if legend is None else {m.label: m for m in (*legend, *others) if m.label}
    rows = math.lcm(*map(len, columns))
    heights = [(height - LEGEND_HEIGHT) / rows] * rows + [LEGEND_HEIGHT] * bool(keys)
    grid = figure.add_gridspec(
        len(heights), len(columns), width_ratios=widths, height_ratios=heights, hspace=0.06
    )
    for column, charts in enumerate(columns):
        span = rows // len(charts)
        for row, chart in enumerate(charts):
            _draw(figure.add_subplot(grid[row * span : (row + 1) * span, column]), chart)
    if keys:
        strip = figure.add_subplot(grid[-1, :])
        strip.set_axis_off()
        across = math.ceil(len(keys) / math.ceil(len(keys) * LEGEND_ENTRY / sum(widths)))
        handles = list(map(_key, keys.values()))
        strip.legend(handles, list(keys), loc="center", ncol=across, frameon=False, fontsize=9)
    return figure


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write a Matplotlib figure as PNG, SVG or PDF, as the path's suffix says."""
    if Path(path).suffix[1:].lower() not in FORMATS:
        suffixes = ", ".join(f".{name}" for name in FORMATS)
        raise InvalidInputError(f"cannot draw {path}: its name must end in one of {suffixes}")
    try:
        figure.savefig(path, dpi=DOTS_PER_INCH)
    except OSError as error:
        raise InvalidInputError(f"cannot write {path}: {error.strerror or error}") from error


def draw_mark(axes: Axes, mark: Mark) -> list[Artist]:
    """Add a mark, and return its artists."""
    if isinstance(mark, Rule):
        return _draw_rule(axes, mark)
    if isinstance(mark, Raster):
        (left, bottom), (right, top) = mark.points
        extent = (left, right, bottom, top)
        return [axes.imshow(mark.pixels, extent=extent, aspect="auto", interpolation="none")]
    artists: list[Artist] = []
    if isinstance(mark, Line) and mark.fill:
        artists.append(Polygon(mark.points, color=mark.colour, alpha=mark.fill, linewidth=0))
    if isinstance(mark, Dots) or mark.width:
        x, y = mark.points.T
        artists.append(Line2D(x, y, zorder=1.9 if mark.colour == CROWD else 2, **_pen(mark)))
    axes.update_datalim(mark.points)
    return list(map(axes.add_artist, artists))


def _draw(axes: Axes, chart: Chart) -> None:
    axes.set(xlabel=chart.xlabel, ylabel=chart.ylabel, axisbelow=True)
    axes.set_title(chart.title, loc="left", fontsize=11)
    axes.grid(color=GRID, linewidth=0.6)
    axes.tick_params(labelsize=9)
    axes.spines[["top", "right"]].set_visible(False)
    for mark in chart.marks:
        draw_mark(axes, mark)
    if chart.xlabel == TIME:
        axes.margins(x=0)
    axes.autoscale_view()
    if chart.to_scale:
        axes.set_aspect("equal", adjustable="datalim")
    if chart.lanes:
        named = {-lane: name for lane, name in enumerate(chart.lanes) if name}
        axes.set_yticks(list(named), list(named.values()))
        axes.set_ylim(0.5 - len(chart.lanes), 0.5)
    if chart.log:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())


def _draw_rule(axes: Axes, rule: Rule) -> list[Artist]:
    colour, upright = VERMILION if rule.alarm else INK, rule.axis == "x"
    line = (axes.axvline if upright else axes.axhline)(rule.value, color=colour, ls=":", lw=0.8)
    x, y, side = (rule.value, 1.0, "center") if upright else (0.01, rule.value, "left")
    along = axes.get_xaxis_transform() if upright else axes.get_yaxis_transform()
    text = axes.text(x, y, rule.text, transform=along, color=colour, ha=side, va="bottom", size=8)
    return [line, text]


def _pen(mark: Line | Dots) -> dict[str, Any]:
    if isinstance(mark, Line):
        return {"color": mark.colour, "linewidth": mark.width, "linestyle": mark.dash}
    size = 3 if mark.colour == CROWD else 5.5
    return {"color": mark.colour, "linestyle": "none", "markersize": size} | _SYMBOLS[mark.symbol]


def _key(mark: Line | Dots) -> Artist:
    if isinstance(mark, Line) and mark.fill:
        return Patch(color=mark.colour, alpha=mark.fill, linewidth=0)
    return Line2D([], [], **_pen(mark))
