"""The thrust profiles on one axis: a lane for each robot."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from damped_consensus_ros.analysis.figures.scene import Scene
from damped_consensus_ros.analysis.figures.style import style_axes
from damped_consensus_ros.core.colours import INK, PALETTE
from damped_consensus_ros.planning.clearance import AXIS_NAMES
from damped_consensus_ros.planning.fleet import is_uniform

LANE_HEIGHT = 0.36
"""Of full thrust, where lanes are 1 apart."""
FORWARD, REVERSE = "#3B3B6D", "#DDB86A"
"""Dark and light, so that they differ in grey too, and neither is a robot's colour."""


def draw_thrust(axes: Axes, scene: Scene, axis: int = 0) -> None:
    """Each robot's thrust against time, as a trace for a few robots and as bars for many."""
    title = "Thrust" if scene.axes == 1 else f"Thrust along {AXIS_NAMES[axis]}"
    if len(scene.tracks) <= len(PALETTE):
        limits = scene.fleet.max_thrust
        span = f"{limits[0]:.3g} N" if is_uniform(limits) else "own limit"
        style_axes(axes, "time (s)", f"thrust (lanes of ±{span})", title)
        _draw_traces(axes, scene, axis)
    else:
        style_axes(axes, "time (s)", "robots, by net burn", title)
        axes.yaxis.labelpad = 9
        _draw_bars(axes, scene, axis)
    axes.set_xlim(0, scene.meeting.time or 1.0)


def _draw_traces(axes: Axes, scene: Scene, axis: int) -> None:
    for lane, track in enumerate(scene.tracks):
        corners = [(t, force) for *span, force in track.leg.stages(axis) for t in span]
        times = [t for t, _ in corners]
        level = [LANE_HEIGHT * force / track.leg.offer.max_thrust - lane for _, force in corners]
        axes.plot(times, level, **track.pen)
        axes.fill_between(times, -lane, level, color=track.colour, alpha=0.25, linewidth=0)
    count = len(scene.tracks)
    axes.set_yticks([-lane for lane in range(count)])
    axes.set_yticklabels([track.name for track in scene.tracks])
    axes.set_ylim(0.5 - count, 0.5)


def _draw_bars(axes: Axes, scene: Scene, axis: int) -> None:
    rows = sorted(
        ((track.leg.stages(axis), track) for track in scene.tracks),
        key=lambda row: (
            sum((stop - start) * f for start, stop, f in row[0]) / row[1].leg.offer.max_thrust
        ),
    )
    for sign, colour, label in ((1, FORWARD, "full forward"), (-1, REVERSE, "full reverse")):
        bars = [
            [(start, lane - 0.5), (stop, lane - 0.5), (stop, lane + 0.5), (start, lane + 0.5)]
            for lane, (stages, _) in enumerate(rows)
            for start, stop, force in stages
            if force * sign > 0
        ]
        axes.add_collection(PolyCollection(bars, facecolor=colour, linewidth=0, label=label))
    for lane, (_, track) in enumerate(rows):
        if track.binds:
            axes.plot(
                0, lane, ">", color=track.colour, markeredgecolor=INK, clip_on=False, zorder=4
            )
    axes.set_yticks([])
    axes.set_ylim(-0.5, len(rows) - 0.5)
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncol=2, frameon=False, fontsize=8, borderpad=0
    )
