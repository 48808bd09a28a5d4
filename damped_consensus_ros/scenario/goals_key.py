"""The key `goals`."""

from __future__ import annotations

from dataclasses import dataclass

from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.planning.formation import Shape
from damped_consensus_ros.scenario.blocks import Block, Key
from damped_consensus_ros.scenario.document import Node, SequenceNode, is_empty
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.values import Choice, Coordinates, Kind, Number, Text


@dataclass(frozen=True, kw_only=True)
class Several(Kind):
    """A list of values of one kind."""

    each: Kind
    noun: str

    @property
    def expects(self) -> str:
        return f"a list of {self.noun}"

    def read(self, node: Node, place: Place) -> tuple[object, ...]:
        if not isinstance(node, SequenceNode):
            raise place.error(f"is no list; write {self.expects}, in square brackets")
        return tuple(self.each.read(x, place.child(i, x.line)) for i, x in enumerate(node.items))


_NAME = Text("", pattern=r".+", rule="a robot's name")
_KEYS = {
    "shape": Key(Choice("Replaces `formation.shape`.", Shape), None),
    "spacing": Key(Number("Replaces `formation.spacing`.", unit="m", above=0), None),
    "rotation": Key(Number("Turns the formation about z.", unit="rad"), None),
    "places": Key(
        Several(
            "An offset for each robot of the goal, instead of a shape.",
            unit="m",
            each=Coordinates("", unit="m"),
            noun="vectors",
        ),
        None,
    ),
    "destination": Key(Coordinates("Replaces `destination`.", unit="m"), None),
    "deadline": Key(Number("Replaces `deadline`.", unit="s", above=0), None),
    "robots": Key(Several("Who takes part. Default: all.", each=_NAME, noun="names"), None),
}


@dataclass(frozen=True)
class Goals(Block):
    """A list of goals."""

    schema: type = Goal

    @property
    def keys(self) -> dict[str, Key]:
        return _KEYS

    @property
    def expects(self) -> str:
        return "a list of blocks"

    def read(self, node: Node, place: Place) -> tuple[Goal, ...]:
        if is_empty(node):
            return ()
        if not isinstance(node, SequenceNode):
            raise place.error("is no list; write `- {shape: line, spacing: 0.5}` for each goal")
        return tuple(self._one(x, place.child(i, x.line)) for i, x in enumerate(node.items))

    def _one(self, node: Node, place: Place) -> Goal:
        given = super().read(node, place).values
        return Goal(**{name: value for name, value in given.items() if value is not None})
