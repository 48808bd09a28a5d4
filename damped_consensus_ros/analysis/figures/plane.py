"""The panel for a fleet on two or three axes: paths, outlines, formation and arena."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle
from scipy.spatial import KDTree

from damped_consensus_ros.analysis.figures.scene import START, Floats, Scene
from damped_consensus_ros.analysis.figures.style import style_axes
from damped_consensus_ros.core.colours import INK
from damped_consensus_ros.core.dynamics import glide
from damped_consensus_ros.planning.clearance import AXIS_NAMES

AT_REST = 1e-3
"""A meeting slower than this share of the top speed has no coast worth drawing."""
NEIGHBOUR_RANGE = 1.05
"""A place is joined to those that are within this factor of its nearest neighbour's distance."""


def draw_paths(axes: Axes, scene: Scene, view: tuple[int, int] = (0, 1)) -> None:
    """The fleet seen along the axis that `view` leaves out, to scale."""
    across, up = (AXIS_NAMES[axis] for axis in view)
    title = "Paths" if scene.axes == 2 else f"Paths in the {across}–{up} plane"
    style_axes(axes, f"{across} (m)", f"{up} (m)", title)
    _draw_formation(axes, scene, view)
    paths = [track.position[:, view] for track in scene.tracks]
    scene.draw_curves(axes, paths)
    scene.draw_dots(axes, [path[0] for path in paths], filled=False)
    scene.draw_dots(axes, [path[-1] for path in paths], filled=True)
    _draw_outlines(axes, scene, paths)
    if _keeps_moving(scene):
        drift = np.take(scene.meeting.velocity, view) * glide(scene.damping, scene.meeting.time)
        coasts = [np.array([path[-1], path[-1] + drift]) for path in paths]
        scene.draw_curves(axes, coasts, linewidth=0.8, linestyle="-.")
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
    if _keeps_moving(scene):
        label = f"coast, next {scene.meeting.time:.3g} s"
        entries.append(Line2D([], [], color=INK, linestyle="-.", linewidth=0.8, label=label))
    if scene.scenario.arena:
        entries.append(Rectangle((0, 0), 1, 1, fill=False, color=INK, label="arena"))
    return entries


def _keeps_moving(scene: Scene) -> bool:
    fastest = max(np.abs(track.velocity).max() for track in scene.tracks)
    return bool(np.abs(scene.meeting.velocity).max() > AT_REST * fastest)


def _draw_outlines(axes: Axes, scene: Scene, paths: Sequence[Floats]) -> None:
    """Each robot's disc: dashed at its start, and filled at its arrival."""
    discs = []
    for track, path in zip(scene.tracks, paths, strict=True):
        if radius := scene.scenario.robot(track.leg.offer.name).radius:
            pen = track.pen | {"linewidth": 0.8}
            discs.append(Circle(tuple(path[0]), radius, **pen, fill=False, linestyle="--"))
            discs.append(Circle(tuple(path[-1]), radius, **pen, alpha=0.35))
    if discs:
        axes.add_collection(PatchCollection(discs, match_original=True, zorder=2.6))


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
    axes.add_collection(LineCollection(lines, color=INK, linestyle=":", linewidth=0.8, zorder=1.5))
