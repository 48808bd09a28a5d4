"""Between a scenario's named robots and the planner's arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Literal

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError, UnsafePlanError
from damped_consensus_ros.core.frames import PARALLEL, turned
from damped_consensus_ros.core.records import FlightPlan, Meeting, Offer
from damped_consensus_ros.manoeuvre.voyages import plan_voyages
from damped_consensus_ros.planning import Fleet, NoConsensusError, Plan, solve_fleet
from damped_consensus_ros.planning.clearance import check_paths
from damped_consensus_ros.planning.detour import plan_task
from damped_consensus_ros.planning.detour.task import Task
from damped_consensus_ros.planning.formation import fastest_offsets, formation_offsets
from damped_consensus_ros.planning.plan import duration, point
from damped_consensus_ros.planning.space import Space
from damped_consensus_ros.scenario.errors import some_of
from damped_consensus_ros.scenario.model import Scenario
from damped_consensus_ros.scenario.robot import Robot

Method = Literal["fast", "triplets"]
Progress = Callable[[int, int], None]
"""Called with the number of triplets, or steps of a search, that are done, and their most."""


def make_offer(
    scenario: Scenario,
    robot: Robot,
    position: Sequence[float],
    velocity: Sequence[float],
    heading: float,
    fuel: float,
) -> Offer:
    """Return what a robot in this state, with `fuel` seconds left, lets a plan use.

    Its limits hold on the body's axes, and in format 2 it is planned on those. Format 1 plans on
    the common axes. Thrust on both of them loads one body axis by |cos| + |sin| of the heading, so
    the offer is smaller by that factor; on a line, the factor is only on the fuel. A differential
    base turns as it drives, so it is planned on the common axes and taken at the worst heading.
    """
    thrust, fuel = robot.max_thrust * (1.0 - scenario.reserve), fuel * scenario.fuel_share
    load, own = abs(math.cos(heading)) + abs(math.sin(heading)), 0.0
    fuel /= _fuel_load(scenario, robot, heading)
    if robot.steers:
        own = float(heading)
    elif robot.command.type == "differential" and scenario.axes > 1:
        thrust /= math.sqrt(2)
    elif scenario.version == 1:
        thrust /= load
    elif scenario.axes > 1 and abs(math.remainder(heading, math.pi / 2)) > PARALLEL:
        own = float(heading)
    return Offer(
        name=robot.name,
        position=tuple(map(float, position)),
        velocity=tuple(map(float, velocity)),
        offset=robot.offset,
        mass=robot.mass,
        drag=robot.drag,
        max_thrust=thrust,
        fuel=fuel,
        heading=own,
    )


def _fuel_load(scenario: Scenario, robot: Robot, heading: float) -> float:
    """Return the factor by which slanted thrust drains the tank faster than the plan counts."""
    if robot.layout:
        return robot.layout.effort
    slanted = scenario.version > 1 and scenario.axes == 1 and scenario.tank == "shared"
    return abs(math.cos(heading)) + abs(math.sin(heading)) if slanted else 1.0


def planned_share(scenario: Scenario, robots: Sequence[Robot]) -> float:
    """Return the least s that a plan may burn for each s of these robots' `fuel`."""
    return scenario.fuel_share / max(_fuel_load(scenario, r, r.heading) for r in robots)


def start_offers(scenario: Scenario) -> tuple[Offer, ...]:
    """Return the offers of the states that the file gives."""
    if unplaced := [robot.name for robot in scenario.robots if robot.position is None]:
        raise scenario.place("agents").error(
            f"no position for {some_of(unplaced)}; "
            "add it, or take the states from the robots with `run --plant external`"
        )
    return tuple(
        make_offer(scenario, robot, robot.position, robot.velocity, robot.heading, robot.fuel)
        for robot in scenario.robots
        if robot.position is not None
    )


def assign_places(scenario: Scenario, offers: Sequence[Offer]) -> tuple[Offer, ...]:
    """Return the whole fleet's offers with the formation's offsets, whatever their order."""
    formation = scenario.formation
    if formation is None:
        return tuple(offers)
    by_name = sorted(offers, key=lambda offer: offer.name)
    shape, spacing, rotation = formation.shape, formation.spacing, formation.rotation
    positions = turned([offer.position for offer in by_name], -rotation)
    offsets = turned(formation_offsets(positions, shape, spacing), rotation)
    if _seeks_fastest(scenario):
        fleet = make_fleet(scenario, _with_offsets(by_name, offsets))
        offsets = fastest_offsets(fleet, scenario.destination)
    placed = {offer.name: offer for offer in _with_offsets(by_name, offsets)}
    return tuple(placed[offer.name] for offer in offers)


