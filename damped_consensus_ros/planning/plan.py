"""The planner's result: when and where the fleet meets, and how each robot gets there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.trajectory import Trajectory
from damped_consensus_ros.planning.fleet import Fleet, numbers
from damped_consensus_ros.planning.profiles import Profiles
from damped_consensus_ros.planning.quick_steering import steer_quickly
from damped_consensus_ros.planning.steering import steer
from damped_consensus_ros.planning.verification import verify


@dataclass(frozen=True, eq=False)
class Plan:
    """A verified meeting of a fleet, in the fleet's frame. Made by `solve` or `plan_to`.

    It is frozen, and so are its arrays.

    Attributes:
        fleet: The `Fleet` that it is for.
        time: From the start to the meeting, in s.
        position: (D,) common value of position − offset at the meeting, in m.
        velocity: (D,) common velocity at the meeting, in m/s.
        binding: Sorted indices of the robots that keep the meeting from being earlier, or with a
            deadline from needing less fuel.
        support: Sorted indices of a few robots that fix the meeting. Any part of the fleet that
            includes them has the same time, position and velocity.
    """

    fleet: Fleet = field(repr=False)
    time: float
    position: Array
    velocity: Array
    binding: tuple[int, ...]
    support: tuple[int, ...]

    @cached_property
    def profiles(self) -> Profiles:
        """The `Profiles` of least fuel, which are made and checked on first use."""
        fleet, time, position, velocity = self.fleet, self.time, self.position, self.velocity
        if quick := steer_quickly(fleet, time, position, velocity):
            return quick
        profiles = steer(fleet, time, position, velocity)
        verify(fleet, profiles, position, velocity)
        return profiles

    @cached_property
    def trajectory(self) -> Trajectory:
        """The `Trajectory` of all N robots."""
        fleet, (until, share) = self.fleet, self.profiles.segments()
        thrust = turned(share * fleet.max_thrust[:, None, None], fleet.heading[:, None])
        return Trajectory(
            fleet.position, fleet.velocity, until, thrust, drag=fleet.drag, mass=fleet.mass
        )

    @property
    def fuel(self) -> Array:
        """(N,) fuel that each robot spends, summed over its axes, in s."""
        spent: Array = self.profiles.fuel.sum(axis=1)
        return spent

    def states(self, t: ArrayLike) -> tuple[Array, Array]:
        """Return positions (m) and velocities (m/s) at `t` s.

        Each is (N, D) for one instant, and (M, N, D) for M instants. The fleet coasts before the
        start and after the meeting.
        """
        return self.trajectory.states(numbers("t", t))


def plan_to(
    fleet: Fleet,
    time: float,
    position: ArrayLike,
    velocity: ArrayLike,
    binding: Iterable[int] = (),
    support: Iterable[int] | None = None,
) -> Plan:
    """Return the least-fuel plan to a given meeting.

    Args:
        fleet: The robots. One robot can plan for itself with a fleet of one.
        time: From the start to the meeting, in s.
        position: (D,) common value of position − offset, in m.
        velocity: (D,) common velocity, in m/s.
        binding: Passed on to the plan.
        support: Passed on to the plan; `binding` if left out.

    Raises:
        VerificationError: Some robot cannot be there then, by more than rounding.
    """
    bound = _indices(binding)
    plan = Plan(
        fleet,
        duration("time", time),
        point("the meeting's position", position, fleet.axes),
        point("the meeting's velocity", velocity, fleet.axes),
        bound,
        bound if support is None else _indices(support),
    )
    _ = plan.profiles
    return plan


def duration(name: str, value: float) -> float:
    """Return `value` as a number of seconds, or say by `name` what is wrong with it."""
    array = numbers(name, value, 0.0)
    if array.ndim:
        raise InvalidInputError(f"{name} has shape {array.shape}; it must be one number")
    return float(array)


def point(name: str, value: ArrayLike, axes: int) -> Array:
    """Return `value` as a (D,) vector, or say by `name` what is wrong with it."""
    vector = np.atleast_1d(numbers(name, value))
    if vector.shape != (axes,):
        raise InvalidInputError(f"{name} has shape {vector.shape}, not ({axes},)")
    return vector


def _indices(robots: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted({int(robot) for robot in robots}))
