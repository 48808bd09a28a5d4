"""What the live view shows, as markers in the common frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from damped_consensus_ros.control.frames import spatial
from damped_consensus_ros.core.colours import PALETTE
from damped_consensus_ros.core.records import FlightPlan, Leg, Meeting
from damped_consensus_ros.scenario import Scenario

LEAST_RADIUS = 0.03
"""m, at which a robot without a radius is drawn."""
PATH_POINTS = 60
LINE = 0.2
"""The width of a line, as a share of the smallest robot's radius."""
GREY = ColorRGBA(r=0.45, g=0.45, b=0.45, a=1.0)
ALARM = ColorRGBA(r=0.8, g=0.1, b=0.1, a=1.0)


class Painter:
    """Makes one fleet's markers. A robot's markers have its index in the scenario as their id."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._radii = [robot.radius or LEAST_RADIUS for robot in scenario.robots]
        self._line = LINE * min(self._radii)
        indices = range(len(scenario.robots))
        # Making a message costs more than sending it, so those that move are made once.
        self._bodies = [self._disc("robots", i, alpha=1.0) for i in indices]
        self._labels = [self._marker("fuel", i, Marker.TEXT_VIEW_FACING) for i in indices]

    def robot(
        self, index: int, position: Sequence[float], fuel_left: float, aborted: bool
    ) -> list[Marker]:
        """Return a robot's body, and its label with the share of its fuel that is left."""
        body, label, radius = self._bodies[index], self._labels[index], self._radii[index]
        x, y, z = self._spot(index, position)
        _place(body, (x, y, z))
        _place(label, (x, y + 2 * radius, z + radius))
        name = self._scenario.names[index]
        label.text = f"{name}\n{fuel_left:.0%}" + "\naborted" * aborted
        label.scale.z, label.color = radius, ALARM if aborted else GREY
        return [body, label]

    def leg(self, index: int, leg: Leg, meeting: Meeting) -> list[Marker]:
        """Return a robot's planned path, and its place in the formation."""
        path = self._marker("paths", index, Marker.LINE_STRIP)
        positions, _ = leg.trajectory.states(np.linspace(0.0, leg.time, PATH_POINTS))
        path.points = _points(self._spot(index, position) for position in positions.tolist())
        path.scale.x = self._line
        place = self._disc("formation", index, alpha=0.25)
        _place(place, self._spot(index, np.add(meeting.position, leg.offer.offset).tolist()))
        return [path, place]

    def preview(self, plan: FlightPlan) -> list[Marker]:
        """Return the paths and places of a plan that is not flown, and erase those of any other."""
        legs, markers = {leg.offer.name: leg for leg in plan.legs}, []
        for index, name in enumerate(self._scenario.names):
            pair = self.leg(index, legs[name], plan.meeting) if name in legs else self.no_leg(index)
            for marker in pair:
                marker.ns, marker.color.a = f"preview {marker.ns}", marker.color.a / 2
            markers += pair
        return markers

    def no_leg(self, index: int) -> list[Marker]:
        """Return what erases a robot's path and place."""
        markers = [self._marker(layer, index, Marker.ARROW) for layer in ("paths", "formation")]
        for marker in markers:
            marker.action = Marker.DELETE
        return markers

    def arena(self) -> list[Marker]:
        """Return the outline of the arena's floor, if there is one."""
        if self._scenario.arena is None:
            return []
        x0, y0, z = spatial(self._scenario.arena.min)
        x1, y1, _ = spatial(self._scenario.arena.max)
        outline = self._marker("arena", 0, Marker.LINE_STRIP)
        outline.points = _points([(x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z), (x0, y0, z)])
        outline.scale.x, outline.color = self._line, GREY
        return [outline]

    def obstacles(self) -> list[Marker]:
        """Return the obstacles. On fewer than three axes they are as thick as the largest robot."""
        markers, axes = [], self._scenario.axes
        for index, obstacle in enumerate(self._scenario.obstacles):
            ball = Marker.SPHERE if axes == 3 else Marker.CYLINDER
            marker = self._marker("obstacles", index, Marker.CUBE if obstacle.size else ball)
            size = [*(2 * obstacle.reach).tolist(), *[2 * max(self._radii)] * (3 - axes)]
            marker.scale.x, marker.scale.y, marker.scale.z = size
            marker.color = GREY
            _place(marker, spatial(obstacle.center))
            markers.append(marker)
        return markers

    def _spot(self, index: int, position: Sequence[float]) -> Sequence[float]:
        """Return where to draw a position. Points on one axis get a lane each, to be told apart."""
        if self._scenario.axes == 1 and not self._scenario.robots[index].radius:
            return position[0], -4 * LEAST_RADIUS * index, 0.0
        return spatial(position[: self._scenario.axes])

    def _disc(self, layer: str, index: int, alpha: float) -> Marker:
        disc = self._marker(layer, index, Marker.SPHERE, alpha)
        disc.scale.x = disc.scale.y = 2 * self._radii[index]
        disc.scale.z = disc.scale.x if self._scenario.axes == 3 else disc.scale.x / 4
        return disc

    def _marker(self, layer: str, index: int, kind: int, alpha: float = 1.0) -> Marker:
        """The stamp stays zero, which viewers take for "now" on any clock."""
        red, green, blue = (byte / 255 for byte in bytes.fromhex(PALETTE[index % len(PALETTE)][1:]))
        marker = Marker(ns=layer, id=index, type=kind, action=Marker.ADD)
        marker.header.frame_id = self._scenario.frame
        marker.color = ColorRGBA(r=red, g=green, b=blue, a=alpha)
        return marker


def _place(marker: Marker, position: Sequence[float]) -> None:
    point = marker.pose.position
    point.x, point.y, point.z = map(float, position)


def _points(positions: Iterable[Sequence[float]]) -> list[Point]:
    return [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in positions]