def _seeks_fastest(scenario: Scenario) -> bool:
    """Robots that steer keep the nearest places, as the exact planner's time is not theirs."""
    wanted = scenario.formation is not None and scenario.assignment == "fastest"
    return wanted and not any(robot.steers for robot in scenario.robots)


def _with_offsets(offers: Sequence[Offer], offsets: Array) -> list[Offer]:
    pairs = zip(offers, offsets.tolist(), strict=True)
    return [replace(offer, offset=tuple(offset)) for offer, offset in pairs]


def make_fleet(scenario: Scenario, offers: Sequence[Offer]) -> Fleet:
    """Return the planner's view of some offers, in their order."""
    return Fleet(
        position=np.array([offer.position for offer in offers]),
        velocity=np.array([offer.velocity for offer in offers]),
        offset=np.array([offer.offset for offer in offers]),
        mass=np.array([offer.mass for offer in offers]),
        drag=np.array([offer.drag for offer in offers]),
        max_thrust=np.array([offer.max_thrust for offer in offers]),
        fuel=np.array([offer.fuel for offer in offers]),
        arrival=scenario.arrival,
        tank=scenario.tank,
        heading=np.array([offer.heading for offer in offers]),
    )


def make_flight_plan(offers: Sequence[Offer], plan: Plan) -> FlightPlan:
    """Return a plan for `offers` as plain records."""
    binding = tuple(offers[i].name for i in plan.binding)
    position, velocity = tuple(plan.position.tolist()), tuple(plan.velocity.tolist())
    return FlightPlan(
        Meeting(float(plan.time), position, velocity, binding), plan.profiles.legs(offers)
    )


def make_space(scenario: Scenario, offers: Sequence[Offer]) -> Space:
    """Return what the robots of some offers must keep clear of, in their order."""
    robots = [scenario.robot(offer.name) for offer in offers]
    return Space(
        np.array([offer.position for offer in offers]),
        radius=[robot.radius for robot in robots],
        arena=(scenario.arena.min, scenario.arena.max) if scenario.arena else None,
        max_speed=[robot.max_speed or math.inf for robot in robots],
        obstacles=scenario.obstacles,
        margin=scenario.margin,
        names=[robot.name for robot in robots],
        bystanders=[each.name for each in scenario.goal.bystanders],
    )


def check_clearance(scenario: Scenario, offers: Sequence[Offer], plan: Plan | FlightPlan) -> None:
    """Raise `UnsafePlanError` if the plan collides, leaves the arena or is too fast."""
    velocity = (plan.meeting if isinstance(plan, FlightPlan) else plan).velocity
    check_paths(plan.trajectory, np.array(velocity), make_space(scenario, offers))


def make_safe(
    scenario: Scenario, offers: Sequence[Offer], plan: Plan, progress: Progress | None = None
) -> FlightPlan:
    """Return the exact `plan` if it is safe. Otherwise detour or refuse, as the scenario says."""
    pinned, punctual = scenario.destination is not None, scenario.deadline is not None
    task = Task(plan, make_space(scenario, offers), pinned, punctual)
    return plan_task(task, offers, progress, detour=scenario.on_conflict == "detour")


def needs_whole_fleet(scenario: Scenario) -> bool:
    """Tell whether someone must see every offer: for places, collisions or a detour.

    The arena, obstacles and the speed limit concern one robot, so each can refuse its own leg.
    """
    robots = scenario.robots
    bounded = scenario.arena or scenario.obstacles or any(robot.max_speed for robot in robots)
    detours = scenario.on_conflict == "detour" and bounded
    return bool(scenario.formation or detours or any(r.radius or r.steers for r in robots))


def preload(scenario: Scenario) -> None:
    """Import now what planning needs: that can take longer than the start delay."""
    import_module("damped_consensus_ros.planning.coupled.places")
    if needs_whole_fleet(scenario):
        import_module("scipy.optimize")
        import_module("scipy.spatial")
    if scenario.on_conflict == "detour":
        import_module("damped_consensus_ros.planning.detour.search")


def with_meeting(
    scenario: Scenario, deadline: float | None, destination: Sequence[float] | None = None
) -> Scenario:
    """Return the scenario with another deadline (s) or destination (m), where one is given."""
    if deadline is not None:
        scenario = replace(scenario, deadline=duration("deadline", deadline))
    if destination is not None:
        place = point("destination", destination, scenario.axes)
        scenario = replace(scenario, destination=tuple(place.tolist()))
    return scenario


