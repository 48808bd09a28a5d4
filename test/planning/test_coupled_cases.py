import numpy as np
import pytest

from damped_consensus_ros.planning import (
    InvalidInputError,
    NoConsensusError,
    OutOfRangeError,
    solve,
    solve_fleet,
)
from damped_consensus_ros.planning.coupled import meet
from support.cases import arguments, load_cases
from support.coupled_fleets import HARD, hard_fleet, random_arguments, random_fleet
from support.grid import largest_spread
from support.integrator import assert_arrives
from support.meetings import difference, parts_difference

CASES = load_cases("fleets")
LINES = load_cases("line")


@pytest.mark.parametrize("name", CASES)
def test_reference_fleet_holds(name):
    case = CASES[name]
    if case["time"] is None:
        with pytest.raises(NoConsensusError):
            solve(**arguments(case))
        return
    plan = solve(**arguments(case))
    if case["kind"] == "exact":
        assert plan.time == pytest.approx(case["time"], rel=1e-11)
    else:
        assert case["time"] * (1 - 1e-4) <= plan.time <= case["time"] * (1 + 2e-6)
    assert_arrives(plan, tolerance=1e-10)


@pytest.mark.parametrize("name", [name for name in LINES if LINES[name]["time"]])
def test_time_is_that_of_the_line_when_a_second_axis_is_idle(name):
    line = arguments(LINES[name])
    plane = {key: np.c_[line[key], 0 * line[key]] for key in ("position", "velocity", "offset")}
    assert solve(**line | plane).time == pytest.approx(LINES[name]["time"], rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_random_fleet_arrives_and_the_grid_is_no_faster(seed):
    plan = solve_fleet(random_fleet(seed))
    assert_arrives(plan)
    assert largest_spread(plan) == pytest.approx(1.0, abs=1e-6)


def test_the_grid_notices_a_plan_that_is_slightly_slow():
    fleet = random_fleet(1)
    slow = solve_fleet(fleet, deadline=solve_fleet(fleet).time * (1 + 1e-4))
    assert largest_spread(slow) > 1 + 1e-5


@pytest.mark.parametrize("kind", HARD)
@pytest.mark.parametrize("seed", [1, 3, 6])
def test_hard_fleet_arrives_and_its_support_fixes_the_meeting(kind, seed):
    plan = solve_fleet(hard_fleet(kind, seed))
    assert_arrives(plan)
    assert parts_difference(plan, np.random.default_rng(seed)) <= 1e-10


@pytest.mark.parametrize("seed", [42, 47])
def test_a_tank_with_only_dregs_counts_as_empty(seed):
    fleet = hard_fleet("empty-tank", seed)
    assert fleet.fuel[0] == 1e-10
    plan = solve_fleet(fleet)
    assert_arrives(plan)
    assert parts_difference(plan, np.random.default_rng(seed)) <= 1e-10


def test_shared_tank_beats_every_fixed_split_between_the_axes():
    square = arguments(CASES["square-shared-tank"])

    def split_time(share):
        axes = [
            {key: square[key][:, k] for key in ("position", "velocity", "offset")} for k in (0, 1)
        ]
        fuels = share * square["fuel"], (1 - share) * square["fuel"]
        return max(
            solve(**square | axis | {"fuel": f}).time for axis, f in zip(axes, fuels, strict=True)
        )

    assert solve(**square).time < 0.995 * min(map(split_time, np.linspace(0.45, 0.7, 26)))


def test_time_with_a_tank_per_axis_is_that_of_the_slowest_axis():
    square = arguments(CASES["square-tank-per-axis"])
    axes = [{key: square[key][:, k] for key in ("position", "velocity", "offset")} for k in (0, 1)]
    slowest = max(solve(**square | axis).time for axis in axes)
    assert solve(**square).time == pytest.approx(slowest, rel=1e-11)


@pytest.mark.parametrize("arrival", ["free", "rest"])
@pytest.mark.parametrize("drag", [1e-300, 1e-15, 1e-10, 1e-6, 1e-3])
def test_meeting_tends_to_the_undamped_one_as_drag_vanishes(arrival, drag):
    flyers = arguments(CASES["air-bearing"]) | {"arrival": arrival}
    undamped, damped = solve(**flyers), solve(**flyers | {"drag": drag})
    assert difference(undamped, damped) <= 2 * drag / 16.0 * undamped.time + 1e-11


def test_two_undamped_robots_meet_halfway_at_the_textbook_time():
    plan = solve([[0, 0], [6, 2]], 0.0, drag=0.0, fuel=4.0, arrival="rest")
    # Burns of r at both ends cover r·(T − r), so r is (T − √(T² − 4·distance))/2 on each axis.
    fuel = sum(plan.time - np.sqrt(plan.time**2 - 4 * distance) for distance in (3, 1))
    assert fuel == pytest.approx(4.0, rel=1e-10)
    assert plan.position == pytest.approx([3, 1], abs=1e-10)
    assert plan.binding == (0, 1)


def test_robots_that_have_met_need_no_time_and_no_fuel():
    plan = solve([[1, 2], [2, 2]], [[0.5, 0]] * 2, offset=[[0, 0], [1, 0]], drag=1.0, fuel=1.0)
    assert (plan.time, plan.position.tolist(), plan.velocity.tolist()) == (0, [1, 2], [0.5, 0])
    assert not plan.fuel.any()


def test_lone_robot_brakes_to_rest():
    plan = solve([[0, 0]], [[2, -1]], drag=0.0, fuel=3.0 + 1e-9, arrival="rest")
    assert plan.time == pytest.approx(2.0)
    assert plan.fuel == pytest.approx([3.0])


@pytest.mark.parametrize("tank", ["shared", "per_axis"])
@pytest.mark.parametrize("fuel", [0.0, 1e-15])
def test_fleet_comes_to_a_robot_whose_tank_is_empty(tank, fuel):
    position, velocity = [[0, 0], [2, 1], [-1, 1]], [[0.1, 0.2], [0, 0], [0, -0.3]]
    plan = solve(position, velocity, drag=0.0, fuel=[fuel, 9, 9], tank=tank)
    assert plan.position == pytest.approx(np.multiply(velocity[0], plan.time), abs=1e-12)
    assert 0 in plan.support
    assert largest_spread(plan) == pytest.approx(1.0, abs=1e-6)


def test_time_that_rests_on_a_vanishing_burn_is_refused_by_name():
    with pytest.raises(OutOfRangeError, match="outside the planner's range"):
        solve([0.0], [0.2], drag=0.6, fuel=3e-12, arrival="rest")


def test_mixed_drag_with_a_free_arrival_is_refused_with_reason_and_remedy():
    with pytest.raises(InvalidInputError, match=r"coast apart; use arrival: rest"):
        solve([[0, 0], [1, 1]], 0.0, drag=[0.5, 0.6], fuel=3.0)


def test_general_solver_finds_the_meeting_of_the_fast_case():
    plan = solve(**arguments(LINES["paper"]))
    time, position, velocity, binding, _ = meet(plan.fleet)
    assert [time, *position, *velocity] == pytest.approx(
        [plan.time, *plan.position, *plan.velocity], abs=1e-11
    )
    assert sorted(binding) == list(plan.binding)


@pytest.mark.parametrize("seed", range(4))
def test_meeting_follows_a_change_of_units(seed):
    given = random_arguments(seed)
    length, pace = 1e3, 1e-2
    factors = {"position": length, "offset": length, "velocity": length / pace, "fuel": pace}
    factors |= {"drag": 1 / pace, "max_thrust": length / pace**2}
    plan = solve(**given)
    scaled = solve(**given | {key: given[key] * factor for key, factor in factors.items()})
    assert scaled.time == pytest.approx(plan.time * pace, rel=1e-10)
    assert scaled.position == pytest.approx(plan.position * length, abs=1e-9 * length)
