"""Exact motion under p'' = −b·p' + acceleration, in forms that stay accurate as b → 0.

Throughout, b is drag/mass in 1/s. Every function broadcasts, and plain floats give plain floats
without the cost of a NumPy call.
"""

from __future__ import annotations

import math
import sys
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Value = TypeVar("Value", float, Array)

SERIES_LIMIT = 0.125
"""Below this b·t, the closed form of `push` cancels and its Taylor series takes over."""

_SERIES = tuple((-1) ** n / math.factorial(n + 2) for n in range(10))
_NEGLIGIBLE = 0.25 * sys.float_info.epsilon
_NEEDED_FROM = tuple((_NEGLIGIBLE / abs(_SERIES[n])) ** (1 / n) for n in range(1, len(_SERIES)))


@overload
def glide(b: float, t: float) -> float: ...  # type: ignore[overload-overlap]
@overload
def glide(b: Array | float, t: Array | float) -> Array: ...
def glide(b: Any, t: Any) -> Any:
    """Return (1 − exp(−b·t))/b, in s.

    This is both the distance coasted per unit of speed and the speed gained per unit of
    acceleration.
    """
    x = -b * t
    if isinstance(x, float):
        return t * (math.expm1(x) / x) if x else t
    return t * np.divide(np.expm1(x), x, out=np.ones(np.shape(x)), where=x != 0)


@overload
def push(b: float, t: float) -> float: ...  # type: ignore[overload-overlap]
@overload
def push(b: Array | float, t: Array | float) -> Array: ...
def push(b: Any, t: Any) -> Any:
    """Return (t − glide(b, t))/b, the distance from rest per unit of acceleration, in s²."""
    x = b * t
    if isinstance(x, float):
        if (size := abs(x)) < SERIES_LIMIT:
            return t * t * polynomial(push_series(size), x)
        return t * t * _push_closed(x, math)
    size = np.abs(x)
    if (largest := size.max(initial=0.0)) < SERIES_LIMIT:
        return t * t * polynomial(push_series(largest), x)
    small = size < SERIES_LIMIT
    series = polynomial(_SERIES, np.where(small, x, 0.0))
    return t * t * np.where(small, series, _push_closed(np.where(small, 1.0, x), np))


def glide_time(b: Array | float, distance: Array) -> Array:
    """Invert `glide`: the time in s that covers `distance` (s), infinite from 1/b on."""
    x = np.maximum(-b * distance, -1.0)
    with np.errstate(divide="ignore"):
        stretch: Array = np.divide(np.log1p(x), x, out=np.ones(np.shape(x)), where=x != 0)
    return distance * stretch


@overload
def propagate(  # type: ignore[overload-overlap]
    position: float, velocity: float, acceleration: float, b: float, dt: float
) -> tuple[float, float]: ...
@overload
def propagate(
    position: Array | float,
    velocity: Array | float,
    acceleration: Array | float,
    b: Array | float,
    dt: Array | float,
) -> tuple[Array, Array]: ...
def propagate(position: Any, velocity: Any, acceleration: Any, b: Any, dt: Any) -> tuple[Any, Any]:
    """Return position (m) and velocity (m/s) after `dt` s of constant `acceleration` (m/s²)."""
    x = -b * dt
    decay = math.exp(x) if isinstance(x, float) else np.exp(x)
    gain = glide(b, dt)
    return (
        position + (velocity * gain + acceleration * push(b, dt)),
        velocity * decay + acceleration * gain,
    )


def push_series(largest: float) -> tuple[float, ...]:
    """Return the Taylor coefficients of push/t² in x = b·t that show for |x| ≤ `largest`."""
    return _SERIES[: max(bisect_left(_NEEDED_FROM, largest) + 1, 2)]


def polynomial(coefficients: Sequence[float], x: Value) -> Value:
    """Sum two or more rising powers of x, in place, which is cheaper than `np.polyval`."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total


def _push_closed(x: Any, library: Any) -> Any:
    return (1.0 + library.expm1(-x) / x) / x
