"""Panels for a fleet on one axis: its states over time, and the sets that decide the meeting."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from damped_consensus_ros.analysis.figures.scene import MEETING, START, Scene, Track
from damped_consensus_ros.analysis.figures.style import style_axes
from damped_consensus_ros.core.colours import CROWD, INK, PALETTE
from damped_consensus_ros.planning.limit import LimitRegion
from damped_consensus_ros.planning.sets import ARC_SIGNS, AttainableSet


def draw_phase_plane(axes: Axes, scene: Scene) -> None:
    """Each robot's path from its start to the meeting."""
    style_axes(axes, *scene.plane_labels, "Phase plane")
    paths = [
        scene.in_plane(np.hstack([track.position - track.leg.offer.offset, track.velocity]))
        for track in scene.tracks
    ]
    scene.draw_curves(axes, paths)
    scene.draw_dots(axes, [path[0] for path in paths], filled=False)
    scene.mark_meeting(axes)


def draw_positions(axes: Axes, scene: Scene) -> None:
    """Each robot's position against time."""
    style_axes(axes, "time (s)", "position (m)", "Positions")
    scene.draw_curves(axes, [np.column_stack([t.times, t.position]) for t in scene.tracks])


def draw_attainable_sets(axes: Axes, scene: Scene) -> None:
    """What each robot can attain at the meeting time, filled for those that bind."""
    style_axes(axes, *scene.plane_labels, "Attainable sets at the meeting time")
    outlines = [scene.in_plane(_attainable(track).outline()) for track in scene.tracks]
    scene.draw_curves(axes, outlines)
    for track, outline in zip(scene.tracks, outlines, strict=True):
        if track.binds:
            axes.fill(*outline.T, color=track.colour, alpha=0.15, linewidth=0)
    scene.mark_meeting(axes)


def draw_arcs(axes: Axes, scene: Scene, track: Track) -> None:
    """One robot's attainable set at the meeting time, with its four arcs told apart."""
    region, title = _attainable(track), f"Attainable set of {track.name}"
    style_axes(axes, *scene.plane_labels, f"{title} after {region.time:.5g} s")
    axes.fill(*scene.in_plane(region.outline()).T, color=CROWD, alpha=0.2, linewidth=0)
    for (name, arc), colour in zip(region.arcs().items(), PALETTE, strict=False):
        first, last = ARC_SIGNS[name]
        label = f"$s_{name[1]} = ({first:+d}, 0, {last:+d})$"
        axes.plot(*scene.in_plane(arc).T, color=colour, linewidth=2, label=label)
    axes.legend(frameon=False, fontsize=9)


def draw_limit_region(axes: Axes, scene: Scene) -> None:
    """The states that all robots can attain given unlimited time. Needs a common damping."""
    style_axes(axes, *scene.plane_labels, "Limit region of consensus (T → ∞)")
    limits = [scene.in_plane(_attainable(track).limit().outline()) for track in scene.tracks]
    scene.draw_curves(axes, limits, linewidth=1.0)
    region = scene.in_plane(LimitRegion(scene.fleet).outline())
    axes.fill(*region.T, facecolor=INK, alpha=0.14, linewidth=0)
    axes.plot(*region.T, color=INK, linewidth=1.6, linestyle="--", zorder=4)
    scene.mark_meeting(axes)


def legend(scene: Scene, *, start: bool = True, region: bool = True) -> list[Artist]:
    """Entries for the robots and the meeting, and for what only some of the panels show."""
    entries = [*scene.legend(), Line2D([], [], **MEETING, label="meeting")]
    if start:
        entries.append(Line2D([], [], **START, color=INK, label="start"))
    if region and scene.damping:
        entries.append(Line2D([], [], color=INK, linestyle="--", label="limit region"))
    return entries


def _attainable(track: Track) -> AttainableSet:
    """The values of (position − offset, velocity) that a robot can have at the meeting time."""
    offer = track.leg.offer
    return AttainableSet(
        offer.position[0] - offer.offset[0],
        offer.velocity[0],
        track.leg.time,
        drag=offer.drag,
        fuel=offer.fuel,
        mass=offer.mass,
        max_thrust=offer.max_thrust,
    )
