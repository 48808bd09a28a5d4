"""Inputs on, and one float step either side of, each place where the planner changes regime."""

import math
from decimal import Context, Decimal, localcontext

import numpy as np
import pytest

from damped_consensus_ros.core.dynamics import SERIES_LIMIT
from damped_consensus_ros.planning import Fleet, NoConsensusError, plan_to, solve
from support.exact_line import assert_earliest
from support.integrator import assert_arrives

TRIO = [0.14, -0.3, 0.5], [-0.1, 0.4, 0.25]
DRAGS = [0.0, 1e-9, 0.01, 1.0, 30.0]


def around(value):
    return [math.nextafter(value, -math.inf), value, math.nextafter(value, math.inf)]


def last_true(holds, low, high):
    """Bisect down to the last float for which a condition holds."""
    assert holds(low)
    assert not holds(high)
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def assert_right_and_alike(plans, tolerance=1e-12):
    for plan in plans:
        assert_earliest(plan, tolerance)
        assert_arrives(plan)
        assert plan.time == pytest.approx(plans[0].time, rel=tolerance)


@pytest.mark.parametrize("drag", DRAGS)
def test_time_is_continuous_where_fuel_starts_to_be_spare(drag):
    fastest = solve(*TRIO, drag=drag, fuel=1e3).time
    assert_right_and_alike([solve(*TRIO, drag=drag, fuel=fuel) for fuel in around(fastest)])


@pytest.mark.parametrize("fuel", [0.5, 10.0])
def test_time_is_continuous_where_series_give_way_to_closed_forms(fuel):
    edge = last_true(lambda b: b * solve(*TRIO, drag=b, fuel=fuel).time < SERIES_LIMIT, 0.0, 0.2)
    assert_right_and_alike([solve(*TRIO, drag=drag, fuel=fuel) for drag in around(edge)])


@pytest.mark.parametrize("drag", [0.0, 5e-324, 1e-300, 1e-17])
def test_time_is_the_double_integrators_as_drag_vanishes(drag):
    ample, scarce = (solve([-1, 1], [0, 0], drag=drag, fuel=fuel) for fuel in (5.0, 1.0))
    assert ample.time == pytest.approx(2.0, rel=1e-14)
    assert scarce.time == pytest.approx(0.5 + 1.5 + 0.5, rel=1e-14)
    assert scarce.fuel == pytest.approx([1.0, 1.0], rel=1e-14)


@pytest.mark.parametrize("drag", DRAGS)
def test_time_is_continuous_where_a_third_robot_starts_to_bind(drag):
    def plan(speed):
        return solve([-0.1, 0.1, 0.0], [0.0, 0.0, speed], drag=drag, fuel=4.0)

    edge = last_true(lambda speed: plan(speed).binding == (0, 1), 0.0, 4.0)
    assert_right_and_alike([plan(speed) for speed in around(edge)])


@pytest.mark.parametrize("drag", DRAGS[:4])
def test_time_is_continuous_where_a_pair_meets_on_one_burn_each(drag):
    """Any closer and they overshoot, which costs the square root of the difference."""
    with localcontext(Context(prec=60)):
        b = Decimal(drag)
        edge = float((b - (1 + b).ln()) / b**2) if drag else 0.5  # braking distance from 1 m/s
    plans = [solve([-gap, gap], [1.0, -1.0], drag=drag, fuel=5.0) for gap in around(edge)]
    assert_right_and_alike(plans, tolerance=1e-7)


def test_fleet_is_impossible_from_the_limit_of_the_spread_on():
    below, at, above = around(1.0)
    plan = solve([0.0, below], [0.0, 0.0], drag=1.0, fuel=0.5)
    assert_earliest(plan, 0.05)  # it grows as the logarithm of a margin of one float step
    assert_arrives(plan)
    for spread in (at, above):
        with pytest.raises(NoConsensusError):
            solve([0.0, spread], [0.0, 0.0], drag=1.0, fuel=0.5)


