"""What the planner takes, what it refuses, and how it says so."""

import pickle
from dataclasses import FrozenInstanceError
from fractions import Fraction

import numpy as np
import pytest

from damped_consensus_ros.planning import (
    InvalidInputError,
    NoConsensusError,
    OutOfRangeError,
    solve,
)
from support.exact_line import assert_earliest
from support.integrator import assert_arrives

PAIR = {"position": [0.0, 1.0], "velocity": [0.0, 0.0], "drag": 1.0, "fuel": 2.0}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"position": []}, "position is empty"),
        ({"position": 1.0}, r"position has shape \(\)"),
        ({"position": np.zeros((2, 4))}, "with 1 to 3 axes"),
        ({"position": np.zeros((2, 1, 1))}, r"position has shape \(2, 1, 1\)"),
        ({"position": [[0.0], [1.0, 2.0]]}, "position must be a real number"),
        ({"position": ["0", "1"]}, "position must be a real number"),
        ({"position": [0.0, 1j]}, "position must be a real number"),
        ({"position": [0.0, np.nan]}, r"position\[1\] is nan; it must be finite"),
        ({"velocity": [-np.inf, 0.0]}, r"velocity\[0\] is -inf; it must be finite"),
        ({"velocity": [0.0] * 3}, "velocity has shape .* but position has 2 robots on 1 axis"),
        ({"offset": np.zeros((2, 2))}, r"offset has shape \(2, 2\)"),
        ({"drag": None}, "drag must be a real number"),
        ({"drag": -1e-300}, "drag is -1e-300; it must not be negative"),
        ({"drag": [1.0, 2.0]}, "drag/mass differs .* use arrival: rest"),
        ({"fuel": True}, "fuel must be a real number"),
        ({"fuel": np.inf}, "fuel is inf; it must be finite"),
        ({"fuel": [1.0, -1.0]}, r"fuel\[1\] is -1; it must not be negative"),
        ({"fuel": [1.0] * 3}, r"fuel has shape \(3,\); it must be a number, or \(2,\)"),
        ({"mass": 0}, "mass is 0; it must be positive"),
        ({"max_thrust": -1}, "max_thrust is -1; it must be positive"),
        ({"arrival": "stop"}, "arrival is 'stop'; it must be free or rest"),
        ({"tank": None}, "tank is None; it must be shared or per_axis"),
        ({"deadline": -1.0}, "deadline is -1; it must not be negative"),
        ({"deadline": [1.0, 2.0]}, "deadline has shape .* it must be one number"),
    ],
)
def test_error_names_the_argument_when_it_is_malformed(change, message):
    with pytest.raises(InvalidInputError, match=message) as caught:
        solve(**PAIR | change)
    assert not isinstance(caught.value, OutOfRangeError)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"position": [0.0, 2e15]}, r"position\[1\] is 2e\+15"),
        ({"velocity": [-1e300, 0.0]}, r"velocity\[0\] is -1e\+300"),
        ({"drag": 1e16}, r"drag is 1e\+16"),
        ({"fuel": 1e16}, r"fuel is 1e\+16"),
        ({"mass": 1e-16}, "mass is 1e-16"),
        ({"max_thrust": 1e-16}, "max_thrust is 1e-16"),
        ({"drag": 0.0, "fuel": 1e-7}, "needs more than 100000 s"),
        ({"drag": 1e7, "fuel": 1e7}, "needs more than 100000 s"),
    ],
)
def test_error_names_the_quantity_outside_the_range_of_validity(change, message):
    with pytest.raises(OutOfRangeError, match=f"{message}.* outside the planner's range"):
        solve(**PAIR | change)


@pytest.mark.parametrize(
    "change",
    [
        {"position": [-1e15, 1e15], "drag": 0.0, "fuel": 1e15},
        {"mass": 1e-15, "drag": 1e-15, "max_thrust": 1e15},
        {"mass": 1e15, "max_thrust": 1e-15, "drag": 0.0, "fuel": 1e15},
        {"drag": 0.0, "fuel": 1.1e-6},
        {"drag": 1e6, "fuel": 1e6},
    ],
)
def test_time_is_right_at_the_edge_of_the_range_of_validity(change):
    plan = solve(**PAIR | change)
    assert_earliest(plan, 1e-9)
    assert np.all(plan.fuel <= plan.fleet.fuel)


@pytest.mark.parametrize(
    "change",
    [
        {"position": (0, 1), "velocity": 0, "drag": 1, "fuel": 2},
        {"position": [[0.0], [1.0]]},
        {"position": np.array([0, 1], dtype=np.uint8)},
        {"position": np.array([1, 7, 0], dtype=np.float32)[::-2]},
        {"position": [3.0, -1.0], "offset": [3.0, -2.0]},
        {"fuel": Fraction(2), "mass": np.ones(2)},
        {"mass": [0.1, 0.3], "drag": [0.1, 0.1 * 3], "max_thrust": [0.1, 0.3]},
    ],
)
def test_plan_is_the_same_however_the_fleet_is_spelt(change):
    plan = solve(**PAIR | change)
    assert plan.time == solve(**PAIR).time
    assert_arrives(plan)


def test_plan_is_frozen_and_keeps_its_own_copy_of_the_input():
    position = np.array([0.0, 1.0])
    plan = solve(**PAIR | {"position": position})
    position[1] = 50.0

    assert plan.states(0.0)[0].tolist() == [[0.0], [1.0]]
    with pytest.raises(FrozenInstanceError):
        plan.time = 0.0
    for array in (plan.position, plan.fleet.position, plan.fleet.fuel, plan.profiles.t1):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0.0


def test_plan_and_error_survive_the_trip_to_another_process():
    plan = solve(**PAIR)
    assert np.array_equal(pickle.loads(pickle.dumps(plan)).profiles.t1, plan.profiles.t1)
    error = pickle.loads(pickle.dumps(NoConsensusError([0, 2], 0.5)))
    assert (error.robots, error.fuel_needed) == ((0, 2), 0.5)


def test_impossible_fleet_is_told_who_and_how_much_fuel_rounded_up():
    with pytest.raises(NoConsensusError) as caught:
        solve([2 / 3, 0.3, 0.0], 0.0, drag=1.0, fuel=0.0)
    assert caught.value.describe(["a", "b", "c"]) == (
        "a and c are too far apart to ever meet; more than 0.333334 s of fuel each would be enough"
    )
    assert str(caught.value).startswith("robot 0 and robot 2 ")
