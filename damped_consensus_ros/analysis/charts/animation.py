"""Draw a replay as an animated GIF."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from PIL import Image

from damped_consensus_ros.analysis.charts.chart import FRAME, Chart, Dots, Line, Mark
from damped_consensus_ros.analysis.charts.figure import compose, draw_mark
from damped_consensus_ros.analysis.charts.fleet import disc
from damped_consensus_ros.core.colours import INK
from damped_consensus_ros.core.dynamics import Array

WIDTHS, HEIGHT = (5.4, 3.6), 4.2
"""Inches."""
DOTS_PER_INCH = 96
COLOURS = 96
PLAY_TIME, PAUSE = 3.6, 1.5
"""s that an animation takes, and that it rests at its end."""


def save_animation(scene: Chart, timed: Sequence[Chart], times: Array, path: Path) -> None:
    """Write `scene` in motion, beside charts over time, at the replay's `times` (K,) in s."""
    figure = compose([[scene], timed], WIDTHS, HEIGHT, legend=None)
    figure.set_dpi(DOTS_PER_INCH)
    canvas, (stage, *others) = cast(Any, figure.canvas), figure.axes
    for artist in (*stage.lines, *stage.patches):  # the limits go on holding every path
        artist.remove()
    for mark in scene.marks:
        if not _moves(mark):
            draw_mark(stage, mark)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    background, images = pixels.copy(), []
    for step in [*range(0, len(times) - 1, FRAME), len(times) - 1]:
        pixels[:] = background
        for artist in _moving_artists(scene, stage, others, times[step], step):
            figure.draw_artist(artist)
            artist.remove()
        images.append(Image.fromarray(pixels[..., :3].copy()))
    palette = images[-1].quantize(COLOURS, Image.FASTOCTREE)  # type: ignore[attr-defined]
    first, *rest = (image.quantize(palette=palette, dither=Image.NONE) for image in images)  # type: ignore[attr-defined]
    durations = [round(1e3 * PLAY_TIME / len(images))] * len(rest) + [round(1e3 * PAUSE)]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


def at_step(chart: Chart, step: int) -> Chart:
    """Return a chart as it stands at one step of its replay."""
    return replace(chart, marks=[still for mark in chart.marks for still in _frozen(mark, step)])


def _moves(mark: Mark) -> bool:
    if isinstance(mark, Line):
        return mark.body is not None or mark.frames is not None
    return isinstance(mark, Dots)  # they stay on top of what moves


def _frozen(mark: Mark, step: int) -> Iterator[Mark]:
    if isinstance(mark, Line) and mark.frames is not None:
        yield replace(mark, points=mark.frames[min(round(step / FRAME), len(mark.frames) - 1)])
    elif isinstance(mark, Line) and mark.body is not None:
        yield replace(mark, points=mark.points[: step + 1])
        if mark.body:
            yield replace(mark, points=disc(mark.points[step], mark.body), width=0, fill=0.85)
        yield Dots(mark.points[step : step + 1], "dot", mark.colour)
    else:
        yield mark


def _moving_artists(
    scene: Chart, stage: Axes, timed: Sequence[Axes], time: float, step: int
) -> Iterator[Artist]:
    yield stage.text(1, 1.02, f"t = {time:.2f} s", transform=stage.transAxes, ha="right")
    yield from (axes.axvline(time, color=INK, linewidth=0.8) for axes in timed)
    for mark in filter(_moves, scene.marks):
        for still in _frozen(mark, step):
            yield from draw_mark(stage, still)
