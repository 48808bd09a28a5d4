"""The key `obstacles`."""

from __future__ import annotations

from dataclasses import dataclass

from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.scenario.blocks import Block, Key
from damped_consensus_ros.scenario.document import Node, SequenceNode, is_empty
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.values import Coordinates, Number

MAX_OBSTACLES = 1_000

_KEYS = {
    "center": Key(Coordinates("The centre, in the common frame.", unit="m")),
    "radius": Key(Number("Makes it a ball.", unit="m", above=0), None),
    "size": Key(Coordinates("Makes it a box, this long on each common axis.", unit="m"), None),
}


@dataclass(frozen=True)
class Obstacles(Block):
    """A list of balls and boxes."""

    schema: type = Obstacle

    @property
    def keys(self) -> dict[str, Key]:
        return _KEYS

    @property
    def expects(self) -> str:
        return f"a list of up to {MAX_OBSTACLES:,} blocks"

    def read(self, node: Node, place: Place) -> tuple[Obstacle, ...]:
        if is_empty(node):
            return ()
        if not isinstance(node, SequenceNode):
            raise place.error("is no list; write `- {center: [0, 1], radius: 0.3}` for each")
        if len(node.items) > MAX_OBSTACLES:
            raise place.error(f"lists more than {MAX_OBSTACLES:,}; cover them with fewer boxes")
        return tuple(
            self._one(item, place.child(i, item.line)) for i, item in enumerate(node.items)
        )

    def _one(self, node: Node, place: Place) -> Obstacle:
        given = super().read(node, place)
        center, radius, size = map(given.values.get, _KEYS)
        if center is None:
            raise given.at("center").error("is missing; add it as one number for each axis, in m")
        if (radius is None) == (size is None):
            raise place.error("needs one of `radius`, for a ball, and `size`, for a box")
        if size is not None and (len(size) != len(center) or min(size) <= 0):
            raise given.at("size").error("needs a length > 0 for each axis of `center`")
        return Obstacle(center, radius or 0.0, size or ())
