"""From a draft that is clear to a verified plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import UnsafePlanError, VerificationError
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.records import FlightPlan, Leg, Offer
from damped_consensus_ros.planning.clearance import check_paths
from damped_consensus_ros.planning.detour.grid import Grid
from damped_consensus_ros.planning.detour.planes import dot
from damped_consensus_ros.planning.detour.task import Draft, Task
from damped_consensus_ros.planning.steering import steer

ARRIVAL = 1e-7
"""m and m/s by which a leg may miss the meeting, besides rounding."""
SAMPLES = 200
"""Instants at which a bang-off-bang leg is tried, before it is verified."""
SAME_THRUST = 1e-11
"""Shares of the thrust that differ by less are joined into one segment."""


def make_plan(task: Task, grid: Grid, draft: Draft, offers: Sequence[Offer]) -> FlightPlan:
    """Return the plan of a draft, after flying it in continuous time.

    Raises:
        UnsafePlanError: It comes too close to something, or is too fast.
        VerificationError: A leg misses the meeting, or is over its limits.
    """
    legs = []
    for offer, share in zip(offers, np.clip(draft.thrust, -1.0, 1.0), strict=True):
        share[np.abs(share) < SAME_THRUST] = 0.0
        ends = np.append(np.abs(np.diff(share, axis=0)).max(axis=1) > SAME_THRUST, True)
        thrust = turned(offer.max_thrust * share[ends], offer.heading)
        legs.append(Leg.of(offer, grid.knots[1:][ends] * draft.time, thrust))
    plan = FlightPlan(task.meeting(draft.time, draft.position, draft.velocity), tuple(legs))
    if not (lawful := _lawful(task, plan)).all():
        raise VerificationError(
            f"the leg of {offers[int(lawful.argmin())].name} misses its meeting"
        )
    check_paths(plan.trajectory, draft.velocity, task.space)
    return plan


def straighten(task: Task, plan: FlightPlan) -> FlightPlan:
    """Give each robot its least-fuel bang-off-bang leg to the same meeting, where that is safe."""
    meeting, space = plan.meeting, task.space
    velocity = np.array(meeting.velocity)
    profiles = steer(task.fleet, meeting.time, np.array(meeting.position), velocity)
    direct = FlightPlan(meeting, profiles.legs([leg.offer for leg in plan.legs]))
    times = np.linspace(0.0, meeting.time, SAMPLES)
    flown, straight = plan.trajectory.states(times)[0], direct.trajectory.states(times)[0]
    speed = np.linalg.norm(direct.trajectory.velocities, axis=2).max(axis=1)
    able = _lawful(task, direct) & (speed <= space.max_speed)
    able &= space.room(straight).min(axis=0) >= space.aside - ARRIVAL
    taken: set[int] = set()
    for robot in [*np.flatnonzero(able).tolist()] * 2:  # one that gives way may free another
        if robot not in taken and _clear_of(straight[:, robot], flown, robot, space.apart):
            flown[:, robot] = straight[:, robot]
            taken.add(robot)
    while taken:
        legs = tuple((direct if i in taken else plan).legs[i] for i in range(len(plan.legs)))
        mixed = replace(plan, legs=legs)
        try:
            check_paths(mixed.trajectory, velocity, space)
        except UnsafePlanError as error:
            taken.remove(max(taken.intersection(error.robots) or taken))
        else:
            return mixed
    return plan


def _clear_of(path: Array, paths: Array, robot: int, apart: Array) -> bool:
    between = paths - path[:, None]
    gap = np.sqrt(dot(between, between).min(axis=0)) - apart - apart[robot]
    return bool(np.delete(gap, robot).min(initial=0.0) >= -ARRIVAL)


def _lawful(task: Task, plan: FlightPlan) -> Array:
    """Tell for each leg (N,) whether it ends at the meeting, within its fuel."""
    fleet, paths, meeting = task.fleet, plan.trajectory, plan.meeting
    off = np.abs(paths.positions[:, -1] - fleet.offset - meeting.position).max(axis=1)
    slip = np.abs(paths.velocities[:, -1] - meeting.velocity).max(axis=1)
    own = turned(paths.thrust, -fleet.heading[:, None]) / fleet.max_thrust[:, None, None]
    burnt = (np.diff(paths.knots)[..., None] * np.abs(own)).sum(axis=1)
    spent = burnt.sum(axis=1) if fleet.tank == "shared" else burnt.max(axis=1)
    rounding = 1e-11 * np.abs(paths.positions).max()
    lawful: Array = (np.maximum(off, slip) <= ARRIVAL + rounding) & (spent <= fleet.fuel)
    return lawful
