"""The search for a detour: descents from one first draft after another, on a budget of steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import cycle, islice

import numpy as np

from damped_consensus_ros.core.errors import ImpossiblePlanError, NoDetourFoundError, round_up
from damped_consensus_ros.core.records import FlightPlan, Offer
from damped_consensus_ros.planning.detour import guesses
from damped_consensus_ros.planning.detour.crowd import untangle
from damped_consensus_ros.planning.detour.descent import CLEAR, Descent, Outcome
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.legs import straighten
from damped_consensus_ros.planning.detour.limits import Limits
from damped_consensus_ros.planning.detour.proofs import reasons
from damped_consensus_ros.planning.detour.roadmap import Roadmap
from damped_consensus_ros.planning.detour.routes import find_routes
from damped_consensus_ros.planning.detour.task import Draft, Task
from damped_consensus_ros.planning.intrusion import find_intrusion

MOST_ROBOTS = 1_000
JOINT = 1_000
"""The most robots times axes times steps in one programme. Larger fleets move in groups."""
STEPS, STEPS_PER_ROBOT = 400, 25
"""The budget. A step is one linear programme, or one robot's route."""
GOOD = 0.02
"""A plan that loses a smaller share of the time to things in its way ends the search."""
SECOND_TRIES = 3
"""Descents that look for a faster plan, once there is one."""
ROUTINGS = 4


def search(
    task: Task, offers: Sequence[Offer], progress: Callable[[int, int], None] | None = None
) -> FlightPlan:
    """Return the fastest safe plan that is found. `progress` gets the steps taken, and the most.

    Raises:
        ImpossiblePlanError: There is provably none.
        NoDetourFoundError: None was found.
    """
    for reason, robots in reasons(task):
        raise ImpossiblePlanError(f"a safe plan is impossible: {reason}", robots)
    if len(offers) > MOST_ROBOTS:
        raise NoDetourFoundError(
            f"a detour was not found: the search takes {MOST_ROBOTS:,} robots at most; use fewer"
        )
    tries = _Tries(task, offers, progress)
    with suppress(_BudgetError):
        tries.run()
    best = tries.best
    if best and best.plan and not (task.punctual and best.draft.time > task.earliest):
        return straighten(task, best.plan)
    raise _not_found(task, best, tries.steps)


class _BudgetError(Exception):
    """The steps are used up."""


class _Tries:
    """The best outcome so far, and the descents that may improve on it."""

    def __init__(
        self, task: Task, offers: Sequence[Offer], progress: Callable[[int, int], None] | None
    ) -> None:
        self._task, self._offers, self._progress = task, offers, progress
        self._budget = STEPS + STEPS_PER_ROBOT * len(offers)
        self.steps = 0
        self.best: Outcome | None = None

    def run(self) -> None:
        """Descend from one first draft after another, until a plan is good enough."""
        task, spare = self._task, SECOND_TRIES
        for grid, draft, head_on, ordered in self._starts():
            limits = Limits(task, grid, head_on, ordered)
            descent = Descent(task, self._offers, grid, limits, self._tick)
            joint = draft.thrust.size <= JOINT
            outcome = descent.run(draft) if joint else untangle(descent, draft)
            best = self.best = min(filter(None, (self.best, outcome)), key=_rank)
            if best.plan:
                late = best.draft.time / task.earliest - 1
                lost = sum(each.price for each in best.hindrance)
                if not late or (not task.punctual and (min(late, lost) < GOOD or not spare)):
                    return
                spare -= 1

    def _starts(self) -> Iterator[tuple[Grid, Draft, float, bool]]:
        """Yield a grid, a first draft, and the `head_on` and `ordered` of its limits."""
        task, space = self._task, self._task.space
        boxes = (each for each in space.obstacles if each.size)
        blocked = any(find_intrusion(task.exact.trajectory, space.aside, box) for box in boxes)
        routings = self._routings()
        if blocked:
            yield from islice(routings, 1)
        yield *guesses.direct(task), 0.1, False
        yield *guesses.direct(task), 1.0, False
        yield from routings

    def _routings(self) -> Iterator[tuple[Grid, Draft, float, bool]]:
        task = self._task
        meetings = Roadmap(task, np.clip(task.exact.position, *task.positions)).meetings()
        for seed, position in enumerate(islice(cycle(meetings), ROUTINGS)):
            routes = find_routes(task, Roadmap(task, position), seed, self._tick)
            if routes is not None:
                yield *guesses.routed(task, routes), 0.1, True

    def _tick(self) -> None:
        if self.steps == self._budget:
            raise _BudgetError
        self.steps += 1
        if self._progress:
            self._progress(self.steps, self._budget)


def _rank(outcome: Outcome) -> tuple[bool, float]:
    return (False, outcome.draft.time) if outcome.plan else (True, float(outcome.flaw.sum()))


def _not_found(task: Task, best: Outcome | None, steps: int) -> NoDetourFoundError:
    names, robots = task.space.names, ()
    why = "give the robots more room or more fuel"
    if best and best.plan:
        why = f"the earliest takes {round_up(best.draft.time, 4):g} s, so allow a later deadline"
    elif best and best.flaw.max() > CLEAR:
        robots = (int(best.flaw.argmax()),)
        if best.draft.miss[robots[0]] > CLEAR:
            why = f"{names[robots[0]]} fell short of its place, so give it more fuel or more room"
        else:
            why = f"{names[robots[0]]} did not get clear, so give it more room or more fuel"
    return NoDetourFoundError(
        f"a detour was not found in {steps:,} steps, though one may exist; {why}", robots
    )
