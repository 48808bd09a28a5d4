"""The three ways to write the key `graph`."""

from __future__ import annotations

from dataclasses import dataclass

from damped_consensus_ros.scenario.blocks import Block, Key, read_keys
from damped_consensus_ros.scenario.document import MappingNode, Node, ScalarNode, SequenceNode
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.graph import Graph, Topology
from damped_consensus_ros.scenario.values import Choice, Kind, Number


@dataclass(frozen=True)
class _Edges(Kind):
    @property
    def expects(self) -> str:
        return "a list of pairs of names"

    def read(self, node: Node, place: Place) -> tuple[tuple[str, str], ...]:
        if not isinstance(node, SequenceNode):
            raise place.error(f"is not a list; write {self.expects}, such as [[a, b], [b, c]]")
        return tuple(
            self._edge(edge, place.child(i, edge.line)) for i, edge in enumerate(node.items)
        )

    @staticmethod
    def _edge(node: Node, place: Place) -> tuple[str, str]:
        match node:
            case SequenceNode(items=[ScalarNode(text=a), ScalarNode(text=b)]) if a != b:
                return a, b
        raise place.error("is not a pair; write the names of two different robots, such as [a, b]")


@dataclass(frozen=True)
class GraphKey(Block):
    """The name of a pattern, or a block with one of `range` and `edges`."""

    schema: type = Graph

    @property
    def keys(self) -> dict[str, Key]:
        reach = Number("Links the robots that start within this distance.", unit="m", above=0)
        edges = _Edges("Links the listed robots, both ways.")
        return {"range": Key(reach, None), "edges": Key(edges, None)}

    @property
    def expects(self) -> str:
        return f"{Choice(self.meaning, Topology).expects}, or a block"

    def read(self, node: Node, place: Place) -> Graph:
        if not isinstance(node, MappingNode):
            pattern: Topology = Choice(self.meaning, Topology).read(node, place)
            return Graph(pattern)
        values = read_keys(node, place, self.keys).values
        reach, edges = values.get("range"), values.get("edges")
        if (reach is None) == (edges is None):
            raise place.error("needs exactly one of `range` and `edges`; keep one")
        return Graph("range", range=reach) if edges is None else Graph("edges", edges=edges)
