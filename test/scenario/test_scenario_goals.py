"""The key `goals`, and what a goal makes of a scenario."""

import math

import pytest

from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import ScenarioError, parse_scenario
from damped_consensus_ros.scenario.goals import first_task, for_goal

FLEET = """\
version: 2
robot: {drag: 1, fuel: 9, radius: 0.1}
graph: line
destination: [1, 1]
agents:
  - {name: a, position: [0, 0], offset: [-1, 0]}
  - {name: b, position: [1, 0], offset: [0, 0]}
  - {name: c, position: [2, 0], offset: [1, 0]}
"""


@pytest.mark.parametrize(
    ("goals", "message"),
    [
        ("{shape: line}", "9: goals: is no list"),
        ("[{shap: line}]", "9: goals[0].shap: unknown key; did you mean shape?"),
        ("[{}, {shape: line}]", "9: goals[1]: the scenario has no formation"),
        ("[{robots: a}]", "9: goals[0].robots: is no list"),
        ("[{robots: [a, x]}]", "9: goals[0]: no robot is named 'x'"),
        ("[{places: [0, 1, 2]}]", "9: goals[0]: places needs one place for each robot"),
        ("[{destination: 3}]", "9: goals[0]: destination needs one number for each axis"),
        ("[{deadline: 0}]", "9: goals[0].deadline: '0' is out of range"),
    ],
)
def test_a_goal_that_does_not_fit_is_refused_with_its_place(goals, message):
    with pytest.raises(ScenarioError) as caught:
        parse_scenario(f"{FLEET}goals: {goals}", "fleet.yaml")
    assert str(caught.value).startswith(f"fleet.yaml:{message}")


def test_a_listed_part_that_is_not_connected_is_refused_only_without_a_coordinator():
    scenario = parse_scenario(f"{FLEET}goals: [{{robots: [a, c]}}]")
    assert Roster.of(scenario, "central")
    with pytest.raises(ScenarioError, match=r"goals\[0\].*2 parts, \[a\], \[c\]"):
        Roster.of(scenario, "neighbours")


def test_a_goal_keeps_what_it_leaves_out_and_turns_the_files_offsets():
    task = for_goal(parse_scenario(FLEET), Goal(rotation=math.pi / 2, robots=("c", "a")))
    assert (task.names, task.destination) == (("a", "c"), (1.0, 1.0))
    assert task.robot("c").offset == pytest.approx((0, 1))


def test_the_default_margin_shrinks_to_fit_between_a_goals_places():
    scenario = parse_scenario(FLEET)
    assert scenario.margin == 0.05
    assert for_goal(scenario, Goal(shape="line", spacing=0.24)).margin == pytest.approx(0.02)


def test_the_first_goal_is_planned_around_the_robots_that_it_leaves_out():
    (obstacle,) = first_task(parse_scenario(f"{FLEET}goals: [{{robots: [a, b]}}]")).obstacles
    assert (obstacle.center, obstacle.radius) == ((2.0, 0.0), 0.1)
