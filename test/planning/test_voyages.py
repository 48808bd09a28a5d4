"""Plans for robots that steer, flown open loop on their thrusters' terms by an ODE solver."""

import cmath
import math
from itertools import combinations

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from damped_consensus_ros.core.errors import (
    ImpossiblePlanError,
    NoConsensusError,
    NoDetourFoundError,
    UnsafePlanError,
)
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.scenario.goals import first_task
from support.flight import vary
from support.vehicles import HALF_WIDTH, family, scattered

STEERED = ["twin_fans", "reversible_fans", "otters"]
SWAP = [
    {"name": "a", "position": [-10, 0], "offset": [10, 0]},
    {"name": "b", "position": [10, 0], "offset": [-10, 0], "heading": 3.14},
]


def assert_can_follow(scenario, plan):
    """Each leg ends at rest at its place, and asks only for thrust along the robot's heading."""
    for robot, leg in zip(scenario.robots, plan.legs, strict=True):
        state, begin = [*robot.position, *robot.velocity, robot.heading, 0.0], 0.0
        for (until, thrust), spin in zip(leg.segments, leg.turns, strict=True):

            def slope(_, x, robot=robot, thrust=thrust, spin=spin):
                return [*x[2:4], *((thrust - robot.drag * x[2:4]) / robot.mass), x[5], spin]

            after = solve_ivp(slope, (begin, until), state, rtol=1e-9, atol=1e-10).y[:, -1]
            force = complex(*thrust) * cmath.rect(1, -(state[4] + after[4]) / 2)
            assert abs(force.imag) < 0.04 * robot.max_thrust
            assert -robot.layout.astern <= force.real <= leg.offer.max_thrust * (1 + 1e-9)
            assert abs(spin) * robot.inertia <= robot.max_torque
            state, begin = after, until
        assert state[:2] == pytest.approx(np.add(plan.meeting.position, leg.offer.offset), abs=1e-6)
        assert state[[2, 3, 5]] == pytest.approx(0, abs=1e-6)
        assert leg.fuel <= leg.offer.fuel


def paths(plan):
    return plan.trajectory.states(np.linspace(0, plan.meeting.time, 2000))[0].transpose(1, 0, 2)


def boats(agents, **keys):
    return vary(family("otters"), formation=None, agents=agents, **keys)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", STEERED)
def test_a_plan_from_random_poses_can_be_followed_and_states_its_lower_bound(name, seed):
    scenario = scattered(family(name), HALF_WIDTH[name], seed)
    plan = plan_manoeuvre(scenario)
    assert_can_follow(scenario, plan)
    robot, points = (
        scenario.robots[0],
        [np.subtract(g.offer.position, g.offer.offset) for g in plan.legs],
    )
    half_way = max(math.dist(a, b) for a, b in combinations(points, 2)) / 2
    without_drag = 2 * math.sqrt(half_way * robot.mass / plan.legs[0].offer.max_thrust)
    assert without_drag <= plan.meeting.lower_bound < plan.meeting.time
    assert plan.to_json()["agents"][0]["axes"] is None


@pytest.mark.parametrize("name", STEERED)
@pytest.mark.parametrize(("distance", "velocity"), [(0.02, 0), (0.1, 0), (0.1, 0.6), (1, -0.6)])
def test_a_near_place_and_a_start_on_the_move_have_plans_too(name, distance, velocity):
    agent = {"name": "a", "position": [0, 0], "velocity": [velocity, 0.3 * velocity], "heading": 2}
    destination = [distance * HALF_WIDTH[name], 0]
    scenario = vary(family(name), formation=None, agents=[agent], destination=destination)
    assert_can_follow(scenario, plan_manoeuvre(scenario))


@pytest.mark.parametrize("distance", [0.5, 5])
def test_one_way_fans_with_much_drag_glide_to_their_place_on_forward_thrust_alone(distance):
    agent = {"name": "a", "position": [0, 0], "heading": 2}
    keys = {"agents": [agent], "destination": [distance, 0], "robot": {"drag": 3.0, "fuel": 30}}
    scenario = vary(family("twin_fans"), formation=None, **keys)
    (robot,), (leg,) = scenario.robots, plan_manoeuvre(scenario).legs
    state, begin = [0, 0, 0, 0, robot.heading, 0], 0.0
    for (until, thrust), spin in zip(leg.segments, leg.turns, strict=True):

        def slope(_, x, thrust=thrust, spin=spin):
            facing = np.array([math.cos(x[4]), math.sin(x[4])])
            force = max(facing @ thrust, 0) * facing - robot.drag * x[2:4]
            return [*x[2:4], *(force / robot.mass), x[5], spin]

        state, begin = solve_ivp(slope, (begin, until), state, rtol=1e-8).y[:, -1], until
    assert math.dist(state[:2], (distance, 0)) < scenario.tolerance.position / 2
    assert math.hypot(*state[2:4]) < scenario.tolerance.velocity / 4
    assert abs(state[4] - robot.heading) < math.pi


