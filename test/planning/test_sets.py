from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from damped_consensus_ros.planning import Fleet, InvalidInputError, solve_fleet
from damped_consensus_ros.planning.limit import LimitRegion
from damped_consensus_ros.planning.sets import AttainableSet, ReachableSet
from support.cases import arguments, load_cases
from support.contacts import SIGNS, fly

ROBOT = {"drag": 1.3, "fuel": 0.9, "mass": 2.0, "max_thrust": 1.5}
START, TIME = (0.3, -0.8), 1.7
VARIANTS = [{}, {"drag": 0.0}, {"drag": 1e-9}, {"drag": 8.0}, {"fuel": 5.0}]
CASES = load_cases("line")


def scaled(outline, factor):
    centre = outline.mean(axis=0)
    return (centre + factor * (outline - centre)).T


def grid_fuel(start, target, b, a, steps=200):
    """The least fuel with thrust held over equal steps: a little above the truth, or infinite."""
    dt = TIME / steps
    pulse = fly((0, 0), [(1, dt)], b, a)
    coast = np.transpose([fly(unit, [(0, dt)], b, a) for unit in np.eye(2)])
    effects = np.transpose([np.linalg.matrix_power(coast, k) @ pulse for k in range(steps)])
    needed = np.subtract(target, fly(start, [(0, TIME)], b, a))
    cost = np.full(2 * steps, dt)
    result = linprog(cost, A_eq=np.hstack([effects, -effects]), b_eq=needed, bounds=(0, 1))
    return result.fun if result.success else np.inf


@pytest.mark.parametrize("change", VARIANTS)
@pytest.mark.parametrize("kind", [AttainableSet, ReachableSet])
def test_outline_separates_members_from_the_rest(kind, change):
    region = kind(*START, TIME, **ROBOT | change)
    outline = region.outline(16)
    assert region.contains(*outline.T).all()
    assert region.contains(*scaled(outline, 0.5)).all()
    assert not region.contains(*scaled(outline, 1 + 1e-5)).any()


@pytest.mark.parametrize("change", VARIANTS)
def test_arcs_join_up_and_run_between_the_profiles_with_one_burn(change):
    robot = ROBOT | change
    arcs = AttainableSet(*START, TIME, **robot).arcs(5)
    burn, b, a = min(robot["fuel"], TIME), robot["drag"] / 2.0, 0.75
    assert list(arcs) == list(SIGNS)
    for name, following in zip(arcs, [*list(arcs)[1:], "s1"], strict=True):
        np.testing.assert_allclose(arcs[name][-1], arcs[following][0], atol=1e-14)
    for name in ("s1", "s3"):
        first, last = SIGNS[name]
        early = fly(START, [(first, burn), (0, TIME - burn)], b, a)
        late = fly(START, [(0, TIME - burn), (last, burn)], b, a)
        np.testing.assert_allclose(arcs[name][[0, -1]], [early, late], atol=1e-12)


@pytest.mark.parametrize("drag", [0.0, 1.3])
def test_least_fuel_matches_a_linear_programme(drag):
    region = AttainableSet(*START, TIME, **ROBOT | {"drag": drag})
    widest = replace(region, fuel=TIME).outline(3)[[1, 3, 7]]
    centre = fly(START, [(0, TIME)], drag / 2.0, 0.75)
    for target in np.concatenate([centre + k * (widest - centre) for k in (0.2, 0.8, 1.2)]):
        fuel, bound = region.least_fuel(*target), grid_fuel(START, target, drag / 2.0, 0.75)
        assert fuel == pytest.approx(bound, abs=1e-3)
        assert fuel <= bound + 1e-7
        assert region.contains(*target) == (bound <= region.fuel)


def test_reachable_set_holds_the_starts_whose_attainable_set_holds_the_target():
    starts = np.random.default_rng(0).uniform((-1.5, -2), (1.5, 2), (40, 2))
    reachable = ReachableSet(0.2, 0.1, TIME, **ROBOT)
    forwards = [AttainableSet(*start, TIME, **ROBOT).contains(0.2, 0.1) for start in starts]
    assert 0 < sum(forwards) < len(starts)
    np.testing.assert_array_equal(reachable.contains(*starts.T), forwards)


