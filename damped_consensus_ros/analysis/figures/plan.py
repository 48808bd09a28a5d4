"""Whole figures of a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from matplotlib.figure import Figure

from damped_consensus_ros.analysis.charts.figure import compose
from damped_consensus_ros.analysis.figures import line, plane
from damped_consensus_ros.analysis.figures.scene import Basis, Scene
from damped_consensus_ros.analysis.figures.thrust import thrust
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.scenario import Scenario


def plan_figure(scenario: Scenario, plan: FlightPlan, coordinates: Basis = "physical") -> Figure:
    """Return the Matplotlib figure of a plan from `plan_manoeuvre`.

    On one axis: the thrust, the phase plane, the attainable sets and the limit region, in
    `"physical"` or `"modal"` coordinates. On more: the paths, and the thrust on each axis.
    """
    scene = Scene(scenario, plan, coordinates)
    axes, count = scene.scenario.axes, len(scene.legs)
    if axes == 1:
        fourth = line.limit_region(scene) if scene.damping else line.positions(scene)
        columns = [[thrust(scene), line.attainable_sets(scene)], [line.phase_plane(scene), fourth]]
        figure = compose(columns, (5.5, 5.5), 8.5, scene.pens.legend)
    else:
        maps = [plane.paths(scene, up) for up in range(1, axes)]
        columns = [maps, [thrust(scene, axis) for axis in range(axes)]]
        figure = compose(columns, (7.2, 3.8), 3.3 * axes, scene.pens.legend)
    robots = "1 robot meets" if count == 1 else f"{count} robots meet"
    meeting = scene.meeting
    gap = f", {100 * meeting.gap:.2f} % above the lower bound of {meeting.lower_bound:.5g} s"
    figure.suptitle(f"{robots} after {meeting.time:.5g} s{gap * bool(meeting.gap)}", fontsize=13)
    return figure


def paper_figures(scenario: Scenario, plan: FlightPlan) -> Iterator[tuple[str, Figure]]:
    """Yield the paper's figures, each with a file name that starts with its number there."""
    scene = Scene(scenario, plan, "modal")
    triplet = replace(plan, legs=tuple(plan.legs[robot] for robot in scene.pens.binding))
    binding = Scene(scenario, triplet, "modal")
    for name, chart, legend in (
        ("1-attainable-set", line.arcs(scene), []),
        ("2-region-of-consensus", line.limit_region(scene), scene.pens.legend),
        ("3-triplet-contact", line.attainable_sets(binding), binding.pens.legend),
        ("4a-thrust", thrust(scene), []),
        ("4b-phase-plane", line.phase_plane(scene), scene.pens.legend),
        ("4c-attainable-sets", line.attainable_sets(scene), scene.pens.legend),
    ):
        yield name, compose([[chart]], [6.2], 5.0, legend)
