"""The meeting of a whole fleet, or the reason that there is none."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import NoConsensusError, round_up
from damped_consensus_ros.planning.coupled.choice import (
    choose_at,
    choose_earliest,
    choose_eventually,
)
from damped_consensus_ros.planning.coupled.earliest import StrandedError
from damped_consensus_ros.planning.coupled.robots import Robots
from damped_consensus_ros.planning.coupled.support import Members, decide, objectors
from damped_consensus_ros.planning.fleet import Fleet, is_uniform

Solution = tuple[float, Array, Array, Members, Members]
"""Time (s), position (m) and velocity (m/s), both (D,), then the binding set and the support."""

SAME_TIME = 1e-10
"""A deadline within this share of the earliest time asks for the earliest meeting."""


def meet(fleet: Fleet, deadline: float | None = None) -> Solution:
    """Return the earliest meeting, or the one at `deadline` s whose thirstiest robot burns least.

    Raises:
        NoConsensusError: The fleet never meets, or not by the deadline.
    """
    robots = Robots.of(fleet)
    try:
        decision = decide(robots, choose_earliest)
    except StrandedError as error:
        if deadline is not None:
            raise _too_late(robots, tuple(error.robots), deadline) from None
        raise _stranded(robots, tuple(error.robots)) from None
    earliest = decision.choice.time
    if deadline is not None and deadline < earliest * (1 - SAME_TIME):
        raise _too_late(robots, decision.binding, deadline, earliest)
    if deadline is not None and deadline > earliest * (1 + SAME_TIME):
        decision = decide(robots, partial(choose_at, time=deadline))
    return decision.choice.time, *decision.choice.state(), decision.binding, decision.support


def suffices(fleet: Fleet, some: Iterable[int]) -> bool:
    """Tell whether the robots with these indices, which can meet, decide the earliest meeting.

    Choosing the fleet's meeting is not enough for that. They may do so by symmetry, and still
    leave out a robot that has more say in a tie.
    """
    robots = Robots.of(fleet)
    members = robots.in_order(some)
    return not objectors(robots, members, choose_earliest(robots.take(members)))


def useful_fuel(fleet: Fleet) -> tuple[float, float]:
    """Return two budgets in s: the fleet never meets on less, and is no faster on more."""
    ample = Robots.of(fleet).with_fuel(math.inf)
    fastest = decide(ample, choose_earliest).choice
    if fastest.time == 0.0:
        return 0.0, 0.0
    kicks = ample.seen_from(fastest.origin).demand(fastest.time).kicks(fastest.aim)
    fuel = np.minimum(ample.least_fuel(fastest.time, kicks), fastest.time)
    return _least_budget(ample)[1], float(ample.by_tank(fuel).max())


def _least_budget(robots: Robots) -> tuple[Members, float]:
    decision = decide(robots.with_fuel(math.inf), choose_eventually)
    return decision.support, float(decision.choice.fuel_cap.max())


def _stranded(robots: Robots, culprits: Members) -> NoConsensusError:
    thirstiest, needed = _least_budget(robots)
    if is_uniform(robots.fuel) and robots.fuel[0] < needed:
        culprits = thirstiest
    if len(culprits) == 1:
        return NoConsensusError(culprits, needed, "cannot come to rest")
    return NoConsensusError(culprits, needed)


def _too_late(
    robots: Robots, culprits: Members, deadline: float, earliest: float = math.inf
) -> NoConsensusError:
    """Say what fuel would meet the deadline, if thrust allows it at all."""
    ample, needed = robots.with_fuel(math.inf), math.inf
    fastest = decide(ample, choose_earliest)
    if deadline > fastest.choice.time * (1 + SAME_TIME):
        needed = float(decide(ample, partial(choose_at, time=deadline)).choice.fuel_cap.max())
    else:
        culprits, earliest = fastest.binding, fastest.choice.time
    reason = f"cannot meet by {deadline:.15g} s"
    if math.isfinite(earliest):
        reason += f", nor before {round_up(earliest, 7):.7g} s"
    return NoConsensusError(sorted(culprits), needed, reason)
