"""A plan made ready for drawing: sampled paths, pens, and the choice of coordinates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import numpy as np

from damped_consensus_ros.analysis.charts.chart import Dots
from damped_consensus_ros.analysis.charts.fleet import Pens
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.manoeuvre.plans import make_fleet
from damped_consensus_ros.planning.fleet import is_uniform
from damped_consensus_ros.scenario import Scenario

Basis = Literal["physical", "modal"]

SAMPLES = 120


class Scene:
    """What every chart of one plan draws from."""

    def __init__(self, scenario: Scenario, plan: FlightPlan, basis: Basis = "physical") -> None:
        self.scenario, self.meeting, self.legs = scenario, plan.meeting, plan.legs
        self.fleet = make_fleet(scenario, [leg.offer for leg in plan.legs])
        self.pens = Pens([leg.offer.name for leg in plan.legs], plan.meeting.binding)
        even = np.linspace(0, plan.meeting.time, SAMPLES)
        self.times = [np.union1d(even, leg.trajectory.knots) for leg in plan.legs]
        """s, for each robot: K instants that include every switch."""
        states = [leg.trajectory.states(t) for leg, t in zip(plan.legs, self.times, strict=True)]
        self.positions, self.velocities = zip(*states, strict=True)
        """m and m/s in the common frame, (K, D) for each robot."""
        self.damping = float(self.fleet.b[0]) if is_uniform(self.fleet.b) else 0.0
        """1/s, the drag over mass that all robots share, or else zero."""
        self.modal = basis == "modal"
        if basis not in ("physical", "modal"):
            raise InvalidInputError(f"coordinates must be physical or modal, not {basis!r}")
        if self.modal and (scenario.axes > 1 or not self.damping):
            raise InvalidInputError(
                "modal coordinates need one axis and one drag/mass above zero for all robots; "
                "use physical coordinates"
            )

    def dots(
        self, points: Iterable[Array], symbol: Literal["dot", "ring"], label: str
    ) -> list[Dots]:
        """Return a symbol at a (2,) point of each robot, and its entry in the legend."""
        pairs = zip(points, self.pens.colours, strict=True)
        key = Dots(np.empty((0, 2)), symbol, label=label)
        return [*(Dots(point[None], symbol, colour) for point, colour in pairs), key]
