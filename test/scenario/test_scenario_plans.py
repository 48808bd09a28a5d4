"""From scenarios to plans: the shipped files, offers, places and records."""

import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning import InvalidInputError, NoConsensusError
from damped_consensus_ros.planning.clearance import UnsafePlanError, closest_approach
from damped_consensus_ros.scenario import ScenarioError, load_scenario, parse_scenario
from damped_consensus_ros.scenario.shipped import shipped_scenarios
from support.integrator import assert_arrives


def pair(top="", robot="", distance=1):
    return parse_scenario(f"""
        {top}
        robot: {{drag: 1, fuel: 2, {robot}}}
        agents: [{{name: a, position: [0, 0]}}, {{name: b, position: [{distance}, 0]}}]
    """)


@pytest.mark.parametrize("name", [name for name in shipped_scenarios() if name != "swap"])
def test_a_shipped_scenario_arrives_with_room_to_spare_on_a_connected_graph(name):
    scenario = load_scenario(name)
    offers = plans.assign_places(scenario, plans.start_offers(scenario))
    plan = plans.solve_offers(scenario, offers)
    plans.check_clearance(scenario, offers, plan)
    assert_arrives(plan)
    radius = [robot.radius for robot in scenario.robots]
    assert not any(radius) or closest_approach(plan, radius).gap > 0.3
    assert scenario.diameter() < 10


def test_a_file_wins_over_a_shipped_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "boats").write_text(pair().text)
    (tmp_path / "paper").mkdir()
    assert load_scenario("boats").names == ("a", "b")
    assert len(load_scenario("paper").robots) == 6


def test_the_reserve_is_kept_out_of_thrust_and_fuel():
    offer, _ = plans.start_offers(pair("reserve: 0.25", "max_thrust: 4"))
    assert (offer.max_thrust, offer.fuel) == (3, 1.5)


@pytest.mark.parametrize("heading", [0, 0.3, math.pi / 4, math.pi / 2, 2.5, -1])
def test_the_offered_thrust_just_reaches_the_limit_on_a_body_axis(heading):
    scenario = pair(robot="max_thrust: 4")
    offer = plans.make_offer(scenario, scenario.robots[0], (0, 0), (0, 0), heading, 2)
    in_body = offer.max_thrust * np.array([1 + 1j, 1 - 1j]) * np.exp(-1j * heading)
    assert np.abs([in_body.real, in_body.imag]).max() == pytest.approx(4)


def test_a_differential_base_is_taken_at_its_worst_heading():
    offer, _ = plans.start_offers(pair(robot="command: {type: differential}"))
    assert offer.max_thrust == pytest.approx(math.sqrt(0.5))


def test_places_do_not_depend_on_the_order_of_the_offers_even_for_twins():
    scenario = load_scenario("hovercraft")
    a, b, c, d = plans.start_offers(scenario)
    offers = (a, replace(b, position=a.position), c, d)
    placed = plans.assign_places(scenario, offers)
    assert plans.assign_places(scenario, offers[::-1]) == placed[::-1]
    assert len({offer.offset for offer in placed}) == 4


def test_every_leg_starts_at_its_offer_and_ends_at_its_place():
    manoeuvre = plans.plan_manoeuvre(load_scenario("boats"))
    assert manoeuvre in {pickle.loads(pickle.dumps(manoeuvre))}
    for leg in manoeuvre.legs:
        assert leg.state(0) == (leg.offer.position, leg.offer.velocity)
        position, velocity = leg.state(leg.time)
        assert np.subtract(position, leg.offer.offset) == pytest.approx(manoeuvre.meeting.position)
        assert velocity == pytest.approx((0, 0), abs=1e-9)
        assert leg.fuel == pytest.approx(sum(b.t1 + leg.time - b.t2 for b in leg.axes))


def test_the_fuel_that_would_be_enough_includes_the_reserve():
    # Each must move 5 m, and moves max_thrust · fuel / drag = 0.5² m for each second of `fuel`.
    scenario = pair("reserve: 0.5", distance=10)
    with pytest.raises(NoConsensusError, match="a and b are too far apart") as caught:
        plans.plan_manoeuvre(scenario)
    assert caught.value.fuel_needed == pytest.approx(20)
    fuelled = parse_scenario(scenario.text.replace("fuel: 2", "fuel: 20.01"))
    assert plans.plan_manoeuvre(fuelled).meeting.position == pytest.approx((5, 0))


@pytest.mark.parametrize(
    ("top", "robot", "expected"),
    [
        ("", "radius: 0.1", "a and b would collide"),
        ("arena: {min: [-1, -1], max: [0.9, 1]}", "", "b would leave the arena"),
        ("", "max_speed: 0.1", "above its max_speed of 0.1 m/s"),
    ],
)
def test_an_unsafe_plan_is_never_handed_out(top, robot, expected):
    with pytest.raises(UnsafePlanError, match=expected):
        plans.plan_manoeuvre(pair(top, robot))


def test_only_places_and_collisions_need_the_whole_fleet():
    assert plans.needs_whole_fleet(pair("formation: {shape: line, spacing: 1}"))
    assert plans.needs_whole_fleet(pair(robot="radius: 0.1"))
    assert not plans.needs_whole_fleet(pair("arena: {min: [0, 0], max: [1, 1]}", "max_speed: 1"))


def test_planning_imports_no_more_of_scipy_after_a_preload():
    script = (
        "import sys; from damped_consensus_ros.scenario import load_scenario;"
        "from damped_consensus_ros.manoeuvre import plans;"
        "scenario = load_scenario('hovercraft'); plans.preload(scenario); known = set(sys.modules);"
        "plans.plan_manoeuvre(scenario); print(*set(sys.modules) - known)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "scipy" not in out.stdout


def test_a_robot_that_a_coordinator_plans_for_starts_without_scipy():
    script = (
        "import sys; from damped_consensus_ros.scenario import load_scenario;"
        "from damped_consensus_ros.protocol import agent, dispatch, roster;"
        "swap = load_scenario('swap');"
        "agent.Agent(swap, roster.Roster.of(swap, 'central'), 'w1', 0);"
        "print(*sys.modules)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "scipy" not in out.stdout


def test_planning_without_positions_points_to_the_external_plant():
    scenario = parse_scenario("agents: [{name: a, drag: 1, fuel: 1}]", "f")
    with pytest.raises(ScenarioError, match=r"f:1: agents: no position for a; .*--plant external"):
        plans.plan_manoeuvre(scenario)


def test_an_unknown_method_is_refused():
    with pytest.raises(InvalidInputError, match="unknown method"):
        plans.plan_manoeuvre(load_scenario("paper"), method="tripletz")
