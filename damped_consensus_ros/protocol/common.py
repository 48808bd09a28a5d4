"""The settings that all members must have in common, in a form that fits in a beacon."""

from __future__ import annotations

from dataclasses import asdict

from damped_consensus_ros.protocol.messages import digest
from damped_consensus_ros.scenario import Scenario

KEYS = (
    *("version", "axes", "arrival", "tank", "formation", "assignment"),
    *("reserve", "tolerance", "on_abort", "on_miss"),
    *("destination", "deadline", "goals", "refuel"),
    *("arena", "obstacles", "margin", "on_conflict"),
)
OWN_SAFETY = ("roster_timeout", "start_delay", "goal_delay")
"""The keys of `safety` that may differ: they only say how long a member waits before a start."""
LENGTH = 6
"""Hexadecimal digits for each setting."""


def common_settings(scenario: Scenario, mode: str, graph: object) -> dict[str, str]:
    """Return a digest of each setting on which the protocol or the robots' safety depends."""
    safety = asdict(scenario.safety)
    settings = {
        "mode": mode,
        "agents": scenario.names,
        "graph": graph,
        "radius": [robot.radius for robot in scenario.robots],
        **{key: getattr(scenario, key) for key in KEYS},
        **{f"safety.{key}": value for key, value in safety.items() if key not in OWN_SAFETY},
    }
    return {name: digest(value)[:LENGTH] for name, value in settings.items()}


def differences(ours: dict[str, str], theirs: str) -> list[str]:
    """Return the settings in which another member's joined digests differ from ours."""
    if len(theirs) != LENGTH * len(ours):
        return ["the version of this package"]
    return [
        name
        for index, (name, value) in enumerate(ours.items())
        if not theirs.startswith(value, LENGTH * index)
    ]
