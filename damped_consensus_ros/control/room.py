"""How much room a path leaves to the other robots, the arena's edge and the obstacles."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.traffic import Others
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.goal import Bystander
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.scenario import Robot, Scenario

KEPT = 0.8
"""The part of a gap that must be kept, if it is already smaller than the berth."""
CHECKS = 4
"""Points of each step at which the distance to an obstacle is taken."""


class Room(NamedTuple):
    """C paths against H hazards, in each of K steps. Lengths are in m."""

    hazards: list[str]
    gap: Array
    """(C, H, K): between the outlines."""
    berth: Array
    """(C, H, K): the gap that the two want."""
    present: Array
    """(H, 1): the gap now."""
    doubt: Array
    """(H, 1): how far the hazard may be from where it is thought to be now."""

    def shortfall(self, extra: float = 0.0) -> Array:
        """Return by how much each gap is less than its berth and `extra`, (C, H, K).

        A robot that is too close already is only asked not to come much closer, as far as it knows.
        """
        allowed = self.present - (1 - KEPT) * np.abs(self.present)
        allowed = np.where(self.doubt > 0, np.maximum(allowed, self.doubt), allowed)
        short: Array = np.maximum(np.minimum(self.berth + extra, allowed) - self.gap, 0.0)
        return short

    def overlap(self) -> Array:
        """Return how much deeper than now the outlines overlap, (C, H, K)."""
        deeper: Array = np.maximum(np.minimum(self.present, 0.0) - self.gap, 0.0)
        return deeper


class Surroundings:
    """All that one robot must not touch."""

    def __init__(self, scenario: Scenario, robot: Robot, parked: Sequence[Bystander] = ()) -> None:
        """`parked` are robots that send no forecasts, and count as obstacles."""
        self._radius, arena = robot.radius, scenario.arena
        self._obstacles = [*scenario.obstacles, *(Obstacle(x.center, x.radius) for x in parked)]
        self._corners = arena and (np.array(arena.min), np.array(arena.max))
        self.fixed = ["the arena's edge"] * (2 * scenario.axes if arena else 0)
        self.fixed += ["an obstacle"] * len(scenario.obstacles) + [x.name for x in parked]
        """The hazards that never move. They come first in a `Room`."""

    def room(self, paths: Array, berths: Array, others: Others | None) -> Room | None:
        """Judge paths (C, K + 1, D) from one point, with berths (C, K + 1); None if all is free."""
        if others is None and not self.fixed:
            return None
        gaps, present = [], []
        if self._corners:
            low, high = self._corners
            inside = np.concatenate([paths - low, high - paths], axis=-1).swapaxes(1, 2)
            gaps.append(inside[..., 1:])
            present.append(inside[0, :, 0])
        if self._obstacles:
            shares = np.arange(1, CHECKS + 1)[:, None] / CHECKS
            points = paths[:, :-1, None] + shares * np.diff(paths, axis=1)[:, :, None]
            for obstacle in self._obstacles:
                gaps.append(obstacle.distance(points)[0].min(axis=-1)[:, None])
                present.append(obstacle.distance(paths[0, :1])[0])
        wanted = np.zeros((len(self.fixed), paths.shape[1]))
        if others is not None:
            apart = paths[:, None] - others.path
            gaps.append(_closest(apart) - others.radius[:, None])
            present.append(np.sqrt((apart[0, :, 0] ** 2).sum(axis=-1)) - others.radius)
            wanted = np.concatenate([wanted, others.berth])
        return Room(
            self.fixed + (others.names if others else []),
            np.concatenate(gaps, axis=1) - self._radius,
            berths[:, None, 1:] + wanted[:, 1:],
            np.concatenate(present)[:, None] - self._radius,
            wanted[:, :1],
        )


def _closest(apart: Array) -> Array:
    """Return how near each straight step of (..., K + 1, D) comes to the origin, (..., K)."""
    begin, move = apart[..., :-1, :], apart[..., 1:, :] - apart[..., :-1, :]
    along = -_dot(begin, move) / (_dot(move, move) + sys.float_info.min)
    nearest = begin + np.minimum(np.maximum(along, 0.0), 1.0)[..., None] * move
    return np.sqrt(_dot(nearest, nearest))


def _dot(a: Array, b: Array) -> Array:
    product: Array = (a * b).dot(np.ones(a.shape[-1]))  # quicker than a sum over so short an axis
    return product
