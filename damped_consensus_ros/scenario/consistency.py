"""The rules that span several keys."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from damped_consensus_ros.planning.fleet import is_uniform
from damped_consensus_ros.planning.space import least_gaps
from damped_consensus_ros.scenario.blocks import Given
from damped_consensus_ros.scenario.errors import Place, quote, some_of
from damped_consensus_ros.scenario.model import Scenario
from damped_consensus_ros.scenario.settings import Safety
from damped_consensus_ros.scenario.topics import command_topic, odometry_topic, thruster_topics

GOAL_DELAY = 0.2
"""s, unless the file says with `start_delay` that its fleet needs another time."""
_AGENT_VECTORS = ("position", "velocity", "offset")
_AGENT_TOPICS = ("state", "status", "plan", "beacon", "request")
_TIMEOUTS = ("odometry_timeout", "peer_timeout", "guard_timeout")


def count_axes(top: Given, agents: list[Given]) -> int:
    """Return the number of axes, on which every vector of the file must agree."""
    stated = [found for agent in agents for found in _lengths(agent, *_AGENT_VECTORS)]
    stated += [(1, agent.at("modal")) for agent in agents if agent.values.get("modal")]
    if "axes" in top.values:
        stated.insert(0, (top.values["axes"], top.at("axes")))
    axes = stated[0][0] if stated else Scenario.axes
    origins = [found for agent in agents for found in _lengths(agent, "odometry.origin.position")]
    obstacles = [
        (len(obstacle.center), top.at("obstacles").child(i, top.at("obstacles").line))
        for i, obstacle in enumerate(top.values.get("obstacles", ()))
    ]
    others = _lengths(top, "destination", "arena.min", "arena.max", "plant.tilt", "plant.current")
    for length, place in (*stated, *origins, *obstacles, *others):
        if length != axes:
            why = (
                f"{stated[0][1].key} on line {stated[0][1].line}"
                if stated
                else "the default `axes`"
            )
            raise place.error(
                f"is for {length} {'axis' if length == 1 else 'axes'}, but {why} is for {axes}; "
                "give every vector one number for each axis"
            )
    return axes


def _lengths(given: Given, *paths: str) -> Iterator[tuple[int, Place]]:
    for path in paths:
        name, _, rest = path.partition(".")
        value = given.values.get(name)
        if value is not None:
            yield from _lengths(value, rest) if rest else [(len(value), given.at(name))]


def fit_timeouts(scenario: Scenario, top: Given) -> Scenario:
    """Make each time-out last two control periods, or it would run out between two ticks."""
    least, given = 2 / scenario.rate, top.values.get("safety")
    short = [key for key in _TIMEOUTS if getattr(scenario.safety, key) < least]
    for key in short:
        if given and key in given.values:
            raise given.at(key).error(
                f"is less than two control periods at {scenario.rate:g} Hz; "
                "raise it or `rate`, or leave it out"
            )
    fitted = dict.fromkeys(short, least)
    if scenario.safety.goal_delay is None and scenario.safety.start_delay == Safety.start_delay:
        fitted["goal_delay"] = GOAL_DELAY
    return replace(scenario, safety=replace(scenario.safety, **fitted))


def fit_margin(scenario: Scenario) -> Scenario:
    """In format 2, leave room for the errors that feedback allows, as far as the places do."""
    by_default = scenario.version > 1 or any(robot.steers for robot in scenario.robots)
    if not by_default or "margin" in scenario.places or not scenario.reserve:
        return scenario
    radius = np.array([robot.radius for robot in scenario.robots])
    gap = np.inf
    if scenario.formation and radius.any():
        gap = scenario.formation.spacing - 2 * radius.max()
    elif radius.any():
        gap = least_gaps(np.array([robot.offset for robot in scenario.robots]), radius).min()
    return replace(
        scenario, margin=min(max(round(float(gap) / 2, 6), 0.0), scenario.tolerance.position)
    )


def check_consistency(scenario: Scenario, top: Given, agents: list[Given]) -> None:
    """Refuse keys that are each valid but contradict one another."""
    _check_names(scenario, agents)
    _check_topics(scenario, agents)
    _check_formation(scenario, agents)
    _check_edges(scenario)
    _check_arrival(scenario, agents)
    arena = scenario.arena
    if arena and any(low >= high for low, high in zip(arena.min, arena.max, strict=True)):
        raise top.values["arena"].at("max").error("is not above `min` on every axis; raise it")


def _check_names(scenario: Scenario, agents: list[Given]) -> None:
    first: dict[str, Given] = {}
    for robot, given in zip(scenario.robots, agents, strict=True):
        other = first.setdefault(robot.name, given)
        if other is not given:
            raise given.at("name").error(
                f"{quote(robot.name)} is already the name on line {other.at('name').line}; "
                "give each robot its own"
            )


def _check_topics(scenario: Scenario, agents: list[Given]) -> None:
    """Two robots on one topic would fly by each other's state, or on each other's command."""
    users = {
        f"{robot}/{topic}": f"the agent's own {topic}"
        for robot in scenario.names
        for topic in _AGENT_TOPICS
    }
    for robot, given in zip(scenario.robots, agents, strict=True):
        commands = [("command", name) for name in (command_topic(robot), *thruster_topics(robot))]
        for block, name in (("odometry", odometry_topic(robot)), *commands):
            if name in users:
                raise given.at(block).error(
                    f"the topic {name} already carries {users[name]}; give each its own topic"
                )
            users[name] = f"the {block} of {robot.name}"


def _check_formation(scenario: Scenario, agents: list[Given]) -> None:
    if scenario.formation is None:
        return
    if scenario.axes == 1 and scenario.formation.shape != "line":
        raise scenario.place("formation").error(
            f"a {scenario.formation.shape} needs two axes; use `shape: line`"
        )
    if scenario.axes == 1 and scenario.formation.rotation:
        raise scenario.place("formation").error("cannot turn on one axis; remove `rotation`")
    for given in agents:
        if "offset" in given.values:
            raise given.at("offset").error("`formation` assigns the offsets; remove one of the two")


def _check_edges(scenario: Scenario) -> None:
    names = set(scenario.names)
    for name in (name for edge in scenario.graph.edges for name in edge if name not in names):
        raise scenario.place("graph").error(
            f"an edge names {quote(name)}, which is no robot; use {some_of(scenario.names)}"
        )


def _check_arrival(scenario: Scenario, agents: list[Given]) -> None:
    """Refuse now what the planner would refuse once the robots are on the floor."""
    b = np.array([robot.drag / robot.mass for robot in scenario.robots])
    if scenario.arrival == "rest" or is_uniform(b):
        return
    odd = int(np.abs(b - b[0]).argmax())
    key = "drag" if scenario.robots[odd].drag != scenario.robots[0].drag else "mass"
    raise (
        agents[odd]
        .at(key)
        .error(
            f"drag/mass is {b[odd]:.15g} 1/s for {scenario.names[odd]} but {b[0]:.15g} 1/s for "
            f"{scenario.names[0]}, so after meeting on the move they would coast apart; "
            "set `arrival: rest`"
        )
    )
