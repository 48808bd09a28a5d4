"""The curve of time against fuel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.plan import point
from damped_consensus_ros.planning.solver import solve_fleet

MAX_POINTS = 10_000
NO_CHOICE = 1e-6
"""If the fastest plan takes less than this share more than the least fuel, the curve is a point."""


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """The minimum time for a range of budgets, each given to every tank of every robot.

    Attributes:
        fuel: (K,) rising budgets, in s. Beyond the last one, more fuel gains no time.
        time: (K,) the minimum time on each, in s.
        least_fuel: Below this budget the fleet never meets, in s.
    """

    fuel: Array
    time: Array
    least_fuel: float


def tradeoff(fleet: Fleet, points: int = 20, destination: ArrayLike | None = None) -> Tradeoff:
    """Return the minimum time on `points` budgets, whatever fuel the fleet has now.

    The budgets crowd towards the least fuel, where the curve is steep. A fleet that gains nothing
    from more fuel, such as one that has already met, gets a single point.
    `destination` is as in `solve`.
    """
    from damped_consensus_ros.planning.coupled import useful_fuel

    if not isinstance(points, int | np.integer) or not 1 <= points <= MAX_POINTS:
        raise InvalidInputError(f"points is {points!r}; it must be a count from 1 to {MAX_POINTS}")
    place = None if destination is None else point("destination", destination, fleet.axes)
    least, most = useful_fuel(fleet, place)
    count = points if most > least * (1 + NO_CHOICE) else 1
    fuel = most - (most - least) * (1.0 - (np.arange(1, count + 1) / count) ** 2)
    time = np.array([solve_fleet(_refuel(fleet, budget), None, place).time for budget in fuel])
    fuel.setflags(write=False)
    time.setflags(write=False)
    return Tradeoff(fuel, time, least)


def _refuel(fleet: Fleet, fuel: float) -> Fleet:
    return Fleet(
        fleet.position,
        fleet.velocity,
        drag=fleet.drag,
        fuel=fuel,
        mass=fleet.mass,
        max_thrust=fleet.max_thrust,
        offset=fleet.offset,
        arrival=fleet.arrival,
        tank=fleet.tank,
        heading=fleet.heading,
    )
