"""A scenario as the exact planner sees it, for use with the rest of `planning`."""

from __future__ import annotations

from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning import Fleet, Plan
from damped_consensus_ros.scenario import Scenario


def fleet_of(scenario: Scenario) -> Fleet:
    """Return a scenario's `Fleet`, with the reserve kept back and the places assigned."""
    return plans.make_fleet(scenario, plans.assign_places(scenario, plans.start_offers(scenario)))


def plan_of(scenario: Scenario) -> Plan:
    """Return the exact `Plan` for that fleet. Unlike `plan_manoeuvre`, it may collide."""
    return plans.solve_offers(scenario, plans.assign_places(scenario, plans.start_offers(scenario)))
