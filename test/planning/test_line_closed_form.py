"""The closed forms for moderate drag, against the search and the steering that take any drag."""

import numpy as np
import pytest

from damped_consensus_ros.planning import Fleet, VerificationError, exchange, line, plan_to
from damped_consensus_ros.planning.quick_steering import steer_quickly
from damped_consensus_ros.planning.steering import steer
from damped_consensus_ros.planning.verification import verify
from support.meetings import difference


def moderate_fleet(seed):
    """Return a fleet that can meet. Every third has its states on a lattice, and so has ties."""
    rng = np.random.default_rng(seed)
    b, a, fuel = 10 ** rng.uniform(-0.7, 0.7, 3)
    states = rng.uniform(-1, 1, (2, rng.choice([2, 3, 6, 40])))
    if seed % 3 == 0:
        states = (2 * states).round() / 2
    momentum, velocity = states * a * fuel * [[rng.uniform(0.05, 0.99)], [10 ** rng.uniform(-1, 1)]]
    offset = rng.normal(size=len(momentum)) * (seed % 2)
    position = (momentum - velocity) / b + offset
    return Fleet(position, velocity + 0.1, offset=offset, drag=b, max_thrust=a, fuel=fuel)


def test_the_closed_form_finds_the_meeting_of_the_general_search(monkeypatch):
    fleets = [moderate_fleet(seed) for seed in range(300)]
    plans = [line._in_closed_form(fleet, line._Line(fleet)) for fleet in fleets]
    assert sum(map(bool, plans)) > 240
    monkeypatch.setattr(line, "exchange", lambda *_: None)
    for plan in filter(None, plans):
        assert difference(line.solve_line(plan.fleet), plan) < 1e-11
        assert difference(line.solve_line(plan.fleet.subset(plan.binding)), plan) < 1e-11


def test_the_quick_profiles_arrive_on_the_least_fuel():
    made = 0
    for plan in (line.solve_line(moderate_fleet(seed)) for seed in range(300)):
        meeting = plan.time, plan.position, plan.velocity
        if quick := steer_quickly(plan.fleet, *meeting):
            made += 1
            verify(plan.fleet, quick, plan.position, plan.velocity)
            assert quick.fuel == pytest.approx(steer(plan.fleet, *meeting).fuel, abs=1e-6)
    assert made > 200


def test_the_quick_profiles_are_not_handed_out_if_they_miss():
    plan = line.solve_line(Fleet([0.0, 1.0], 0.0, drag=1.0, fuel=0.7))
    assert steer_quickly(plan.fleet, plan.time, plan.position, plan.velocity)
    with pytest.raises(VerificationError):
        plan_to(plan.fleet, plan.time * (1 - 1e-6), plan.position, plan.velocity)


def test_a_wrong_closed_form_is_caught(monkeypatch):
    fleet, pair = Fleet([0.0, 1.0], 0.0, drag=1.0, fuel=0.7), exchange._pair
    right = line.solve_line(fleet).time

    def hasty(*limits):
        z, *rest = pair(*limits)
        return 0.999 * z, *rest

    monkeypatch.setattr(exchange, "_pair", hasty)
    assert line.solve_line(fleet).time == pytest.approx(right, rel=1e-12)
