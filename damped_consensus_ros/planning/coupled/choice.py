"""The meeting that a few robots choose, and the test of whether it suits others as well.

The choice is lexicographic: the earliest time, then the least fuel for the thirstiest robot, then
the least effort for the worst-placed robot on each axis. Each level only sees the directions in
which the levels before it left more than one optimum, so most fleets need just the first.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array, propagate
from damped_consensus_ros.core.errors import OutOfRangeError
from damped_consensus_ros.planning.coupled.earliest import earliest
from damped_consensus_ros.planning.coupled.interior import (
    LOOSE_TOLERANCE,
    TOLERANCE,
    Point,
    minimise,
)
from damped_consensus_ros.planning.coupled.levels import Closure, Effort, Thirst
from damped_consensus_ros.planning.coupled.passage import check_passage, first_passage
from damped_consensus_ros.planning.coupled.programme import Programme
from damped_consensus_ros.planning.coupled.robots import Mask, Robots
from damped_consensus_ros.planning.coupled.subspace import Subspace
from damped_consensus_ros.planning.tolerances import LONGEST, NEGLIGIBLE

MAX_DELAY = 1e-11
"""The largest share by which the time is rounded up, so that no robot falls short by rounding."""
FIRM = 1e-3
"""With a grip and multipliers above this, robots outside the support cost no digits."""
NEARLY_BEST = 1e-5
"""The residual that will do to break a tie. A near tie one level up allows no better."""
LEEWAY = 1e-11
"""The share of the problem's speed scale by which a robot may miss a meeting that suits it."""


class Cap(NamedTuple):
    """The value that a level reached. It counts on the axes that the level was free to move."""

    value: Array
    """(tanks,) or (D,), in s."""
    basis: Array
    """As in `Subspace`."""


@dataclass
class TieBreak:
    """A meeting of n robots, with the value that each level of the choice reached."""

    robots: Robots
    """Seen from `origin`."""
    origin: Array
    """(2, D) position and velocity."""
    time: float
    aim: Array
    """(K, D), see `robots`."""
    fuel: Array
    """(n, D) in s."""
    open: Subspace
    binding: Mask
    """(n,) the robots that hold the first level."""
    support: Mask
    """(n,) the robots that hold any level."""
    fuel_cap: Cap | None = None
    """None if fuel played no part in the choice. Likewise `effort_cap`."""
    effort_cap: Cap | None = None
    firm: bool = True
    """Whether the support alone is sure to give the same meeting to a dozen digits."""
    unit: float = 0.0
    """The problem's speed scale, in m/s."""

    @classmethod
    def blank(cls, robots: Robots, time: float) -> TieBreak:
        origin, (n, axes) = robots.origin(), robots.position.shape
        seen = robots.seen_from(origin)
        return cls(
            seen,
            origin,
            time,
            aim=np.zeros((1 if robots.rest or robots.passing else 2, axes)),
            fuel=np.zeros((n, axes)),
            open=Subspace.whole(seen),
            binding=np.zeros(n, dtype=bool),
            support=np.zeros(n, dtype=bool),
        )

    def state(self) -> tuple[Array, Array]:
        """Return the position (m) and the velocity (m/s) of the meeting, both (D,)."""
        travel, speed = propagate(0.0, self.origin[1], 0.0, float(self.robots.b[0]), self.time)
        shift, gain = self.robots.state(self.time, self.aim)
        return self.origin[0] + (travel + shift), speed + gain

    def strain(self, others: Robots, leeway: float = LEEWAY) -> Array:
        """Return (N,) how far other robots exceed their limits or the caps, in m/s.

        Adding a robot changes the choice only if this is positive.
        """
        others = others.seen_from(self.origin)
        if self.time == 0.0:
            apart = np.abs(others.position) + np.abs(others.velocity - self.aim[0])
            return np.asarray(apart.max(axis=1) - NEGLIGIBLE)
        impulses = others.demand(self.time).impulses(self.aim)
        size = np.maximum(np.abs(impulses[:, 0]), np.abs(impulses[:, 1])) + NEGLIGIBLE
        impulses *= np.maximum(1.0 - leeway * self.unit / size, 0.0)[:, None]
        fuel = others.least_fuel(self.time, impulses)
        drawn = others.by_tank(fuel)
        over = [drawn - others.fuel[:, None], fuel - self.time]
        if cap := self.fuel_cap:
            over.append((drawn - cap.value) * (others.by_tank(others.moved_by(cap.basis)) > 0))
        if cap := self.effort_cap:
            over.append((others.effort(impulses) - cap.value) * others.moved_by(cap.basis))
        strain: Array = np.hstack(over).max(axis=1) * others.a
        return strain

    def load(self, others: Robots) -> Array:
        """Return (N,) the share of their fuel or of the time that other robots would burn for."""
        others = others.seen_from(self.origin)
        fuel = others.least_fuel(self.time, others.demand(self.time).impulses(self.aim))
        drawn = others.by_tank(fuel).max(axis=1) / np.maximum(others.fuel, NEGLIGIBLE)
        load: Array = np.maximum(drawn, fuel.max(axis=1) / self.time)
        return load

    def adopt(self, programme: Programme, point: Point) -> None:
        """Take over the optimum of one more level."""
        robots, subspace = self.robots, programme.subspace
        self.unit = max(self.unit, programme.unit)
        self.aim = subspace.aim(programme.aim(point))
        if robots.frames is None:
            self.aim[:, ~robots.displaced().any(axis=0)] = 0.0
        self.open, hold = subspace.narrowed(programme.grip(point), self.aim)
        axes, spent = subspace.axes, programme.fuel(point)
        if not isinstance(programme, Closure) or self.open:
            least = robots.least_fuel(self.time, self.impulses())[:, axes]
            spent = np.where(programme.taut(point), spent, np.minimum(least, spent))
        self.fuel[:, axes] = np.where(subspace.loose[:, axes], spent, self.fuel[:, axes])
        clear = np.maximum(point.slack, point.multiplier).min() > FIRM**2
        self.firm &= bool(clear and hold > FIRM)
        holding = programme.holding(point)
        self.binding = self.binding if np.count_nonzero(self.binding) else holding
        self.support = self.support | holding

    @property
    def most_fuel(self) -> float:
        """The most that any tank gives in s, where fuel was the first criterion."""
        return float(self.fuel_cap.value.max()) if self.fuel_cap else math.inf

    def impulses(self) -> Array:
        return self.robots.demand(self.time).impulses(self.aim)

    def open_tanks(self) -> Mask:
        return np.array([True]) if self.robots.shared else self.open.axes

    def spent(self) -> Array:
        """Return the (n, open tanks) fuel that the settled axes take, in s."""
        if not self.robots.shared:
            return np.zeros(self.fuel.shape)[:, self.open.axes]
        return self.robots.by_tank(self.fuel * ~self.open.loose)

    def allowance(self) -> Array:
        """Return the (n, open tanks) fuel that is left for the open axes, in s."""
        cap = self.fuel_cap.value if self.fuel_cap else math.inf
        limit = np.minimum(self.robots.fuel[:, None], cap)
        limit = np.maximum(limit, self.robots.by_tank(self.fuel))
        return limit[:, self.open_tanks()] - self.spent()


