"""Whether a fleet enters an obstacle, in continuous time, by branch and bound.

The distance from a convex obstacle is at least that from any of its tangent planes. Over a span h,
a path strays from its chord by at most A·h²/8, where A is its acceleration across that plane. Spans
that are clear by this bound are dropped, and the others are halved.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.core.trajectory import Trajectory
from damped_consensus_ros.planning.approach import MAX_HALVINGS, resolution

DEPTH_ACCURACY = 1e-4
"""The share by which the deepest intrusion may be deeper than the one that is reported."""


class Intrusion(NamedTuple):
    """The instant at which a robot is deepest in an obstacle."""

    depth: float
    """m."""
    time: float
    """s."""
    robot: int


def find_intrusion(paths: Trajectory, radius: Array, obstacle: Obstacle) -> Intrusion | None:
    """Return the deepest intrusion of robots of `radius` (N,) until their last knot, if any."""
    slack = resolution(paths)
    lasting = np.diff(paths.knots) > 0
    lasting[:, 0] = True
    robot, piece = np.nonzero(lasting)
    start, end = paths.knots[robot, piece], paths.knots[robot, piece + 1]
    deepest = Intrusion(0.0, 0.0, 0)
    for _ in range(MAX_HALVINGS):
        if not len(robot):
            break
        middle = (start + end) / 2
        first, velocity, push = paths.at(robot, start)
        centre, last = paths.at(robot, middle)[0], paths.at(robot, end)[0]
        distance, normal = obstacle.distance(centre)
        depth = radius[robot] - distance
        if depth[k := depth.argmax()] > deepest.depth:
            deepest = Intrusion(float(depth[k]), float(middle[k]), int(robot[k]))
        inward = np.maximum(*(((centre - each) * normal).sum(axis=1) for each in (first, last)))
        bend = ((push - paths.b[robot, None] * velocity) * normal).sum(axis=1)
        most = depth + inward + np.maximum(bend, 0.0) * (end - start) ** 2 / 8
        open_ = most > (deepest.depth * (1 + DEPTH_ACCURACY) + slack / 2)
        robot = np.tile(robot[open_], 2)
        start, end = np.append(start[open_], middle[open_]), np.append(middle[open_], end[open_])
    return deepest if deepest.depth > slack else None
