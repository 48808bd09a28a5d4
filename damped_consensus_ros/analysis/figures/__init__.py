"""Matplotlib figures, made without pyplot, a display or ROS. Keep one with its `savefig`."""

from damped_consensus_ros.analysis.charts.figure import save_figure
from damped_consensus_ros.analysis.figures.flights import comparison_figure, flight_figure
from damped_consensus_ros.analysis.figures.plan import plan_figure
from damped_consensus_ros.analysis.figures.tradeoff import tradeoff_figure

__all__ = ["comparison_figure", "flight_figure", "plan_figure", "save_figure", "tradeoff_figure"]
