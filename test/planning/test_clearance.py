"""Clearance, judged by integrating the thrust numerically and by cases solved by hand."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.planning import solve
from damped_consensus_ros.planning.clearance import (
    UnsafePlanError,
    check_plan,
    closest_approach,
    extent,
)

SAMPLES = 4001


def integrate(plan, times):
    """Return positions and velocities, shape (len(times), N, D), from an ODE solver."""
    fleet, profiles = plan.fleet, plan.profiles
    shape = (2, *fleet.position.shape)
    switches = np.unique([0, *profiles.t1.flat, *profiles.t2.flat, plan.time])
    state = np.stack([fleet.position, fleet.velocity]).ravel()
    states = np.tile(state, (len(times), 1))
    for start, end in pairwise(switches):
        t = (start + end) / 2
        u = profiles.first * (t < profiles.t1) + profiles.last * (t > profiles.t2)

        def slope(_, y, u=u):
            v = y.reshape(shape)[1]
            force = fleet.max_thrust[:, None] * u - fleet.drag[:, None] * v
            return np.stack([v, force / fleet.mass[:, None]]).ravel()

        piece = solve_ivp(
            slope, (start, end), state, "DOP853", dense_output=True, rtol=1e-11, atol=1e-12
        )
        states[times >= start] = piece.sol(np.minimum(times[times >= start], end)).T
        state = piece.y[:, -1]
    return states.reshape(-1, *shape).swapaxes(0, 1)


@pytest.fixture(scope="module", params=range(12))
def flight(request):
    """A fast, crowded fleet of mixed robots, its radii, and its paths at dense samples."""
    rng = np.random.default_rng(request.param)
    count, axes, rest = rng.integers(2, 10), 1 + request.param % 3, request.param % 2
    plan = solve(
        rng.normal(size=(count, axes)),
        2 * rng.normal(size=(count, axes)),
        offset=rng.normal(size=(count, axes)),
        drag=rng.choice([0, 0.3, 3.0], count if rest else None),
        max_thrust=rng.uniform(1, 3, count),
        fuel=40,
        arrival="rest" if rest else "free",
    )
    switches = [plan.profiles.t1.ravel(), plan.profiles.t2.ravel()]
    times = np.sort(np.concatenate([np.linspace(0, plan.time, SAMPLES), *switches]))
    return plan, rng.uniform(0, 0.2, count), *integrate(plan, times)


def test_the_closest_approach_really_happens_and_no_sample_is_closer(flight):
    plan, radius, position, _ = flight
    closest = closest_approach(plan, radius)
    i, j = np.triu_indices(len(radius), 1)
    gaps = np.linalg.norm(position[:, i] - position[:, j], axis=2) - radius[i] - radius[j]
    assert closest.gap <= gaps.min() + 1e-8
    a, b = closest.robots
    then = integrate(plan, np.array([closest.time, plan.time]))[0, 0]
    assert np.linalg.norm(then[a] - then[b]) == pytest.approx(closest.distance, abs=1e-8)
    assert closest.gap == pytest.approx(closest.distance - radius[a] - radius[b])


def test_the_extent_is_that_of_the_samples_and_the_coast(flight):
    plan, _, position, velocity = flight
    b = (plan.fleet.drag / plan.fleet.mass)[:, None]
    with np.errstate(divide="ignore"):
        coast = velocity[-1] / b if plan.fleet.arrival == "free" else 0.0
    reached = np.concatenate([position, [position[-1] + coast]])
    low, high = extent(plan)
    assert low == pytest.approx(reached.min(axis=0), abs=1e-4)
    assert high == pytest.approx(reached.max(axis=0), abs=1e-4)


def test_a_speed_limit_just_below_the_top_speed_is_refused(flight):
    plan, _, _, velocity = flight
    speed = np.linalg.norm(velocity, axis=2).max(axis=0)
    check_plan(plan, max_speed=speed + 1e-7)
    speed[1] -= 1e-6
    with pytest.raises(UnsafePlanError, match=r"robot 1 would reach .* max_speed"):
        check_plan(plan, max_speed=speed)


def swap(lane):
    """Two robots change ends of 200 m, `lane` apart, and pass at 10·√2 s."""
    position = np.array([[-100, 0], [100, lane]])
    offset = np.array([[100, 0], [-100, lane]])
    return solve(position, 0 * position, offset=offset, drag=0, fuel=99, arrival="rest")


def test_a_graze_of_microseconds_is_found_and_a_near_miss_is_not():
    check_plan(swap(0.002 + 1e-8), radius=0.001)
    with pytest.raises(UnsafePlanError) as caught:
        check_plan(swap(0.002 - 1e-8), radius=0.001, names=["ann", "bo"])
    assert caught.value.robots == (0, 1)
    assert caught.value.time == pytest.approx(10 * math.sqrt(2))
    assert "ann and bo would collide: at 14.142 s their centres are 0.002 m" in str(caught.value)


@pytest.mark.parametrize(
    ("position", "offset", "remedy"),
    [([0, 0.1], [0, 1], "start them further apart"), ([0, 1], [0, 0], "give them places")],
)
def test_the_remedy_fits_an_overlap_at_the_start_or_at_the_arrival(position, offset, remedy):
    with pytest.raises(UnsafePlanError, match=remedy):
        check_plan(solve(position, [0, 0], offset=offset, drag=1, fuel=9), radius=0.2)


def test_points_may_meet_and_discs_may_touch():
    points = solve([0, 1], [0, 0], drag=1, fuel=9)
    discs = solve([0, 1], [0, 0], offset=[0, 0.4], drag=1, fuel=9)
    for plan, radius in ((points, 0), (discs, 0.2)):
        check_plan(plan, radius=radius)
        assert closest_approach(plan, radius).gap == pytest.approx(0, abs=1e-9)


def test_a_fleet_that_has_already_met_keeps_its_gap():
    plan = solve([0, 1], [0, 0], offset=[0, 1], drag=1, fuel=1)
    assert closest_approach(plan, 0.25).gap == pytest.approx(0.5)
    assert closest_approach(solve([0], [0], drag=1, fuel=1), 0.25) is None


def test_an_overshoot_past_a_wall_is_refused_with_its_time_and_depth():
    # Full braking from 2 m/s takes 2 s and 2 m.
    plan = solve([0, -6], [2, 0], drag=0, fuel=99, arrival="rest")
    check_plan(plan, arena=(-6, 2))
    with pytest.raises(UnsafePlanError, match=r"at 2.000 s it is 0.25 m past the wall at x = 1.75"):
        check_plan(plan, arena=(-7, 1.75))


@pytest.mark.parametrize(
    ("drag", "time", "ending"),
    [(0.5, 2 * math.log(4), "would stop 0.5 m past it"), (0, 1.5, "no drag stops it")],
)
def test_the_coast_after_a_moving_arrival_counts(drag, time, ending):
    plan = solve([[0, 0]], [[0, -1]], drag=drag, fuel=1)
    with pytest.raises(UnsafePlanError, match=f"y = -1.6 m, and {ending}; set `arrival") as caught:
        check_plan(plan, radius=0.1, arena=([-1, -1.6], [1, 1]))
    assert caught.value.time == pytest.approx(time)


def test_a_coast_that_stops_short_of_the_wall_is_allowed():
    plan = solve([[0, 0]], [[0, -1]], drag=0.5, fuel=1)
    check_plan(plan, radius=0.1, arena=([-1, -2.1], [1, 1]))
    assert extent(plan).low.tolist() == [[0, -2]]


@pytest.mark.parametrize(
    "bad", [{"radius": -1}, {"radius": [1, 2, 3]}, {"max_speed": math.nan}, {"arena": (1, 0)}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(InvalidInputError, match=next(iter(bad))):
        check_plan(solve([0, 1], [0, 0], drag=1, fuel=9), **bad)
