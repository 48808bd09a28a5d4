"""The live view's markers and its RViz layout."""

import pytest
import yaml

from damped_consensus_ros.nodes.markers import ALARM, Painter
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.scenario.shipped import shipped_scenarios
from damped_consensus_ros.transport.topics import MARKERS


def test_a_planar_robot_is_drawn_to_scale_and_its_label_tells_of_an_abort():
    scenario = load_scenario("hovercraft")
    body, label = Painter(scenario).robot(1, (0.5, -1.0, 0.3), fuel_left=0.25, aborted=True)
    spot = body.pose.position
    assert (spot.x, spot.y, spot.z) == (0.5, -1.0, 0.0)
    assert body.scale.x == body.scale.y == pytest.approx(2 * scenario.robots[1].radius)
    assert (label.text, label.color) == (f"{scenario.names[1]}\n25%\naborted", ALARM)


def test_the_arena_is_a_closed_outline():
    scenario = load_scenario("hovercraft")
    (outline,) = Painter(scenario).arena()
    corners = [(point.x, point.y) for point in outline.points]
    assert corners[0] == corners[-1] == scenario.arena.min
    assert corners[2] == scenario.arena.max


def test_obstacles_stand_where_the_scenario_puts_them_at_their_whole_size():
    scenario = parse_scenario("""
    obstacles: [{center: [0, 1], radius: 0.3}, {center: [2, -1], size: [0.2, 1.5]}]
    agents: [{name: a, position: [-2, 0], drag: 1, fuel: 1}]
    """)
    ball, box = Painter(scenario).obstacles()
    assert (ball.type, box.type) == (ball.CYLINDER, box.CUBE)
    assert (ball.pose.position.y, ball.scale.x, ball.scale.y) == (1, 0.6, 0.6)
    assert (box.pose.position.x, box.scale.x, box.scale.y) == (2, 0.2, 1.5)


def test_points_on_one_axis_get_a_lane_each():
    painter = Painter(load_scenario("paper"))
    bodies = [painter.robot(index, (0.4, 0.0, 0.0), 1.0, False)[0] for index in range(6)]
    assert len({body.pose.position.y for body in bodies}) == 6


def test_the_rviz_layout_shows_the_markers_of_whichever_namespace_it_starts_in():
    layout = yaml.safe_load(shipped_scenarios()["paper"].with_name("consensus.rviz").read_text())
    displays = {each["Class"]: each for each in layout["Visualization Manager"]["Displays"]}
    assert displays["rviz_default_plugins/MarkerArray"]["Topic"]["Value"] == MARKERS.name
