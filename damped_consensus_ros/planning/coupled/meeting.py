"""The meeting of a whole fleet, or the reason that there is none."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from damped_consensus_ros.planning.dynamics import Array
from damped_consensus_ros.planning.errors import NoConsensusError
from damped_consensus_ros.planning.fleet import Fleet, is_uniform
from damped_consensus_ros.planning.coupled.choice import (
    Choice,
    choose_at,
    choose_earliest,
    choose_eventually,
)
from damped_consensus_ros.planning.coupled.earliest import StrandedError
from damped_consensus_ros.planning.coupled.robots import Robots
from damped_consensus_ros.planning.coupled.support import Members, decide

Meeting = tuple[float, Array, Array, Members, Members]
"""Time (s), position (m) and velocity (m/s), both (D,), then the binding set and the support."""

SAME_TIME = 1e-10
"""A deadline within this share of the earliest time asks for the earliest meeting."""


def meet(fleet: Fleet, deadline: float | None = None) -> Meeting:
    """Return the earliest meeting, or the one at `deadline` s whose thirstiest robot burns least.

    Raises:
        NoConsensusError: The fleet never meets, or not by the deadline.
    """
    robots = Robots.of(fleet)
    try:
        members, choice = decide(robots, choose_earliest)
    except StrandedError as error:
        if deadline is not None:
            raise _too_late(robots, tuple(error.robots), deadline) from None
        raise _stranded(robots, tuple(error.robots)) from None
    if deadline is not None and deadline < choice.time * (1 - SAME_TIME):
        raise _too_late(robots, _binding(members, choice), deadline, choice.time)
    if deadline is not None and deadline > choice.time * (1 + SAME_TIME):
        members, choice = decide(robots, partial(choose_at, time=deadline))
    return choice.time, *choice.state(), _binding(members, choice), members


def useful_fuel(fleet: Fleet) -> tuple[float, float]:
    """Return the budgets in s below which the fleet never meets, and above which it is no faster."""
    ample = Robots.of(fleet).with_fuel(math.inf)
    _, fastest = decide(ample, choose_earliest)
    if fastest.time == 0.0:
        return 0.0, 0.0
    kicks = ample.seen_from(fastest.origin).demand(fastest.time).kicks(fastest.aim)
    fuel = np.minimum(ample.least_fuel(fastest.time, kicks), fastest.time)
    most = max(ample.by_tank(fuel).max(), ample.by_tank(fastest.fuel).max())
    return _least_budget(ample)[1], float(most)


def _binding(members: Members, choice: Choice) -> Members:
    return tuple(np.compress(choice.binding, members).tolist())


def _least_budget(robots: Robots) -> tuple[Members, float]:
    members, choice = decide(robots.with_fuel(math.inf), choose_eventually)
    return members, float(choice.fuel_cap.max())


def _stranded(robots: Robots, culprits: Members) -> NoConsensusError:
    thirstiest, needed = _least_budget(robots)
    if is_uniform(robots.fuel) and robots.fuel[0] > 0.0:
        culprits = thirstiest
    if len(culprits) == 1:
        return NoConsensusError(culprits, needed, "cannot come to rest")
    return NoConsensusError(culprits, needed)


def _too_late(
    robots: Robots, culprits: Members, deadline: float, earliest: float = math.inf
) -> NoConsensusError:
    """Say what fuel would meet the deadline, if thrust allows it at all."""
    ample = robots.with_fuel(math.inf)
    members, fastest = decide(ample, choose_earliest)
    needed = math.inf
    if deadline > fastest.time * (1 + SAME_TIME):
        _, choice = decide(ample, partial(choose_at, time=deadline))
        needed = float(robots.by_tank(choice.fuel).max())
    else:
        culprits, earliest = _binding(members, fastest), fastest.time
    reason = f"cannot meet by {deadline:g} s"
    if math.isfinite(earliest):
        reason += f", nor before {earliest:.7g} s"
    return NoConsensusError(culprits, needed, reason)
