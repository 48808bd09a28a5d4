"""Read a scenario from a file, from a shipped name or from text."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace

from damped_consensus_ros.scenario.agents import OWN_KEYS, Agents, Defaults, build_robot
from damped_consensus_ros.scenario.blocks import Block, Given, Key, keys_of, read_keys
from damped_consensus_ros.scenario.consistency import (
    check_consistency,
    count_axes,
    fit_margin,
    fit_timeouts,
)
from damped_consensus_ros.scenario.document import MappingNode, Node, parse_document
from damped_consensus_ros.scenario.errors import Place, UnknownKeyError
from damped_consensus_ros.scenario.formats import with_format_defaults, with_steering_defaults
from damped_consensus_ros.scenario.goals import check_goals
from damped_consensus_ros.scenario.model import Scenario
from damped_consensus_ros.scenario.shipped import find_scenario
from damped_consensus_ros.scenario.text import read_text

TOP_KEYS = {
    "robot": Key(Defaults("Defaults for every agent."), None),
    "agents": Key(Agents("The robots. Results keep this order.")),
} | keys_of(Scenario)


def load_scenario(path_or_name: str | os.PathLike[str]) -> Scenario:
    """Read the scenario at a path, or else the shipped one of that name.

    Raises:
        ScenarioError: The file cannot be read, or has a mistake.
    """
    path = find_scenario(path_or_name)
    return parse_scenario(read_text(path), str(path))


def parse_scenario(text: str, source: str = "<scenario>") -> Scenario:
    """Read a scenario from YAML text. Messages call it `source`."""
    document = parse_document(text, source)
    place = Place(source, document.line)
    _check_version(document, place)
    top = with_format_defaults(_read_top(document, place))
    if "agents" not in top.values:
        raise top.at("agents").error("is missing; list the robots, as `- {name: a1, position: 0}`")
    defaults = top.values.get("robot") or Given(place, {}, {})
    agents = [agent.over(defaults) for agent in top.values["agents"]]
    axes = count_axes(top, agents)
    robots = tuple(build_robot(agent, axes) for agent in agents)
    top = with_steering_defaults(top, robots)
    scenario = top.build(
        Scenario, robots=robots, axes=axes, text=text, source=source, places=top.places
    )
    if not scenario.plant.tilt:
        scenario = replace(scenario, plant=replace(scenario.plant, tilt=(0.0,) * axes))
    check_consistency(scenario, top, agents)
    check_goals(scenario)
    return fit_timeouts(fit_margin(scenario), top)


def _read_top(document: Node, place: Place) -> Given:
    """Read every key. One that belongs to another block is most often a slip in the indentation."""
    try:
        return read_keys(document, place, TOP_KEYS)
    except UnknownKeyError as error:
        name, known = error.name, ", ".join(error.known)
        homes = "in an agent" if name in OWN_KEYS else " or ".join(_homes(name, TOP_KEYS))
        if not homes:
            raise
        raise error.place.error(f"belongs {homes}; move it, or use one of {known}") from None


def _homes(name: str, keys: dict[str, Key], path: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield the blocks that have a key of this name."""
    if name in keys:
        yield f"in `{'.'.join(path)}`" if path else "at the top level"
    for block, (kind, _) in keys.items():
        if isinstance(kind, Block):
            yield from _homes(name, kind.keys, (*path, block))


def _check_version(document: Node, place: Place) -> None:
    """Refuse a file of a later format for its version, not for the first key that is new."""
    if isinstance(document, MappingNode) and "version" in document.entries:
        line, value = document.entries["version"]
        TOP_KEYS["version"].kind.read(value, place.child("version", line))
