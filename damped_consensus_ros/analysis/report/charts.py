"""Choose the charts of a manoeuvre."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.analysis.report.chart import (
    BACKWARDS,
    FORWARDS,
    FRAME,
    MOST_NAMES,
    Board,
    Chart,
)
from damped_consensus_ros.analysis.report.history import History, Motions, sample_history
from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.colours import CROWD, robot_colours
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.records import Offer
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.planning.sets import AttainableSet
from damped_consensus_ros.scenario import Scenario

AXES = "xyz"
TIME = "time (s)"
LANE = 0.42
"""The height of full thrust in a lane, whose neighbours are 1 away."""
ARC_POINTS = 14


def make_board(review: Review) -> Board:
    """Return the charts of a manoeuvre that was flown."""
    manoeuvre, history = review.manoeuvre, sample_history(review)
    scenario = manoeuvre.setup.scenario
    binding = [
        i for i, name in enumerate(scenario.names) if name in manoeuvre.plans[-1].meeting.binding
    ]
    colours = robot_colours(len(scenario.names), binding)
    planes = [_phase_plane(review, history, axis) for axis in range(scenario.axes)]
    if scenario.axes == 1:
        replay, paths = _with_sets(planes[0], review, history, colours), [_positions(history)]
    else:
        replay, *paths = (_paths(review, history, up) for up in range(1, scenario.axes))
    return Board(
        times=history.times,
        rest=_rest(history),
        events=tuple(_events(review)),
        names=scenario.names,
        colours=tuple(colours),
        replay=replay,
        commands=tuple(_commands(scenario, history, axis) for axis in range(scenario.axes)),
        others=(
            *_disagreements(history),
            _fuel(scenario, history),
            _tracking(history),
            *paths,
            *planes,
        ),
    )


def _rest(history: History) -> int:
    """Return the arrival, or if nobody is seen then, the last index at which the most are."""
    seen = np.isfinite(history.flown.position[: history.arrival + 1, :, 0]).sum(axis=1)
    if seen[-1]:
        return history.arrival
    return int(np.flatnonzero(seen == seen.max())[-1])


def _events(review: Review) -> Iterator[tuple[float, str]]:
    plans, fault = review.manoeuvre.plans, review.manoeuvre.fault
    due = "planned arrival" if fault else "arrival"
    instants = [(plans[-1].arrival, due), *((plan.start, "re-plan") for plan in plans[1:])]
    for instant, name in instants + ([(fault.stamp, "abort")] if fault else []):
        if 0 <= (time := (instant - plans[0].start) / SECOND) <= review.tracks[0].span:
            yield time, name


def _points(x: Array, y: Array) -> Array:
    return np.stack(np.broadcast_arrays(x, y), axis=-1)


def _over_time(history: History, values: Array) -> Array:
    return _points(history.times[:, None], values)


def _on_axis(text: str, history: History, axis: int) -> str:
    return text if history.offset.shape[1] == 1 else f"{text}, {AXES[axis]}"


def _paths(review: Review, history: History, up: int) -> Chart:
    scenario, shown = review.manoeuvre.setup.scenario, [0, up]
    arena = [scenario.arena.min, scenario.arena.max] if scenario.arena else np.empty((0, 3))
    places = np.unique(
        (history.offset + review.manoeuvre.plans[-1].meeting.position)[:, shown], axis=0
    )
    marked = len(places) <= MOST_NAMES
    return Chart(
        name=f"paths-x{AXES[up]}",
        title="Paths" if up == 1 else "Paths from the side",
        caption="To scale. Dashed: as planned." + " Crosses: the places to meet in." * marked,
        xlabel="x (m)",
        ylabel=f"{AXES[up]} (m)",
        flown=history.flown.position[..., shown],
        planned=history.planned.position[..., shown],
        timed=False,
        targets=places if marked else places[:0],
        radii=tuple(robot.radius for robot in scenario.robots),
        arena=np.array(arena)[:, shown],
    )


def _positions(history: History) -> Chart:
    flown, planned = (
        _over_time(history, m.position[..., 0]) for m in (history.flown, history.planned)
    )
    return Chart("paths", "Paths", "Dashed: as planned.", TIME, "position (m)", flown, planned)


def _phase_plane(review: Review, history: History, axis: int) -> Chart:
    def states(motions: Motions) -> Array:
        return _points((motions.position - history.offset)[..., axis], motions.velocity[..., axis])

    meeting = review.manoeuvre.plans[-1].meeting
    return Chart(
        name=f"phase-plane-{AXES[axis]}",
        title=_on_axis("Phase plane", history, axis),
        caption="Dashed: as planned. The cross is the meeting state.",
        xlabel="position − offset (m)" if history.offset.any() else "position (m)",
        ylabel="velocity (m/s)",
        flown=states(history.flown),
        planned=states(history.planned),
        timed=False,
        targets=np.array([[meeting.position[axis], meeting.velocity[axis]]]),
    )


def _with_sets(plane: Chart, review: Review, history: History, colours: list[str]) -> Chart:
    """Add the attainable sets of the last plan to a phase plane. A crowd's are left out."""
    plans, names = review.manoeuvre.plans, review.manoeuvre.setup.scenario.names
    start = (plans[-1].start - plans[0].start) / SECOND
    ages = np.maximum(history.times[: history.arrival + 1 : FRAME] - start, 0.0)
    offers = {names.index(leg.offer.name): leg.offer for leg in plans[-1].legs}
    return replace(
        plane,
        name="attainable-sets",
        title="Attainable sets",
        caption="Each outline holds the states that a robot could be in by now. "
        "The fleet can meet as soon as they all share a point: the cross.",
        planned=None,
        sets={
            index: np.array([_outline(offer, age) for age in ages])
            for index, offer in offers.items()
            if colours[index] != CROWD
        },
    )


