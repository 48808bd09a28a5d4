"""Is a plan safe to fly? Collisions, obstacles, walls and speed limits, in continuous time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array, glide_time, propagate
from damped_consensus_ros.core.errors import UnsafePlanError
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.trajectory import Trajectory
from damped_consensus_ros.planning.approach import Approach, find_closest, resolution
from damped_consensus_ros.planning.intrusion import Intrusion, find_intrusion
from damped_consensus_ros.planning.plan import Plan
from damped_consensus_ros.planning.space import AXIS_NAMES, Space, per_robot

__all__ = ["Approach", "Extent", "UnsafePlanError", "check_plan", "closest_approach", "extent"]

ROUNDING = 1e-9
"""Relative to the fleet's top speed: a speed that differs by less differs only by rounding."""


class Extent(NamedTuple):
    """The box that each robot's centre stays in. It is infinite if the robot never stops.

    Attributes:
        low: (N, D) lowest corners, in m.
        high: (N, D) highest corners, in m.
    """

    low: Array
    high: Array


def closest_approach(plan: Plan | FlightPlan, radius: ArrayLike = 0.0) -> Approach | None:
    """Return the least gap between two robots of `radius` (m, a number or (N,)); None for one.

    Robots that have met coast alike, so no distance changes after the arrival.
    """
    radii = per_robot(len(plan.trajectory.b), "radius", radius)
    return find_closest(plan.trajectory, radii) if len(radii) > 1 else None


def extent(plan: Plan | FlightPlan) -> Extent:
    """Return how far each robot goes, with the coast after a moving arrival."""
    paths = plan.trajectory
    _, position = _turning_points(paths)
    position = np.concatenate([position, _coast_end(paths, _last_velocity(plan))[:, None]], axis=1)
    return Extent(position.min(axis=1), position.max(axis=1))


def check_plan(
    plan: Plan | FlightPlan,
    *,
    radius: ArrayLike = 0.0,
    arena: tuple[ArrayLike, ArrayLike] | None = None,
    max_speed: ArrayLike = math.inf,
    names: Sequence[str] | None = None,
    obstacles: Sequence[Obstacle] = (),
    margin: float = 0.0,
) -> None:
    """Raise `UnsafePlanError` unless the robots keep apart, inside and slow enough at all times.

    Args:
        plan: A `Plan` or a `FlightPlan`.
        radius: Of each robot's outline, in m: a number or (N,).
        arena: The lowest and the highest corner of a box, in m, each (D,).
        max_speed: The limit on the norm of the velocity, in m/s: a number or (N,).
        names: What messages call the robots.
        obstacles: Each `Obstacle` to keep out of.
        margin: The extra clearance from other robots, walls and obstacles, in m.
    """
    space = Space(
        plan.trajectory.positions[:, 0],
        radius=radius,
        arena=arena,
        max_speed=max_speed,
        obstacles=obstacles,
        margin=margin,
        names=names,
    )
    check_paths(plan.trajectory, _last_velocity(plan), space)


def check_paths(paths: Trajectory, velocity: Array, space: Space) -> None:
    """Do what `check_plan` does, for paths that end at the common `velocity` (D,)."""
    slack = resolution(paths)
    _check_speed(paths, space.max_speed, space.names)
    if np.isfinite(space.walls).any():
        _check_flight(paths, space, slack)
        _check_coast(paths, velocity, space.walls, space.aside - slack, space.names)
    if space.obstacles:
        _check_obstacles(paths, velocity, space)
    if len(space.radius) > 1 and space.radius.any():
        closest = find_closest(paths, space.apart, below=0.0)
        if closest.gap < -slack:
            raise _collision(paths, closest, space.apart - slack, space)


