"""Blocks of keys. A frozen dataclass is a block's schema: its `Annotated` fields are the keys."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, fields
from functools import cache
from typing import Any, NamedTuple, TypeVar

from damped_consensus_ros.scenario.document import MappingNode, Node, ScalarNode, is_empty
from damped_consensus_ros.scenario.errors import Place, UnknownKeyError, quote
from damped_consensus_ros.scenario.values import Kind

Schema = TypeVar("Schema")


class Key(NamedTuple):
    kind: Kind
    default: Any = MISSING
    """`MISSING` if the key is required."""


@cache
def keys_of(schema: type) -> dict[str, Key]:
    """Return the keys that a dataclass declares, by name."""
    return {
        field.name: Key(kind, field.default)
        for field in fields(schema)
        for kind in getattr(field.type, "__metadata__", ())
    }


@dataclass(frozen=True)
class Given:
    """The keys that a file gives for one block, each checked by itself, and where they stand."""

    place: Place
    values: dict[str, Any]
    """A nested block is another `Given`."""
    places: dict[str, Place]

    def at(self, name: str) -> Place:
        """Return where a key stands, or where it is missing."""
        return self.places.get(name) or self.place.child(name, self.place.line)

    def over(self, defaults: Given) -> Given:
        """Return these keys, with the missing ones taken from `defaults` at every depth."""
        values = defaults.values | self.values
        for name, default in defaults.values.items():
            if isinstance(default, Given) and isinstance(self.values.get(name), Given):
                values[name] = self.values[name].over(default)
        return Given(self.place, values, defaults.places | self.places)

    def build(self, schema: type[Schema], **derived: Any) -> Schema:
        """Return the dataclass. `derived` holds the fields that the caller worked out."""
        arguments = {}
        declared: type = schema
        for name, (kind, default) in keys_of(declared).items():
            if name in derived:
                continue
            if name in self.values:
                value = self.values[name]
                if isinstance(kind, Block) and isinstance(value, Given):
                    value = value.build(kind.schema)
                arguments[name] = value
            elif default is MISSING:
                unit = f", in {kind.unit}" if kind.unit else ""
                raise self.at(name).error(f"is missing; add it as {kind.expects}{unit}")
        return schema(**arguments, **derived)


def read_keys(node: Node, place: Place, keys: dict[str, Key]) -> Given:
    """Read a block. One with nothing in it is as good as one that is left out."""
    given = Given(place, {}, {})
    if is_empty(node):
        return given
    if not isinstance(node, MappingNode):
        found = quote(node.text) if isinstance(node, ScalarNode) else "a list"
        raise place.error(f"{found} is not a block; write `key: value` with {', '.join(keys)}")
    for name, (line, value) in node.entries.items():
        here = given.places[name] = place.child(name, line)
        if name not in keys:
            raise UnknownKeyError(here, name, keys)
        kind, default = keys[name]
        given.values[name] = None if default is None and is_empty(value) else kind.read(value, here)
    return given


@dataclass(frozen=True)
class Block(Kind):
    """A nested block with the keys of `schema`."""

    schema: type

    @property
    def keys(self) -> dict[str, Key]:
        return keys_of(self.schema)

    @property
    def expects(self) -> str:
        return "a block"

    def read(self, node: Node, place: Place) -> Any:
        return read_keys(node, place, self.keys)
