"""The versions of the file format. Every key works in every one: they differ only in defaults."""

from __future__ import annotations

from typing import Any

from damped_consensus_ros.scenario.blocks import Given

LATEST_FORMAT = 2

FORMAT_2_DEFAULTS: dict[str, Any] = {
    "reserve": 0.25,
    "on_abort": "brake",
    "on_conflict": "detour",
}
"""By key; one inside a block is written `block.key`. The schema holds the defaults of format 1."""


def with_format_defaults(top: Given) -> Given:
    """Return a file's top-level keys, with those that it leaves to its format filled in."""
    if top.values.get("version", 1) < 2:
        return top
    defaults = Given(top.place, {}, {})
    for path, value in FORMAT_2_DEFAULTS.items():
        *blocks, name = path.split(".")
        given = defaults
        for block in blocks:
            given = given.values.setdefault(block, Given(given.at(block), {}, {}))
        given.values[name] = value
    return top.over(defaults)
