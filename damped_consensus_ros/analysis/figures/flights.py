"""Figures of simulated flights."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from damped_consensus_ros.analysis.charts.chart import TIME, Chart, Dots, Line, Mark, Rule
from damped_consensus_ros.analysis.charts.figure import compose
from damped_consensus_ros.analysis.charts.fleet import Pens, map_chart
from damped_consensus_ros.analysis.comparison import Comparison
from damped_consensus_ros.analysis.linear_law import excess
from damped_consensus_ros.core.colours import PALETTE
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.scenario import Scenario

FLOOR = 0.05
"""The share of the tolerance below which a logarithmic axis shows no more."""


def flight_figure(scenario: Scenario, flight: Flight) -> Figure:
    """Return the paths of a simulated flight, beside each robot's speed and fuel."""
    pens = Pens(scenario.names, ())

    def over_time(title: str, label: str, values: Array) -> Chart:
        return Chart(
            title, TIME, label, pens.lines(np.column_stack([flight.time, v]) for v in values.T)
        )

    if scenario.axes == 1:
        paths = over_time("Paths", "position (m)", flight.position[..., 0])
    else:
        lines = pens.lines(flight.position[..., :2].swapaxes(0, 1))
        paths = map_chart(
            scenario, 1, [*lines, Dots(flight.position[0, :, :2], "ring", label="start")]
        )
    speed = over_time("Speed", "speed (m/s)", np.linalg.norm(flight.velocity, axis=-1))
    fuel = over_time("Fuel", "fuel used (s)", flight.fuel)
    return compose([[paths], [speed, fuel]], (6.5, 4.0), 6.0, pens.legend)


def comparison_figure(comparison: Comparison) -> Figure:
    """Return each method's worst error and its largest use of fuel, against time."""
    scenario, methods = comparison.scenario, comparison.methods
    errors: list[Mark] = [Rule("y", 1.0, "tolerance")]
    fuel: list[Mark] = [Rule("y", max(map(scenario.total_fuel, scenario.robots)), "budget")]
    for method, colour in zip(methods, PALETTE, strict=False):
        if (flight := method.flight) is None:
            continue
        settled = "never settles" if method.time is None else f"{method.time:.2f} s"
        worst = np.maximum(excess(scenario, flight.position, flight.velocity), FLOOR)
        errors.append(Line(np.column_stack([flight.time, worst]), colour, 1.6))
        used = np.column_stack([flight.time, flight.fuel.max(axis=1)])
        fuel.append(Line(used, colour, 1.6, label=f"{method.name}: {settled}"))
    left = Chart("Disagreement", TIME, "worst error / tolerance", errors, log=True)
    return compose([[left], [Chart("Fuel", TIME, "most used by one robot (s)", fuel)]], (5, 5), 4.4)
