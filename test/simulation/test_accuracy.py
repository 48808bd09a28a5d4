"""Whole fleets on flawed plants: a few of the seeds that benchmarks/accuracy.py runs."""

import pytest

from damped_consensus_ros.control import Command
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation.fleet import simulate
from support.flight import SECOND, Flight, vary

FLAWS = {"mismatch": 0.1, "noise": 0.001, "delay": 0.02}


def worst(scenario, seeds):
    """Return the largest error in m or m/s, having checked the outcome and the fuel."""
    errors = []
    for seed in seeds:
        result = simulate(scenario, seed)
        assert result.outcome == "arrived", result.fault
        for agent, robot in zip(result.agents, scenario.robots, strict=True):
            assert agent.fuel <= robot.fuel
            errors += agent.position_error, agent.velocity_error
    return max(errors)


def test_the_hovercraft_arrive_within_15_mm_despite_their_flaws():
    scenario = load_scenario("hovercraft")
    assert {key: getattr(scenario.plant, key) for key in FLAWS} == FLAWS
    assert (scenario.rate, scenario.reserve) == (50, 0.25)
    assert all(robot.odometry.type == "pose" for robot in scenario.robots)
    assert worst(scenario, range(3)) < 0.015


def test_the_hovercraft_miss_by_decimetres_in_open_loop():
    result = simulate(vary(load_scenario("hovercraft"), reserve=0, robot={"radius": 0}))
    assert result.outcome == "missed"
    assert max(agent.position_error for agent in result.agents) > 0.1


def test_the_hovercraft_arrive_within_3_cm_on_mujoco():
    pytest.importorskip("mujoco")
    assert worst(vary(load_scenario("hovercraft"), plant={"backend": "mujoco"}), [7]) < 0.03


@pytest.mark.parametrize("name", ["free_flyers", "rovers"])
def test_valves_and_wheels_arrive_within_5_cm_on_poses_alone(name):
    scenario = vary(load_scenario(name), plant=FLAWS, robot={"odometry": {"type": "pose"}})
    assert worst(scenario, [0]) < 0.05


@pytest.mark.parametrize("kind", ["wrench", "on_off", "holonomic", "differential"])
def test_a_fleet_that_was_held_back_arrives_on_a_plan_made_from_its_estimates(kind):
    robot = {"command": {"type": kind}, "radius": 0, "fuel": 9}
    scenario = vary(load_scenario("hovercraft"), robot=robot)
    flight = Flight(scenario, plan_manoeuvre(scenario).legs).run(0.6)
    flight.actuator = lambda _: Command.ZERO
    flight.run(1.2).actuator = lambda command: command
    flight.run(1.6)
    start = flight.now + SECOND // 2
    for pilot in flight.pilots:
        pilot.coast()
    legs = plan_manoeuvre(scenario, [pilot.offer(start) for pilot in flight.pilots]).legs
    assert flight.take_off(legs, start).run().miss() < 0.03
