"""What must hold for every fleet of identical robots on a line."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from damped_consensus_ros.planning import solve
from support.exact_line import assert_earliest
from support.integrator import assert_arrives

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=60)
FEW = settings(SEEDED, max_examples=20)
SAME = 1e-9
ROUNDED = 1e-6
"""For inputs that differ by rounding: the time can move by the square root of the difference."""

# Binary fractions survive a shift unrounded, and the coarse ones give twins and ties.
coordinates = st.integers(-4, 4).map(lambda n: n / 2) | st.integers(-2048, 2048).map(
    lambda n: n / 1024
)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def fleets(draw, least=2):
    """Arguments of `solve` for robots that differ, with from 0.1 % to 30 times fuel to spare."""
    states = draw(st.lists(st.tuples(coordinates, coordinates), min_size=least, max_size=8))
    assume(len(set(states)) > 1)
    position, velocity = np.array(states).T
    drag = draw(st.sampled_from([0.0, 1.0]) | decades(-9, 2))
    needed = np.ptp(velocity + drag * position) / 2
    fuel = needed + max(needed, 0.1) * draw(decades(-3, 1.5))
    return {"position": position, "velocity": velocity, "drag": drag, "fuel": fuel}


def rows(fleet, chosen):
    return fleet | {key: fleet[key][list(chosen)] for key in ("position", "velocity")}


def assert_meets(plan, time, position, velocity, tolerance=SAME):
    """The sets are tangent at a pair's meeting, so its state is less sharp than its time."""
    assert plan.time == pytest.approx(time, rel=tolerance)
    assert plan.position == pytest.approx(position, rel=ROUNDED, abs=ROUNDED * (1 + time))
    assert plan.velocity == pytest.approx(velocity, rel=ROUNDED, abs=ROUNDED)


@SEEDED
@given(fleets())
def test_nothing_arrives_a_millionth_earlier(fleet):
    assert_earliest(solve(**fleet), 1e-6)


@FEW
@given(fleets())
def test_plan_arrives_within_budget_when_integrated(fleet):
    assert_arrives(solve(**fleet))


@SEEDED
@given(fleets(), st.integers(-5_000_000, 5_000_000))
def test_meeting_moves_along_when_the_fleet_is_translated(fleet, shift):
    plan, moved = solve(**fleet), solve(**fleet | {"position": fleet["position"] + shift})
    assert moved.time == plan.time
    assert moved.position - shift == pytest.approx(plan.position, abs=1e-8)
    assert moved.velocity == plan.velocity


@SEEDED
@given(fleets(), st.integers(-100, 100))
def test_time_stays_when_all_robots_gain_the_same_velocity(fleet, drift):
    assert solve(**fleet | {"velocity": fleet["velocity"] + drift}).time == solve(**fleet).time


@SEEDED
@given(fleets())
def test_meeting_is_mirrored_when_the_fleet_is(fleet):
    plan = solve(**fleet)
    mirrored = solve(**fleet | {key: -fleet[key] for key in ("position", "velocity")})
    assert_meets(mirrored, plan.time, -plan.position, -plan.velocity)


@SEEDED
@given(fleets(), st.data())
def test_meeting_stays_when_the_robots_are_reordered(fleet, data):
    plan = solve(**fleet)
    order = data.draw(st.permutations(range(len(plan.fleet))))
    assert_meets(solve(**rows(fleet, order)), plan.time, plan.position, plan.velocity, ROUNDED)


@SEEDED
@given(fleets(), decades(-3, 3), decades(-2, 2), decades(-3, 3))
def test_meeting_stays_when_the_units_change(fleet, metre, second, kilogram):
    converted = solve(
        fleet["position"] * metre,
        fleet["velocity"] * metre / second,
        mass=kilogram,
        drag=fleet["drag"] * kilogram / second,
        max_thrust=kilogram * metre / second**2,
        fuel=fleet["fuel"] * second,
    )
    state = converted.position / metre, converted.velocity * second / metre
    assert_meets(solve(**fleet), converted.time / second, *state, ROUNDED)


@SEEDED
@given(fleets(), decades(-12, 1))
def test_more_fuel_is_never_slower(fleet, share):
    richer = solve(**fleet | {"fuel": fleet["fuel"] * (1 + share)})
    assert richer.time <= solve(**fleet).time * (1 + SAME)


@SEEDED
@given(fleets(least=3))
def test_one_more_robot_is_never_faster(fleet):
    fewer = solve(**rows(fleet, range(len(fleet["position"]) - 1)))
    assert solve(**fleet).time >= fewer.time * (1 - SAME)


@SEEDED
@given(fleets(least=4))
def test_binding_robots_alone_have_the_same_meeting(fleet):
    plan = solve(**fleet)
    alone = solve(**rows(fleet, plan.binding))
    assert len(plan.binding) in (2, 3)
    assert_meets(alone, plan.time, plan.position, plan.velocity, ROUNDED)


@SEEDED
@given(fleets(), st.floats(0.01, 0.95))
def test_replanning_keeps_the_arrival_time_with_fuel_to_spare(fleet, share):
    fleet |= {"fuel": 1e4}
    plan = solve(**fleet)
    again = solve(*plan.states(share * plan.time), drag=fleet["drag"], fuel=fleet["fuel"])
    assert share * plan.time + again.time == pytest.approx(plan.time, rel=10 * ROUNDED)


@FEW
@given(fleets(), st.floats(0.01, 0.95))
def test_replanning_keeps_the_arrival_time_on_the_fuel_that_is_left(fleet, share):
    plan = solve(**fleet)
    now, profiles = share * plan.time, plan.profiles
    spent = np.minimum(profiles.t1, now) + np.maximum(now - profiles.t2, 0.0)
    # The binding robots need every drop, and rounding their states must not strand them.
    left = fleet["fuel"] * (1 + 1e-7) - spent[:, 0]
    again = solve(*plan.states(now), drag=fleet["drag"], fuel=left)
    assert now + again.time == pytest.approx(plan.time, rel=1e-3)
