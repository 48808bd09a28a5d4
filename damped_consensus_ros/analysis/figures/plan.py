"""Whole figures of a plan, put together from panels."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from damped_consensus_ros.analysis.figures import line, plane
from damped_consensus_ros.analysis.figures.scene import Scene
from damped_consensus_ros.analysis.figures.style import new_figure
from damped_consensus_ros.analysis.figures.thrust import draw_thrust

Panel = Callable[[Axes, Scene], None]

LEGEND_INCHES = 0.5
LEGEND_ENTRY_INCHES = 1.35


def plan_figure(scene: Scene) -> Figure:
    """Four panels for one axis; the paths beside the thrust for more."""
    columns: list[list[Panel]]
    if scene.axes == 1:
        fourth = line.draw_limit_region if scene.damping else line.draw_positions
        columns = [[draw_thrust, line.draw_attainable_sets], [line.draw_phase_plane, fourth]]
        figure = compose(scene, columns, (5.5, 5.5), 8.5, line.legend(scene))
    else:
        columns = [
            [partial(plane.draw_paths, view=(0, up)) for up in range(1, scene.axes)],
            [partial(draw_thrust, axis=axis) for axis in range(scene.axes)],
        ]
        figure = compose(scene, columns, (7.2, 3.8), 3.3 * scene.axes, plane.legend(scene))
    figure.suptitle(scene.title, fontsize=13)
    return figure


def compose(
    scene: Scene,
    columns: Sequence[Sequence[Panel]],
    widths: Sequence[float],
    height: float,
    legend: Sequence[Artist] = (),
) -> Figure:
    """Draw columns of panels, sized in inches, with one legend beneath them."""
    figure = new_figure(sum(widths), height)
    rows = math.lcm(*map(len, columns))
    heights = [(height - LEGEND_INCHES) / rows] * rows + [LEGEND_INCHES] * bool(legend)
    grid = figure.add_gridspec(
        len(heights),
        len(columns),
        width_ratios=widths,
        height_ratios=heights,
        hspace=0.06,
        wspace=0.04,
    )
    for column, panels in enumerate(columns):
        span = rows // len(panels)
        for row, panel in enumerate(panels):
            panel(figure.add_subplot(grid[row * span : (row + 1) * span, column]), scene)
    if legend:
        strip = figure.add_subplot(grid[-1, :])
        strip.set_axis_off()
        lines = math.ceil(len(legend) * LEGEND_ENTRY_INCHES / sum(widths))
        across = math.ceil(len(legend) / lines)
        strip.legend(handles=legend, loc="center", ncol=across, frameon=False, fontsize=9)
    return figure
