"""YAML as a tree of text that remembers its lines.

Nothing is converted here. The schema decides what a scalar means, so that `no` can be a name
and `1e-3` a number, and the limits are enforced while the parser is still reading.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from damped_consensus_ros.scenario.errors import Place, ScenarioError, quote
from damped_consensus_ros.scenario.text import tidy

MAX_DEPTH = 16
MAX_VALUES = 200_000
"""Keys, values, lists and blocks in a file, an alias counting as all that it stands for."""

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")
_DECIMALS = re.compile(r"\d+([eE][-+]?\d+)?")
_MERGE = "<<"
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels; flatten it"


@dataclass(frozen=True)
class ScalarNode:
    line: int
    text: str
    span: tuple[int, int]
    """The columns at which it starts and ends."""


@dataclass(frozen=True)
class SequenceNode:
    line: int
    items: list[Node]


@dataclass(frozen=True)
class MappingNode:
    line: int
    entries: dict[str, tuple[int, Node]]
    """By key in lower case: the key's line, and the value."""


Node = ScalarNode | SequenceNode | MappingNode


def is_empty(node: Node) -> bool:
    """Tell whether a value is YAML's null."""
    return isinstance(node, ScalarNode) and node.text.lower() in ("", "~", "null")


def parse_document(text: str, source: str) -> Node:
    """Return the tree of the one YAML document in `text`."""
    text = tidy(text, source)
    try:
        documents = _Composer(yaml.parse(text, _LOADER), source).documents()
        first, second = next(documents, None), next(documents, None)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    if first is None:
        raise Place(source, 1).error("is empty; a scenario needs `robot` and `agents`")
    if second is not None:
        raise Place(source, second.line).error("a second document starts here; remove the `---`")
    return first


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> ScenarioError:
    lines = text.rstrip().split("\n")
    mark = error.problem_mark or error.context_mark
    index = min(mark.line if mark else 0, len(lines) - 1)
    if "nesting depth" in (error.problem or ""):  # libyaml reads ahead, and may notice first
        return Place(source, index + 1).error(_TOO_DEEP)
    if "\t" in lines[index]:
        remedy = "replace the tabs with spaces"
    elif lines[index].lstrip().startswith("```"):
        remedy = "remove the Markdown fences"
    elif error.context_mark and "flow" in (error.context or ""):
        remedy = f"check the commas and brackets from line {error.context_mark.line + 1} on"
    else:
        remedy = "check the indentation, the quotes and the space after each colon, here and above"
    return Place(source, index + 1).error(
        f"not valid YAML at {quote(lines[index].strip())} ({error.problem}); {remedy}"
    )


class _Composer:
    """Builds trees from the parser's events."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._root = Place(source)
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def documents(self) -> Iterator[Node]:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, self._root, 0)
                if not is_empty(node):
                    yield node

    def _node(self, event: Any, place: Place, depth: int) -> Node:
        line = event.start_mark.line + 1
        place = Place(place.source, line, place.key)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", place)
        if depth > MAX_DEPTH:
            raise place.error(_TOO_DEEP)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise place.error(f"the tag {quote(event.tag)} means nothing here; remove it")
        before = self._values
        self._count(1, place)
        node: Node
        if isinstance(event, yaml.SequenceStartEvent):
            children = enumerate(self._children())
            node = SequenceNode(
                line, [self._node(child, place.child(i, line), depth + 1) for i, child in children]
            )
        elif isinstance(event, yaml.MappingStartEvent):
            node = MappingNode(line, self._entries(place, depth + 1))
        else:
            span = (event.start_mark.column, event.end_mark.column)
            node = ScalarNode(line, event.value.strip(), span)
        if event.anchor:
            self._anchors[event.anchor] = (node, self._values - before)
        return node

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _entries(self, place: Place, depth: int) -> dict[str, tuple[int, Node]]:
        entries: dict[str, tuple[int, Node]] = {}
        for event in self._children():
            key = self._node(event, place, depth)
            if not isinstance(key, ScalarNode):
                raise place._replace(line=key.line).error(
                    "a key must be one word; remove the brackets around it"
                )
            name = key.text.lower()
            here = place.child(name, key.line)
            value = self._node(next(self._events), here, depth)
            if entries and is_empty(value) and _DECIMALS.fullmatch(name):
                _refuse_decimal_comma(entries, name, place)
            if name in entries:
                raise here.error(f"already given on line {entries[name][0]}; remove one of the two")
            entries[name] = (key.line, value)
        return _merged(entries, place) if _MERGE in entries else entries

    def _alias(self, anchor: str, place: Place) -> Node:
        if anchor not in self._anchors:
            raise place.error(f"the alias {quote(anchor)} is unknown here; define its anchor above")
        node, values = self._anchors[anchor]
        self._count(values, place)
        return node

    def _count(self, values: int, place: Place) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise place.error(
                f"past the limit of {MAX_VALUES:,} values, with aliases expanded; "
                "move what the agents share into `robot`"
            )


def _refuse_decimal_comma(
    entries: dict[str, tuple[int, Node]], decimals: str, place: Place
) -> None:
    """Between braces, YAML reads `fuel: 0,7` as `fuel: 0` followed by a key `7`."""
    name, (line, whole) = next(reversed(entries.items()))
    if isinstance(whole, ScalarNode):
        raise place.child(name, line).error(decimal_comma(f"{whole.text},{decimals}"))


def decimal_comma(text: str) -> str:
    """Return the problem and the remedy for a number such as `0,7`."""
    if text.count(",") == 1 and "." not in text:
        return f"{quote(text)} has a decimal comma; write {quote(text.replace(',', '.'))}"
    return f"{quote(text)} has a comma; write a decimal point, and no thousands separator"


def _merged(entries: dict[str, tuple[int, Node]], place: Place) -> dict[str, tuple[int, Node]]:
    """Apply `<<`: a block's own keys win, then those of the earliest merged block."""
    line, value = entries.pop(_MERGE)
    for other in value.items if isinstance(value, SequenceNode) else [value]:
        if not isinstance(other, MappingNode):
            raise place.child(_MERGE, line).error("only blocks can be merged; alias a block")
        for name, entry in other.entries.items():
            entries.setdefault(name, entry)
    return entries