def test_queries_broadcast():
    region = AttainableSet(*START, TIME, **ROBOT)
    position, velocity = np.linspace(-1, 0, 4)[:, None], np.linspace(-0.5, 0, 3)
    for query in (region.contains, region.least_fuel, region.limit().contains):
        assert query(position, velocity).shape == (4, 3)
        assert query(position, velocity)[2, 1] == query(position[2, 0], velocity[1])


@pytest.mark.parametrize("change", [{"time": 0.0}, {"fuel": 0.0}])
def test_set_is_the_coasting_state_without_time_or_fuel(change):
    region = replace(AttainableSet(*START, TIME, **ROBOT), **change)
    position, velocity = fly(START, [(0, region.time)])
    assert np.abs(region.outline() - (position, velocity)).max() < 1e-14
    assert region.contains(position, velocity)
    assert not region.contains(position + 1e-9, velocity)


def test_membership_holds_far_from_the_origin():
    region = AttainableSet(5e6, -0.8, TIME, **ROBOT)
    assert region.contains(*region.outline().T).all()
    assert not region.contains(*scaled(region.outline(), 1 + 1e-4)).any()


def test_limit_is_the_set_after_a_long_time():
    late = AttainableSet(*START, 80.0, **ROBOT)
    for one, other in ((late, late.limit()), (late.limit(), late)):
        assert one.contains(*other.outline().T).all()
        assert not one.contains(*scaled(other.outline(), 1 + 1e-5)).any()


def test_limit_region_is_where_all_limits_overlap_for_mixed_robots():
    position, velocity, fuel, thrust = [0, 0.5, 0.9], [0.2, 0, -0.3], [0.7, 1, 0.5], [1, 0.6, 2]
    region = LimitRegion(Fleet(position, velocity, drag=1, fuel=fuel, max_thrust=thrust))
    states = np.random.default_rng(0).uniform((-0.3, -0.5), (1.2, 0.5), (500, 2)).T
    each = [
        AttainableSet(p, v, 60.0, drag=1, fuel=f, max_thrust=u).contains(*states)
        for p, v, f, u in zip(position, velocity, fuel, thrust, strict=True)
    ]
    assert 20 < region.contains(*states).sum() < 400
    np.testing.assert_array_equal(region.contains(*states), np.all(each, axis=0))


@pytest.mark.parametrize(
    ("name", "inside"), [("paper", True), ("meets-outside-the-limit-region", False)]
)
def test_meeting_is_in_the_limit_region_unless_the_fleet_is_still_fast(name, inside):
    fleet = Fleet(**arguments(CASES[name]))
    plan = solve_fleet(fleet)
    assert LimitRegion(fleet).contains(plan.position, plan.velocity) == inside


def test_limit_region_is_empty_past_the_largest_spread():
    region = LimitRegion(Fleet(**arguments(CASES["spread-past-the-limit"])))
    assert region.empty
    assert region.outline().shape == (0, 2)
    assert not region.contains(0.75, 0.0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: AttainableSet(0, 0, -1, drag=1, fuel=1), "time is -1"),
        (lambda: AttainableSet(0, np.nan, 1, drag=1, fuel=1), "velocity is nan"),
        (lambda: ReachableSet(0, 0, 1, drag=1, fuel=1, mass=0), "mass is 0"),
        (lambda: AttainableSet([0, 1], 0, 1, drag=1, fuel=1), "position must be one number"),
        (lambda: AttainableSet(0, 0, 1, drag=1, fuel=1).arcs(1), "at least 2"),
        (lambda: AttainableSet(0, 0, 1, drag=1, fuel=1).contains([0, 1], [0, 1, 2]), "shapes"),
        (lambda: AttainableSet(0, 0, 1, drag=0, fuel=1).limit(), "above zero"),
        (lambda: ReachableSet(0, 0, 1, drag=1e3, fuel=1).outline(), "too large"),
        (lambda: LimitRegion(Fleet([[0, 0]], 0, drag=1, fuel=1)), "one axis"),
    ],
)
def test_bad_input_is_refused_by_its_cause(call, cause):
    with pytest.raises(InvalidInputError, match=cause):
        call()
