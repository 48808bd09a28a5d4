"""Keeps a simulated fleet's true states, tick by tick."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.simulation.bodies import Motion
from damped_consensus_ros.simulation.world import World


class Logbook:
    """Collects a `Flight`, from the instant at which the world lets the robots go."""

    def __init__(self, world: World, axes: int) -> None:
        self._world, self._axes = world, axes
        self._rows: list[tuple[float, Sequence[Motion], Sequence[float]]] = []

    def note(self, fuel: Sequence[float]) -> None:
        """Add the world's present states, with the fuel (s) that each robot has used."""
        if (elapsed := self._world.elapsed) is None or elapsed == 0:
            self._rows.clear()
        self._rows.append((elapsed or 0.0, self._world.motions, fuel))

    def flight(self) -> Flight:
        """Return what has been noted."""
        time, motions, fuel = zip(*self._rows, strict=True)
        states = np.array([[motion[:2] for motion in row] for row in motions])[..., : self._axes]
        return Flight(np.array(time), states[:, :, 0], states[:, :, 1], np.array(fuel))
