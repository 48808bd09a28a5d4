"""What a set of fixed thrusters can do together. Planar vectors are complex numbers, x + iy."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning.allocation import Allocator, Effect

USEFUL = 0.2
"""A push under this fraction of the strongest, sideways or astern, is not planned with."""
NEGLIGIBLE = 0.02
"""A force or a torque under this fraction of the strongest counts as none."""
FORWARD = 0.8
"""The body's x axis is the way to drive if it has this fraction of the best push."""
DIRECTIONS = 16
"""In which the best push is looked for."""
FIRM, FIRMER = 1e2, 1e4
"""Penalties, in units of fuel, that put a part of the wrench before the fuel and before another."""


class Mount(NamedTuple):
    """One thruster, in the body's frame."""

    position: complex
    """m, from the centre of mass."""
    direction: complex
    """Of its force, of length 1."""
    least: float
    """N, zero or negative."""
    most: float
    """N."""

    @property
    def arm(self) -> float:
        """m: its torque for each newton."""
        return (self.position.conjugate() * self.direction).imag


class Spin(NamedTuple):
    """What comes with each N·m of torque in one sense."""

    force: complex
    """N, in the body's frame. One-way fans cannot turn without pushing."""
    effort: float
    """N, summed over the thrusters."""


class Layout:
    """The limits of a robot's thrusters, and the way from a wrench to their thrusts.

    Attributes:
        steers: Whether the robot must turn to push sideways.
        axis: The direction in the body in which such a robot drives, of length 1.
        ahead: N along `axis`, with no torque. If it does not steer, N on both axes at once.
        astern: N the other way; zero if there is too little to plan with.
        strongest: N that no force exceeds.
        torque: N·m, in either sense; zero if it has none.
        spins: What comes with a torque, anticlockwise and clockwise.
        effort: N of thrust, at most, for each newton on an axis.

    Raises:
        InvalidInputError: if the thrusters cannot take a robot to a place, with the reason.
    """

    def __init__(self, mounts: Sequence[Mount]) -> None:
        self.mounts = tuple(mounts)
        self._force_scale = sum(max(mount.most, -mount.least) for mount in mounts)
        self._length = max(abs(mount.position) for mount in mounts) or 1.0
        self._rows = [(mount.direction, mount.arm) for mount in mounts]
        around = [cmath.rect(1, math.tau * k / DIRECTIONS) for k in range(DIRECTIONS)]
        self.strongest = max(abs(self._furthest(way, (FIRM, 0, 0))) for way in around)
        square = min(self._push(cmath.rect(1, math.pi * k / 4)) for k in (1, 3, 5, 7)) / 2**0.5
        self.torque, self.spins = self._turning()
        self.steers = square < USEFUL * self.strongest
        self.axis, self.ahead, self.astern = 1 + 0j, square, square
        if self.steers:
            self._choose_axis(around)
            ways = [self.axis * self.ahead, -self.axis * self.astern]
        else:
            ways = [square * complex(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
        allocator = self.allocator()
        self.effort = max(
            sum(map(abs, self.share(allocator, way, 0.0)))
            / (abs(way) if self.steers else abs(way.real) + abs(way.imag))
            for way in ways
            if way
        )

    @property
    def side(self) -> float:
        """N to the left of `axis` that come with each N·m of torque, as from a bow thruster."""
        return ((self.spins[0].force - self.spins[1].force) / self.axis).imag / 2

    def allocator(self) -> Allocator:
        """Return a new allocator for `share`. Short of thrust, it puts the torque first."""
        return self._allocator(self.axis, (FIRM, 2.0 if self.steers else FIRM, FIRMER))

    def share(self, allocator: Allocator, force: complex, torque: float) -> list[float]:
        """Return the thrusts (N) that come nearest to a force (N, body frame) and torque (N·m)."""
        force /= self.axis * self._force_scale
        wanted = force.real, force.imag, torque / (self._force_scale * self._length)
        return [self._force_scale * thrust for thrust in allocator.share(wanted)]

    def wrench(self, thrusts: Sequence[float]) -> tuple[complex, float]:
        """Return the force (N, body frame) and the torque (N·m) of these thrusts (N)."""
        force, torque = 0j, 0.0
        for thrust, (direction, arm) in zip(thrusts, self._rows, strict=True):
            force += thrust * direction
            torque += thrust * arm
        return force, torque

    def _choose_axis(self, around: Sequence[complex]) -> None:
        if not self.torque:
            way = " left" if self._twist(-1, 0.0) else " right" if self._twist(1, 0.0) else ""
            raise InvalidInputError(
                f"these thrusters can neither push in every direction nor turn the robot{way}; "
                "it needs one that pushes past its centre on either side"
            )
        best = max((self._furthest(way, (FIRM, 0, FIRMER)) for way in around), key=abs)
        if abs(best) < NEGLIGIBLE * self.strongest:
            raise InvalidInputError(
                "these thrusters cannot push the robot without turning it; "
                "it needs two whose torques cancel, or one that pushes through its centre"
            )
        if self._push(1) < FORWARD * abs(best):
            self.axis = best / abs(best)
        self.ahead, astern = self._push(self.axis), self._push(-self.axis)
        self.astern = astern if astern >= USEFUL * self.ahead else 0.0

    def _turning(self) -> tuple[float, tuple[Spin, Spin]]:
        """Use pure torque if there is enough of it, and else put up with a force."""
        free = min(self._twist(sign, 0.0) for sign in (1, -1))
        pure = min(self._twist(sign, 10 * FIRM) for sign in (1, -1))
        torque = pure if pure >= free / 2 else free
        allocator, spins = self._allocator(1, (FIRM, FIRM, FIRMER)), []
        for sign in (1, -1):
            wanted = (0.0, 0.0, sign * torque / (self._force_scale * self._length))
            thrusts = [f * self._force_scale / (torque or 1) for f in allocator.share(wanted)]
            spins.append(Spin(self.wrench(thrusts)[0], sum(map(abs, thrusts))))
        return torque, (spins[0], spins[1])

    def _twist(self, sign: int, penalty: float) -> float:
        """Return the size of the greatest torque in one sense, given the penalty on force."""
        thrusts = self._allocator(1, (penalty, penalty, FIRM)).share((0.0, 0.0, 2.0 * sign))
        torque = sign * self.wrench(thrusts)[1]
        return self._force_scale * torque if torque > NEGLIGIBLE**2 * self._length else 0.0

    def _push(self, way: complex) -> float:
        """Return the greatest force in exactly this direction, with no torque."""
        return max((self._furthest(way, (FIRM, FIRMER, FIRMER)) / way).real, 0.0)

    def _furthest(self, way: complex, penalties: Sequence[float]) -> complex:
        thrusts = self._allocator(way, penalties).share((2.0, 0.0, 0.0))
        return self.wrench([self._force_scale * thrust for thrust in thrusts])[0]

    def _allocator(self, way: complex, penalties: Sequence[float]) -> Allocator:
        """Return an allocator whose rows are along `way`, across it, and the torque."""
        effects = []
        for mount in self.mounts:
            push, scale = mount.direction / way, self._force_scale
            wrench = push.real, push.imag, mount.arm / self._length
            effects.append(Effect(wrench, mount.least / scale, mount.most / scale))
        return Allocator(effects, penalties)
