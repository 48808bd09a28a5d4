"""Steps of constant thrust, and control points that are linear in that thrust.

Within a step, a robot stays in the triangle of its two end positions and the point where their
tangents cross. A plane that has those three points on one side therefore holds at every instant.
The velocity moves along a line, so the speed peaks at the ends of a step.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide, push
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.trajectory import Indices
from damped_consensus_ros.planning.detour.task import Draft, Task

MOST_HALVINGS = 6
"""Of the first and the last step, to fit burns that are short."""
MOVING_HALVINGS = 2
"""Of the first step when robots start on the move, and may have to swerve at once."""
LONGEST_COAST = 1e3
"""In flight times. A coast that lasts longer is kept clear only so far, before it is verified."""


class Grid:
    """K steps that all robots share, as shares of the flight time.

    A robot has M = 3K + 2 control points: 2K + 1 positions at the knots and between them, the
    position at which its coast ends, and the K velocities at the ends of the steps.

    Attributes:
        knots: (K + 1,) from 0 to 1.
        end: The index of the point at which a robot arrives.
        positions: The slice of the points that are positions.
        velocities: The slice of the others.
        hulls: (H, 3) indices of each triangle's points. That of the coast, if any, is last.
    """

    def __init__(self, task: Task, steps: int, time: float) -> None:
        """Make `steps` equal steps, and split the outer two as a flight of `time` s needs."""
        self._task = task
        last = _halvings(task, time / steps)
        first = max(last, MOVING_HALVINGS if task.fleet.velocity.any() else 0)
        early, late = 0.5 ** np.arange(first, 0, -1), steps - 0.5 ** np.arange(1, last + 1)
        self.knots: Array = np.concatenate([[0], early, np.arange(1, steps), late, [steps]]) / steps
        self.steps = len(self.knots) - 1
        self.end = 2 * self.steps
        self.positions, self.velocities = slice(self.end + 2), slice(self.end + 2, None)
        corners = 2 * np.arange(self.steps + task.coasts)[:, None] + np.arange(3)
        self.hulls: Indices = np.minimum(corners, self.end + 1)
        b = float(task.fleet.b.min())
        self._coast = task.coasts * (
            1 / max(b, 1e-300) if task.walled else glide(b, LONGEST_COAST * time)
        )

    def response(self, robots: Indices, time: float) -> tuple[Array, Array]:
        """Return the points without thrust (n, M, D), and their gain from each step's (n, M, K)."""
        fleet, t = self._task.fleet, self.knots * time
        b, a = fleet.b[robots, None, None], fleet.a[robots, None, None]
        step, since = np.diff(t), np.maximum(t[:, None] - t[1:], 0.0)
        done = np.tri(self.steps + 1, self.steps, -1)
        gained = a * glide(b, step)
        moved = done * (a * push(b, step) + gained * glide(b, since))
        gain = self._points(moved, done * gained * np.exp(-b * since), time)
        start, velocity = fleet.position[robots, None], fleet.velocity[robots, None]
        coasted = start + velocity * glide(b, t[:, None])
        return self._points(coasted, velocity * np.exp(-b * t[:, None]), time), gain

    def draft(
        self, time: float, position: Array, states: Callable[[Array], tuple[Array, Array]]
    ) -> Draft:
        """Return a first draft of paths that have these `states` (K + 1, N, D) at the knots."""
        fleet, t = self._task.fleet, self.knots * time
        positions, velocities = (np.swapaxes(each, 0, 1) for each in states(self.knots))
        b, step = fleet.b[:, None, None], np.diff(t)[:, None]
        gained = velocities[:, 1:] - velocities[:, :-1] * np.exp(-b * step)
        share = turned(gained / (fleet.a[:, None, None] * glide(b, step)), -fleet.heading[:, None])
        return Draft(
            time,
            position,
            velocities[:, -1].mean(axis=0) * self._task.coasts,
            np.clip(share, -1.0, 1.0),
            self._points(positions, velocities, time),
            np.zeros(len(fleet)),
            np.zeros(len(fleet), dtype=bool),
        )

    def _points(self, positions: Array, velocities: Array, time: float) -> Array:
        """Arrange states at the knots (n, K + 1, ...) as control points (n, M, ...)."""
        b, step = self._task.fleet.b.min(), np.diff(self.knots)[:, None] * time
        ahead = step - push(b, step) / glide(b, step)  # the least drag's triangle holds for all
        points = np.empty((len(positions), 3 * self.steps + 2, positions.shape[2]))
        points[:, : self.end + 1 : 2] = positions
        points[:, 1 : self.end : 2] = positions[:, :-1] + ahead * velocities[:, :-1]
        points[:, self.end + 1] = positions[:, -1] + self._coast * velocities[:, -1]
        points[:, self.velocities] = velocities[:, 1:]
        return points


def _halvings(task: Task, step: float) -> int:
    """Return how often to halve a step of this many s to fit the shortest burn that matters."""
    fleet = task.fleet
    burns = [fleet.fuel / (2 * fleet.axes), task.space.max_speed / fleet.a]
    burns.append(1 / np.maximum(fleet.b, 1e-12))
    if task.punctual:
        burns.append(np.array([task.exact.fuel.max() / (2 * fleet.axes)]))
    shortest = max(np.concatenate(burns).min() / 2, step * 0.5**MOST_HALVINGS)
    return max(0, int(np.ceil(np.log2(step / shortest))))
