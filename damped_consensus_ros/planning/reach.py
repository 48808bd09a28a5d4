"""The set that a robot can reach at one time, in coordinates that are accurate for any drag.

States are divided by a. The first coordinate is the momentum k = v + b·p, which only thrust
changes: a robot can move it by at most f = min(fuel, T). The second, the height, is the position
while b·T is small and −v/b after that. The two differ by the shear k/b, which leaves every
vertical distance as it is, and each is free of cancellation where it is used.

Around a robot's coasting state, the set's ceiling is `rise(τ)` higher at momentum f − 2τ, where τ
is the last burn of the profile (+1, 0, −1). Its floor is the ceiling turned by half a turn.
"""

from __future__ import annotations

import math

import numpy as np

from damped_consensus_ros.core.dynamics import (
    SERIES_LIMIT,
    Value,
    glide,
    polynomial,
    push,
    push_series,
)


class LightReach:
    """The set while b·T is small. The height is the position."""

    def __init__(self, b: float, fuel: float, time: float) -> None:
        self.b = b
        self.burn = min(fuel, time)
        self._glide = glide(b, time)
        self._coast = glide(b, time - self.burn)
        self._bend = 2.0 - b * self._coast
        self._top = push(b, self.burn) + self._coast * glide(b, self.burn)

    def centre(self, position: Value, velocity: Value) -> Value:
        """Return the height that a start state coasts to."""
        return position + self._glide * velocity

    def rise(self, last: Value) -> Value:
        """Return the ceiling's height above the centre, where the last burn is `last` long."""
        if isinstance(last, float):
            return self._top - self._coast * last - self._bend * push(self.b, last)
        return polynomial(self._rise_series(), last)

    def _rise_series(self) -> list[float]:
        """Return `rise` as one polynomial, which is the cheapest form for an array."""
        bent = [-self._bend * c * self.b**n for n, c in enumerate(push_series(self.b * self.burn))]
        return [self._top, -self._coast, *bent]

    def crossing(self, lead: float, drop: float) -> float:
        """Return a robot's last burn at which its ceiling passes under another's.

        The other has 2·lead more momentum, and its centre is `drop` lower. The result is infinite
        if the robot's ceiling is always the lower one, and −∞ if it never is.
        """
        b = self.b
        reach = (-(drop + self._coast * lead) / self._bend - push(b, lead)) / glide(b, lead)
        x = -b * reach
        if x <= -1.0:
            return math.inf
        return reach * (math.log1p(x) / x) if 0.0 < abs(x) < math.inf else reach

    def rounding_scale(self, position: float, velocity: float, last: float) -> float:
        """Return the size of the terms that make up a robot's ceiling."""
        return abs(position) + self._glide * abs(velocity) + self._top

    def state(self, momentum: float, height: float) -> tuple[float, float]:
        """Return the position and the velocity of a point."""
        return height, momentum - self.b * height


class HeavyReach:
    """The set once b·T is not small. The height is −v/b, and the methods are `LightReach`'s."""

    def __init__(self, b: float, fuel: float, time: float) -> None:
        self.b = b
        self.burn = min(fuel, time)
        kept = math.exp(-b * (time - self.burn))
        self._decay = -math.exp(-b * time) / b
        self._bend = (1.0 + kept) / (b * b)
        self._top = kept * math.expm1(-b * self.burn) / (b * b)

    def centre(self, position: Value, velocity: Value) -> Value:
        return self._decay * velocity

    def rise(self, last: Value) -> Value:
        if isinstance(last, float):
            return self._top - self._bend * math.expm1(-self.b * last)
        return self._top - self._bend * np.expm1(-self.b * last)

    def crossing(self, lead: float, drop: float) -> float:
        span = -self._bend * math.expm1(-self.b * lead)
        if drop <= 0.0:
            return math.inf
        return (math.log(span) - math.log(drop)) / self.b if span > 0.0 else -math.inf

    def rounding_scale(self, position: float, velocity: float, last: float) -> float:
        return abs(self._decay * velocity) - self._top - self._bend * math.expm1(-self.b * last)

    def state(self, momentum: float, height: float) -> tuple[float, float]:
        return height + momentum / self.b, -self.b * height


Reach = LightReach | HeavyReach


def reach_at(b: float, fuel: float, time: float) -> Reach:
    """Return the reachable set at `time` s, in the coordinates that suit it."""
    return (LightReach if b * time < SERIES_LIMIT else HeavyReach)(b, fuel, time)
