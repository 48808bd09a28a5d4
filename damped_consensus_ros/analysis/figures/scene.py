"""A manoeuvre made ready for drawing: sampled paths, colours, and the choice of coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from damped_consensus_ros.core.colours import CROWD, INK, robot_colours
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.records import FlightPlan, Leg
from damped_consensus_ros.manoeuvre.plans import make_fleet
from damped_consensus_ros.planning.fleet import is_uniform
from damped_consensus_ros.scenario import Scenario

Coordinates = Literal["physical", "modal"]
Floats = NDArray[np.float64]

SAMPLES_PER_PHASE = 24
LONGEST_NAME = 14
START: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "linestyle": "none"}
MEETING: dict[str, Any] = {"marker": "*", "markersize": 13, "linestyle": "none", "color": INK}


@dataclass(frozen=True)
class Track:
    """One robot's leg, sampled at K times that include every switch."""

    leg: Leg
    colour: str
    binds: bool
    times: Floats
    """s, shape (K,)."""
    position: Floats
    """m in the common frame, shape (K, D)."""
    velocity: Floats
    """m/s, shape (K, D)."""

    @property
    def name(self) -> str:
        """The robot's name, without its middle if it would crowd out the panels."""
        name, half = self.leg.offer.name, LONGEST_NAME // 2
        return name if len(name) <= LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"

    @property
    def pen(self) -> dict[str, Any]:
        """Line properties that bring the binding robots forward."""
        return {"color": self.colour, "linewidth": 2.0 if self.binds else 1.1, "zorder": 3}


class Scene:
    """What every panel of one figure draws from."""

    def __init__(
        self, scenario: Scenario, manoeuvre: FlightPlan, coordinates: Coordinates = "physical"
    ) -> None:
        self.scenario, self.meeting = scenario, manoeuvre.meeting
        self.fleet = make_fleet(scenario, [leg.offer for leg in manoeuvre.legs])
        self.axes = len(self.meeting.position)
        self.tracks = _tracks(manoeuvre)
        self.damping = float(self.fleet.b[0]) if is_uniform(self.fleet.b) else 0.0
        """1/s, the drag over mass that all robots share, or else zero."""
        self.modal = self._is_modal(coordinates)

    @property
    def title(self) -> str:
        count = len(self.tracks)
        robots = "1 robot meets" if count == 1 else f"{count} robots meet"
        return f"{robots} after {self.meeting.time:.5g} s"

    @property
    def plane_labels(self) -> tuple[str, str]:
        """Of the two coordinates that `in_plane` returns."""
        if self.modal:
            return "$x_1 = p + v/b$ (m)", "$x_2 = -v/b$ (m)"
        return (
            "position − offset (m)" if self.fleet.offset.any() else "position (m)",
            "velocity (m/s)",
        )

    def in_plane(self, states: Floats) -> Floats:
        """(K, 2) positions and velocities on one axis, in the figure's coordinates."""
        if not self.modal:
            return states
        glide = states[:, 1] / self.damping
        return np.column_stack([states[:, 0] + glide, -glide])

    def draw_curves(self, axes: Axes, curves: Sequence[Floats], **style: Any) -> None:
        """Draw a (K, 2) curve for each robot, with the crowd faint and behind the others."""
        pairs = list(zip(self.tracks, curves, strict=True))
        crowd = [curve for track, curve in pairs if track.colour == CROWD]
        faint: dict[str, Any] = style | {"color": CROWD, "linewidth": 0.6, "zorder": 2}
        axes.add_collection(LineCollection(crowd, **faint))
        for track, curve in pairs:
            if track.colour != CROWD:
                axes.plot(*curve.T, **(track.pen | style))
        axes.autoscale_view()

    def draw_dots(self, axes: Axes, points: Sequence[Floats], *, filled: bool) -> None:
        """Mark a (2,) point for each robot."""
        colours = [track.colour for track in self.tracks]
        x, y = np.transpose(points)
        axes.scatter(
            x,
            y,
            s=[9 if colour == CROWD else 30 for colour in colours],
            edgecolors=colours,
            facecolors=colours if filled else "white",
            zorder=4,
        )

    def mark_meeting(self, axes: Axes) -> None:
        point = self.in_plane(np.array([self.meeting.position + self.meeting.velocity]))
        axes.plot(*point.T, **MEETING, markeredgecolor="white", markeredgewidth=0.6, zorder=5)

    def legend(self) -> list[Artist]:
        """An entry for each robot that has a colour, and one for all the others."""
        entries: list[Artist] = [
            Line2D([], [], **track.pen, label=track.name + " (binds)" * track.binds)
            for track in self.tracks
            if track.colour != CROWD
        ]
        if others := len(self.tracks) - len(entries):
            label = f"{others} {'others' if entries else 'robots'}"
            entries.append(Line2D([], [], color=CROWD, label=label))
        return entries

    def _is_modal(self, coordinates: str) -> bool:
        if coordinates not in ("physical", "modal"):
            raise InvalidInputError(f"coordinates must be physical or modal, not {coordinates!r}")
        if coordinates == "modal" and (self.axes > 1 or not self.damping):
            raise InvalidInputError(
                "modal coordinates need one axis and one drag/mass above zero for all robots; "
                "use physical coordinates"
            )
        return coordinates == "modal"


def _tracks(manoeuvre: FlightPlan) -> list[Track]:
    binding = [
        i for i, leg in enumerate(manoeuvre.legs) if leg.offer.name in manoeuvre.meeting.binding
    ]
    colours = robot_colours(len(manoeuvre.legs), binding)
    return [
        Track(leg, colour, index in binding, *_sample(leg))
        for index, (leg, colour) in enumerate(zip(manoeuvre.legs, colours, strict=True))
    ]


def _sample(leg: Leg) -> tuple[Floats, Floats, Floats]:
    knots = leg.trajectory.knots
    times = np.linspace(knots[:-1], knots[1:], SAMPLES_PER_PHASE, axis=1).ravel()
    return times, *leg.trajectory.states(times)
