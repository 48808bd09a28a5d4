"""Sequential convex programming: from a first draft to a nearby plan that is clear and fast."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import UnsafePlanError, VerificationError
from damped_consensus_ros.core.records import FlightPlan, Offer
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.legs import make_plan
from damped_consensus_ros.planning.detour.limits import Limits, Rows, Survey
from damped_consensus_ros.planning.detour.programme import Freedom, improve
from damped_consensus_ros.planning.detour.task import Draft, Task

CLEAR = 1e-7
"""A smaller flaw is none."""
FIRST_PRICE, ORDERED_PRICE, LAST_PRICE = 0.03, 0.3, 100.0
"""Of an overlap. It rises while overlaps last, so time gives only where nothing else does."""
STRIDE = 1.35
"""The factor by which one step may change the time."""
SETTLED = 0.003
"""A step that changes the time by a smaller share ends the descent."""
HEADROOM = 3e-4
"""The share that is added to the time before the last step, which keeps it."""
MOST_STEPS, LAST_STEPS = 30, 10
"""Of one descent, and of clearing up after it."""
PATIENCE = 5
"""Steps in a row that may fail to lessen the overlaps."""
FORESIGHT = 3
"""A descent is expected to gain no more than this many times what its last step did."""
RETAKES = 3
"""Of one step."""


class Outcome(NamedTuple):
    """Where a descent ended."""

    plan: FlightPlan | None
    """Verified; None if flaws stayed."""
    grid: Grid
    draft: Draft
    flaw: Array
    """(N,), as in a `Survey`."""
    hindrance: tuple[Hindrance, ...] = ()
    """The dearest first."""


class Hindrance(NamedTuple):
    """A robot and a body that are in each other's way."""

    price: float
    """The share of the time that `Task.size` more room would save."""
    robot: int
    body: int
    point: int
    """The control point at which most of that is paid."""


class Descent:
    """The steps that improve drafts on one grid. `tick` is called before each programme."""

    def __init__(
        self,
        task: Task,
        offers: Sequence[Offer],
        grid: Grid,
        limits: Limits,
        tick: Callable[[], None],
    ) -> None:
        self.task, self.grid, self.limits = task, grid, limits
        self._offers, self._tick = offers, tick

    def step(
        self, draft: Draft, rows: Rows, free: Freedom
    ) -> tuple[Draft, Survey, tuple[Hindrance, ...]]:
        """Return a better draft, its survey, and what keeps it from being better still.

        A step that jumps into something is taken again, with that thing in view.
        """
        for _ in range(RETAKES):
            self._tick()
            found = improve(self.task, self.grid, draft, rows, free)
            if found is None:
                break
            survey = self.limits.survey(found[0], free.robots)
            if not survey.jumped:
                return found[0], survey, _hindrances(rows, found[1])
            rows = self.limits.survey(draft, free.robots).rows
        return draft, self.limits.survey(draft, free.robots), ()

    def verified(self, draft: Draft) -> FlightPlan | None:
        """Return the plan of a draft that looks clear, or widen the buffer if it is not."""
        try:
            return make_plan(self.task, self.grid, draft, self._offers)
        except (UnsafePlanError, VerificationError):
            self.limits.buffer *= 3  # robots with unequal drag stray from their common triangle
            return None

    def run(self, draft: Draft, beat: float = np.inf) -> Outcome:
        """Move all robots and the meeting at once, until the time has settled.

        It gives up early if it is unlikely to `beat` a time, in s.
        """
        everyone, earliest = np.arange(len(draft.points)), self.task.earliest
        survey = self.limits.survey(draft, everyone)
        price = ORDERED_PRICE if self.limits.ordered else FIRST_PRICE
        least, stalled = np.inf, 0
        clear: Outcome | None = None
        for count in range(MOST_STEPS):
            time, fuel = draft.time, self._fuel(draft)
            free = Freedom(everyone, max(earliest, time / STRIDE), time * STRIDE, price)
            draft, survey, hindrance = self.step(draft, survey.rows, free)
            outcome, flaw = (
                Outcome(None, self.grid, draft, survey.flaw, hindrance),
                survey.flaw.sum(),
            )
            hope = FORESIGHT * abs(draft.time - time)
            if count and draft.time - hope > beat and (clear or count >= PATIENCE):
                return outcome
            if survey.flaw.max() <= CLEAR:
                clear, least, stalled = outcome, np.inf, 0
                saving = self.task.punctual and abs(self._fuel(draft) - fuel) > 3 * SETTLED * fuel
                if abs(draft.time / time - 1) < SETTLED and not saving:
                    break
                continue
            if flaw > least / 2:
                price = min(3 * price, LAST_PRICE)
            gaining = flaw < least * (1.0 if draft.time == free.latest else 0.9)
            least, stalled = (flaw, 0) if gaining else (least, stalled + 1)
            if stalled >= PATIENCE:
                break
        return self._finish(clear, price) if clear and clear.draft.time <= beat else outcome

    def _fuel(self, draft: Draft) -> float:
        """Return the share of the time for which the thirstiest robot burns."""
        return float((np.diff(self.grid.knots) @ np.abs(draft.thrust)).sum(axis=1).max())

    def _finish(self, outcome: Outcome, price: float) -> Outcome:
        """Take steps that keep the time, since only those are exact, until one is verified."""
        draft, flaw, everyone = outcome.draft, outcome.flaw, np.arange(len(outcome.flaw))
        for count in range(LAST_STEPS):
            if draft.exact.all() and flaw.max() <= CLEAR and (plan := self.verified(draft)):
                return outcome._replace(plan=plan, draft=draft)
            if not draft.exact.all() and draft.time > self.task.earliest:
                draft = replace(draft, time=draft.time * (1 + HEADROOM * 1.5**count))
            free = Freedom(everyone, draft.time, draft.time * STRIDE, price * 2**count)
            draft, (_, flaw, _), _ = self.step(
                draft, self.limits.survey(draft, everyone).rows, free
            )
        return outcome._replace(draft=draft, flaw=flaw)


def _hindrances(rows: Rows, prices: Array) -> tuple[Hindrance, ...]:
    found: dict[tuple[int, int], Hindrance] = {}
    paid = np.flatnonzero((prices > 1e-4) & (rows.other >= 0))
    for row in paid[np.argsort(-prices[paid], kind="stable")]:
        pair = int(rows.robot[row]), int(rows.other[row])
        known = found.get(pair, Hindrance(0.0, *pair, int(rows.point[row])))
        found[pair] = known._replace(price=known.price + float(prices[row]))
    return tuple(sorted(found.values(), reverse=True))
