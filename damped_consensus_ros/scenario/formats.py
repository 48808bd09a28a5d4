"""The versions of the file format. Every key works in every one: they differ only in defaults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from damped_consensus_ros.scenario.blocks import Given
from damped_consensus_ros.scenario.robot import Robot
from damped_consensus_ros.scenario.settings import Safety, Tolerance

LATEST_FORMAT = 2

FORMAT_2_DEFAULTS: dict[str, Any] = {
    "reserve": 0.25,
    "on_abort": "brake",
    "on_conflict": "detour",
    "assignment": "fastest",
    "safety.max_gap": 1.0,
}
"""By key; one inside a block is written `block.key`. The schema holds the defaults of format 1."""


def with_format_defaults(top: Given) -> Given:
    """Return a file's top-level keys, with those that it leaves to its format filled in."""
    if top.values.get("version", 1) < 2:
        return top
    return _with_defaults(top, FORMAT_2_DEFAULTS)


def with_steering_defaults(top: Given, robots: Sequence[Robot]) -> Given:
    """Fill in what a fleet needs, in any format, if one of its robots cannot push sideways.

    Such a robot needs feedback, is planned to a stop, and parks no finer than its size allows.
    """
    radii = [robot.radius for robot in robots if robot.steers]
    if not radii:
        return top
    if top.values.get("arrival") == "free":
        raise top.at("arrival").error(
            "a robot that must turn to steer is planned to a stop; write rest"
        )
    if top.values.get("reserve") == 0:
        raise top.at("reserve").error(
            "a robot that must turn to steer needs feedback; leave it out"
        )
    size = max(radii)
    defaults = {key: FORMAT_2_DEFAULTS[key] for key in ("reserve", "on_conflict")} | {
        "arrival": "rest",
        "rate": 50.0,
        "tolerance.position": max(Tolerance.position, size / 4),
        "tolerance.velocity": max(Tolerance.velocity, size / 8),
        "safety.max_jump": max(Safety.max_jump, size / 2),
    }
    return _with_defaults(top, defaults)


def _with_defaults(top: Given, by_path: dict[str, Any]) -> Given:
    defaults = Given(top.place, {}, {})
    for path, value in by_path.items():
        *blocks, name = path.split(".")
        given = defaults
        for block in blocks:
            given = given.values.setdefault(block, Given(given.at(block), {}, {}))
        given.values[name] = value
    return top.over(defaults)
