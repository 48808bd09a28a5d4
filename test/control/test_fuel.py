"""The budget, judged by integrating the commands over the time for which they were held."""

import random

import pytest

from damped_consensus_ros.core.faults import Cause, FaultError
from support.flight import SECOND, Flight, solo

UPHILL = {"tilt": [0.02, -0.01], "noise": 0.002}


def burnt(flight):
    return [
        sum(
            abs(command.linear[axis]) * (end - now) / SECOND
            for now, end, command in flight.commands
        )
        for axis in range(2)
    ]


@pytest.mark.parametrize("kind", ["wrench", "on_off"])
@pytest.mark.parametrize(("tank", "fuel", "total"), [("shared", 3.0, sum), ("per_axis", 2.0, max)])
def test_the_budget_holds_when_ticks_are_up_to_the_guard_timeout_late(kind, tank, fuel, total):
    robot = {"fuel": fuel, "command": {"type": kind, "min_pulse": 0.05}}
    for seed in range(3):
        flight, rng = Flight(solo(robot=robot, tank=tank, plant=UPHILL)), random.Random(seed)
        flight.lateness = lambda rng=rng: rng.choice([0, 0, 2_000_000, 100_000_000])
        flight.run(12.0)
        assert fuel - 0.3 < total(burnt(flight)) <= fuel
        assert flight.pilot.fuel_used == pytest.approx(sum(burnt(flight)))


def test_a_new_plan_has_what_is_left_and_a_new_manoeuvre_has_everything():
    flight = Flight(solo(robot={"fuel": 3.0})).run(1.0)
    pilot, leg = flight.pilot, flight.legs[0]
    pilot.coast()
    flight.run(1.5)
    assert pilot.offer(flight.now).fuel == pytest.approx(0.75 * (3.0 - sum(burnt(flight))))
    with pytest.raises(FaultError, match="s of fuel") as caught:
        pilot.check(leg)
    assert caught.value.cause == Cause.PLAN_BEYOND_LIMITS
    pilot.refuel()
    pilot.check(leg)
    assert pilot.fuel_used == 0


def test_a_command_that_is_cut_short_is_paid_for_only_while_it_lasted():
    flight = Flight(solo(reserve=0)).run(0.1)
    flight.pilot.stop(brake=False)
    flight.pilot.command(flight.now - 15_000_000, flight.now)
    assert flight.pilot.fuel_used == pytest.approx(2 * 0.085)


def test_a_clock_that_steps_back_refunds_one_period_at_most():
    flight = Flight(solo(reserve=0)).run(0.1)
    flight.pilot.stop(brake=False)
    flight.pilot.command(flight.now - 60 * SECOND, flight.now - 59 * SECOND)
    assert flight.pilot.fuel_used == pytest.approx(2 * 0.08)