def choose_earliest(robots: Robots) -> TieBreak:
    """Return the earliest meeting, or raise StrandedError."""
    choice = TieBreak.blank(robots, 0.0)
    if robots.have_met():
        choice.support[0], choice.aim[0] = True, choice.robots.velocity[0] * robots.passing
        return choice
    if robots.passing:
        (programme, point, doubt), choice.support = first_passage(choice.robots, [])
    else:
        programme, point, doubt = earliest(choice.robots)
    choice.time = programme.time * (1 + min(doubt, MAX_DELAY))
    choice.adopt(programme, point)
    _check_range(choice)
    _spare_fuel(choice)
    _spare_effort(choice)
    return choice


def choose_at(robots: Robots, time: float) -> TieBreak:
    """Return the best meeting at a time (s) by which the robots are known to be able to meet.

    Raises:
        StrandedError: They can pass through their destination sooner, but not then.
    """
    choice = TieBreak.blank(robots, time)
    if robots.passing:
        check_passage(choice.robots, time)
    if not _spare_fuel(choice):
        raise OutOfRangeError(f"a deadline of {time:g} s is out of scale for these robots")
    _spare_effort(choice)
    return choice


def choose_eventually(robots: Robots) -> TieBreak:
    """Return the limit of a long wait, whose `most_fuel` is the least that lets them meet."""
    choice = TieBreak.blank(robots, math.inf)
    thirst = Thirst(choice.robots, math.inf, choice.open, choice.allowance(), choice.spent())
    choice.adopt(thirst, minimise(thirst, thirst.start())[0])
    needed = robots.by_tank(choice.fuel).max(axis=0)
    choice.fuel_cap = Cap(needed * (needed * thirst.pace.min() > TOLERANCE), thirst.subspace.basis)
    return choice


def _check_range(choice: TieBreak) -> None:
    """Refuse a time that rests on a burn too short to show beside it."""
    robots = choice.robots
    brief = choice.time * robots.b > LONGEST
    if not robots.passing:  # a passage can rest on a coast alone
        brief |= choice.time > LONGEST * robots.fuel
    if np.count_nonzero(brief) and (brief & choice.binding & robots.displaced().any(axis=1)).any():
        raise OutOfRangeError(
            f"the fleet needs about {choice.time:.1g} s to meet, which is outside the planner's "
            f"range of {LONGEST:g} times the shorter of a robot's fuel and its mass/drag"
        )


def _spare_fuel(choice: TieBreak) -> bool:
    robots, subspace = choice.robots, choice.open
    if not subspace:
        return True
    thirst = Thirst(robots, choice.time, subspace, choice.allowance(), choice.spent())
    solved = _improve(choice, thirst)
    drawn = robots.by_tank(choice.fuel) * (robots.by_tank(subspace.loose) > 0)
    choice.fuel_cap = Cap(drawn.max(axis=0), subspace.basis)
    return solved


def _spare_effort(choice: TieBreak) -> None:
    if subspace := choice.open:
        _improve(choice, Effort(choice.robots, choice.time, subspace, choice.allowance()))
        effort = choice.robots.effort(choice.impulses()) * subspace.loose
        choice.effort_cap = Cap(effort.max(axis=0), subspace.basis)


def _improve(choice: TieBreak, programme: Programme) -> bool:
    """Adopt a programme's optimum. If it leaves too little room to find one, keep the meeting."""
    point, residual = minimise(programme, programme.start())
    choice.firm &= residual <= LOOSE_TOLERANCE
    usable = residual <= LOOSE_TOLERANCE or (
        residual <= NEARLY_BEST and programme.violation(point) <= LOOSE_TOLERANCE
    )
    if usable:
        choice.adopt(programme, point)
    else:
        choice.support[:] = True
    return usable
