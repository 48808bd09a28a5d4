"""The key `command.thrusters`. The annotations are the schema of one thruster."""

import cmath
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning.layout import Layout, Mount
from damped_consensus_ros.scenario.blocks import Block, Given, read_keys
from damped_consensus_ros.scenario.document import Node, SequenceNode
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.values import Coordinates, Flag, Number, Text

MAX_THRUSTERS = 32
MAX_ANGLE = 6.3
"""rad. A larger number was meant in degrees."""
_TOKEN = r"[A-Za-z_][A-Za-z0-9_]*"
TOPIC = rf"(?=.{{1,160}}$)/?{_TOKEN}(/{_TOKEN})*"


@dataclass(frozen=True, kw_only=True)
class Thruster:
    """One fan, propeller or valve, fixed to the body."""

    topic: Annotated[
        str | None,
        Text(
            "Takes a `Float64`. If none has one, `command.topic` takes a `Float64MultiArray`.",
            pattern=TOPIC,
            rule="a ROS topic name",
        ),
    ] = None
    position: Annotated[
        tuple[float, ...],
        Coordinates("From the centre of mass: x forward, y to the left.", unit="m", length=2),
    ]
    angle: Annotated[
        float, Number("The direction of its force, anticlockwise from x.", unit="rad")
    ] = 0.0
    max: Annotated[float, Number("Its greatest thrust.", unit="N", above=0)]
    min: Annotated[
        float, Number("Its greatest thrust in reverse; 0 if it has none.", unit="N", at_most=0)
    ] = 0.0
    dead_band: Annotated[
        float, Number("A smaller command gives no thrust.", unit="N", at_least=0)
    ] = 0.0
    on_off: Annotated[bool, Flag("A valve: full or shut, for `min_pulse` at least.")] = False

    def limit(self, sign: float) -> float:
        """Return the size of its greatest thrust in the sense of `sign`, in N."""
        return self.max if sign >= 0 else -self.min


@dataclass(frozen=True)
class ThrusterList(Block):
    """A list of thrusters that can take a robot to a place."""

    schema: type = Thruster

    @property
    def expects(self) -> str:
        return f"a list of 1 to {MAX_THRUSTERS} blocks"

    def read(self, node: Node, place: Place) -> tuple[Thruster, ...]:
        if not isinstance(node, SequenceNode) or not 0 < len(node.items) <= MAX_THRUSTERS:
            raise place.error(
                f"is not {self.expects}; write `- {{position: [-0.1, 0.1], max: 1.0}}` for each"
            )
        blocks = [read_keys(n, place.child(i, n.line), self.keys) for i, n in enumerate(node.items)]
        thrusters = tuple(map(_build, blocks))
        for thruster, given in zip(thrusters, blocks, strict=True):
            if thruster.topic is None and any(other.topic for other in thrusters):
                raise given.at("topic").error("is missing; give every thruster a topic, or none")
        try:
            layout_of(thrusters)
        except InvalidInputError as error:
            raise place.error(str(error)) from None
        return thrusters


@lru_cache(maxsize=256)
def layout_of(thrusters: tuple[Thruster, ...]) -> Layout:
    """Return what these thrusters can do together."""
    return Layout(
        [Mount(complex(*t.position), cmath.rect(1, t.angle), t.min, t.max) for t in thrusters]
    )


def _build(given: Given) -> Thruster:
    thruster = given.build(Thruster)
    if abs(thruster.angle) > MAX_ANGLE:
        raise given.at("angle").error("is more than a whole turn; write it in rad, not in degrees")
    if thruster.dead_band >= min(thruster.max, -thruster.min or thruster.max):
        raise given.at("dead_band").error("leaves no thrust; write less than `max` and −`min`")
    return thruster