def test_boats_that_meet_head_on_pass_each_other_unless_told_to_refuse():
    plan = plan_manoeuvre(scenario := boats(SWAP))
    assert_can_follow(scenario, plan)
    assert np.linalg.norm(np.subtract(*paths(plan)), axis=1).min() > 2 * 1.15 + scenario.margin
    with pytest.raises(UnsafePlanError, match="a and b would collide"):
        plan_manoeuvre(boats(SWAP, on_conflict="refuse", destination=[0, 0]))


def test_a_boat_goes_round_a_pier():
    pier = {"center": [0, 0], "size": [4, 12]}
    plan = plan_manoeuvre(scenario := boats(SWAP[:1], destination=[0, 0], obstacles=[pier]))
    assert_can_follow(scenario, plan)
    assert np.linalg.norm(np.maximum(np.abs(paths(plan)[0]) - [2, 6], 0), axis=1).min() > 1.15


def test_a_speed_limit_a_small_tank_and_a_deadline_are_kept():
    slow = boats(SWAP[:1], destination=[0, 0], robot={"max_speed": 1.0})
    assert_can_follow(slow, plan := plan_manoeuvre(slow))
    assert 0.9 < np.linalg.norm(plan.trajectory.velocities, axis=2).max() <= 1.0
    thrifty = vary(family("twin_fans"), robot={"fuel": 3.5})
    assert_can_follow(thrifty, plan := plan_manoeuvre(thrifty))
    assert plan.meeting.time > plan_manoeuvre(family("twin_fans")).meeting.time
    assert_can_follow(slow, plan := plan_manoeuvre(slow, deadline=40.0))
    assert plan.meeting.time == 40.0
    with pytest.raises(NoDetourFoundError, match=r"not found: .* too early for a"):
        plan_manoeuvre(slow, deadline=12.0)
    with pytest.raises(ImpossiblePlanError, match=r"impossible: .* too early for a"):
        plan_manoeuvre(slow, deadline=1.0)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"obstacles": [{"center": [10, 0], "radius": 2}]}, "at its place, a is .* inside"),
        ({"arena": {"min": [-15, -5], "max": [5, 5]}}, "outside the arena; move the destination"),
    ],
)
def test_a_place_that_no_boat_can_take_is_called_impossible(keys, reason):
    with pytest.raises(ImpossiblePlanError, match=f"is impossible: .*{reason}"):
        plan_manoeuvre(boats(SWAP[:1], destination=[0, 0], **keys))


def test_a_search_that_fails_claims_no_proof():
    wall = {"center": [0, 0], "size": [1, 30]}
    arena = {"min": [-15, -8], "max": [15, 8]}
    with pytest.raises(NoDetourFoundError, match=r"not found.* a would hit obstacles\[0\]"):
        plan_manoeuvre(boats(SWAP[:1], destination=[0, 0], obstacles=[wall], arena=arena))


def test_a_boat_that_the_goal_leaves_out_is_called_by_its_name():
    goal = {"robots": ["a"], "destination": [0, 0]}
    with pytest.raises(ImpossiblePlanError, match="inside the robot b"):
        plan_manoeuvre(first_task(boats(SWAP, goals=[goal])))


def test_the_fuel_that_a_refusal_asks_for_is_enough():
    with pytest.raises(NoConsensusError, match="not found: a cannot turn and drive") as refusal:
        plan_manoeuvre(boats(SWAP[:1], destination=[0, 0], robot={"fuel": 2}))
    plan_manoeuvre(
        boats(SWAP[:1], destination=[0, 0], robot={"fuel": refusal.value.fuel_needed * 1.001})
    )


@pytest.mark.parametrize("seed", range(3))
def test_that_fuel_is_enough_for_the_whole_fleet(seed):
    def plan(fuel):
        boats = vary(family("otters"), robot={"fuel": fuel})
        return plan_manoeuvre(scattered(boats, HALF_WIDTH["otters"], seed))

    with pytest.raises(NoConsensusError) as refusal:
        plan(0.5)
    plan(refusal.value.fuel_needed * 1.001)
