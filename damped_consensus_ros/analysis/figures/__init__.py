"""Figures of a plan, drawn without pyplot, a display or ROS.

Matplotlib is slow to import and `colours` does not need it, so it is loaded on first use.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from damped_consensus_ros.analysis.figures.scene import Coordinates
    from damped_consensus_ros.core.records import FlightPlan
    from damped_consensus_ros.planning.tradeoff import Tradeoff
    from damped_consensus_ros.scenario import Scenario

__all__ = ["plot_plan", "plot_tradeoff"]


def plot_plan(
    scenario: Scenario,
    manoeuvre: FlightPlan,
    path: str | Path,
    coordinates: Coordinates = "physical",
) -> None:
    """Draw a plan as PNG, SVG or PDF, by the suffix of `path`.

    On one axis: the thrust, the phase plane, the attainable sets and the limit region, in
    physical or modal `coordinates`. On more: the paths, to scale, and the thrust on each axis.
    """
    from damped_consensus_ros.analysis.figures import plan, scene, style

    style.save_figure(plan.plan_figure(scene.Scene(scenario, manoeuvre, coordinates)), path)


def plot_tradeoff(curve: Tradeoff, path: str | Path) -> None:
    """Draw the minimum time against each robot's fuel as PNG, SVG or PDF, by the path's suffix."""
    from damped_consensus_ros.analysis.figures import style, tradeoff

    style.save_figure(tradeoff.tradeoff_figure(curve), path)
