"""Draw the charts with matplotlib: as SVG for a paper, and as an animated GIF."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from PIL import Image

from damped_consensus_ros.analysis.figures.style import new_figure, save_figure, style_axes
from damped_consensus_ros.analysis.report.chart import (
    BACKWARDS,
    FORWARDS,
    FRAME,
    MOST_NAMES,
    Board,
    Chart,
)
from damped_consensus_ros.core.colours import CROWD, INK, VERMILION
from damped_consensus_ros.core.dynamics import Array

SIZE, ANIMATION_SIZE = (6.0, 4.2), (9.0, 4.2)
"""Inches."""
ANIMATION_DOTS_PER_INCH = 96
ANIMATION_COLOURS = 96
PLAY_TIME, PAUSE = 3.6, 1.5
"""s that an animation takes, and that it rests at its end."""
_DIRECTIONS = {"forwards": f"#{bytes(FORWARDS).hex()}", "backwards": f"#{bytes(BACKWARDS).hex()}"}


def save_charts(board: Board, folder: Path) -> None:
    """Write each chart as `<name>.svg`."""
    for chart in board.charts:
        figure = new_figure(*SIZE)
        Panel(figure.add_subplot(), board, chart, SIZE[0] / SIZE[1]).show(board.rest)
        if chart.raster is not None:
            _add_legend(figure.axes[0], _DIRECTIONS)
        elif not chart.lanes:
            _add_legend(figure.axes[0], {name: colour for _, name, colour in board.legend})
        save_figure(figure, folder / f"{chart.name}.svg")


def save_animation(board: Board, path: Path) -> None:
    """Write the replay beside the commands as a GIF."""
    figure = new_figure(*ANIMATION_SIZE)
    figure.set_dpi(ANIMATION_DOTS_PER_INCH)
    grid = figure.add_gridspec(len(board.commands), 2, width_ratios=(3, 2))
    cells = [(grid[:, 0], board.replay), *((grid[i, 1], c) for i, c in enumerate(board.commands))]
    panels = [Panel(figure.add_subplot(cell), board, chart, 4 / 3) for cell, chart in cells]
    for panel in panels[1:-1]:
        panel.axes.set_xlabel("")
    images = _film(figure, panels, board)
    palette = images[-1].quantize(ANIMATION_COLOURS, Image.FASTOCTREE)  # type: ignore[attr-defined]
    first, *others = (image.quantize(palette=palette, dither=Image.NONE) for image in images)  # type: ignore[attr-defined]
    durations = [round(1e3 * PLAY_TIME / len(images))] * len(others) + [round(1e3 * PAUSE)]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0)


def _film(figure: Figure, panels: list[Panel], board: Board) -> list[Image.Image]:
    """Draw what stands still once, and what moves over it for each frame."""
    canvas = cast(FigureCanvasAgg, figure.canvas)
    clock = panels[0].axes.text(1, 1.02, "", transform=panels[0].axes.transAxes, ha="right")
    moving = [clock, *(artist for panel in panels for artist in panel.moving)]
    for artist in moving:
        artist.set(animated=True, visible=True)
    canvas.draw()  # type: ignore[no-untyped-call]
    pixels = np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
    background, images = pixels.copy(), []
    for index in [*range(0, board.rest, FRAME), board.rest]:
        pixels[:] = background
        clock.set_text(f"t = {board.times[index]:.2f} s")
        for panel in panels:
            panel.show(index)
        for artist in moving:
            figure.draw_artist(artist)
        images.append(Image.fromarray(pixels[..., :3].copy()))
    return images


class Panel:
    """A chart on matplotlib axes, which can be shown at any time of the manoeuvre."""

    def __init__(self, axes: Axes, board: Board, chart: Chart, aspect: float) -> None:
        self.axes, self._board, self._chart = axes, board, chart
        self.moving: list[Artist] = []
        """What `show` changes, and what must lie on top of it."""
        self._order = board.drawing_order
        self._colours = [board.colours[index] for index in self._order]
        self._flown = chart.flown.swapaxes(0, 1)[self._order]
        low, high = chart.limits(aspect)
        style_axes(axes, chart.xlabel, chart.ylabel, chart.title)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self._draw_guides()
        if chart.planned is not None and (chart.radii or len(board.names) <= MOST_NAMES):
            planned = list(self._outlines(chart.planned))
            dashes = LineCollection(planned, colors=self._colours, linewidths=0.7, linestyles="--")
            axes.add_collection(dashes)
        flown = list(self._outlines(chart.flown))
        if chart.raster is not None:
            extent = (low[0], high[0], low[1], high[1])
            axes.grid(visible=False)
            axes.imshow(chart.raster, extent=extent, aspect="auto", interpolation="none")
        elif chart.lanes:
            axes.add_collection(PolyCollection(flown, facecolors=self._colours, alpha=0.6))
            axes.set_yticks(-np.arange(len(board.names)), board.names)
        else:
            widths = [0.6 if colour == CROWD else 1.6 for colour in self._colours]
            self._trails = LineCollection(flown, colors=self._colours, linewidths=widths)
            axes.add_collection(self._trails)
        if chart.timed:
            self._cursor = axes.axvline(0.0, color=INK, linewidth=0.8, visible=False)
            self.moving.append(self._cursor)
        else:
            self._draw_robots()

    def show(self, index: int) -> None:
        """Move to `board.times[index]`."""
        if self._chart.timed:
            self._cursor.set_xdata([self._board.times[index]] * 2)
            return
        self._trails.set_segments(list(self._flown[:, : index + 1]))
        self._dots.set_offsets(self._flown[:, index])
        self._bodies.set_offsets(self._flown[:, index])
        self._sets.set_verts([self._chart.outline(robot, index) for robot in self._chart.sets])

    def _draw_guides(self) -> None:
        axes, chart = self.axes, self._chart
        if chart.radii:
            axes.set_aspect("equal")
        if len(chart.arena):
            (x, y), size = chart.arena[0], chart.arena[1] - chart.arena[0]
            axes.add_patch(Rectangle((x, y), size[0], size[1], fill=False, edgecolor=CROWD))
        if chart.level:
            axes.axhline(chart.level[0], color=INK, linestyle=":", linewidth=0.8)
            axes.annotate(chart.level[1], (0.0, chart.level[0]), (4, 3), textcoords="offset points")
        for time, name in self._board.events if chart.timed else ():
            colour = VERMILION if name == "abort" else INK
            axes.axvline(time, color=colour, linestyle=":", linewidth=0.8)
            above = axes.get_xaxis_transform()
            axes.text(
                time, 1.0, name, transform=above, color=colour, ha="center", va="bottom", size=8
            )

    def _outlines(self, points: Array) -> Iterator[Array]:
        """Yield each robot's curve. In a lane that is steps, from its baseline and back to it."""
        for index in self._order:
            x, y = points[:, index].T
            if self._chart.lanes:
                heights = np.repeat(np.where(np.isfinite(y), y, -index)[:-1], 2)
                x, y = np.repeat(x, 2), np.array([-index, *heights, -index])
            yield np.column_stack([x, y])

    def _draw_robots(self) -> None:
        axes, chart, start = self.axes, self._chart, self._flown[:, 0]
        tints = [self._board.colours[index] for index in chart.sets]
        self._sets = PolyCollection([], edgecolors=tints, facecolors=[f"{t}18" for t in tints])
        sizes = [2 * chart.radii[index] if chart.radii else 0.0 for index in self._order]
        self._bodies = EllipseCollection(
            sizes,
            sizes,
            0,
            units="xy",
            offsets=start,
            transOffset=axes.transData,
            facecolors=self._colours,
        )
        axes.add_collection(self._sets)
        axes.add_collection(self._bodies)
        areas = [9 if colour == CROWD else 36 for colour in self._colours]
        self._dots = axes.scatter(
            start[:, 0], start[:, 1], areas, self._colours, linewidths=0, zorder=3
        )
        self.moving += [self._sets, self._trails, self._bodies, self._dots]
        self.moving += axes.plot(*chart.targets.T, "x", color=INK, markersize=7, zorder=4)


def _add_legend(axes: Axes, colours: dict[str, str]) -> None:
    handles = [Line2D([], [], color=colour, label=name) for name, colour in colours.items()]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
