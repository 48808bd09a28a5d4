"""The figure of minimum time against fuel."""

from __future__ import annotations

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from damped_consensus_ros.analysis.figures.style import new_figure, style_axes
from damped_consensus_ros.core.colours import BLUE, CROWD, INK
from damped_consensus_ros.planning.tradeoff import Tradeoff

MARGIN = 1.12
"""How far the axes extend past the curve."""
LINEAR_RANGE = 10
"""Times that span a larger factor, as with little drag, get a logarithmic axis."""


def tradeoff_figure(curve: Tradeoff) -> Figure:
    """The curve, between the least fuel that works and the most that helps."""
    figure = new_figure(6.5, 4.2)
    axes = figure.add_subplot()
    style_axes(
        axes, "fuel of each robot (s at full thrust)", "minimum time (s)", "Time against fuel"
    )
    enough, fastest = float(curve.fuel[-1]), float(curve.time[-1])
    right = MARGIN * enough or 1.0
    axes.plot(curve.fuel, curve.time, color=BLUE, marker="o", markersize=3.5, label="minimum time")
    axes.plot(
        [enough, right],
        [fastest, fastest],
        color=INK,
        linestyle=":",
        label=f"{fastest:.4g} s on any more fuel",
    )
    if curve.least_fuel > 0:
        label = f"no meeting below {curve.least_fuel:.4g} s of fuel"
        axes.axvspan(0, curve.least_fuel, color=CROWD, alpha=0.3, linewidth=0, label=label)
    axes.set_xlim(0, right)
    slowest = float(curve.time.max())
    if slowest > LINEAR_RANGE * fastest:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, MARGIN * slowest or 1.0)
    axes.legend(loc="upper right", fontsize=9, edgecolor="none")
    return figure
