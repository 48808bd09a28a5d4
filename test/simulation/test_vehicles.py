"""Hovercraft, free-flyers and boats in closed loop, and the plants that they rehearse on."""

import itertools
import math
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from damped_consensus_ros.control import Command, Pilot
from damped_consensus_ros.control.frames import heading_of
from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.mappings import Demand
from damped_consensus_ros.control.thrusters import Thrusters
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import SECOND, ZERO
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.simulation import World, simulate
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from support.flight import solo, vary
from support.vehicles import HALF_WIDTH, drifts, family, trial


def alone(name, distance, **keys):
    """Return one vehicle of a family that faces away from its destination."""
    agents = [{"name": "a", "position": [0, 0], "heading": 2.5}]
    return vary(family(name), formation=None, agents=agents, destination=[distance, 0], **keys)


def run_for(fleet, seconds):
    """Yield the first robot's true state after each step."""
    for _ in range(round(seconds * fleet.scenario.rate)):
        fleet.step()
        yield fleet.world.truth()[0]


@pytest.mark.parametrize("name", HALF_WIDTH)
def test_a_fleet_arrives_from_random_poses_without_touching(name):
    result, least_gap, lateness = trial(name, seed=1)
    assert (result.outcome, result.replans) == ("arrived", 0)
    assert least_gap > 0
    assert lateness < 2


def fans(most):
    return {"thrusters": [{"position": [-0.1, y], "max": most} for y in (0.13, -0.13)]}


def stern_and_side(x):
    side = {"position": [x, 0], "angle": math.pi / 2, "max": 0.3, "min": -0.3}
    return {"thrusters": [{"position": [-0.1, 0], "max": 1.2, "min": -0.6}, side]}


@pytest.mark.parametrize(
    ("name", "robot"),
    [
        pytest.param("twin_fans", {"command": stern_and_side(0.12)}, id="bow thruster"),
        pytest.param("twin_fans", {"command": stern_and_side(-0.15)}, id="stern thruster"),
        pytest.param("twin_fans", {"command": fans(15.0)}, id="strong one-way fans"),
        pytest.param("twin_fans", {"drag": 4.0}, id="one-way fans and much drag"),
        pytest.param("otters", {"lag": 1.0}, id="slow propellers"),
    ],
)
def test_other_kinds_of_craft_arrive(name, robot):
    assert simulate(alone(name, HALF_WIDTH[name] / 2, robot=robot)).outcome == "arrived"


def test_a_craft_that_coasts_offers_most_of_a_small_tank_to_a_new_plan():
    fleet = SimulatedFleet(alone("twin_fans", 3, robot={"fuel": 2.5}))
    next(state for state in run_for(fleet, 15) if state.position[0] > 1)
    pilot = fleet.agents["a"].pilot
    now, later = (pilot.offer(fleet.now + wait).fuel for wait in (0, SECOND))
    assert 0 < now - later < 0.5


