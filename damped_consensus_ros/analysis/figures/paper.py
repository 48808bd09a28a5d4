"""The figures of the paper, redrawn from a plan for its example."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from damped_consensus_ros.analysis.figures import line
from damped_consensus_ros.analysis.figures.plan import Panel, compose
from damped_consensus_ros.analysis.figures.scene import Scene
from damped_consensus_ros.analysis.figures.thrust import draw_thrust
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.scenario import Scenario

WIDTH, HEIGHT = 6.2, 5.0
"""Inches."""


def paper_figures(scenario: Scenario, manoeuvre: FlightPlan) -> Iterator[tuple[str, Figure]]:
    """Each figure with a file name that starts with its number there, in modal coordinates."""
    scene = Scene(scenario, manoeuvre, "modal")
    binding = Scene(
        scenario,
        FlightPlan(manoeuvre.meeting, tuple(track.leg for track in scene.tracks if track.binds)),
        "modal",
    )

    def single(panel: Panel, shown: Scene, *, start: bool = False, region: bool = False) -> Figure:
        legend = line.legend(shown, start=start, region=region)
        return compose(shown, [[panel]], [WIDTH], HEIGHT, legend)

    arcs = partial(line.draw_arcs, track=scene.tracks[0])
    yield "1-attainable-set", compose(scene, [[arcs]], [WIDTH], HEIGHT)
    yield "2-region-of-consensus", single(line.draw_limit_region, scene, region=True)
    yield "3-triplet-contact", single(line.draw_attainable_sets, binding)
    yield "4a-thrust", compose(scene, [[draw_thrust]], [WIDTH], HEIGHT)
    yield "4b-phase-plane", single(line.draw_phase_plane, scene, start=True)
    yield "4c-attainable-sets", single(line.draw_attainable_sets, scene)
