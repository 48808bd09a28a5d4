"""Figures of a plan, drawn without pyplot, a display or ROS."""

from damped_consensus_ros.analysis.figures.plan import plot_plan
from damped_consensus_ros.analysis.figures.tradeoff import plot_tradeoff

__all__ = ["plot_plan", "plot_tradeoff"]
