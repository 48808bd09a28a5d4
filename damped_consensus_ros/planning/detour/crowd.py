"""The descent for fleets that are too large for one programme: a few robots move at a time.

Robots in conflict move together, so each can yield. The meeting's position stays, and its time is
found by trying later ones until the conflicts end, and then by bisection.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from damped_consensus_ros.core.dynamics import glide
from damped_consensus_ros.core.trajectory import Indices
from damped_consensus_ros.planning.detour.descent import CLEAR, LAST_PRICE, Descent, Outcome
from damped_consensus_ros.planning.detour.programme import Freedom
from damped_consensus_ros.planning.detour.task import Draft, Mask

GROUP = 6
"""The most robots in one programme."""
SWEEPS, PATIENCE = 30, 4
"""At one time: the most, and how many in a row may fail to lessen the overlaps."""
DELAYS = (1.0, 1.03, 1.08, 1.2, 1.5, 2.0)
"""The factors by which the time grows after each failure."""
BISECTIONS, CLOSE = 4, 1.04
"""The most, and the ratio of times at which they end."""


def untangle(descent: Descent, draft: Draft) -> Outcome:
    """Return the earliest plan that is found from a first draft, or else the last draft."""
    task = descent.task
    if task.walled or task.space.obstacles:  # nobody could move a coast out of the way
        draft = replace(draft, velocity=np.zeros_like(draft.velocity))
    too_early = task.likely
    for delay in DELAYS:
        outcome = _sweep(descent, _retimed(descent, draft, draft.time * delay))
        draft = outcome.draft
        if outcome.plan:
            break
        too_early = draft.time
    times = [task.earliest] if task.punctual and too_early == task.earliest else []
    for _ in range(BISECTIONS):
        if not outcome.plan or outcome.draft.time <= too_early * (1.0 if times else CLOSE):
            break
        time = times.pop() if times else float(np.sqrt(too_early * outcome.draft.time))
        sooner = _sweep(descent, _retimed(descent, outcome.draft, time))
        outcome, too_early = (sooner, too_early) if sooner.plan else (outcome, time)
    return outcome


def _retimed(descent: Descent, draft: Draft, time: float) -> Draft:
    """Return the same paths, to be flown in another time. A meeting on the move coasts on."""
    b, later, grid = float(descent.task.fleet.b[0]), time - draft.time, descent.grid
    position, velocity, points = draft.position, draft.velocity, draft.points.copy()
    if velocity.any():
        shift = velocity * glide(b, later)
        position, velocity = position + shift, velocity * np.exp(-b * later)
        points[:, grid.positions] += np.linspace(0, 1, grid.end + 2)[:, None] * shift
    return Draft(time, position, velocity, draft.thrust, points, draft.miss, draft.exact & False)


def _sweep(descent: Descent, draft: Draft) -> Outcome:
    """Move each robot that is in trouble, with those that trouble it, until none is."""
    flaw = np.ones(len(draft.points))
    price, least, stalled = 1.0, np.inf, 0
    for _ in range(SWEEPS):
        waiting = flaw > CLEAR
        for robot in np.flatnonzero(waiting).tolist():
            if waiting[robot] and (flaw[robot] > CLEAR or not draft.exact[robot]):
                group = _group(descent, draft, robot, waiting, widely=stalled > 0)
                rows = descent.limits.survey(draft, group).rows
                free = Freedom(group, draft.time, draft.time, price)
                draft, survey, _ = descent.step(draft, rows, free)
                flaw[group], waiting[group] = 0.0, False
                flaw = np.maximum(flaw, survey.flaw)
        flaw[~draft.exact] = np.maximum(flaw[~draft.exact], 1.0)
        if flaw.max() <= CLEAR:
            if plan := descent.verified(draft):
                return Outcome(plan, descent.grid, draft, flaw)
            flaw[:] = 1.0
        price = min(2 * price, LAST_PRICE)
        least, stalled = (flaw.sum(), 0) if flaw.sum() < 0.8 * least else (least, stalled + 1)
        if stalled >= PATIENCE or (stalled and draft.miss.max() > CLEAR):
            break
    return Outcome(None, descent.grid, draft, flaw)


def _group(descent: Descent, draft: Draft, robot: int, waiting: Mask, widely: bool) -> Indices:
    """Return a robot and those that it overlaps most, and then its neighbours if `widely`."""
    survey = descent.limits.survey(draft, np.array([robot]))
    worst = np.argsort(-survey.flaw, kind="stable")[: np.count_nonzero(survey.flaw > CLEAR)]
    others = survey.rows.other
    near = others[(others >= 0) & (others < len(waiting))] if widely else others[:0]
    unsolved = np.flatnonzero(waiting & ~draft.exact)[: GROUP // 2]
    members = dict.fromkeys([robot, *worst.tolist(), *near.tolist(), *unsolved.tolist()])
    return np.sort(list(members)[:GROUP])
