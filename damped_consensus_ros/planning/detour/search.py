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
from damped_consensus_ros.planning.detour.descent import CLEAR, SETTLED, Descent, Hindrance, Outcome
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
EFFORT = 50_000
"""Steps times the size of a draft, after which a plan is no longer improved."""
GOOD, POOR = 0.015, 0.1
"""Shares of the time. A plan that loses less than the first ends the search, and one that loses
more than the second is worth even an unlikely try."""
WIDTHS = 3.0
"""Another way may give a robot this many times `Task.size` more room."""
DEAR = 0.25
"""A hindrance counts if it costs this share of what the dearest does."""
CROSSING = 3
"""From this many hindrances on, it is worth having everyone pass on the right."""
FLIPS = 5
"""The most in a row. Each further one needs a greater loss to be worth trying."""
ROUTINGS, SECOND_ROUTINGS = 6, 2
"""The most, and how many are tried when there is a plan already."""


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
    raise _not_found(task, tries)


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
        self.walled_in = False
        """Whether the roadmap has no way to any meeting."""
        self.best: Outcome | None = None

    def run(self) -> None:
        """Descend from one first draft after another, until a plan is good enough."""
        task, space = self._task, self._task.space
        boxes = (each for each in space.obstacles if each.size)
        blocked = any(find_intrusion(task.exact.trajectory, space.aside, box) for box in boxes)
        blocked |= bool((space.room(task.position + task.fleet.offset) < space.aside - CLEAR).any())
        routings = self._routings()
        if blocked and (start := next(routings, None)):
            self._descend(*start, ordered=True)
        if self._worth_more(GOOD):
            self._descend(*guesses.direct(task))
        crossing = len(self._dear()) >= CROSSING
        if not blocked and task.fleet.axes > 1 and self._loss() > (GOOD if crossing else POOR):
            self._descend(*guesses.roundabout(task))
        self._flip()
        for tried in range(ROUTINGS):
            wanted = np.inf if tried >= SECOND_ROUTINGS else GOOD if space.obstacles else POOR
            if not self._worth_more(wanted) or (start := next(routings, None)) is None:
                break
            if self._descend(*start, ordered=True):
                self._flip()

    def _loss(self) -> float:
        """Estimate the share of the time that the best plan loses to things in its way."""
        best, task = self.best, self._task
        if not (best and best.plan) or (task.punctual and best.draft.time > task.earliest):
            return np.inf
        if best.draft.thrust.size > JOINT:  # it has no prices
            return best.draft.time / task.likely - 1
        paid = sum(each.price for each in best.hindrance)
        return min(best.draft.time / task.earliest - 1, WIDTHS * paid)

    def _worth_more(self, loss: float) -> bool:
        """Tell whether there is no plan yet, or one that loses more and was cheap to find."""
        effort = self.steps * self.best.draft.thrust.size if self.best else 0
        return self._loss() == np.inf or (self._loss() > loss and effort < EFFORT)

    def _dear(self) -> list[Hindrance]:
        """Return what hinders the best draft most, of that which has another side nearby."""
        count, things = len(self._offers), self._task.space.obstacles
        found = list(self.best.hindrance if self.best else ())
        found = [each for each in found if each.body < count or things[each.body - count].radius]
        return [each for each in found if each.price > DEAR * found[0].price]

    def _flip(self) -> None:
        """Try passing the dearest hindrances on their other side: several at once, then singly."""
        tried: set[frozenset[tuple[int, int]]] = set()
        while self.best and self._worth_more(GOOD * max(len(tried), 1)) and len(tried) < FLIPS:
            dear = self._dear()
            options = [_disjoint(dear[k:] + dear[:k]) for k in range(len(dear))]
            for option in options + [[each] for each in dear]:
                if (pairs := frozenset((each.robot, each.body) for each in option)) not in tried:
                    break
            else:
                return
            tried.add(pairs)
            grid, draft = self.best.grid, self.best.draft
            self._descend(grid, guesses.flipped(self._task, grid, draft, option))

    def _descend(self, grid: Grid, draft: Draft, *, ordered: bool = False) -> bool:
        """Descend from a draft, and tell whether that gave the best outcome so far."""
        task, best = self._task, self.best
        limits = Limits(task, grid, ordered)
        descent = Descent(task, self._offers, grid, limits, self._tick)
        beat = max(best.draft.time * (1 - SETTLED), task.earliest) if best and best.plan else np.inf
        outcome = (
            descent.run(draft, beat) if draft.thrust.size <= JOINT else untangle(descent, draft)
        )
        self.best = min(filter(None, (best, outcome)), key=_rank)
        return self.best is outcome

    def _routings(self) -> Iterator[tuple[Grid, Draft]]:
        task = self._task
        meetings = Roadmap(task, task.position).meetings()
        positions = list(islice(cycle(meetings), ROUTINGS))
        self.walled_in = bool(task.space.obstacles) and not positions
        for seed, position in enumerate(positions):
            routes = find_routes(task, Roadmap(task, position), seed, self._tick)
            if routes is not None:
                yield guesses.routed(task, routes)

    def _tick(self) -> None:
        if self.steps == self._budget:
            raise _BudgetError
        self.steps += 1
        if self._progress:
            self._progress(self.steps, self._budget)


def _disjoint(hindrances: list[Hindrance]) -> list[Hindrance]:
    """Return the first hindrances that share no robot, and so can be flipped at once."""
    chosen: list[Hindrance] = []
    for each in hindrances:
        if not any({each.robot, each.body} & {other.robot, other.body} for other in chosen):
            chosen.append(each)
    return chosen


def _rank(outcome: Outcome) -> tuple[bool, float]:
    return (False, outcome.draft.time) if outcome.plan else (True, float(outcome.flaw.sum()))


def _not_found(task: Task, tries: _Tries) -> NoDetourFoundError:
    names, best, steps = task.space.names, tries.best, tries.steps
    robots: tuple[int, ...] = ()
    why = "give the robots more room or more fuel"
    if best and best.plan:
        why = f"the earliest takes {round_up(best.draft.time, 4):g} s, so allow a later deadline"
    elif tries.walled_in:
        why = "there seems to be no way past the obstacles, so widen the gaps between them"
    elif best and best.flaw.max() > CLEAR:
        robots = (int(best.flaw.argmax()),)
        if best.draft.miss[robots[0]] > CLEAR:
            why = f"{names[robots[0]]} fell short of its place, so give it more fuel or more room"
        else:
            why = f"{names[robots[0]]} did not get clear, so give it more room or more fuel"
    return NoDetourFoundError(
        f"a detour was not found in {steps:,} steps, though one may exist; {why}", robots
    )
