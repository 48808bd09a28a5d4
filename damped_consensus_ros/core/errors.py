"""The errors of the package. Each says its cause, and carries the data behind it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context


class ConsensusError(Exception):
    """The base of every error that this package raises on purpose.

    The types and their attributes are public, but the wording of their messages is not.
    """


class InvalidInputError(ConsensusError, ValueError):
    """An input is malformed, or asks for something that has no meaning."""


class OutOfRangeError(InvalidInputError):
    """An input is well formed, but outside the range in which plans are accurate."""


class VerificationError(ConsensusError):
    """A plan would miss its meeting, so it was not handed out."""


class UnsafePlanError(ConsensusError):
    """The plan collides, leaves the arena or is too fast. The message says what to change."""

    def __init__(self, message: str, robots: tuple[int, ...] = (), time: float = math.nan) -> None:
        super().__init__(message)
        self.robots = robots
        """The indices of the robots at fault."""
        self.time = time
        """When it happens, in s after the start."""


class ImpossiblePlanError(UnsafePlanError):
    """No safe plan can exist, as when two places overlap."""


class NoDetourFoundError(UnsafePlanError):
    """The search ended without a safe plan, though one may exist."""


class NoConsensusError(ConsensusError):
    """The fleet cannot meet.

    Attributes:
        robots: Indices of a few robots that cannot meet even on their own.
        fuel_needed: Any budget above this, given to every robot, is enough, in s.
            Infinite if no amount of fuel helps.
        reason: What is wrong with those robots, as the rest of a sentence about them.
    """

    def __init__(
        self,
        robots: Iterable[int],
        fuel_needed: float,
        reason: str = "are too far apart to ever meet",
    ) -> None:
        self.robots = tuple(int(robot) for robot in robots)
        self.fuel_needed = float(fuel_needed)
        self.reason = reason
        super().__init__(self.robots, self.fuel_needed, reason)

    def __str__(self) -> str:
        return self.describe()

    def describe(self, names: Sequence[str] | None = None) -> str:
        """Say who cannot meet and what would help, with the fleet's `names` if given."""
        labels = [f"robot {i}" if names is None else names[i] for i in self.robots]
        who = " and ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]])) or "the robots"
        if self.fuel_needed == float("inf"):
            return f"{who} {self.reason}, whatever their fuel"
        enough = round_up(self.fuel_needed)
        return f"{who} {self.reason}; more than {enough:g} s of fuel each would be enough"


def round_up(value: float, digits: int = 6) -> float:
    """Round to the digits that are printed, upwards so that the advice stays true."""
    return float(Context(prec=digits, rounding=ROUND_CEILING).create_decimal(f"{value:.14e}"))
