"""Charts of a plan on one axis: the states over time, and the sets that decide the meeting."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from damped_consensus_ros.analysis.charts.chart import TIME, Chart, Dots, Line, Mark
from damped_consensus_ros.analysis.charts.fleet import attainable
from damped_consensus_ros.analysis.figures.scene import Scene
from damped_consensus_ros.core.colours import CROWD, PALETTE
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.limit import LimitRegion
from damped_consensus_ros.planning.sets import ARC_SIGNS


def phase_plane(scene: Scene) -> Chart:
    """Return each robot's path from its start to the meeting."""
    states = zip(scene.positions, scene.fleet.offset, scene.velocities, strict=True)
    paths = [_in_plane(scene, np.hstack([p - offset, v])) for p, offset, v in states]
    starts = scene.dots((path[0] for path in paths), "ring", "start")
    return _chart(scene, "Phase plane", [*scene.pens.lines(paths), _meeting(scene), *starts])


def positions(scene: Scene) -> Chart:
    """Return each robot's position against time."""
    curves = map(np.column_stack, zip(scene.times, scene.positions, strict=True))
    return Chart("Positions", TIME, "position (m)", scene.pens.lines(curves))


def attainable_sets(scene: Scene) -> Chart:
    """Return what each robot can attain at the meeting time, filled for those that bind."""
    outlines = (_in_plane(scene, attainable(leg.offer, leg.time).outline()) for leg in scene.legs)
    sets = [
        scene.pens.line(robot, outline, fill=0.15 * (robot in scene.pens.binding))
        for robot, outline in enumerate(outlines)
    ]
    return _chart(scene, "Attainable sets at the meeting time", [*sets, _meeting(scene)])


def arcs(scene: Scene) -> Chart:
    """Return the first robot's attainable set at the meeting time, and its four arcs."""
    region = attainable(scene.legs[0].offer, scene.meeting.time)
    marks = [Line(_in_plane(scene, region.outline()), CROWD, width=0, fill=0.2)]
    for (name, arc), colour in zip(region.arcs().items(), PALETTE, strict=False):
        first, last = ARC_SIGNS[name]
        label = f"$s_{name[1]} = ({first:+d}, 0, {last:+d})$"
        marks.append(Line(_in_plane(scene, arc), colour, width=2, label=label))
    return _chart(
        scene, f"Attainable set of {scene.pens.names[0]} after {region.time:.5g} s", marks
    )


def limit_region(scene: Scene) -> Chart:
    """Return the states that all robots can attain given unlimited time. Needs a common damping."""
    limits = (attainable(leg.offer, leg.time).limit().outline() for leg in scene.legs)
    lines = scene.pens.lines((_in_plane(scene, limit) for limit in limits), 0.7)
    outline = _in_plane(scene, LimitRegion(scene.fleet).outline())
    region = Line(outline, width=1.6, dash="dashed", fill=0.14, label="limit region")
    return _chart(scene, "Limit region of consensus (T → ∞)", [*lines, region, _meeting(scene)])


def _chart(scene: Scene, title: str, marks: Sequence[Mark]) -> Chart:
    if scene.modal:
        return Chart(title, "$x_1 = p + v/b$ (m)", "$x_2 = -v/b$ (m)", marks)
    position = "position − offset (m)" if scene.fleet.offset.any() else "position (m)"
    return Chart(title, position, "velocity (m/s)", marks)


def _in_plane(scene: Scene, states: Array) -> Array:
    """Return (K, 2) positions and velocities in the scene's coordinates."""
    if not scene.modal:
        return states
    glide = states[:, 1] / scene.damping
    return np.column_stack([states[:, 0] + glide, -glide])


def _meeting(scene: Scene) -> Dots:
    state = np.array([scene.meeting.position + scene.meeting.velocity])
    return Dots(_in_plane(scene, state), "star", label="meeting")
