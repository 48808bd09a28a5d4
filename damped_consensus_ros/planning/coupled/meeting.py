"""The meeting of a whole fleet, or the reason that there is none."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import NoConsensusError, round_up
from damped_consensus_ros.planning.coupled.choice import (
    TieBreak,
    choose_at,
    choose_earliest,
    choose_eventually,
)
from damped_consensus_ros.planning.coupled.earliest import StrandedError
from damped_consensus_ros.planning.coupled.robots import Robots
from damped_consensus_ros.planning.coupled.standstill import meet_from_standstill
from damped_consensus_ros.planning.coupled.support import (
    Decision,
    Members,
    Solution,
    decide,
    objectors,
)
from damped_consensus_ros.planning.fleet import Fleet, is_uniform

SAME_TIME = 1e-10
"""A deadline within this share of the earliest time asks for the earliest meeting."""
FUEL_ACCURACY = 1e-6
"""The share to which the least fuel that passes through a destination is found."""


def meet(fleet: Fleet, deadline: float | None = None, destination: Array | None = None) -> Solution:
    """Return the earliest meeting, or the one at `deadline` s whose thirstiest robot burns least.

    Raises:
        NoConsensusError: The fleet never meets, or not at the deadline.
    """
    if deadline is None and destination is None and (found := meet_from_standstill(fleet)):
        return found
    robots = Robots.of(fleet, destination)
    try:
        decision = decide(robots, choose_earliest)
        earliest = decision.choice.time
        if deadline is not None and deadline < earliest * (1 - SAME_TIME):
            raise _too_late(robots, decision.binding, deadline, earliest)
        if deadline is not None and deadline > earliest * (1 + SAME_TIME):
            decision = decide(robots, partial(choose_at, time=deadline))
    except StrandedError as error:
        if deadline is not None:
            raise _too_late(robots, tuple(error.robots), deadline) from None
        raise _stranded(robots, tuple(error.robots)) from None
    return decision.choice.time, *decision.choice.state(), decision.binding, decision.support


def suffices(
    fleet: Fleet,
    some: Iterable[int],
    deadline: float | None = None,
    destination: Array | None = None,
) -> bool:
    """Tell whether the robots with these indices, which can meet, decide the fleet's meeting.

    Choosing the fleet's meeting is not enough for that. They may do so by symmetry, and still
    leave out a robot that has more say in a tie.
    """
    robots = Robots.of(fleet, destination)
    members = robots.in_order(some)
    return not objectors(robots, members, _choose(robots.take(members), deadline))


def useful_fuel(fleet: Fleet, destination: Array | None = None) -> tuple[float, float]:
    """Return two budgets in s: the fleet never meets on less, and is no faster on more."""
    ample = Robots.of(fleet, destination).with_fuel(math.inf)
    fastest = decide(ample, choose_earliest).choice
    if fastest.time == 0.0:
        return 0.0, 0.0
    impulses = ample.seen_from(fastest.origin).demand(fastest.time).impulses(fastest.aim)
    fuel = np.minimum(ample.least_fuel(fastest.time, impulses), fastest.time)
    least, most = eventually(ample).choice.most_fuel, float(ample.by_tank(fuel).max())
    return _least_to_pass(ample, min(least, most)) if ample.passing else least, most


def _choose(robots: Robots, deadline: float | None) -> TieBreak:
    choice = choose_earliest(robots)
    if deadline is not None and deadline > choice.time * (1 + SAME_TIME):
        return choose_at(robots, deadline)
    return choice


def eventually(robots: Robots) -> Decision:
    """Return the limit of a long wait. In it, to pass through a destination is to stop there."""
    patient = replace(robots, rest=robots.rest or robots.passing)
    return decide(patient.with_fuel(math.inf), choose_eventually)


def _least_to_pass(robots: Robots, enough: float) -> float:
    """Bisect for the least budget in s: robots that approach fast can pass on less than a stop."""
    low, high, budget = 0.0, enough, enough * (1 - FUEL_ACCURACY)
    while high - low > 2 * FUEL_ACCURACY * enough:
        try:
            decide(robots.with_fuel(budget), choose_earliest)
            high = budget
        except StrandedError:
            low = budget
        budget = (low + high) / 2
    return high


def _stranded(robots: Robots, culprits: Members) -> NoConsensusError:
    limit = eventually(robots)
    needed = limit.choice.most_fuel
    if is_uniform(robots.fuel) and robots.fuel[0] < needed and not robots.passing:
        culprits = limit.support
    if robots.destination is not None:
        together = robots.passing and len(culprits) > 1
        reason = f"cannot {'meet' if together else 'stop' if robots.rest else 'arrive'}"
        return NoConsensusError(culprits, needed, f"{reason} at the destination")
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
        with suppress(StrandedError):
            needed = decide(ample, partial(choose_at, time=deadline)).choice.most_fuel
    else:
        culprits, earliest = fastest.binding, fastest.choice.time
    where = "meet by" if robots.destination is None else "be at the destination at"
    reason = f"cannot {where} {deadline:.15g} s"
    if math.isfinite(earliest):
        reason += f", nor before {round_up(earliest, 7):.7g} s"
    return NoConsensusError(sorted(culprits), needed, reason)
