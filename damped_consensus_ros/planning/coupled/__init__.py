"""The general solver: any number of axes, either tank, mixed robots, and deadlines."""

from damped_consensus_ros.planning.coupled.meeting import meet, suffices, useful_fuel

__all__ = ["meet", "suffices", "useful_fuel"]
