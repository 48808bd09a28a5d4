"""The check, in flight, that no two robots touch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.protocol.messages import Beacon
from damped_consensus_ros.scenario import Scenario


class Proximity:
    """Watches the robots whose beacons a member has."""

    def __init__(self, scenario: Scenario, names: Sequence[str]) -> None:
        self._radius = {
            name: scenario.robot(name).radius for name in names if name in scenario.names
        }
        self.applies = len(self._radius) > 1 and any(self._radius.values())
        """Whether there is anything to watch."""

    def check(self, beacons: Sequence[Beacon], goal: Goal, now: int) -> None:
        """Raise if two robots, carried forward from their beacons, are within their radii.

        Two that the goal leaves out may be parked as closely as they like.
        """
        robots = [beacon for beacon in beacons if beacon.position]
        if len(robots) < 2:
            return
        rows = np.array(
            [((now - x.stamp) / SECOND, self._radius[x.sender], *x.position) for x in robots]
        )
        position = rows[:, 2:] + rows[:, :1] * [robot.velocity for robot in robots]
        apart = position[:, None] - position
        distance, needed = (
            np.sqrt(np.einsum("ijk,ijk->ij", apart, apart)),
            rows[:, 1:2] + rows[:, 1],
        )
        needed.flat[:: len(robots) + 1] = 0.0
        if goal.robots:
            parked = np.array([not goal.includes(robot.sender) for robot in robots])
            needed[parked[:, None] & parked] = 0.0
        i, j = divmod(int((distance - needed).argmin()), len(robots))
        if distance[i, j] < needed[i, j]:
            raise FaultError(
                Cause.TOO_CLOSE,
                f"{robots[i].sender} and {robots[j].sender} are {distance[i, j]:.3f} m apart, "
                f"and their radii need {needed[i, j]:.3f} m",
            )
