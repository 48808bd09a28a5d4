"""The way to a given meeting: its least fuel, its motion, and the check that it arrives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from damped_consensus_ros.planning import (
    Fleet,
    InvalidInputError,
    VerificationError,
    line,
    plan_to,
    solve,
)
from damped_consensus_ros.planning.verification import verify
from support.cases import arguments, load_cases
from support.integrator import assert_arrives

PAPER = arguments(load_cases("line")["paper"])


def grid_fuel(drag, time, position, velocity, steps=400):
    """The least fuel from rest at the origin, with thrust held on each step."""
    left = np.linspace(time, 0.0, steps + 1)
    speed = -np.expm1(-drag * left) / drag if drag else left
    effect = -np.diff([(left - speed) / drag if drag else left**2 / 2, speed])
    both = np.hstack([effect, -effect])
    cost = np.full(2 * steps, time / steps)
    return linprog(cost, A_eq=both, b_eq=[position, velocity], bounds=(0, 1), method="highs").fun


@pytest.mark.parametrize("drag", [0.0, 0.05, 1.0])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("position", "velocity", "first", "last"),
    [(0.6, 0.0, 1, -1), (0.3, 0.3, 1, 1), (-0.1, 0.3, -1, 1)],
)
def test_each_sequence_burns_the_least_fuel(drag, sign, position, velocity, first, last):
    plan = plan_to(Fleet([0.0], 0.0, drag=drag, fuel=2.0), 2.0, sign * position, sign * velocity)
    profiles = plan.profiles

    assert (profiles.first.item(), profiles.last.item()) == (sign * first, sign * last)
    assert 0.0 < profiles.t1.item() < profiles.t2.item() < 2.0
    assert 0.0 <= grid_fuel(drag, 2.0, position, velocity) + 1e-8 - plan.fuel.item() < 1e-4
    assert_arrives(plan)


def test_states_run_from_the_start_to_the_meeting_and_coast_on():
    plan = solve(**PAPER)
    position, velocity = plan.states([0.0, plan.time, plan.time + np.log(2.0)])

    assert position.shape == velocity.shape == (3, 6, 1)
    assert np.array_equal(position[0], plan.fleet.position)
    assert position[1] - plan.position == pytest.approx(0.0, abs=1e-14)
    assert position[2] - plan.position == pytest.approx(plan.velocity.item() / 2)
    assert velocity[2] == pytest.approx(plan.velocity.item() / 2)


def test_mean_thrust_accounts_for_a_switch_inside_the_period():
    profiles = solve([-1.0, 1.0], 0.0, drag=0.0, fuel=1.0).profiles  # switches at 0.5, 2 and 2.5 s
    periods = [(-1.0, 0.25), (0.1, 0.2), (0.4, 0.8), (0.25, 2.5), (2.4, 2.8), (3.0, 4.0)]
    means = [profiles.mean(*period)[0, 0] for period in periods]
    assert means == pytest.approx([0.2, 1.0, 0.25, -1 / 9, -0.25, 0.0])


def test_queries_are_refused_when_their_time_has_no_meaning():
    plan = solve(**PAPER)
    with pytest.raises(InvalidInputError, match="must be later than start"):
        plan.profiles.mean(1.0, 1.0)
    with pytest.raises(InvalidInputError, match=r"t\[1\] is nan"):
        plan.states([0.0, np.nan])
    with pytest.raises(InvalidInputError, match=r"position has shape \(2,\), not \(1,\)"):
        plan_to(plan.fleet, 2.0, [0.0, 0.0], 0.0)


def test_meeting_is_refused_when_it_is_a_millionth_too_early():
    plan = solve(**PAPER)
    with pytest.raises(VerificationError, match=r"robot [012] cannot make the meeting"):
        plan_to(plan.fleet, plan.time * (1 - 1e-6), plan.position, plan.velocity)


@pytest.mark.parametrize(
    ("robot", "error", "message"),
    [(3, 1e-7, "would miss"), (0, 1e-12, "over its budget"), (4, np.nan, "out of order")],
)
def test_check_names_the_robot_whose_switch_is_wrong(robot, error, message):
    plan = solve(**PAPER)
    t1 = plan.profiles.t1.copy()
    t1[robot] += error
    with pytest.raises(VerificationError, match=f"robot {robot} .*{message}"):
        verify(plan.fleet, replace(plan.profiles, t1=t1), plan.position, plan.velocity)


def test_solve_returns_no_plan_when_its_search_goes_wrong(monkeypatch):
    search = line.first_contact

    def hasty(*args):
        contact = search(*args)
        return contact._replace(time=contact.time * (1 - 1e-7))

    monkeypatch.setattr(line, "first_contact", hasty)
    monkeypatch.setattr(line, "exchange", lambda *_: None)
    with pytest.raises(VerificationError):
        solve(**PAPER)
