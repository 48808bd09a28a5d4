"""Another convention's axes, written as the signed axis of theirs that each of ours lies along."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from damped_consensus_ros.scenario.document import Node, ScalarNode, SequenceNode
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.values import Kind

Axes = tuple[str, ...]
SAME: Axes = ("x", "y", "z")


@dataclass(frozen=True)
class AxesKey(Kind):
    """Each of x, y and z once, in any order and with any signs."""

    level: bool = False
    """Whether z must stay the third."""

    @property
    def expects(self) -> str:
        example = "[y, x, -z], with z last" if self.level else "[x, -z, y]"
        return f"a list of the three axes with their signs, such as {example}"

    def read(self, node: Node, place: Place) -> Axes:
        items = node.items if isinstance(node, SequenceNode) else []
        words = [item.text if isinstance(item, ScalarNode) else "" for item in items]
        axes = tuple(word.lower().replace("−", "-").removeprefix("+") for word in words)
        names = [axis.removeprefix("-") for axis in axes]
        if sorted(names) != list(SAME) or (self.level and names[2] != "z"):
            raise place.error(f"does not name each axis in its place; write {self.expects}")
        return axes


def to_ours(axes: Axes, vector: Sequence[float]) -> tuple[float, ...]:
    """Return a (3,) vector of the other convention on our axes."""
    return tuple([sign * vector[index] for index, sign in _parsed(axes)])


def to_theirs(axes: Axes, vector: Sequence[float]) -> tuple[float, ...]:
    """Invert `to_ours`."""
    theirs = [0.0] * 3
    for (index, sign), value in zip(_parsed(axes), vector, strict=True):
        theirs[index] = sign * value
    return tuple(theirs)


def handedness(axes: Axes) -> float:
    """Return 1 for a rotation of our axes, and −1 for a mirror image."""
    (x, first), (y, second), (_, third) = _parsed(axes)
    return first * second * third * (1 if y == (x + 1) % 3 else -1)


def written(axes: Axes) -> str:
    """Return the axes as a scenario file has them."""
    return f"[{', '.join(axes)}]"


@cache
def _parsed(axes: Axes) -> tuple[tuple[int, float], ...]:
    return tuple((SAME.index(axis[-1]), -1.0 if axis[0] == "-" else 1.0) for axis in axes)