def check_triplet_method(scenario: Scenario) -> None:
    """Refuse what the paper's method cannot do: it chooses both the time and the place."""
    for key in ("deadline", "destination"):
        if getattr(scenario, key) is not None:
            raise InvalidInputError(f"the triplet method takes no {key}; use the fast method")


def plan_manoeuvre(
    scenario: Scenario,
    offers: Sequence[Offer] | None = None,
    *,
    method: Method = "fast",
    deadline: float | None = None,
    destination: Sequence[float] | None = None,
    progress: Progress | None = None,
) -> FlightPlan:
    """Return the plan that the fleet would fly: the reserve kept back, places assigned, made safe.

    The released path `scenario.plans.plan_manoeuvre` leads to the same function.

    Args:
        scenario: The fleet, with a position for every robot.
        offers: The robots' states and limits, in place of those in the file.
        method: "fast", or "triplets" for the paper's method.
        deadline: In s. It replaces the scenario's own.
        destination: (D,), in m. It replaces the scenario's own.
        progress: Called with the triplets or search steps that are done, and their most.

    Raises:
        NoConsensusError: The robots cannot meet.
        UnsafePlanError: The plan is not safe, and no detour is allowed or was found.
    """
    scenario = with_meeting(scenario, deadline, destination)
    offers = assign_places(scenario, start_offers(scenario) if offers is None else offers)
    if any(robot.steers for robot in scenario.robots):
        return _plan_voyages(scenario, offers, method)
    plan = solve_offers(scenario, offers, method=method, progress=progress)
    if scenario.on_conflict == "refuse" or not _seeks_fastest(scenario):
        return make_safe(scenario, offers, plan, progress)
    # The fastest places cross more often, so a detour has to beat the way to the nearest ones.
    try:
        safe = make_safe(scenario, offers, plan, progress)
    except UnsafePlanError:
        if plain := _to_nearest(scenario, offers, plan.time):
            return plain
        raise
    plain = _to_nearest(scenario, offers, plan.time) if safe.meeting.time > plan.time else None
    return plain if plain and plain.meeting.time < safe.meeting.time else safe


def _to_nearest(scenario: Scenario, offers: Sequence[Offer], bound: float) -> FlightPlan | None:
    """Return the exact plan to the nearest places if it is safe, with a lower `bound` in s."""
    try:
        plan = plan_manoeuvre(replace(scenario, assignment="nearest", on_conflict="refuse"), offers)
    except (UnsafePlanError, NoConsensusError):
        return None
    bound = min(bound, plan.meeting.lower_bound)
    return replace(plan, meeting=replace(plan.meeting, lower_bound=bound))


def _plan_voyages(scenario: Scenario, offers: Sequence[Offer], method: Method) -> FlightPlan:
    if method != "fast":
        raise InvalidInputError(
            f"a robot that must turn to steer needs the fast method, not {method}"
        )
    try:
        return plan_voyages(scenario, offers, make_space(scenario, offers))
    except NoConsensusError as error:
        raise _named(scenario, offers, error) from None


def solve_offers(
    scenario: Scenario,
    offers: Sequence[Offer],
    *,
    method: Method = "fast",
    progress: Progress | None = None,
) -> Plan:
    """Plan for offers that have their places. The clearance is not checked.

    Raises:
        NoConsensusError: with the robots' names, and the fuel as the file would have to give it.
    """
    fleet = make_fleet(scenario, offers)
    try:
        if method == "fast":
            return solve_fleet(fleet, scenario.deadline, scenario.destination)
        if method != "triplets":
            raise InvalidInputError(f"unknown method {method!r}: use fast or triplets")
        check_triplet_method(scenario)
        from damped_consensus_ros.algebra import solve_triplets

        return solve_triplets(fleet, progress)
    except NoConsensusError as error:
        raise _named(scenario, offers, error) from None


def _named(scenario: Scenario, offers: Sequence[Offer], error: NoConsensusError) -> Exception:
    fuel = error.fuel_needed / planned_share(scenario, [scenario.robot(o.name) for o in offers])
    named = _NamedNoConsensusError(error.robots, fuel, error.reason)
    named.names = [offer.name for offer in offers]
    if any(robot.steers for robot in scenario.robots):  # their search is local
        named.verdict = "a plan was not found: "
    elif scenario.on_conflict == "detour":  # as against a detour that was not found
        named.verdict = "a plan is impossible: "
    return named


class _NamedNoConsensusError(NoConsensusError):
    names: Sequence[str]
    verdict = ""

    def __str__(self) -> str:
        return self.verdict + self.describe(self.names)
