"""Choose the charts of a manoeuvre that was flown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from damped_consensus_ros.analysis.charts import fleet
from damped_consensus_ros.analysis.charts.chart import FRAME, TIME, Chart, Dots, Mark, Raster, Rule
from damped_consensus_ros.analysis.report.history import Motions, sample_history
from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.colours import CROWD
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.planning.space import AXIS_NAMES

ARC_POINTS = 14


class Replay:
    """The charts of one manoeuvre, on one grid of times."""

    def __init__(self, review: Review) -> None:
        self._scenario, self._plans = review.manoeuvre.task, review.manoeuvre.plans
        self._history = history = sample_history(review)
        self._events = list(_events(review))
        self._crowded = len(self._scenario.robots) > fleet.MOST_NAMES
        self.pens = fleet.Pens(self._scenario.names, self._plans[-1].meeting.binding)
        self.times = history.times
        """s, (K,)."""
        seen = np.isfinite(history.flown.position[: history.arrival + 1, :, 0]).sum(axis=1)
        self.rest = history.arrival if seen[-1] else int(np.flatnonzero(seen == seen.max())[-1])
        """The step at which it rests: the arrival, or the last at which most robots are seen."""
        axes = range(self._scenario.axes)
        maps = [self._paths(up) for up in axes[1:]] or [self._sets(), self._positions()]
        self.scene = maps[0]
        self.commands = [self._commands(axis) for axis in axes]
        self.others = [*self._measures(), *maps[1:], *map(self._phase_plane, axes)]

    def _curves(
        self, flown: Array, planned: Array | None, bodies: Sequence[float | None] = ()
    ) -> list[Mark]:
        """Return the lines of (K, N, 2) points. In a crowd, dashes are noise, except on a map."""
        dashes = self.pens.lines(
            () if planned is None else planned.swapaxes(0, 1), 0.5, dash="dashed"
        )
        lines = self.pens.lines(flown.swapaxes(0, 1))
        return [
            *(line for line in dashes if any(bodies) or not self._crowded or line.colour != CROWD),
            *(replace(line, body=bodies[i]) if bodies else line for i, line in enumerate(lines)),
        ]

    def _over_time(self, flown: Array, planned: Array | None = None) -> list[Mark]:
        """Return the lines of (K, N) values."""
        flown = _points(self.times[:, None], flown)
        planned = None if planned is None else _points(self.times[:, None], planned)
        return [*self._events, *self._curves(flown, planned)]

    def _on_axis(self, text: str, axis: int) -> str:
        return text if self._scenario.axes == 1 else f"{text}, {AXIS_NAMES[axis]}"

    def _paths(self, up: int) -> Chart:
        history, view = self._history, [0, up]
        flown, planned = (
            motions.position[..., view] for motions in (history.flown, history.planned)
        )
        marks = self._curves(flown, planned, [robot.radius for robot in self._scenario.robots])
        places = np.unique((history.offset + self._plans[-1].meeting.position)[:, view], axis=0)
        caption = "To scale. Dashed: as planned."
        if len(places) <= fleet.MOST_NAMES:
            marks.append(Dots(places, "cross"))
            caption += " Crosses: the places to meet in."
        return replace(fleet.map_chart(self._scenario, up, marks), caption=caption)

    def _positions(self) -> Chart:
        history = self._history
        marks = self._over_time(history.flown.position[..., 0], history.planned.position[..., 0])
        return Chart("Paths", TIME, "position (m)", marks, "paths", "Dashed: as planned.")

    def _phase_plane(self, axis: int, *, planned: bool = True) -> Chart:
        def states(motions: Motions) -> Array:
            position = motions.position - history.offset
            return _points(position[..., axis], motions.velocity[..., axis])

        history, meeting = self._history, self._plans[-1].meeting
        dashes = states(history.planned) if planned else None
        marks = self._curves(states(history.flown), dashes, [0.0] * len(history.offset))
        return Chart(
            self._on_axis("Phase plane", axis),
            "position − offset (m)" if history.offset.any() else "position (m)",
            "velocity (m/s)",
            [*marks, Dots(np.array([[meeting.position[axis], meeting.velocity[axis]]]), "cross")],
            name=f"phase-plane-{AXIS_NAMES[axis]}",
            caption="Dashed: as planned. The cross is the meeting state.",
        )

    def _sets(self) -> Chart:
        """Return a phase plane with the last plan's attainable sets. A crowd's are left out."""
        plan, plane, sets = self._plans[-1], self._phase_plane(0, planned=False), []
        start = (plan.start - self._plans[0].start) / SECOND
        ages = np.maximum(self.times[: self._history.arrival + 1 : FRAME] - start, 0.0)
        for leg in plan.legs:
            if self.pens.colours[robot := self._scenario.names.index(leg.offer.name)] != CROWD:
                frames = np.array(
                    [fleet.attainable(leg.offer, t).outline(ARC_POINTS) for t in ages]
                )
                sets.append(self.pens.line(robot, frames[-1], 0.5, fill=0.09, frames=frames))
        return replace(
            plane,
            title="Attainable sets",
            marks=[*sets, *plane.marks],
            name="attainable-sets",
            caption="Each outline holds the states that a robot could be in by now. "
            "The fleet can meet as soon as they all share a point: the cross.",
        )

    def _commands(self, axis: int) -> Chart:
        history, robots = self._history, self._scenario.robots
        forces = np.array([takes_force(robot) for robot in robots])
        fastest = np.nan_to_num(abs(history.planned.velocity)).max() or 1.0
        full = np.where(forces, [robot.max_thrust for robot in robots], fastest)
        flown, planned = (
            (m.command[:-1, :, axis] / full).T for m in (history.flown, history.planned)
        )
        spans = ["the robot's full thrust"] * bool(forces.any())
        scale = ", or ".join(spans + [f"{fastest:.2g} m/s for a base"] * (not forces.all()))
        title = self._on_axis("Thrust" if forces.all() else "Command", axis)
        name = f"thrust-{AXIS_NAMES[axis]}"
        if self._crowded:
            caption = f"A row a robot. Purple: forwards, green: backwards, up to {scale}."
            marks: list[Mark] = [_raster(flown, self.times[-1]), *self._events]
            return Chart(title, TIME, "robots, sorted", marks, name, caption)
        marks = [*self._events]
        for lane in range(len(robots)):
            dashes = fleet.steps(lane, self.times, planned[lane])
            area = fleet.steps(lane, self.times, flown[lane], closed=True)
            marks.append(self.pens.line(lane, dashes, 0.5, dash="dashed"))
            marks.append(self.pens.line(lane, area, 0, fill=0.55))
        caption = f"A lane spans ± {scale}. Filled: as commanded. Dashed: as planned."
        return Chart(title, TIME, "", marks, name, caption, lanes=self.pens.names)

    def _measures(self) -> Iterator[Chart]:
        history = self._history
        both = history.flown, history.planned
        for quantity, unit, values in (
            ("position", "m", [motions.position - history.offset for motions in both]),
            ("velocity", "m/s", [motions.velocity for motions in both]),
        ):
            what = "position − offset" if unit == "m" and history.offset.any() else quantity
            yield Chart(
                f"Disagreement in {quantity}",
                TIME,
                f"disagreement ({unit})",
                self._over_time(*map(_spread, values)),
                f"disagreement-{quantity}",
                f"How far each robot's {what} is from the fleet's mean. Dashed: as planned.",
            )
        tank = (
            "its budget" if self._scenario.tank == "shared" else "the budget of its emptiest tank"
        )
        marks = [Rule("y", 100.0, "budget"), *self._over_time(100 * history.fuel)]
        caption = f"What each robot has commanded, as a share of {tank}."
        yield Chart("Fuel", TIME, "fuel used (%)", marks, "fuel", caption)
        marks = self._over_time(1e3 * history.departure)
        caption = "How far each robot is from where its plan puts it."
        yield Chart("Flown against planned", TIME, "distance (mm)", marks, "tracking", caption)


def _events(review: Review) -> Iterator[Rule]:
    plans, fault = review.manoeuvre.plans, review.manoeuvre.fault
    due = "planned arrival" if fault else "arrival"
    instants = [(plans[-1].arrival, due), *((plan.start, "re-plan") for plan in plans[1:])]
    for instant, name in instants + ([(fault.stamp, "abort")] if fault else []):
        if 0 <= (time := (instant - plans[0].start) / SECOND) <= review.tracks[0].span:
            yield Rule("x", time, name, alarm=name == "abort")


def _points(x: Array, y: Array) -> Array:
    return np.stack(np.broadcast_arrays(x, y), axis=-1)


def _spread(values: Array) -> Array:
    """Return the distances (K, N) of (K, N, D) values from the mean of those that were seen."""
    seen = np.maximum(np.isfinite(values).sum(axis=1, keepdims=True), 1)
    distance: Array = np.linalg.norm(values - np.nansum(values, 1, keepdims=True) / seen, axis=-1)
    return distance


def _raster(shares: Array, span: float) -> Raster:
    """Colour shares of full thrust, (N, K), with the longest first push forwards at the top."""
    shares = np.clip(np.nan_to_num(shares), -1.0, 1.0)
    shares = shares[np.argsort(-shares.cumsum(axis=1).sum(axis=1), kind="stable"), :, None]
    ink = 255 - np.where(shares > 0, fleet.FORWARDS, fleet.BACKWARDS)
    pixels = np.rint(255 - abs(shares) * ink).astype(np.uint8)
    return Raster(pixels, np.array([[0.0, 0.0], [span, len(shares)]]))