def _outline(offer: Offer, time: float) -> Array:
    return AttainableSet(
        offer.position[0] - offer.offset[0],
        offer.velocity[0],
        time,
        drag=offer.drag,
        fuel=offer.fuel,
        mass=offer.mass,
        max_thrust=offer.max_thrust,
    ).outline(ARC_POINTS)


def _commands(scenario: Scenario, history: History, axis: int) -> Chart:
    forces = np.array([takes_force(robot) for robot in scenario.robots])
    fastest = np.nan_to_num(abs(history.planned.velocity)).max() or 1.0
    full = np.where(forces, [robot.max_thrust for robot in scenario.robots], fastest)
    flown, planned = (m.command[..., axis] / full for m in (history.flown, history.planned))
    spans = ["the robot's full thrust"] * bool(forces.any())
    spans += [f"{fastest:.2g} m/s for a base"] * (not forces.all())
    scale, heights = ", or ".join(spans), -np.arange(len(full))
    lanes = Chart(
        name=f"thrust-{AXES[axis]}",
        title=_on_axis("Thrust" if forces.all() else "Command", history, axis),
        caption=f"A lane spans ± {scale}. Filled: as commanded. Dashed: as planned.",
        xlabel=TIME,
        ylabel="",
        flown=_over_time(history, LANE * flown + heights),
        planned=_over_time(history, LANE * planned + heights),
        lanes=True,
    )
    if len(full) <= MOST_NAMES:
        return lanes
    return replace(
        lanes,
        caption=f"A row a robot. Purple: forwards, green: backwards, up to {scale}.",
        ylabel="robots, sorted",
        planned=None,
        lanes=False,
        raster=_raster(flown[:-1].T),
    )


def _raster(shares: Array) -> NDArray[np.uint8]:
    """Colour shares of full thrust, (N, K), with the longest first push forwards at the top."""
    shares = np.clip(np.nan_to_num(shares), -1.0, 1.0)
    shares = shares[np.argsort(-shares.cumsum(axis=1).sum(axis=1), kind="stable"), :, None]
    ink = 255 - np.where(shares > 0, FORWARDS, BACKWARDS)
    pixels: NDArray[np.uint8] = np.rint(255 - abs(shares) * ink).astype(np.uint8)
    return pixels


def _disagreements(history: History) -> Iterator[Chart]:
    def spread(values: Array) -> Array:
        """Distances from the mean of the robots that were seen."""
        seen = np.maximum(np.isfinite(values).sum(axis=1, keepdims=True), 1)
        mean = np.nansum(values, axis=1, keepdims=True) / seen
        return _over_time(history, np.linalg.norm(values - mean, axis=-1))

    flown, planned = history.flown, history.planned
    for quantity, unit, values in (
        ("position", "m", (flown.position - history.offset, planned.position - history.offset)),
        ("velocity", "m/s", (flown.velocity, planned.velocity)),
    ):
        what = "position − offset" if quantity == "position" and history.offset.any() else quantity
        yield Chart(
            name=f"disagreement-{quantity}",
            title=f"Disagreement in {quantity}",
            caption=f"How far each robot's {what} is from the fleet's mean. Dashed: as planned.",
            xlabel=TIME,
            ylabel=f"disagreement ({unit})",
            flown=spread(values[0]),
            planned=spread(values[1]),
        )


def _fuel(scenario: Scenario, history: History) -> Chart:
    tank = "its budget" if scenario.tank == "shared" else "the budget of its emptiest tank"
    caption = f"What each robot has commanded, as a share of {tank}."
    used = _over_time(history, 100 * history.fuel)
    return Chart("fuel", "Fuel", caption, TIME, "fuel used (%)", used, level=(100.0, "budget"))


def _tracking(history: History) -> Chart:
    caption = "How far each robot is from where its plan puts it."
    millimetres = _over_time(history, 1e3 * history.departure)
    return Chart("tracking", "Flown against planned", caption, TIME, "distance (mm)", millimetres)
