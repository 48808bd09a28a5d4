"""Plans that go around other robots and obstacles, when the fastest plan would not be safe."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from damped_consensus_ros.core.errors import (
    ImpossiblePlanError,
    NoDetourFoundError,
    UnsafePlanError,
)
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.core.records import FlightPlan, Offer
from damped_consensus_ros.planning.clearance import check_paths
from damped_consensus_ros.planning.detour.task import Task
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.solver import solve_fleet
from damped_consensus_ros.planning.space import Space

__all__ = ["ImpossiblePlanError", "NoDetourFoundError", "Obstacle", "solve_around"]


def solve_around(
    fleet: Fleet,
    *,
    radius: ArrayLike = 0.0,
    arena: tuple[ArrayLike, ArrayLike] | None = None,
    obstacles: Sequence[Obstacle] = (),
    max_speed: ArrayLike = math.inf,
    margin: float = 0.0,
    deadline: float | None = None,
    destination: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> FlightPlan:
    """Plan an early meeting that is safe at every instant: the exact one, or else a detour.

    The plan's `meeting.lower_bound` is the exact minimum time, which no safe plan can beat.

    Args:
        fleet: The robots.
        radius: In m, a number or (N,).
        arena: In m, the lowest and the highest corner of a box, each (D,).
        obstacles: Balls and boxes to keep out of.
        max_speed: In m/s, a number or (N,).
        margin: In m, the extra clearance from other robots, walls and obstacles.
        deadline: Meet at this time in s instead, on little fuel.
        destination: (D,) the common position − offset to meet at, in m. Left out, it is chosen.
        names: What the plan and messages call the robots.
        progress: Called with the steps that a search has taken, and the most that it may.

    Raises:
        NoConsensusError: The robots could not meet even in empty space.
        ImpossiblePlanError: No safe plan can exist.
        NoDetourFoundError: The search used up its steps.
    """
    space = Space(
        fleet.position,
        radius=radius,
        arena=arena,
        max_speed=max_speed,
        obstacles=obstacles,
        margin=margin,
        names=names,
    )
    exact = solve_fleet(fleet, deadline, destination)
    states = (map(tuple, each.tolist()) for each in (fleet.position, fleet.velocity, fleet.offset))
    limits = (fleet.mass, fleet.drag, fleet.max_thrust, fleet.fuel, fleet.heading)
    rows = zip(space.names, *states, *(each.tolist() for each in limits), strict=True)
    task = Task(exact, space, pinned=destination is not None, punctual=deadline is not None)
    return plan_task(task, [Offer(*row) for row in rows], progress)


def plan_task(
    task: Task,
    offers: Sequence[Offer],
    progress: Callable[[int, int], None] | None = None,
    *,
    detour: bool = True,
) -> FlightPlan:
    """Return the task's exact plan if that is safe, and else a `detour` or the reason to refuse."""
    exact = task.exact
    try:
        check_paths(exact.trajectory, exact.velocity, task.space)
    except UnsafePlanError:
        if not detour:
            raise
        plan = None
    else:
        meeting = task.meeting(exact.time, exact.position, exact.velocity)
        plan = FlightPlan(meeting, exact.profiles.legs(offers))
    if plan is None:
        from damped_consensus_ros.planning.detour.search import search  # imports most of SciPy

        plan = search(task, offers, progress)
    if task.punctual:
        exact = solve_fleet(task.fleet, None, exact.position if task.pinned else None)
    return replace(plan, meeting=replace(plan.meeting, lower_bound=float(exact.time)))
