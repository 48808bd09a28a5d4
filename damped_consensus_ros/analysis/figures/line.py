"""Panels for a fleet on one axis: its states over time, and the sets that decide the meeting."""

from __future__ import annotations

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from damped_consensus_ros.analysis.figures.colours import CROWD, INK, PALETTE
from damped_consensus_ros.analysis.figures.scene import MEETING, START, Scene, Track
from damped_consensus_ros.analysis.figures.style import style_axes
from damped_consensus_ros.planning.limit import LimitRegion
from damped_consensus_ros.planning.sets import ARC_SIGNS, AttainableSet
from damped_consensus_ros.scenario.manoeuvre import Offer


def draw_phase_plane(axes: Axes, scene: Scene) -> None:
    """Each robot's path from its start to the meeting."""
    style_axes(axes, *scene.plane_labels, "Phase plane")
    for track in scene.tracks:
        x, y = scene.in_plane(track.position - track.leg.offer.offset, track.velocity)
        axes.plot(x, y, **track.pen)
        axes.plot(x[0], y[0], **track.pen, **START, markersize=3 if track.colour == CROWD else 6)
    scene.mark_meeting(axes)


def draw_positions(axes: Axes, scene: Scene) -> None:
    """Each robot's position against time."""
    style_axes(axes, "time (s)", "position (m)", "Positions")
    for track in scene.tracks:
        axes.plot(track.times, track.position, **track.pen)


def draw_attainable_sets(axes: Axes, scene: Scene) -> None:
    """What each robot can attain at the meeting time."""
    style_axes(axes, *scene.plane_labels, "Attainable sets at the meeting time")
    for track in scene.tracks:
        x, y = scene.in_plane(*attainable(track.leg.offer, scene.meeting.time).outline().T)
        axes.plot(x, y, **track.pen)
        if track.binds:
            axes.fill(x, y, color=track.colour, alpha=0.15, linewidth=0)
    scene.mark_meeting(axes)


def draw_arcs(axes: Axes, scene: Scene, track: Track) -> None:
    """One robot's attainable set at the meeting time, with its four arcs told apart."""
    offer = track.leg.offer
    region = attainable(offer, scene.meeting.time)
    style_axes(axes, *scene.plane_labels, f"Attainable set of {offer.name}")
    axes.fill(*scene.in_plane(*region.outline().T), color=CROWD, alpha=0.2, linewidth=0)
    for (name, arc), colour in zip(region.arcs().items(), PALETTE, strict=False):
        label = "$s_{}$: ({:+d}, 0, {:+d})".format(name[1], *ARC_SIGNS[name]).replace("-", "−")
        axes.plot(*scene.in_plane(*arc.T), color=colour, linewidth=2, label=label)
    axes.legend(frameon=False, fontsize=9)


def draw_limit_region(axes: Axes, scene: Scene) -> None:
    """The states that all robots can attain given unlimited time. Needs a common damping."""
    style_axes(axes, *scene.plane_labels, "Limit region of consensus (T → ∞)")
    for track in scene.tracks:
        limit = attainable(track.leg.offer, scene.meeting.time).limit()
        pen = track.pen | {"linewidth": 0.5 if track.colour == CROWD else 1.0}
        axes.plot(*scene.in_plane(*limit.outline().T), **pen)
    x, y = scene.in_plane(*LimitRegion(scene.fleet).outline().T)
    axes.fill(x, y, facecolor=INK, alpha=0.14, linewidth=0)
    axes.plot(x, y, color=INK, linewidth=1.6, linestyle="--", zorder=4)
    scene.mark_meeting(axes)


def legend(scene: Scene, *, start: bool = True, region: bool = True) -> list[Artist]:
    """Entries for the robots and the meeting, and for what only some of the panels show."""
    entries = [*scene.legend(), Line2D([], [], **MEETING, label="meeting")]
    if start:
        entries.append(Line2D([], [], **START, color=INK, label="start"))
    if region and scene.damping:
        entries.append(Line2D([], [], color=INK, linestyle="--", label="limit region"))
    return entries


def attainable(offer: Offer, time: float) -> AttainableSet:
    """The values of (position − offset, velocity) that a robot can have at `time`."""
    return AttainableSet(
        offer.position[0] - offer.offset[0],
        offer.velocity[0],
        time,
        drag=offer.drag,
        fuel=offer.fuel,
        mass=offer.mass,
        max_thrust=offer.max_thrust,
    )
