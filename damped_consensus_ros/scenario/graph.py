"""Who talks to whom when there is no coordinator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.scenario.errors import LONGEST_LIST, Place, some_of
from damped_consensus_ros.scenario.robot import Robot

Topology = Literal["complete", "ring", "line", "star"]

RANGE_ROUNDING = 1e-9
"""Relative. Robots that are written exactly one radio range apart hear each other."""


@dataclass(frozen=True)
class Graph:
    """The graph as a scenario states it. Patterns follow the order of the agents."""

    kind: Topology | Literal["range", "edges"] = "complete"
    range: float | None = None
    """m, between start positions, if `kind` is `range`."""
    edges: tuple[tuple[str, str], ...] = ()
    """Undirected, if `kind` is `edges`."""


def find_neighbours(
    graph: Graph, robots: tuple[Robot, ...], place: Place
) -> dict[str, tuple[str, ...]]:
    """Return each robot's neighbours in the scenario's order, or refuse a disconnected graph."""
    names = tuple(robot.name for robot in robots)
    if graph.kind == "complete":
        return {name: names[:i] + names[i + 1 :] for i, name in enumerate(names)}
    linked: list[set[int]] = [set() for _ in names]
    for i, j in _edges(graph, robots, place):
        if i != j:
            linked[i].add(j)
            linked[j].add(i)
    neighbours = {names[i]: tuple(names[j] for j in sorted(linked[i])) for i in range(len(names))}
    if len(parts := find_parts(neighbours)) > 1:
        remedy = "raise the range" if graph.kind == "range" else "add edges that join them"
        raise place.error(f"falls into {list_parts(parts)}; {remedy}")
    return neighbours


def find_parts(neighbours: dict[str, tuple[str, ...]]) -> list[list[str]]:
    """Return the connected parts of a graph, each in the graph's order."""
    order = {name: index for index, name in enumerate(neighbours)}
    parts = []
    seen: set[str] = set()
    for start in neighbours:
        if start in seen:
            continue
        part = [start]
        seen.add(start)
        for robot in part:  # grows while it is walked
            part += set(neighbours[robot]) - seen
            seen.update(neighbours[robot])
        parts.append(sorted(part, key=order.__getitem__))
    return parts


def list_parts(parts: list[list[str]]) -> str:
    """Return the parts in words, such as `2 parts, [a, b], [c]`."""
    return f"{len(parts)} parts, {', '.join(f'[{some_of(x)}]' for x in parts[:LONGEST_LIST])}"


def find_diameter(neighbours: dict[str, tuple[str, ...]]) -> int:
    """Return the most hops between two robots of a connected graph.

    Every robot's set of robots within reach is one integer's bits, and grows by a hop a round.
    """
    everyone = (1 << len(neighbours)) - 1
    reach = {name: 1 << i for i, name in enumerate(neighbours)}
    hops = 0
    while short := [name for name, bits in reach.items() if bits != everyone]:
        before = reach.copy()
        for name in short:
            for other in neighbours[name]:
                reach[name] |= before[other]
        hops += 1
    return hops


def _edges(graph: Graph, robots: tuple[Robot, ...], place: Place) -> list[tuple[int, int]]:
    count = len(robots)
    if graph.range is not None:
        return _within(graph.range, _positions(robots, place))
    if graph.kind == "edges":
        index = {robot.name: i for i, robot in enumerate(robots)}
        return [(index[a], index[b]) for a, b in graph.edges]
    if graph.kind == "star":
        return [(0, i) for i in range(1, count)]
    chain = [(i - 1, i) for i in range(1, count)]
    return [*chain, (count - 1, 0)] if graph.kind == "ring" else chain


def _positions(robots: tuple[Robot, ...], place: Place) -> NDArray[np.float64]:
    if unplaced := [robot.name for robot in robots if robot.position is None]:
        raise place.error(
            f"a range needs the position of {some_of(unplaced)}; give it, or list the edges"
        )
    return np.array([robot.position for robot in robots])


def _within(reach: float, positions: NDArray[np.float64]) -> list[tuple[int, int]]:
    edges = []
    for i, position in enumerate(positions):
        distance = np.linalg.norm(positions[:i] - position, axis=1)
        edges += [(i, j) for j in np.flatnonzero(distance <= reach * (1 + RANGE_ROUNDING)).tolist()]
    return edges
