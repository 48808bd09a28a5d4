"""The figure of minimum time against fuel."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from damped_consensus_ros.analysis.charts.chart import Chart, Dots, Line, Mark
from damped_consensus_ros.analysis.charts.figure import compose
from damped_consensus_ros.analysis.charts.fleet import box
from damped_consensus_ros.core.colours import BLUE, CROWD
from damped_consensus_ros.planning.tradeoff import Tradeoff

LINEAR_RANGE = 10
"""Times that span a larger factor, as with little drag, get a logarithmic axis."""


def tradeoff_figure(curve: Tradeoff) -> Figure:
    """Return the minimum time against fuel, from the least that works to the most that helps."""
    points, slowest = np.column_stack([curve.fuel, curve.time]), curve.time.max()
    enough, fastest = points[-1]
    beyond = np.array([[enough, fastest], [1.12 * enough or 1.0, fastest]])
    marks: list[Mark] = [
        Line(points, BLUE, 1.5),
        Dots(points, "dot", BLUE),
        Line(beyond, dash="dotted", label=f"{fastest:.4g} s on any more fuel"),
    ]
    log = bool(slowest > LINEAR_RANGE * fastest)
    if curve.least_fuel > 0:
        outline = box([0, fastest * log], [curve.least_fuel, slowest])
        label = f"no meeting below {curve.least_fuel:.4g} s of fuel"
        marks.append(Line(outline, CROWD, 0, fill=0.3, label=label))
    labels = "fuel of each robot (s at full thrust)", "minimum time (s)"
    return compose([[Chart("Time against fuel", *labels, marks, log=log)]], [6.5], 4.6)
