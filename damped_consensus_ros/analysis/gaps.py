"""How close the robots of a simulated flight really came to anything."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.scenario import Scenario


class LeastGap(NamedTuple):
    """The room between a robot's outline and something else."""

    size: float
    """m; negative if they overlap."""
    time: float
    """s since the start."""
    robot: str
    other: str


def least_gap(scenario: Scenario, flight: Flight) -> LeastGap | None:
    """Return the closest approach at any tick; None for points in empty space."""
    return min(_gaps(scenario, flight), default=None)


def _gaps(scenario: Scenario, flight: Flight) -> Iterator[LeastGap]:
    names, path = scenario.names, flight.position
    radius = np.array([robot.radius for robot in scenario.robots])
    rooms = {f"obstacles[{i}]": each.distance(path)[0] for i, each in enumerate(scenario.obstacles)}
    if arena := scenario.arena:
        rooms["the arena's edge"] = np.minimum(path - arena.min, arena.max - path).min(axis=-1)
    for other, room in rooms.items():
        tick, i = np.unravel_index((room - radius).argmin(), room.shape)
        yield LeastGap(float(room[tick, i] - radius[i]), float(flight.time[tick]), names[i], other)
    for i in range(1, len(names) if radius.any() else 0):
        gaps = np.linalg.norm(path[:, :i] - path[:, i, None], axis=-1) - radius[:i] - radius[i]
        tick, j = np.unravel_index(gaps.argmin(), gaps.shape)
        yield LeastGap(float(gaps[tick, j]), float(flight.time[tick]), names[j], names[i])
