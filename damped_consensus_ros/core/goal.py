"""What a running fleet is asked to do."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from damped_consensus_ros.core.signals import Vector


class Bystander(NamedTuple):
    """A robot that takes no part in a goal, as the ball that the plan keeps clear of."""

    name: str
    center: Vector
    """m."""
    radius: float
    """m."""


@dataclass(frozen=True, order=True)
class Goal:
    """Where some robots are to meet. A field left empty or zero keeps the scenario's value."""

    shape: str = ""
    """`line`, `circle` or `grid`."""
    spacing: float = 0.0
    """m between neighbouring places of the shape."""
    rotation: float = 0.0
    """rad about z, of the whole formation."""
    places: tuple[Vector, ...] = ()
    """m from the destination, one for each robot in turn, in place of a shape."""
    destination: Vector = ()
    """m in the common frame."""
    deadline: float = 0.0
    """s after the start."""
    robots: tuple[str, ...] = ()
    """Those that take part."""
    bystanders: tuple[Bystander, ...] = ()
    """The other robots that the lead saw when it took the goal."""

    def includes(self, name: str) -> bool:
        """Tell whether a robot of the fleet takes part."""
        return not self.robots or name in self.robots

    def to_json(self) -> dict[str, Any]:
        """Return the fields that were given, as a scenario's list of goals has them."""
        return {name: value for name, value in vars(self).items() if value and name != "bystanders"}

    def __str__(self) -> str:
        at = ", ".join(f"{x:g}" for x in self.destination)
        parts = (
            self.robots and ", ".join(self.robots),
            self.shape and f"a {self.shape}",
            self.places and "given places",
            self.spacing and f"{self.spacing:g} m apart",
            self.rotation and f"turned by {math.degrees(self.rotation):.3g}°",
            self.destination and f"at ({at}) m",
            self.deadline and f"after {self.deadline:g} s",
        )
        return "; ".join(part for part in parts if part) or "the scenario's own"
