"""The keys of a scenario file, from the schema that validates them."""

from collections.abc import Iterator
from dataclasses import MISSING

from markup import table

from damped_consensus_ros.scenario.agents import MAX_ROBOTS, OWN_KEYS, SHARED_KEYS
from damped_consensus_ros.scenario.blocks import Block, Key
from damped_consensus_ros.scenario.document import MAX_DEPTH, MAX_VALUES
from damped_consensus_ros.scenario.formats import FORMAT_2_DEFAULTS
from damped_consensus_ros.scenario.graph import Graph
from damped_consensus_ros.scenario.loader import TOP_KEYS
from damped_consensus_ros.scenario.text import MAX_BYTES
from damped_consensus_ros.scenario.values import MAX_MAGNITUDE, MIN_POSITIVE, Number

INTRODUCTION = """# Scenario keys

[Scenario files](../scenario.md) explains how the keys work together. If a key's default
depends on other keys, it is given in the last column."""


def paragraphs() -> Iterator[str]:
    yield INTRODUCTION
    yield from _section("Top level", TOP_KEYS, nested=False)
    yield from _section("In `robot`, or in any agent", SHARED_KEYS, block="robot.")
    yield from _section("In an agent only", OWN_KEYS)
    for name, (kind, _) in TOP_KEYS.items():
        if name != "robot" and isinstance(kind, Block):
            yield from _section(f"In `{name}`", kind.keys, block=f"{name}.")
    limits = {
        "File size": f"{MAX_BYTES >> 20} MiB",
        "Nesting": f"{MAX_DEPTH} levels",
        "Keys and values, with every alias expanded": f"{MAX_VALUES:,}",
        "Robots": f"{MAX_ROBOTS:,}",
        "Magnitude of a number": f"{MAX_MAGNITUDE:g}",
        "Least value of a key that must be > 0": f"{MIN_POSITIVE:g}",
    }
    yield "## Limits"
    yield table(("What", "Limit"), limits.items())


def _section(
    title: str, keys: dict[str, Key], *, nested: bool = True, block: str = ""
) -> Iterator[str]:
    yield f"## {title}"
    header = ("Key", "Value", "Unit", "Default", "Meaning")
    yield table(header, _rows(keys, block, "", nested=nested))


def _rows(
    keys: dict[str, Key], block: str, prefix: str, *, nested: bool
) -> Iterator[tuple[str, ...]]:
    for name, key in keys.items():
        kind, default = key.kind, _default(key)
        if (path := block + prefix + name) in FORMAT_2_DEFAULTS:
            default += f"; in format 2, {_default(Key(kind, FORMAT_2_DEFAULTS[path]))}"
        yield f"`{prefix}{name}`", kind.expects, kind.unit, default, kind.meaning
        if nested and isinstance(kind, Block):
            yield from _rows(kind.keys, block, f"{prefix}{name}.", nested=True)


def _default(key: Key) -> str:
    """Return the default as a file would have it; nothing where the meaning has to say it."""
    kind, default = key
    if default is MISSING:
        return "required"
    if isinstance(default, Graph):
        return f"`{default.kind}`"
    if isinstance(default, str | bool):
        return f"`{str(default).lower()}`"
    if isinstance(default, int | float):
        return "" if isinstance(kind, Number) and not kind.admits(default) else f"`{default:g}`"
    return ""
