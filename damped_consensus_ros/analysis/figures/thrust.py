"""The chart of a plan's thrust on one axis: a lane for each robot."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.analysis.charts import fleet
from damped_consensus_ros.analysis.charts.chart import TIME, Chart, Line
from damped_consensus_ros.analysis.figures.scene import Scene
from damped_consensus_ros.planning.fleet import is_uniform
from damped_consensus_ros.planning.space import AXIS_NAMES


def thrust(scene: Scene, axis: int = 0) -> Chart:
    """Return each robot's thrust against time, as a trace for a few robots and as bars for many."""
    title = "Thrust" if scene.scenario.axes == 1 else f"Thrust along {AXIS_NAMES[axis]}"
    pens, marks = scene.pens, []
    # A turned robot can give more than its limit along a common axis.
    largest = [np.abs(leg.trajectory.thrust).max() for leg in scene.legs]
    limits = np.maximum(scene.fleet.max_thrust, largest)
    stages = [
        np.array(leg.stages(axis) or [(0.0, 0.0, 0.0)]) / [1, 1, limit]
        for leg, limit in zip(scene.legs, limits, strict=True)
    ]
    if len(stages) > fleet.MOST_NAMES:
        order = np.argsort([(s[:, 0] - s[:, 1]) @ s[:, 2] for s in stages], kind="stable")
        bars = [_bar(lane, *s) for lane, robot in enumerate(order) for s in stages[robot] if s[2]]
        return Chart(title, TIME, "robots, by net burn", bars, lanes=[""] * len(order))
    for lane, each in enumerate(stages):
        edges, shares = np.append(each[:, 0], each[-1, 1]), each[:, 2]
        marks.append(pens.line(lane, fleet.steps(lane, edges, shares, closed=True), 0, fill=0.25))
        marks.append(pens.line(lane, fleet.steps(lane, edges, shares)))
    span = f"{limits[0]:.3g} N" if is_uniform(limits) else "own limit"
    return Chart(title, TIME, f"thrust (lanes of ±{span})", marks, lanes=pens.names)


def _bar(lane: int, start: float, end: float, share: float) -> Line:
    colour, label = (fleet.FORWARDS, "forwards") if share > 0 else (fleet.BACKWARDS, "backwards")
    outline = fleet.box([start, -lane - 0.5], [end, -lane + 0.5])
    return Line(outline, f"#{bytes(colour).hex()}", 0, fill=min(abs(share), 1), label=label)
