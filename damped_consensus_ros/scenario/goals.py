"""What a goal makes of a scenario. Plans, checks and verdicts then need to know of no goal."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, get_args

import numpy as np

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.core.goal import Bystander, Goal
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.planning.formation import Shape
from damped_consensus_ros.scenario.consistency import fit_margin
from damped_consensus_ros.scenario.errors import quote, some_of, suggest
from damped_consensus_ros.scenario.graph import Graph
from damped_consensus_ros.scenario.model import Scenario
from damped_consensus_ros.scenario.settings import Formation
from damped_consensus_ros.scenario.values import MAX_MAGNITUDE


def for_goal(scenario: Scenario, goal: Goal) -> Scenario:
    """Return the scenario whose own goal this is. It has only the robots that take part.

    Raises:
        InvalidInputError: if the goal is malformed, or does not fit the fleet.
    """
    if goal == Goal():
        return scenario
    _check_robots(scenario, goal)
    _check_numbers(scenario, goal)
    formation = _formation(scenario, goal)
    robots = [robot for robot in scenario.robots if goal.includes(robot.name)]
    offsets = {robot.name: robot.offset for robot in robots}
    offsets.update(zip(goal.robots or scenario.names, goal.places, strict=False))
    if formation is None and goal.rotation:
        rotated = turned(np.array(list(offsets.values())), goal.rotation).tolist()
        offsets = dict(zip(offsets, map(tuple, rotated), strict=True))
    balls = (Obstacle(each.center, each.radius) for each in goal.bystanders)
    task = replace(
        scenario,
        goal=goal,
        robots=tuple(replace(robot, offset=offsets[robot.name]) for robot in robots),
        formation=formation,
        destination=goal.destination or scenario.destination,
        deadline=goal.deadline or scenario.deadline,
        obstacles=(*scenario.obstacles, *balls),
        graph=Graph() if goal.robots else scenario.graph,  # a part's links are the roster's matter
    )
    return fit_margin(task)


def first_task(scenario: Scenario) -> Scenario:
    """Return what a start flies first: the first of `goals`, or else the scenario itself."""
    if not scenario.goals:
        return scenario
    goal = scenario.goals[0]
    others = [robot for robot in scenario.robots if robot.radius and not goal.includes(robot.name)]
    seen = tuple(Bystander(r.name, r.position, r.radius) for r in others if r.position)
    return for_goal(scenario, replace(goal, bystanders=seen))


def check_goals(scenario: Scenario) -> None:
    """Refuse a file whose `goals` do not fit its fleet."""
    place = scenario.place("goals")
    for number, goal in enumerate(scenario.goals):
        try:
            for_goal(scenario, goal)
        except InvalidInputError as error:
            raise place.child(number, place.line).error(str(error)) from None


def _check_robots(scenario: Scenario, goal: Goal) -> None:
    for name in set(goal.robots) - set(scenario.names):
        raise InvalidInputError(
            f"no robot is named {quote(name)}; use some of {some_of(scenario.names)}"
        )
    if len(set(goal.robots)) < len(goal.robots):
        raise InvalidInputError(f"robots names one robot twice: {some_of(goal.robots)}")


def _check_numbers(scenario: Scenario, goal: Goal) -> None:
    numbers = {
        "spacing": [goal.spacing],
        "deadline": [goal.deadline],
        "rotation": [goal.rotation],
        "destination": list(goal.destination),
        "places": [x for place in goal.places for x in place],
    }
    for field, values in numbers.items():
        if not all(abs(x) <= MAX_MAGNITUDE for x in values):
            raise InvalidInputError(f"{field} must be finite, and within ±{MAX_MAGNITUDE:g}")
        if field in ("spacing", "deadline") and values[0] < 0:
            raise InvalidInputError(f"{field} is {values[0]:g}; make it positive, or leave it out")
    axes, count = scenario.axes, len(goal.robots or scenario.robots)
    if len(goal.destination) not in (0, axes):
        raise InvalidInputError(
            f"destination needs one number for each axis, {axes}, and has {len(goal.destination)}"
        )
    if goal.places and [len(place) for place in goal.places] != [axes] * count:
        raise InvalidInputError(
            f"places needs one place for each robot and one number for each axis, "
            f"{count} × {axes}, and has {len(numbers['places'])} numbers"
        )
    if goal.rotation and axes == 1:
        raise InvalidInputError("a fleet on one axis cannot turn; leave the rotation out")


def _formation(scenario: Scenario, goal: Goal) -> Formation | None:
    own = scenario.formation
    if goal.places:
        if goal.shape or goal.spacing:
            raise InvalidInputError("places stand for shape and spacing; give one or the other")
        return None
    shape = goal.shape.lower()
    if shape and shape not in get_args(Shape):
        raise InvalidInputError(
            f"the shape {quote(shape)} is unknown; {suggest(shape, get_args(Shape))}"
        )
    if shape not in ("", "line") and scenario.axes == 1:
        raise InvalidInputError(f"a {shape} needs two axes; use a line")
    fields = {"shape": shape, "spacing": goal.spacing, "rotation": goal.rotation}
    given: dict[str, Any] = {name: value for name, value in fields.items() if value}
    if own is not None:
        return replace(own, **given)
    if bool(shape) != bool(goal.spacing):
        raise InvalidInputError("the scenario has no formation, so give both shape and spacing")
    return Formation(**given) if shape else None
