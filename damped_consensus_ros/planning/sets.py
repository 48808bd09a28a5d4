"""The sets of states that a robot on one axis can get to, or come from.

A state is a position in m and a velocity in m/s. Curves are (K, 2) arrays of those two columns.
Queries take numbers or arrays that broadcast, and answer in that shape. Every set is closed and
convex, and a state within `ACCURACY` of the set's size from it counts as inside.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from damped_consensus_ros.core.dynamics import Array, glide, propagate
from damped_consensus_ros.core.errors import InvalidInputError, OutOfRangeError
from damped_consensus_ros.planning.fleet import Fleet, numbers
from damped_consensus_ros.planning.limit import LimitRegion, states
from damped_consensus_ros.planning.plan import duration
from damped_consensus_ros.planning.profiles import Profiles
from damped_consensus_ros.planning.steering import steer
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, LARGEST, ROUNDING_STEPS

ARC_SIGNS = {"s1": (1, -1), "s2": (-1, -1), "s3": (-1, 1), "s4": (1, 1)}
"""The signs of the first and the last burn of the profiles that end on each arc of a boundary."""


@dataclass(frozen=True)
class _TimedSet(ABC):
    """The states at the other end of a manoeuvre of `time` s from (`position`, `velocity`)."""

    position: float
    velocity: float
    time: float
    _: KW_ONLY
    drag: float
    fuel: float
    mass: float = 1.0
    max_thrust: float = 1.0

    def __post_init__(self) -> None:
        for field in fields(self):
            if numbers(field.name, getattr(self, field.name)).ndim:
                raise InvalidInputError(f"{field.name} must be one number: a set is one robot's")
        duration("time", self.time)
        self._fleet([self.position], [self.velocity], self.fuel)

    def contains(self, position: ArrayLike, velocity: ArrayLike) -> NDArray[np.bool_]:
        """Tell whether these states are in the set."""
        inside: NDArray[np.bool_] = np.isfinite(self._cost(position, velocity, self.fuel))
        return inside

    def least_fuel(self, position: ArrayLike, velocity: ArrayLike) -> Array:
        """Return the smallest budget in s that puts these states in the set, whatever `fuel` is.

        It is infinite where even full thrust all the way is not enough.
        """
        return self._cost(position, velocity, self.time)

    def arcs(self, samples: int = 64) -> dict[str, Array]:
        """Return the boundary as the arcs "s1" to "s4", each (samples, 2) and starting where the
        one before it ends. With fuel to spare, s2 and s4 are single points.
        """
        if samples < 2:
            raise InvalidInputError(f"samples is {samples}; an arc needs at least 2")
        burn = min(self.fuel, self.time)
        late = self._last_burns(burn, samples)
        arcs = {}
        for name, (first, last) in ARC_SIGNS.items():
            final = late if first != last else late[::-1]
            signs = np.full(samples, float(first)), np.full(samples, float(last))
            profiles = Profiles(signs[0], burn - final, self.time - final, signs[1], self.time)
            arcs[name] = np.column_stack(self._other_end(profiles))
        return arcs

    def outline(self, samples: int = 64) -> Array:
        """Return the whole boundary as a closed polygon, (4·samples, 2)."""
        return np.concatenate(list(self.arcs(samples).values()))

    def _last_burns(self, burn: float, samples: int) -> Array:
        """Lengths from 0 to `burn`, closer where heavy drag bends the arcs most."""
        share = np.linspace(0.0, 1.0, samples)
        lengths: Array = burn * share ** (1.0 + np.log1p(self._b * burn) / 2)
        return lengths

    def _cost(self, position: ArrayLike, velocity: ArrayLike, budget: float) -> Array:
        """Fly the least-fuel profiles within `budget`: their fuel, or infinity if they miss."""
        ends = np.broadcast_arrays(*self._ends(*states(position, velocity)))
        p0, v0, p1, v1 = (end.reshape(-1, 1) for end in ends)
        profiles = steer(self._fleet(p0, v0, budget), self.time, p1, v1)
        p, v = profiles.end(p0 - p1, v0, self._b, self._a)

        speed = self._a * glide(self._b, float(min(budget, self.time)))
        coast = glide(self._b, float(self.time))
        rounding = ROUNDING_STEPS * EPSILON
        close = abs(p) <= ACCURACY * speed * coast + rounding * (abs(p0) + abs(p1))
        close &= abs(v - v1) <= ACCURACY * speed + rounding * (abs(v0) + abs(v1))
        return np.where(close, profiles.fuel, np.inf).reshape(ends[0].shape)

    def _fleet(self, position: ArrayLike, velocity: ArrayLike, fuel: float) -> Fleet:
        return Fleet(
            position,
            velocity,
            drag=self.drag,
            fuel=fuel,
            mass=self.mass,
            max_thrust=self.max_thrust,
        )

    @property
    def _b(self) -> float:
        return self.drag / self.mass

    @property
    def _a(self) -> float:
        return self.max_thrust / self.mass

    @abstractmethod
    def _ends(self, position: Array, velocity: Array) -> tuple[ArrayLike, ...]:
        """The start and the end of the manoeuvres that join the set's own state to these."""

    @abstractmethod
    def _other_end(self, profiles: Profiles) -> tuple[Array, Array]:
        """The states that these profiles join to the set's own."""


class AttainableSet(_TimedSet):
    """The states that a robot which starts at (`position`, `velocity`) can be in `time` s later.

    A state is a position in m and a velocity in m/s on one axis. Queries take numbers or arrays
    that broadcast, and curves have those two columns. The other arguments are those of `solve`.
    """

    def limit(self) -> LimitRegion:
        """Return what the set tends to as `time` grows. It needs drag."""
        return LimitRegion(self._fleet([self.position], [self.velocity], self.fuel))

    def _ends(self, position: Array, velocity: Array) -> tuple[ArrayLike, ...]:
        return self.position, self.velocity, position, velocity

    def _other_end(self, profiles: Profiles) -> tuple[Array, Array]:
        return profiles.end(self.position, self.velocity, self._b, self._a)


class ReachableSet(_TimedSet):
    """The states from which a robot can be at (`position`, `velocity`) `time` s later.

    It is used like `AttainableSet`. It grows as exp(time·drag/mass).
    """

    def _ends(self, position: Array, velocity: Array) -> tuple[ArrayLike, ...]:
        return position, velocity, self.position, self.velocity

    def _other_end(self, profiles: Profiles) -> tuple[Array, Array]:
        if self._b * self.time > math.log(LARGEST):
            raise OutOfRangeError(
                f"the reachable set grows as exp(drag/mass · time) = exp({self._b * self.time:g}), "
                "so it is too large to outline; `contains` still works"
            )
        shift, gain = profiles.end(0.0, 0.0, self._b, self._a)
        return propagate(self.position - shift, self.velocity - gain, 0.0, self._b, -self.time)
