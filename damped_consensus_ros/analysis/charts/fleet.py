"""The marks that the charts of a plan and of a flight share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.analysis.charts.chart import Chart, Line, Mark
from damped_consensus_ros.core.colours import CROWD, INK, robot_colours
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.records import Offer
from damped_consensus_ros.planning.sets import AttainableSet
from damped_consensus_ros.planning.space import AXIS_NAMES
from damped_consensus_ros.scenario import Scenario

MOST_NAMES = 12
"""The most robots that get a lane and a cross each. More are a crowd."""
LONGEST_NAME = 14
LANE = 0.4
"""The height of full thrust in a lane, whose neighbours are 1 away."""
FORWARDS, BACKWARDS = (118, 42, 131), (27, 120, 55)
"""RGB of a crowd's full thrust: a purple and a green that the colour-blind tell apart."""


class Pens:
    """How each robot is drawn. Those that bind stand out, and in a crowd the others are grey."""

    def __init__(self, names: Sequence[str], binding: Sequence[str]) -> None:
        half = LONGEST_NAME // 2
        self.names = [
            n if len(n) <= LONGEST_NAME else f"{n[: half - 1]}…{n[-half:]}" for n in names
        ]
        self.binding = [robot for robot, name in enumerate(names) if name in binding]
        self.colours = robot_colours(len(names), self.binding)

    def line(self, robot: int, points: Array, weight: float = 1.0, **style: Any) -> Line:
        """Return a line of one robot, `weight` times as wide as its path."""
        colour = self.colours[robot]
        width = 0.6 if colour == CROWD else 1.9 if robot in self.binding else 1.3
        return Line(points, colour, weight * width, label=self.names[robot], robot=robot, **style)

    def lines(self, curves: Iterable[Array], weight: float = 1.0, **style: Any) -> list[Line]:
        """Return a line for each robot."""
        return [self.line(robot, points, weight, **style) for robot, points in enumerate(curves)]

    @property
    def legend(self) -> list[Line]:
        """An entry for each robot that has a colour, and one for all the others."""
        none = np.empty((0, 2))
        entries = [
            replace(line, label=line.label + " (binds)" * (line.robot in self.binding))
            for line in self.lines([none] * len(self.names))
            if line.colour != CROWD
        ]
        if others := len(self.names) - len(entries):
            entries.append(Line(none, CROWD, label=f"{others} {'others' if entries else 'robots'}"))
        return entries


def map_chart(scenario: Scenario, up: int, marks: Sequence[Mark]) -> Chart:
    """Return marks among the scenario's fixtures, to scale, on the x axis and the axis `up`."""
    view, name = [0, up], AXIS_NAMES[up]
    fixtures = []
    if arena := scenario.arena:
        walls = box(np.take(arena.min, view), np.take(arena.max, view))
        fixtures.append(Line(walls, INK, 1.5, label="arena"))
    for each in scenario.obstacles:
        centre, reach = np.take(each.center, view), each.reach[view]
        outline = box(centre - reach, centre + reach) if each.size else disc(centre, each.radius)
        fixtures.append(Line(outline, INK, 0, fill=0.3, label="obstacle"))
    title = "Paths" if scenario.axes == 2 else f"Paths in the x–{name} plane"
    return Chart(
        title, "x (m)", f"{name} (m)", [*fixtures, *marks], f"paths-x{name}", to_scale=True
    )


def box(low: ArrayLike, high: ArrayLike) -> Array:
    """Return the closed outline between two corners."""
    return np.where([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], high, low)


def disc(centre: ArrayLike, radius: float) -> Array:
    """Return the closed outline of a disc."""
    angle = np.linspace(0, 2 * np.pi, 49)
    outline: Array = np.add(centre, radius * np.column_stack([np.cos(angle), np.sin(angle)]))
    return outline


def steps(lane: int, edges: Array, shares: Array, *, closed: bool = False) -> Array:
    """Return (K,) shares of full thrust between (K + 1,) instants, as a trace in a lane.

    A `closed` one starts and ends on the lane's middle, so that it can be filled.
    """
    shares = np.nan_to_num(shares).round(3)
    changes = np.flatnonzero(np.diff(shares, prepend=np.inf))
    x, y = np.repeat([*edges[changes], edges[-1]], 2), np.pad(np.repeat(shares[changes], 2), 1)
    return np.column_stack([x, LANE * y - lane])[slice(None) if closed else slice(1, -1)]


def attainable(offer: Offer, time: float) -> AttainableSet:
    """Return the values of (position − offset, velocity) that a robot can have on the x axis."""
    return AttainableSet(
        offer.position[0] - offer.offset[0],
        offer.velocity[0],
        time,
        drag=offer.drag,
        fuel=offer.fuel,
        mass=offer.mass,
        max_thrust=offer.max_thrust,
    )