def test_a_boat_keeps_to_its_leg_when_its_ticks_come_late():
    """Each command is given for 20 ms and lasts for 50, as on a computer that is too busy."""
    scenario = alone("otters", 8, rate=50)
    (leg,), world, pilot = (
        plan_manoeuvre(scenario).legs,
        World(scenario),
        Pilot(scenario, scenario.robots[0]),
    )
    world.release(SECOND)
    for now in range(SECOND // 2, round((1 + leg.time) * SECOND), SECOND // 20):
        world.advance(now)
        pilot.sense(world.measure()[0], now)
        if now == SECOND:
            pilot.fly(leg, now, held=True)
        world.apply(0, pilot.command(now, now + SECOND // 50))
        assert math.dist(world.truth()[0].position[:2], leg.state(now / SECOND - 1).position) < 0.3


@pytest.mark.parametrize(("name", "current"), [("otters", [0, 0.05]), ("twin_fans", [0.2, 0.2])])
def test_a_vehicle_holds_its_place_in_a_current_or_a_wind(name, current):
    fleet = SimulatedFleet(alone(name, 2, plant={"current": current}), seed=2)
    assert fleet.fly().outcome == "arrived"
    worst = max(math.dist(state.position[:2], (2, 0)) for state in run_for(fleet, 20))
    assert worst < fleet.scenario.tolerance.position
    assert fleet.agents["a"].phase == Phase.HOLDING


def test_a_boat_that_arrives_across_the_current_turns_into_it_before_it_has_drifted_off():
    assert drifts("otters", seed=44, seconds=15).max() < family("otters").tolerance.position


@pytest.mark.parametrize(("name", "speed"), [("twin_fans", 0.6), ("otters", 1.5)])
def test_a_vehicle_under_way_brakes_after_an_abort(name, speed):
    fleet = SimulatedFleet(alone(name, HALF_WIDTH[name], plant={"current": [0, 0]}))
    next(state for state in run_for(fleet, 15) if math.hypot(*state.velocity) > speed)
    fleet.lead.abort(fleet.now, Cause.REQUESTED, "by the test")
    list(run_for(fleet, 1))
    last = next(state for state in run_for(fleet, 30) if not fleet.agents["a"].pilot.braking)
    assert math.hypot(*last.velocity) < fleet.scenario.tolerance.velocity


@pytest.mark.parametrize("backend", ["exact", "mujoco"])
def test_a_simulated_boat_moves_as_its_equations_say(backend):
    if backend == "mujoco":
        pytest.importorskip("mujoco")

    def slope(_, x):  # in the body's frame, through the water; the left propeller is saturated
        _, _, heading, u, v, r, left, right = x
        return [
            u * math.cos(heading) - v * math.sin(heading) + 0.3,
            u * math.sin(heading) + v * math.cos(heading) - 0.2,
            r,
            (left + right + 162.5 * v * r - 77.6 * u) / 85.5,
            (-85.5 * u * r - 162.5 * v) / 162.5,
            (0.395 * (right - left) + (85.5 - 162.5) * u * v - 42.7 * r) / 42.7,
            (120 - left) / 0.1,
            (60 - right) / 0.1,
        ]

    plant = {"mismatch": 0, "current": [0.3, -0.2], "backend": backend}
    world = World(vary(family("otters"), agents=[{"name": "a", "position": [0, 0]}], plant=plant))
    world.release(0)
    world.apply(0, Command(ZERO, 0.0, (500.0, 60.0)))
    for step in range(151):
        world.advance(step * SECOND // 50)
    x, y, heading, *_ = solve_ivp(slope, (0, 3), [0, 0, 0, -0.3, 0.2, 0, 0, 0], rtol=1e-9).y[:, -1]
    (state,) = world.truth()
    assert state.position[:2] == pytest.approx((x, y), abs=0.01)
    assert math.remainder(heading_of(state.orientation) - heading, math.tau) == pytest.approx(
        0, abs=0.01
    )


def test_valves_are_full_or_shut_for_a_whole_pulse_and_give_the_mean_that_is_asked():
    scenario = vary(family("eight_valves"), rate=100)
    robot = scenario.robots[0]
    mapping = Thrusters(scenario, robot, FuelMeter(scenario, robot))
    demand = Demand((0.4, -0.25, 0.0), 0.01, 0.0, 0.0, 0.0)
    commands, given = zip(*(mapping.drive(demand) for _ in range(400)), strict=True)
    thrusts = np.array([command.thrusts for command in commands])
    assert set(thrusts.ravel()) == {0.0, 0.2}
    for valve in thrusts.T:
        *pulses, _ = [(value, len(list(run))) for value, run in itertools.groupby(valve)]
        assert all(length >= 5 for value, length in pulses if value)
    assert np.mean(given, axis=0) == pytest.approx(demand.thrust, abs=0.02)


def test_turning_costs_fuel_and_an_empty_tank_gives_nothing():
    scenario = family("otters")
    robot = scenario.robots[0]
    mapping = Thrusters(scenario, robot, meter := FuelMeter(scenario, robot))
    turn = Demand(ZERO, 0.05, 0.0, 0.0, 0.0, torque=1.0)
    command, given = mapping.drive(turn)
    assert command.thrusts == pytest.approx((-67, 67))
    assert sum(mapping.burn(command, given)) == pytest.approx(2 * 67 / 240)
    meter.charge((1.0, 0.0, 0.0), 0, round(robot.fuel * SECOND))
    assert mapping.drive(turn)[0].thrusts == (0.0, 0.0)


OWN_MAPPING = """
from damped_consensus_ros.control.mappings import Wrench

class Counting(Wrench):
    calls = 0

    def drive(self, demand):
        Counting.calls += 1
        return super().drive(demand)
"""


def test_a_mapping_of_ones_own_is_imported_to_fly_but_not_to_read(tmp_path, monkeypatch):
    (tmp_path / "lab_fans.py").write_text(OWN_MAPPING)
    monkeypatch.syspath_prepend(tmp_path)
    scenario = solo(robot={"command": {"mapping": "lab_fans:Counting"}}, destination=[0.2, 0])
    assert "lab_fans" not in sys.modules
    assert simulate(scenario).outcome == "arrived"
    assert sys.modules.pop("lab_fans").Counting.calls > 10


@pytest.mark.parametrize(
    ("path", "reason"), [("no_such_lab:Fans", "PYTHONPATH"), ("math.sqrt", "is no mapping")]
)
def test_a_wrong_import_path_is_refused_with_the_reason(path, reason):
    with pytest.raises(InvalidInputError, match=reason):
        simulate(solo(robot={"command": {"mapping": path}}))
