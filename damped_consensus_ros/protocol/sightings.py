"""Where the lead finds the robots when a goal comes, and what would come of it from there."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from damped_consensus_ros.core.errors import OutOfRangeError
from damped_consensus_ros.core.goal import Bystander, Goal
from damped_consensus_ros.core.records import FlightPlan, Offer
from damped_consensus_ros.core.signals import Vector
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre, planned_share
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.errors import some_of
from damped_consensus_ros.scenario.goals import for_goal

LONGEST = 1e6
"""s that a goal may take. The arrival must fit in a time stamp."""


@dataclass(frozen=True)
class Sightings:
    """What is known of the robots at one instant."""

    offers: Mapping[str, Offer]
    """The present state and limits of each robot whose agent is running."""
    parked: Mapping[str, Vector] = field(default_factory=dict)
    """m, the positions of those that have odometry but no agent."""
    awaited: tuple[str, ...] = ()
    """Those whose odometry is about to be heard."""

    def gap(self, task: Scenario) -> str:
        """Return what is missing to plan for the robots of `task`; empty if nothing is."""
        unseen = [name for name in task.names if name not in self.offers] or self.awaited
        return f"the lead has no state of {some_of(unseen)}" if unseen else ""

    def moving(self, task: Scenario) -> bool:
        """Tell whether a robot of `task` is seen to move."""
        offers = (self.offers[name] for name in task.names if name in self.offers)
        return any(math.hypot(*offer.velocity) > task.tolerance.velocity for offer in offers)

    def bystanders(self, scenario: Scenario, task: Scenario) -> tuple[Bystander, ...]:
        """Return the robots that are seen but are not of `task`. A ball covers the way to rest."""
        found = []
        for robot in scenario.robots:
            name, radius = robot.name, robot.radius
            if name in task.names or not radius:
                continue
            if offer := self.offers.get(name):
                speed = math.hypot(*offer.velocity)
                time = speed * offer.mass / offer.max_thrust / 2
                pairs = zip(offer.position, offer.velocity, strict=True)
                center = tuple(p + v * time / 2 for p, v in pairs)
                found.append(Bystander(name, center, radius + speed * time / 2))
            elif name in self.parked:
                found.append(Bystander(name, self.parked[name], radius))
        return tuple(found)


def rehearse(scenario: Scenario, goal: Goal, sightings: Sightings) -> FlightPlan:
    """Return the plan for a goal from the states that were seen, or raise as the planner does."""
    task = for_goal(scenario, goal)
    offers = [replace(sightings.offers[robot.name], offset=robot.offset) for robot in task.robots]
    if task.refuel == "each_goal":
        tanks = (robot.fuel * planned_share(task, [robot]) for robot in task.robots)
        offers = [replace(offer, fuel=fuel) for offer, fuel in zip(offers, tanks, strict=True)]
    plan = plan_manoeuvre(task, offers)
    if plan.meeting.time > LONGEST:
        raise OutOfRangeError(
            f"it would take {plan.meeting.time:.3g} s; the limit is {LONGEST:g} s"
        )
    return replace(plan, goal=goal)
