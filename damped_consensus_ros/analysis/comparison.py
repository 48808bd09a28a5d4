"""The plan beside the usual ways of reaching consensus, on the same robots and the same plant."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from damped_consensus_ros.analysis.gaps import least_gap
from damped_consensus_ros.analysis.linear_law import (
    excess,
    linear_law,
    promising_gains,
    settling_time,
)
from damped_consensus_ros.core.errors import NoConsensusError, UnsafePlanError
from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.goals import first_task
from damped_consensus_ros.simulation.controller import fly_controller
from damped_consensus_ros.simulation.fleet import SimulatedFleet, check_arguments

HORIZON = 6
"""How many planned times the linear law is given."""


@dataclass(frozen=True)
class Contender:
    """How one method did. Its figures are None if it never settled.

    Attributes:
        name: `plan`, `centroid` or `linear`.
        flight: Its `Flight`; None if the method has no plan.
        time: From which every robot stayed within the tolerance for one planned time, in s.
        most_fuel: The most that one robot had used by then, in s at full thrust.
        total_fuel: What all robots had used by then, likewise.
        clearance: The least gap from a robot's outline to another's, an obstacle or the arena's
            edge, in m. It is negative after a collision, and None for points in empty space.
        detail: Its meeting, its gains, or why it failed.
    """

    name: str
    flight: Flight | None = field(default=None, repr=False)
    time: float | None = None
    most_fuel: float | None = None
    total_fuel: float | None = None
    clearance: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`.

    Attributes:
        scenario: As flown, with the plan's places for every method.
        methods: A `Contender` for each method, with the plan first.
    """

    scenario: Scenario = field(repr=False)
    methods: tuple[Contender, ...]

    def to_json(self) -> dict[str, Any]:
        """Return the document that `compare --json` prints."""
        rows = [{k: v for k, v in vars(each).items() if k != "flight"} for each in self.methods]
        return {"tolerance": vars(self.scenario.tolerance), "methods": rows}


def compare(scenario: Scenario, seed: int = 0) -> Comparison:
    """Fly the plan, a meeting at the centroid, and a saturated linear law with tuned gains.

    A scenario with a `destination` has no centroid to compare. A `deadline` is left out.
    """
    check_arguments(scenario, seed)
    task = replace(first_task(scenario), goals=(), goal=Goal(), deadline=None)
    plan = plan_manoeuvre(task)
    pairs = zip(task.robots, plan.legs, strict=True)
    robots = tuple(replace(robot, offset=leg.offer.offset) for robot, leg in pairs)
    task = replace(task, robots=robots, formation=None)
    dwell = max(plan.meeting.time, 10 / task.rate)
    methods = [_fly_plan("plan", task, task, seed, dwell)]
    if task.destination is None:
        centroid = np.mean([np.subtract(r.position or (), r.offset) for r in robots], axis=0)
        there = replace(task, destination=tuple(centroid.tolist()))
        methods.append(_fly_plan("centroid", task, there, seed, dwell))
    return Comparison(task, (*methods, _fly_linear(task, seed, dwell)))


def _fly_plan(name: str, task: Scenario, planned: Scenario, seed: int, dwell: float) -> Contender:
    try:
        meeting = plan_manoeuvre(planned).meeting
    except (NoConsensusError, UnsafePlanError) as error:
        return Contender(name, detail=str(error))
    fleet = SimulatedFleet(planned, seed)
    result = fleet.fly()
    for _ in range(math.ceil(1.5 * dwell * task.rate)):
        fleet.step()
    detail = str(result.fault or f"meets exactly at {meeting.time:.4f} s")
    return _judge(name, task, fleet.logbook.flight(), dwell, detail)


def _fly_linear(task: Scenario, seed: int, dwell: float) -> Contender:
    """Try the model's best gains on the plant, and keep those that do best there."""
    trials, horizon = [], (HORIZON + 1) * dwell
    for kp, kv in promising_gains(task, dwell, horizon):
        flight = fly_controller(task, linear_law(task, kp, kv), horizon, seed)
        trials.append(_judge("linear", task, flight, dwell, f"kp = {kp:.3g} /s², kv = {kv:.3g} /s"))
        if (time := trials[-1].time) is not None:  # no later trial need fly for longer
            horizon = min(horizon, time + dwell + 1 / task.rate)
    best = min(trials, key=lambda trial: math.inf if trial.time is None else trial.time)
    if any(robot.steers for robot in task.robots):
        return replace(best, detail=f"{best.detail}; this law does not turn a robot to steer it")
    return best


def _judge(name: str, task: Scenario, flight: Flight, dwell: float, detail: str) -> Contender:
    time = float(settling_time(flight.time, excess(task, flight.position, flight.velocity), dwell))
    gap = least_gap(task, flight)
    judged = Contender(name, flight, clearance=gap.size if gap else None, detail=detail)
    if math.isinf(time):
        return judged
    fuel = flight.fuel[flight.time.searchsorted(time)]
    return replace(judged, time=time, most_fuel=float(fuel.max()), total_fuel=float(fuel.sum()))
