"""Solving a whole fleet through the few robots that decide its meeting.

Solve for a few robots, test everyone in one vector pass, swap in those who are furthest from
agreeing, and repeat. Where the meeting is sensitive to rounding, it is computed once more from the
support alone, so that any fleet with that support gets the very same numbers.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import nlargest
from itertools import compress
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.coupled.choice import TieBreak
from damped_consensus_ros.planning.coupled.earliest import StrandedError
from damped_consensus_ros.planning.coupled.robots import Robots

Members = tuple[int, ...]
Solution = tuple[float, Array, Array, Members, Members]
"""Time (s), position (m) and velocity (m/s), both (D,), then the binding set and the support."""

FEW = 12
"""Up to this many robots are solved together from the start."""
NEWCOMERS = 8
"""The most robots that join in a round."""


class Decision(NamedTuple):
    """The choice that some `members` of a fleet make, and that suits all the others."""

    choice: TieBreak
    members: Members
    support: Members

    @property
    def binding(self) -> Members:
        return tuple(compress(self.members, self.choice.binding))


def decide(robots: Robots, choose: Callable[[Robots], TieBreak]) -> Decision:
    """Return the choice that suits all the robots, as made by a few of them."""

    choices: dict[Members, TieBreak] = {}
    members = _outermost(robots)
    while True:
        try:
            choice = choices[members] = choices.get(members) or choose(robots.take(members))
        except StrandedError as error:
            raise StrandedError(sorted(members[i] for i in error.robots)) from None
        newcomers = objectors(robots, members, choice)
        following = tuple(compress(members, choice.support))
        if newcomers:
            following = robots.in_order([*following, *newcomers])
        if not newcomers and (choice.firm or following in choices):
            return Decision(choice, members, following if choice.firm else members)
        if following in choices:
            following = robots.in_order([*members, *newcomers])
        members = following


def _outermost(robots: Robots) -> Members:
    """Return a first guess at the support."""
    if len(robots) <= FEW:
        return robots.in_order(range(len(robots)))
    axes = robots.position.T
    lines = np.vstack([axes, axes[0] + axes[-1], axes[0] - axes[-1]])
    return robots.in_order([*lines.argmin(axis=1), *lines.argmax(axis=1)])


def objectors(robots: Robots, members: Members, choice: TieBreak) -> list[int]:
    """Return a few of the robots for which the members' choice is worst, if it is bad at all."""
    if len(members) == len(robots):
        return []
    strain = choice.strain(robots)
    strain[list(members)] = 0.0
    (found,) = (strain > 0.0).nonzero()
    if len(found) <= NEWCOMERS:
        return [int(robot) for robot in found]
    # The very worst are often neighbours with one complaint, so take one from each direction.
    states = np.hstack([robots.position, robots.velocity])
    sides = states[found] > states[list(members)].mean(axis=0)
    strain, bearing = strain[found], sides.dot(2 ** np.arange(sides.shape[1]))
    worst = [np.argmax(strain * (bearing == each)) for each in np.bincount(bearing).nonzero()[0]]
    return [int(found[i]) for i in nlargest(NEWCOMERS, worst, key=strain.item)]
