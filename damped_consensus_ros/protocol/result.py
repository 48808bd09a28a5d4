"""How a manoeuvre ended: the one verdict behind `run`, `simulate` and `report`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, get_args

from damped_consensus_ros.core.faults import Fault
from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.settings import Tolerance

Outcome = Literal["arrived", "missed", "aborted"]


@dataclass(frozen=True)
class Arrival:
    """One robot's figures. The errors are None if it was not seen at the planned time."""

    name: str
    """As in the scenario."""
    position_error: float | None
    """The distance from its place at the planned time, in m."""
    velocity_error: float | None
    """The difference from the common velocity at that time, in m/s."""
    fuel: float
    """Used up to the planned time, in s at full thrust, summed over axes and re-plans."""
    doubts: tuple[float, ...] = (0.0, 0.0)
    """m and m/s of the two errors that may be the noise of a real sensor."""

    def to_json(self) -> dict[str, Any]:
        """Return its figures. A simulator's are exact, and so have no `doubts`."""
        return {key: x for key, x in asdict(self).items() if key != "doubts" or any(x)}


@dataclass(frozen=True)
class Result:
    """The end of one manoeuvre."""

    scenario: Scenario
    outcome: Outcome
    """One of "arrived", "missed" and "aborted"."""
    plan: FlightPlan | None
    """The last `FlightPlan` that was flown; None if nobody moved."""
    agents: tuple[Arrival, ...]
    """An `Arrival` for each robot, in the scenario's order."""
    fault: Fault | None = None
    """The earliest fault before the planned arrival."""
    replans: int = 0
    duration: float | None = None
    """s from the first start to the planned time of the last plan."""
    goals: tuple[Result, ...] = ()
    """For a scenario with `goals`, the result of each that was begun."""
    flight: Flight | None = field(default=None, compare=False, repr=False)
    """The `Flight` with the true states at each tick, if `simulate` flew it."""

    @property
    def detail(self) -> str:
        """The fault, or else the worst robot and its errors, in words."""
        tolerance = self.scenario.tolerance
        worst = worst_of(self.agents, tolerance)
        if self.fault or self.plan is None or worst is None:
            return str(self.fault or "nobody moved")
        if worst.position_error is None or worst.velocity_error is None:
            return f"{worst.name} was not seen"
        return (
            f"the worst robot, {worst.name}, is {worst.position_error:.3g} m and "
            f"{worst.velocity_error:.3g} m/s off "
            f"(the tolerance is {tolerance.position:g} m and {tolerance.velocity:g} m/s)"
        )

    def to_json(self, bag: str | None = None) -> dict[str, Any]:
        """Return the document that `--json` prints."""
        goals = {"goals": [each.to_json(bag) for each in self.goals]} if self.goals else {}
        return {
            "outcome": self.outcome,
            "plan": self.plan and self.plan.to_json(),
            "replans": self.replans,
            "duration": self.duration,
            "bag": bag,
            "agents": [agent.to_json() for agent in self.agents],
            "fault": self.fault and self.fault.to_json(),
            "goal": self.scenario.goal.to_json(),
            **goals,
        }


def worst_of(agents: Sequence[Arrival], tolerance: Tolerance) -> Arrival | None:
    """Return the robot whose error is the largest share of its tolerance, or one not seen."""

    def share(agent: Arrival) -> float:
        if agent.position_error is None or agent.velocity_error is None:
            return math.inf
        return max(
            agent.position_error / tolerance.position, agent.velocity_error / tolerance.velocity
        )

    return max(agents, key=share, default=None)


def overall(results: Sequence[Result]) -> Result:
    """Return the last of the worst results of a list of goals, with all of them attached."""
    worst = max(reversed(results), key=lambda result: get_args(Outcome).index(result.outcome))
    return replace(worst, goals=tuple(results))


def merge_plans(scenario: Scenario, flown: Sequence[FlightPlan]) -> FlightPlan:
    """Return the latest plan with all its legs, given those that the robots flew."""
    latest = max(flown, key=lambda plan: plan.start)
    legs = {leg.offer.name: leg for plan in flown if plan.id == latest.id for leg in plan.legs}
    return replace(latest, legs=tuple(legs[name] for name in scenario.names if name in legs))


def judge(
    scenario: Scenario,
    flown: Sequence[FlightPlan],
    agents: tuple[Arrival, ...],
    fault: Fault | None,
) -> Result:
    """Give the verdict on the last manoeuvre in `flown`, whose plans may hold one leg each.

    The fleet has arrived only if every robot was seen within the scenario's tolerance, as far as
    its sensor can tell.
    """
    if not flown:
        return Result(scenario, "aborted" if fault else "missed", None, agents, fault)
    plan = merge_plans(scenario, flown)
    last = max(each.manoeuvre for each in flown)
    starts = {each.start for each in flown if each.manoeuvre == last}
    duration = (max(starts) - min(starts)) / SECOND + plan.meeting.time
    arrived = all(
        agent.position_error is not None
        and agent.velocity_error is not None
        and agent.position_error <= scenario.tolerance.position + agent.doubts[0]
        and agent.velocity_error <= scenario.tolerance.velocity + agent.doubts[1]
        for agent in agents
    )
    outcome: Outcome = "aborted" if fault else "arrived" if arrived else "missed"
    return Result(scenario, outcome, plan, agents, fault, len(starts) - 1, duration)
