"""Find a fleet's manoeuvres in a bag: which plans were flown, and what went wrong."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from damped_consensus_ros.analysis.setups import RecordedFleet
from damped_consensus_ros.core.faults import Cause, Fault
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.protocol.result import merge_plans
from damped_consensus_ros.protocol.roster import COORDINATOR
from damped_consensus_ros.protocol.status import SUPERSEDED
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.goals import for_goal
from damped_consensus_ros.transport import decode
from damped_consensus_ros.transport.bag.reader import Bag
from damped_consensus_ros.transport.topics import PLAN, STATUS, robot_topics


@dataclass
class Manoeuvre:
    """One manoeuvre, with its re-plans. Instants are in ns on the fleet's clock."""

    setup: RecordedFleet
    requested: int
    plans: list[FlightPlan] = field(default_factory=list)
    """Those that any robot began to fly, by start time, with legs in the scenario's order."""
    fault: Fault | None = None
    """The earliest, unless it came after the planned arrival."""
    goal: Goal | None = None
    """None if the bag does not say, as in format 1."""

    @cached_property
    def task(self) -> Scenario:
        """The scenario as the goal has it, with the robots that took part."""
        return for_goal(self.setup.scenario, self.goal or Goal())


def find_manoeuvres(bag: Bag, setup: RecordedFleet) -> list[Manoeuvre]:
    """Return a fleet's manoeuvres in the order requested."""
    own = [robot_topics(robot) for robot in setup.scenario.robots]
    wanted = [PLAN, STATUS, *(each.plan for each in own), *(each.status for each in own)]
    topics = {topic.under(setup.namespace): topic for topic in wanted}
    present = {name for name, topic in topics.items() if bag.types.get(name) == topic.type}
    logs: dict[int, _Log] = {}
    for name, _, message in setup.messages(bag, present):
        if requested := decode.instant(message.manoeuvre):
            if requested not in logs:
                logs[requested] = _Log(Manoeuvre(setup, requested))
            if topics[name] == STATUS:
                logs[requested].add_goal(message)
            elif topics[name].type == PLAN.type:
                logs[requested].add_plan(name, message, flown=topics[name] != PLAN)
            else:
                logs[requested].add_status(message)
    manoeuvres = [logs[requested].finish() for requested in sorted(logs)]
    for earlier, later in pairwise(manoeuvres):
        arrived = earlier.plans and earlier.plans[-1].arrival <= later.requested
        if later.goal and not (arrived or earlier.fault):
            lead = COORDINATOR if setup.mode == "central" else setup.scenario.names[0]
            earlier.fault = Fault(later.requested, Cause.SUPERSEDED, lead, SUPERSEDED)
    return manoeuvres


class _Log:
    """Collects the plans and the faults of one manoeuvre."""

    def __init__(self, manoeuvre: Manoeuvre) -> None:
        self._flight = manoeuvre
        self._copies: dict[str, dict[str, FlightPlan]] = {}
        """By id and topic. A robot's copy of a plan has its own leg only."""
        self._flown: set[str] = set()
        self._faults: dict[str, Fault] = {}
        """The earliest that each robot tells of."""
        self._latest_start = 0

    def add_goal(self, message: Any) -> None:
        if self._flight.goal is None and hasattr(message, "goal"):
            self._flight.goal = decode.goal(message.goal)

    def add_plan(self, topic: str, message: Any, flown: bool) -> None:
        self.add_goal(message)
        self._copies.setdefault(message.id, {})[topic] = decode.plan(message)
        if flown:
            self._flown.add(message.id)

    def add_status(self, message: Any) -> None:
        self._latest_start = max(self._latest_start, decode.instant(message.start_time))
        fault, known = decode.fault(message.fault), self._faults.get(message.name)
        if fault and (known is None or fault.stamp < known.stamp):
            self._faults[message.name] = fault

    def finish(self) -> Manoeuvre:
        manoeuvre = self._flight
        faults = (fault for name, fault in self._faults.items() if name in manoeuvre.task.names)
        fault = min(faults, key=lambda fault: fault.stamp, default=None)
        manoeuvre.plans = plans = sorted(map(self._whole, self._flown), key=lambda plan: plan.start)
        # A plan that was dropped for a re-plan has no arrival, even if the re-plan never flew.
        stands = plans and plans[-1].start >= self._latest_start
        if fault and not (stands and fault.stamp >= plans[-1].arrival):
            manoeuvre.fault = fault
        return manoeuvre

    def _whole(self, plan_id: str) -> FlightPlan:
        return merge_plans(self._flight.setup.scenario, list(self._copies[plan_id].values()))
