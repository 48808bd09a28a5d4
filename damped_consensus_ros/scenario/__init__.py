"""Scenario files: one schema that validates them, documents them and holds their values."""

from damped_consensus_ros.scenario.errors import ScenarioError
from damped_consensus_ros.scenario.loader import load_scenario, parse_scenario
from damped_consensus_ros.scenario.model import Scenario
from damped_consensus_ros.scenario.robot import Robot

__all__ = ["Robot", "Scenario", "ScenarioError", "load_scenario", "parse_scenario"]