def test_approaching_pair_meets_up_to_and_at_the_limit_of_the_spread():
    less, exact, more = around(0.5)
    pair = [2.0, -1.0], [-2.0, 2.0]
    assert_right_and_alike([solve(*pair, drag=1.0, fuel=fuel) for fuel in (exact, more)])
    with pytest.raises(NoConsensusError):
        solve(*pair, drag=1.0, fuel=less)


@pytest.mark.parametrize("drag", DRAGS[:4])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("start", "end"), [(0.0, 0.5), (1.5, 2.0)])
def test_least_fuel_is_continuous_where_the_sequence_of_burns_changes(drag, sign, start, end):
    """One burn, at the very start or the very end, lies between (s, 0, s) and (s, 0, −s)."""
    since = 2.0 - np.linspace(start, end, 2001)
    weights = np.array([1, *[4, 2] * 999, 4, 1]) * (end - start) / 6000  # Simpson's rule
    glide = -np.expm1(-drag * since) / drag if drag else since
    position, velocity = sign * weights @ glide, sign * weights @ np.exp(-drag * since)
    robot = Fleet([0.0], [0.0], drag=drag, fuel=1.0)
    for target in [position - 1e-13, *around(position), position + 1e-13]:
        plan = plan_to(robot, 2.0, target, velocity)
        assert plan.fuel == pytest.approx([0.5], abs=1e-11)
        assert_arrives(plan)


@pytest.mark.parametrize("drag", DRAGS)
@pytest.mark.parametrize("apart", [(1e-15, 0.0), (0.0, 1e-15), (1e-15, -1e-15)])
@pytest.mark.parametrize("where", [0.0, 1.0])
def test_robots_1e_15_apart_meet_in_the_least_time(drag, apart, where):
    plan = solve([where, where + apart[0]], [where, where + apart[1]], drag=drag, fuel=0.7)
    assert_earliest(plan, 1e-9)
    assert_arrives(plan)


@pytest.mark.parametrize("drag", DRAGS)
@pytest.mark.parametrize("apart", [0.0, 1e-15, -1e-15])
def test_twins_of_the_binding_robots_change_nothing(drag, apart):
    position, velocity = np.array(TRIO)
    twins = np.append(position, position + apart), np.append(velocity, velocity - apart)
    fuel = 0.7 + drag
    assert_right_and_alike([solve(*fleet, drag=drag, fuel=fuel) for fleet in (TRIO, twins)])


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("fuel", [0.0, 1.0])
def test_fleet_that_already_agrees_meets_at_once_on_no_fuel(size, fuel):
    plan = solve([5e6] * size, [-2.0] * size, drag=1.0, fuel=fuel)
    assert (plan.time, plan.position[0], plan.velocity[0], plan.binding) == (0.0, 5e6, -2.0, ())
    assert not plan.fuel.any()


@pytest.mark.parametrize("drag", [0.0, 0.05, 1.0])
@pytest.mark.parametrize("size", [16_385, 32_768, 32_769, 50_000])
def test_large_fleet_on_its_convex_hull_has_the_time_of_its_binding_robots(size, drag):
    angle = np.linspace(0.0, 2 * np.pi, size, endpoint=False)
    plan = solve(0.4 * np.cos(angle), 0.4 * np.sin(angle), drag=drag, fuel=0.7)
    assert plan.fuel.max() == pytest.approx(0.7)  # every profile was flown and checked
    binding = plan.fleet.subset(plan.binding)
    assert_earliest(plan_to(binding, plan.time, plan.position, plan.velocity), 1e-9)


@pytest.mark.parametrize("row", [1, 16_383, 16_384, 39_999])
def test_one_robot_binds_wherever_it_hides_in_a_large_fleet(row):
    few = np.array([[-0.3, 0.3, 0.0, 0.0, 0.28], [0.0, 0.0, -0.5, 0.5, 0.2]])
    states = np.zeros((2, 40_000))
    states[:, [0, 2, 3, 4, row]] = few
    plan = solve(*states, drag=1.0, fuel=0.7)
    assert row in plan.binding
    assert plan.time == pytest.approx(solve(*few, drag=1.0, fuel=0.7).time, rel=1e-12)
