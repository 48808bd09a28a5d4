"""The chart of a plan on two or three axes: paths, outlines and formation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from damped_consensus_ros.analysis.charts.chart import Chart, Line, Mark
from damped_consensus_ros.analysis.charts.fleet import disc, map_chart
from damped_consensus_ros.analysis.figures.scene import Scene
from damped_consensus_ros.core.dynamics import glide

AT_REST = 1e-3
"""A meeting slower than this share of the top speed has no coast worth drawing."""
NEIGHBOUR_RANGE = 1.05
"""A place is joined to those that are within this factor of its nearest neighbour's distance."""


def paths(scene: Scene, up: int) -> Chart:
    """Return the fleet on the x axis and the axis `up`, with each robot's disc at both ends."""
    view, pens, meeting = [0, up], scene.pens, scene.meeting
    curves = [position[:, view] for position in scene.positions]
    marks: list[Mark] = [*_formation(scene, view), *pens.lines(curves)]
    for robot, (leg, curve) in enumerate(zip(scene.legs, curves, strict=True)):
        if radius := scene.scenario.robot(leg.offer.name).radius:
            marks.append(pens.line(robot, disc(curve[0], radius), 0.5, dash="dashed"))
            marks.append(pens.line(robot, disc(curve[-1], radius), 0, fill=0.35))
    marks += scene.dots((curve[0] for curve in curves), "ring", "start")
    marks += scene.dots((curve[-1] for curve in curves), "dot", "arrival")
    if np.abs(meeting.velocity).max() > AT_REST * max(abs(v).max() for v in scene.velocities):
        drift = np.outer([0, glide(scene.damping, meeting.time)], np.take(meeting.velocity, view))
        marks += pens.lines((curve[-1] + drift for curve in curves), 0.5, dash="dashdot")
        marks.append(Line(drift[:0], dash="dashdot", label=f"coast, next {meeting.time:.3g} s"))
    return map_chart(scene.scenario, up, marks)


def _formation(scene: Scene, view: list[int]) -> Iterator[Line]:
    """Join each place to its nearest neighbours."""
    places = np.unique(scene.fleet.offset, axis=0) + scene.meeting.position
    if len(places) < 2:
        return
    tree = KDTree(places)
    nearest = tree.query(places, k=2)[0][:, 1]
    neighbours = tree.query_ball_point(places, nearest * NEIGHBOUR_RANGE)
    links = {(min(i, j), max(i, j)) for i, near in enumerate(neighbours) for j in near if i != j}
    for link in sorted(links):
        yield Line(places[list(link)][:, view], width=0.8, dash="dotted", label="formation")
