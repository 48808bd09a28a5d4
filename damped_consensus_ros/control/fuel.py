"""The fuel meter: what was commanded, for as long as it was held."""

from __future__ import annotations

from damped_consensus_ros.core.signals import SECOND, ZERO, Vector
from damped_consensus_ros.scenario import Robot, Scenario

ROUNDING = 1e-12
"""The fraction of the budget that is never spent, so that rounding cannot take a sum past it."""
LEAST_USEFUL = 1e-4
"""Not worth spending: this fraction of full thrust, or this many seconds of it."""


class FuelMeter:
    """Counts seconds at full thrust on each axis of the body. Thrusts are fractions of full, (3,).

    A command is charged in advance for its period, and the charge is corrected when the next tick
    shows how long it really lasted. With a reserve, thrust is only granted if the tank could keep
    it up through a late tick, that is until the guard would cut it.
    """

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._budget = robot.fuel * (1 - ROUNDING)
        self._shared = scenario.tank == "shared"
        self._lateness = min(
            scenario.safety.guard_timeout, scenario.reserve * robot.fuel / scenario.axes
        )
        self.refuel()

    def refuel(self) -> None:
        """Start again with the whole budget."""
        self._used = self._thrust = ZERO
        self._since = self._until = 0
        self._before = 0.0

    def carry_over(self) -> None:
        """Start again with what is left."""
        self._before = sum(self._used)

    @property
    def used(self) -> float:
        """s at full thrust, summed over the axes, from the start to the end of the last command."""
        return max(sum(self._used) - self._before, 0.0)

    @property
    def left(self) -> float:
        """s at full thrust in the shared tank, or in the emptiest axis's own."""
        return max(self._budget - (sum(self._used) if self._shared else max(self._used)), 0.0)

    @property
    def empty(self) -> bool:
        """Whether too little is left to be of use."""
        return self.left < LEAST_USEFUL

    def settle(self, now: int) -> None:
        """End the last command at `now`."""
        self._spend(self._thrust, (max(now, self._since) - self._until) / SECOND)
        self._thrust = ZERO

    def charge(self, thrust: Vector, now: int, until: int) -> None:
        """Pay for a command that is to be held over [now, until)."""
        self._spend(thrust, (until - now) / SECOND)
        self._thrust, self._since, self._until = thrust, now, until

    def ration(self, thrust: Vector, duration: float) -> Vector:
        """Return as much of `thrust` as the fuel allows for `duration` seconds."""
        hold = duration + self._lateness
        if self._shared:
            share = _share(self.left / hold, sum(map(abs, thrust)))
            return thrust if share == 1 else tuple(share * u for u in thrust)
        return tuple(
            u * _share((self._budget - used) / hold, abs(u))
            for u, used in zip(thrust, self._used, strict=True)
        )

    def affords(self, thrust: Vector, duration: float) -> bool:
        """Tell whether the fuel allows all of `thrust` for `duration` seconds."""
        return self.ration(thrust, duration) == thrust

    def _spend(self, thrust: Vector, duration: float) -> None:
        (x, y, z), (ux, uy, uz) = self._used, thrust
        self._used = x + abs(ux) * duration, y + abs(uy) * duration, z + abs(uz) * duration


def _share(affordable: float, wanted: float) -> float:
    if wanted <= affordable:
        return 1.0
    return affordable / wanted if affordable > LEAST_USEFUL else 0.0