def _check_obstacles(paths: Trajectory, velocity: Array, space: Space) -> None:
    for which, obstacle in zip(space.obstacle_names, space.obstacles, strict=True):
        if found := find_intrusion(paths, space.aside, obstacle):
            robot, remedy = found.robot, "move it out of the way"
            ends = space.aside[robot] - obstacle.distance(paths.positions[robot, [0, -1]])[0]
            if ends[0] > resolution(paths):
                found, remedy = Intrusion(ends[0], 0.0, robot), "start it further away"
            elif ends[1] > resolution(paths):
                found, remedy = Intrusion(ends[1], paths.time, robot), "give it another place"
            raise UnsafePlanError(
                f"{space.names[robot]} would hit {which}: at {found.time:.3f} s it is "
                f"{found.depth:.4g} m too close{_with_margin(space)}; {remedy}",
                (robot,),
                found.time,
            )
        if found := find_intrusion(_coast(paths, velocity, obstacle, space), space.aside, obstacle):
            time = paths.time + float(glide_time(paths.b[found.robot], np.array(found.time)))
            raise UnsafePlanError(
                f"{space.names[found.robot]} would coast into {which} after the arrival, "
                f"at {time:.3f} s; set `arrival: rest`",
                (found.robot,),
                time,
            )


def _coast(paths: Trajectory, velocity: Array, obstacle: Obstacle, space: Space) -> Trajectory:
    """Return the lines of the coast without drag, until each robot stops or is past an obstacle."""
    end, speed = paths.positions[:, -1], float(np.linalg.norm(velocity))
    time = np.zeros(len(end))
    if speed > ROUNDING * np.abs(paths.velocities).max():
        past = np.linalg.norm(end - obstacle.center, axis=1) + obstacle.reach.sum() + space.aside
        time = 1 / np.maximum(paths.b, speed / past)
    nothing = np.zeros_like(end)
    return Trajectory(end, nothing + velocity, time[:, None], nothing[:, None], drag=0.0)


def _with_margin(space: Space) -> str:
    return f", with the `margin` of {space.margin:g} m" if space.margin else ""


def _collision(
    paths: Trajectory, closest: Approach, radius: Array, space: Space
) -> UnsafePlanError:
    (i, j), names = closest.robots, space.names
    needed = closest.distance - closest.gap
    apart = np.linalg.norm(paths.positions[i] - paths.positions[j], axis=1)
    time, distance = closest.time, closest.distance
    if apart[0] < radius[i] + radius[j]:
        time, distance, remedy = 0.0, apart[0], "start them further apart"
    elif apart[-1] < radius[i] + radius[j]:
        time, distance = paths.knots[i, -1], apart[-1]
        remedy = "give them places further apart, with offset or a formation's spacing"
    else:
        remedy = "widen the formation, swap their places or move their starts apart"
    return UnsafePlanError(
        f"{names[i]} and {names[j]} would collide: at {time:.3f} s their centres are "
        f"{round(distance, 9):.4g} m apart, and their radii need {needed:.4g} m"
        f"{_with_margin(space)}; {remedy}",
        closest.robots,
        float(time),
    )


def _check_speed(paths: Trajectory, limit: Array, names: Sequence[str]) -> None:
    """Under constant thrust the velocity moves along a line, so the speed peaks at a knot."""
    speed = np.linalg.norm(paths.velocities, axis=2)
    excess = speed - limit[:, None]
    robot, knot = map(int, np.unravel_index(excess.argmax(), excess.shape))
    if excess[robot, knot] > ROUNDING * speed.max():
        time = float(paths.knots[robot, knot])
        remedy = "lower its max_thrust or its fuel" if time else "start it slower"
        raise UnsafePlanError(
            f"{names[robot]} would reach {speed[robot, knot]:.4g} m/s at {time:.3f} s, "
            f"above its max_speed of {limit[robot]:g} m/s; {remedy}",
            (robot,),
            time,
        )


