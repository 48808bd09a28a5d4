"""The one evaluator, against an ODE solver and a quadrature."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from damped_consensus_ros.planning import InvalidInputError, Trajectory, solve

ROBOTS, SEGMENTS, AXES = 3, 20, 2
_random = np.random.default_rng(0)
GIVEN = {
    "position": _random.normal(size=(ROBOTS, AXES)),
    "velocity": _random.normal(size=(ROBOTS, AXES)),
    "until": np.sort(_random.uniform(0, 4, (ROBOTS, SEGMENTS))).round(1),  # some have no length
    "thrust": _random.uniform(-1, 1, (ROBOTS, SEGMENTS, AXES)),
    "drag": np.array([0.0, 1e-9, 3.0]),
    "mass": np.array([1.0, 2.0, 0.5]),
}
TIMES = np.linspace(-0.5, 5, 23)


def one(robot):
    return {name: value[robot] for name, value in GIVEN.items()}


def force(robot, t):
    segment = np.searchsorted(GIVEN["until"][robot], t, side="right")
    return GIVEN["thrust"][robot, segment] if t >= 0 and segment < SEGMENTS else np.zeros(AXES)


def integrated(robot, end):
    given = one(robot)
    state = np.concatenate([given["position"], given["velocity"]])
    stops = [0.0, *sorted({t for t in given["until"] if 0 < t < end}), end]
    for begin, stop in zip(stops, stops[1:], strict=False):  # noqa: RUF007

        def slope(_, y, f=force(robot, (begin + stop) / 2)):  # noqa: B008
            return *y[AXES:], *(f - given["drag"] * y[AXES:]) / given["mass"]

        state = solve_ivp(slope, (begin, stop), state, rtol=1e-10, atol=1e-12).y[:, -1]
    return state


@pytest.mark.parametrize("robot", range(ROBOTS))
def test_the_states_are_an_integrators_however_they_are_asked_for(robot):
    expected = np.array([integrated(robot, t) for t in TIMES])
    alone, fleet = Trajectory(**one(robot)), Trajectory(**GIVEN)
    for found in (
        np.hstack(alone.states(TIMES)),
        [np.hstack(alone.states(float(t))) for t in TIMES],
        np.concatenate(fleet.states(TIMES), axis=-1)[:, robot],
        [np.hstack(fleet.states(t))[robot] for t in TIMES],
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-7)


def test_the_mean_thrust_is_a_quadratures():
    means = Trajectory(**GIVEN).mean_thrust(TIMES, TIMES + 0.3)
    for robot in range(ROBOTS):
        samples = [[force(robot, t + s) for s in np.arange(0.005, 0.3, 0.01)] for t in TIMES]
        np.testing.assert_allclose(means[:, robot], np.mean(samples, axis=1), atol=1e-12)


def test_profiles_take_arrays_of_instants():
    profiles = solve([0.0, 1.0, 0.4], [0.0, 0.0, -0.5], drag=1.0, fuel=0.9).profiles
    each = [profiles.mean(t, t + 0.1) for t in TIMES]
    np.testing.assert_array_equal(profiles.mean(TIMES, TIMES + 0.1), each)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"until": GIVEN["until"][0, ::-1]}, "until must rise"),
        ({"until": [1.0, 2.0]}, r"until has shape \(2,\), not \(20,\)"),
        ({"thrust": [1.0]}, "thrust has shape"),
        ({"position": [np.nan, 0.0]}, "position must be finite"),
        ({"velocity": "fast"}, "velocity must be a real number"),
        ({"mass": 0.0}, "mass must be positive"),
    ],
)
def test_a_bad_input_is_named(change, words):
    with pytest.raises(InvalidInputError, match=words):
        Trajectory(**one(0) | change)


@pytest.mark.parametrize(("start", "end"), [(1.0, 1.0), ([0, 1], [1, 2, 3]), ([0, 2], 1.0)])
def test_a_bad_span_is_refused(start, end):
    with pytest.raises(InvalidInputError, match="start"):
        Trajectory(**one(0)).mean_thrust(start, end)
