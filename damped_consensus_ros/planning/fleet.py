"""The planner's input: the robots' start states and limits, validated once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError, OutOfRangeError
from damped_consensus_ros.planning.tolerances import LARGEST, SAME_PARAMETER, SMALLEST

ARRIVALS = ("free", "rest")
TANKS = ("shared", "per_axis")
MAX_AXES = 3

_PLAIN = frozenset((float, int))
_ZERO = np.zeros(())
_ZERO.setflags(write=False)


@dataclass(frozen=True, eq=False, init=False)
class Fleet:
    """N robots on D axes of one inertial frame, each with mass·p'' = −drag·p' + max_thrust·u.

    The arguments are those of `solve`. They are checked, copied, and kept read-only in the shapes
    below. `len(fleet)` is N.

    Attributes:
        position: (N, D), in m.
        velocity: (N, D), in m/s.
        offset: (N, D), in m. The fleet agrees on position − offset.
        mass: (N,), in kg.
        drag: (N,), in N·s/m.
        max_thrust: (N,), in N on each axis.
        fuel: (N,), in s at full thrust on one axis.
        heading: (N,), in rad. A robot's own axes, on which its thrust and fuel count, are the
            common ones turned anticlockwise about z by this angle.
        b: (N,) drag/mass, in 1/s.
        a: (N,) max_thrust/mass, in m/s².
        identical: Whether all robots have the same b, a and fuel, up to rounding.
        arrival: "free" for any common velocity, or "rest".
        tank: "shared" if a robot's axes draw on one budget, "per_axis" if each has `fuel`.
    """

    position: Array
    velocity: Array
    offset: Array
    mass: Array
    drag: Array
    max_thrust: Array
    fuel: Array
    heading: Array
    arrival: str
    tank: str
    b: Array = field(repr=False)
    a: Array = field(repr=False)
    identical: bool = field(repr=False)

    def __init__(
        self,
        position: ArrayLike,
        velocity: ArrayLike,
        *,
        drag: ArrayLike,
        fuel: ArrayLike,
        mass: ArrayLike = 1.0,
        max_thrust: ArrayLike = 1.0,
        offset: ArrayLike | None = None,
        arrival: str = "free",
        tank: str = "shared",
        heading: ArrayLike = 0.0,
    ) -> None:
        start = _positions(position)
        limits = mass, drag, max_thrust, fuel, heading
        plain = _PLAIN.issuperset(map(type, limits))
        vars(self).update(
            position=start,
            velocity=_states("velocity", velocity, start.shape),
            offset=_repeat(_ZERO, start.shape)
            if offset is None
            else _states("offset", offset, start.shape),
            **(_remembered_limits if plain else _limits)(len(start), *limits),
            arrival=_choice("arrival", arrival, ARRIVALS),
            tank=_choice("tank", tank, TANKS),
        )
        if start.shape[1] == 1 and self.turned:
            raise InvalidInputError("a heading needs two or three axes; leave it out on a line")
        if arrival == "free" and not (self.identical or is_uniform(self.b)):
            raise InvalidInputError(
                f"drag/mass differs between the robots (from {self.b.min():.15g} to "
                f"{self.b.max():.15g} 1/s), so after meeting on the move they would coast apart; "
                "use arrival: rest"
            )

    def __len__(self) -> int:
        return len(self.position)

    @property
    def axes(self) -> int:
        """D, the number of axes."""
        return int(self.position.shape[1])

    @property
    def turned(self) -> bool:
        """Whether any robot has a heading other than zero."""
        heading = self.heading
        return bool(heading.item(0) if heading.strides == (0,) else heading.any())

    def subset(self, robots: Sequence[int]) -> Fleet:
        """Return the fleet of the robots with these indices, in that order."""
        rows = list(robots)
        return Fleet(
            self.position[rows],
            self.velocity[rows],
            drag=self.drag[rows],
            fuel=self.fuel[rows],
            mass=self.mass[rows],
            max_thrust=self.max_thrust[rows],
            offset=self.offset[rows],
            arrival=self.arrival,
            tank=self.tank,
            heading=self.heading[rows],
        )


def is_uniform(values: Array) -> bool:
    """Tell whether a non-negative (N,) parameter is the same for all, up to rounding."""
    if values.strides == (0,):
        return True
    return bool(values.min() >= values.max() * (1.0 - SAME_PARAMETER))


def column(values: Array) -> Array | float:
    """Return an (N,) parameter as (N, 1), or as a number, which is cheaper, if it was given so."""
    return values.item(0) if values.strides == (0,) else values[:, None]


def numbers(name: str, value: ArrayLike, least: float = -LARGEST) -> Array:
    """Return a read-only float copy of an input, or say by `name` what is wrong with it."""
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "fiuO" or value is None:
            raise TypeError(given.dtype)
        array = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(f"{name} must be a real number or an array of them") from None
    if array.size == 0:
        raise InvalidInputError(f"{name} is empty")
    low, high = array.item(array.argmin()), array.item(array.argmax())  # quicker than min and max
    if not least <= low <= high <= LARGEST:
        raise _refusal(name, array, least)
    array.setflags(write=False)
    return array


def _refusal(name: str, array: Array, least: float) -> InvalidInputError:
    where = np.unravel_index(np.argmin((array >= least) & (array <= LARGEST)), array.shape)
    value = float(array[where])
    found = f"{name}{[int(i) for i in where] or ''} is {value:g}"
    if not np.isfinite(value):
        return InvalidInputError(f"{found}; it must be finite")
    if value <= 0.0 <= least:
        return InvalidInputError(
            f"{found}; it must {'be positive' if least else 'not be negative'}"
        )
    return OutOfRangeError(f"{found}, outside the planner's range of {least:g} to {LARGEST:g}")


def _positions(value: ArrayLike) -> Array:
    array = numbers("position", value)
    if array.ndim == 1:
        return array[:, None]
    if array.ndim != 2 or array.shape[1] > MAX_AXES:
        raise InvalidInputError(
            f"position has shape {array.shape}; it must be (N,), or (N, D) with 1 to 3 axes"
        )
    return array


def _states(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    array = numbers(name, value)
    if array.ndim == 0:
        return _repeat(array, shape)
    states = array[:, None] if array.ndim == 1 else array
    if states.shape != shape:
        raise InvalidInputError(
            f"{name} has shape {array.shape}, but position has {shape[0]} robots "
            f"on {shape[1]} {'axis' if shape[1] == 1 else 'axes'}"
        )
    return states


def _limits(size: int, *given: ArrayLike) -> dict[str, Any]:
    """Return the attributes that follow from mass, drag, max_thrust, fuel and heading."""
    least = {
        "mass": SMALLEST,
        "drag": 0.0,
        "max_thrust": SMALLEST,
        "fuel": 0.0,
        "heading": -LARGEST,
    }
    arrays = {
        name: _parameter(name, value, size, least[name])
        for name, value in zip(least, given, strict=True)
    }
    b, a = (_ratio(arrays[name], arrays["mass"]) for name in ("drag", "max_thrust"))
    return {**arrays, "b": b, "a": a, "identical": all(map(is_uniform, (b, a, arrays["fuel"])))}


_remembered_limits: Callable[..., dict[str, Any]] = lru_cache(maxsize=8)(_limits)
"""For plain numbers. A program plans again and again for the same robots, in other states."""


def _parameter(name: str, value: ArrayLike, size: int, least: float) -> Array:
    array = numbers(name, value, least)
    if array.ndim == 0:
        return _repeat(array, (size,))
    if array.shape != (size,):
        raise InvalidInputError(
            f"{name} has shape {array.shape}; it must be a number, or ({size},) for one per robot"
        )
    return array


def _choice(name: str, value: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InvalidInputError(f"{name} is {value!r}; it must be {' or '.join(choices)}")
    return value


def _repeat(number: Array, shape: tuple[int, ...]) -> Array:
    """Do what `np.broadcast_to` does for one read-only number, in a fifth of its time."""
    return np.ndarray(shape, np.float64, number.data, strides=(0,) * len(shape))


def _ratio(top: Array, bottom: Array) -> Array:
    shared = top.strides == bottom.strides == (0,)
    ratio: Array = np.array(top[0] / bottom[0]) if shared else top / bottom
    ratio.setflags(write=False)
    return _repeat(ratio, top.shape) if shared else ratio