def _turning_points(paths: Trajectory) -> tuple[Array, Array]:
    """Return times and coordinates, shape (N, 2K − 1, D), among which each axis has its extremes.

    They are the knots, and within each piece the one instant at which the velocity can vanish.
    """
    position, velocity, push = paths.positions[:, :-1], paths.velocities[:, :-1], paths.push[:, :-1]
    b = paths.b[:, None, None]
    undamped = np.divide(-velocity, push, out=np.zeros_like(push), where=velocity * push < 0)
    stop = np.minimum(undamped * _log1p_ratio(b * undamped), np.diff(paths.knots)[:, :, None])
    knots = np.broadcast_to(paths.knots[:, :, None], paths.positions.shape)
    turned, _ = propagate(position, velocity, push, b, stop)
    return (
        np.concatenate([knots, knots[:, :-1] + stop], axis=1),
        np.concatenate([paths.positions, turned], axis=1),
    )


def _log1p_ratio(x: Array) -> Array:
    """Return log(1 + x) / x, which is 1 at 0."""
    ratio: Array = np.divide(np.log1p(x), x, out=np.ones_like(x), where=x != 0)
    return ratio


def _last_velocity(plan: Plan | FlightPlan) -> Array:
    return np.array((plan.meeting if isinstance(plan, FlightPlan) else plan).velocity)


def _coast_end(paths: Trajectory, velocity: Array) -> Array:
    """Return where each robot comes to rest after the arrival, shape (N, D)."""
    moving = np.abs(velocity) > ROUNDING * np.abs(paths.velocities).max()
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        coast: Array = np.where(moving, velocity / paths.b[:, None], 0.0)
    rest: Array = paths.positions[:, -1] + coast
    return rest


def _furthest_out(position: Array, walls: Array, radius: Array) -> tuple[float, int, int, int, int]:
    """Of coordinates (N, M, D), return the most that is outside, and its side, robot, M, axis."""
    beyond = np.stack([walls[0] - position, position - walls[1]]) + radius[:, None, None]
    side, robot, point, axis = map(int, np.unravel_index(beyond.argmax(), beyond.shape))
    return float(beyond.max()), side, robot, point, axis


def _check_flight(paths: Trajectory, space: Space, slack: float) -> None:
    walls, radius, names = space.walls, space.aside - slack, space.names
    times, position = _turning_points(paths)
    beyond, side, robot, point, axis = _furthest_out(position, walls, radius)
    if beyond > 0:
        time = float(times[robot, point, axis])
        remedy = "start the fleet further inside" + (", or tighten the formation" if time else "")
        raise UnsafePlanError(
            f"{names[robot]} would leave the arena: at {time:.3f} s it is {beyond:.4g} m past "
            f"the wall at {AXIS_NAMES[axis]} = {walls[side, axis]:g} m{_with_margin(space)}; "
            f"{remedy}",
            (robot,),
            time,
        )


def _check_coast(
    paths: Trajectory, velocity: Array, walls: Array, radius: Array, names: Sequence[str]
) -> None:
    ends = np.stack([paths.positions[:, -1], _coast_end(paths, velocity)], axis=1)
    ahead = np.where(velocity > 0, walls[1] - ends[:, 0], ends[:, 0] - walls[0])
    room = ahead - radius[:, None]
    travel = np.abs(ends[:, 1] - ends[:, 0])
    leaves = travel > room
    if not leaves.any():
        return
    undamped = np.divide(room, np.abs(velocity), out=np.full_like(room, np.inf), where=leaves)
    robot, axis = map(int, np.unravel_index(undamped.argmin(), room.shape))
    used = room[robot, axis] / travel[robot, axis]
    time = paths.time + float(undamped[robot, axis] * _log1p_ratio(np.array(-used)))
    beyond = travel[robot, axis] - room[robot, axis]
    raise UnsafePlanError(
        f"{names[robot]} would coast out of the arena after the arrival: at {time:.3f} s it meets "
        f"the wall at {AXIS_NAMES[axis]} = {walls[int(velocity[axis] > 0), axis]:g} m, and "
        f"{f'would stop {beyond:.4g} m past it' if beyond < math.inf else 'no drag stops it'}; "
        "set `arrival: rest`",
        (robot,),
        time,
    )
