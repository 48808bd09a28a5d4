"""The panel for a fleet on two or three axes: paths, outlines, formation and arena."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle
from scipy.spatial import KDTree

from damped_consensus_ros.analysis.figures.colours import CROWD, INK
from damped_consensus_ros.analysis.figures.scene import START, Scene, Track
from damped_consensus_ros.analysis.figures.style import style_axes
from damped_consensus_ros.planning.clearance import AXIS_NAMES

NEIGHBOUR_RANGE = 1.05
"""Places this much further apart than the closest two are still joined to show the formation."""


def draw_paths(axes: Axes, scene: Scene, view: tuple[int, int] = (0, 1)) -> None:
    """The fleet seen along the axis that `view` leaves out, to scale."""
    across, up = (AXIS_NAMES[axis] for axis in view)
    title = "Paths" if scene.axes == 2 else f"Paths in the {across}–{up} plane"
    style_axes(axes, f"{across} (m)", f"{up} (m)", title)
    _draw_formation(axes, scene, view)
    for track in scene.tracks:
        _draw_robot(axes, track, scene.scenario.robot(track.leg.offer.name).radius, view)
    if arena := scene.scenario.arena:
        low, high = np.take(arena.min, view), np.take(arena.max, view)
        axes.add_patch(Rectangle(tuple(low), *(high - low), fill=False, color=INK, linewidth=1.5))
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()


def legend(scene: Scene) -> list[Artist]:
    """Entries for the robots and for all else that `draw_paths` shows."""
    entries: list[Artist] = [
        *scene.legend(),
        Line2D([], [], **START, color=INK, label="start"),
        Line2D([], [], marker="o", linestyle="none", color=INK, label="arrival"),
    ]
    if scene.fleet.offset.any():
        entries.append(Line2D([], [], color=INK, linestyle=":", linewidth=1, label="formation"))
    if scene.scenario.arena:
        entries.append(Rectangle((0, 0), 1, 1, fill=False, color=INK, label="arena"))
    return entries


def _draw_robot(axes: Axes, track: Track, radius: float, view: tuple[int, int]) -> None:
    path = track.position[:, view]
    size = 3 if track.colour == CROWD else 5
    axes.plot(*path.T, **track.pen)
    axes.plot(*path[0], **track.pen, **START, markersize=size)
    axes.plot(*path[-1], **track.pen, marker="o", markersize=size)
    if radius:
        pen = track.pen | {"linewidth": 0.8}
        axes.add_patch(Circle(tuple(path[0]), radius, **pen, fill=False, linestyle="--"))
        axes.add_patch(Circle(tuple(path[-1]), radius, **pen, alpha=0.35))


def _draw_formation(axes: Axes, scene: Scene, view: tuple[int, int]) -> None:
    """Join each place to its nearest neighbours."""
    places = np.unique(scene.fleet.offset, axis=0) + scene.meeting.position
    if len(places) < 2:
        return
    tree = KDTree(places)
    nearest = tree.query(places, k=2)[0][:, 1]
    neighbours = tree.query_ball_point(places, nearest * NEIGHBOUR_RANGE)
    links = {(min(i, j), max(i, j)) for i, near in enumerate(neighbours) for j in near if i != j}
    lines = [places[list(link)][:, view] for link in sorted(links)]
    axes.add_collection(LineCollection(lines, color=INK, linestyle=":", linewidth=1, zorder=2.5))
