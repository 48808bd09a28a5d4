"""The simulated plants against an ODE integrator, and the sensors against their settings."""

import importlib.util
import math
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from damped_consensus_ros.control import Command
from damped_consensus_ros.control.frames import heading_of, to_common
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.simulation import World
from support.flight import EPOCH, SECOND, solo

MS = 1_000_000
MOVING = [{"name": "solo", "position": [1.0, 2.0], "velocity": [0.3, -0.2], "heading": 0.5}]
needs_mujoco = pytest.mark.skipif(
    importlib.util.find_spec("mujoco") is None, reason="the optional mujoco is not installed"
)
BACKENDS = ["exact", pytest.param("mujoco", marks=needs_mujoco)]


def released(scenario, command=Command.ZERO, seed=0):
    world = World(scenario, seed)
    world.release(EPOCH)
    world.advance(EPOCH)
    for index in range(len(scenario.robots)):
        world.apply(index, command)
    return world


def after(world, seconds):
    world.advance(EPOCH + round(seconds * SECOND))
    truth = world.truth()[0]
    return [*truth.position[:2], *truth.velocity[:2], heading_of(truth.orientation)]


def integrate(force, torque=0.0, tilt=0.0, quadratic=0.0):
    def slope(_, y):
        cos, sin = math.cos(y[4]), math.sin(y[4])
        push = np.array([[cos, -sin], [sin, cos]]) @ force
        drag = (0.4 + quadratic * np.linalg.norm(y[2:4])) * y[2:4]
        return [*y[2:4], *((push - drag) / 2 - [9.81 * math.sin(tilt), 0]), y[5], torque / 0.01]

    return solve_ivp(slope, (0, 2), [1, 2, 0.3, -0.2, 0.5, 0], rtol=1e-12, atol=1e-12).y[:5, -1]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("steps", [1, 7])
def test_the_linear_plant_is_exact_for_steps_of_any_length(backend, steps):
    world = released(solo(agents=MOVING, plant={"backend": backend}), Command((0.6, -0.8, 0), 0))
    states = [after(world, 2 * (step + 1) / steps) for step in range(steps)]
    assert states[-1] == pytest.approx(integrate([0.6, -0.8]), abs=1e-10)


@pytest.mark.parametrize(
    ("backend", "error"), [("exact", 2e-5), pytest.param("mujoco", 5e-4, marks=needs_mujoco)]
)
def test_turning_on_a_slope_with_quadratic_drag_matches_an_integrator(backend, error):
    plant = {"backend": backend, "tilt": [0.01, 0], "quadratic_drag": 0.7}
    scenario = solo(agents=MOVING, robot={"max_torque": 0.1}, plant=plant)
    world = released(scenario, Command((0.6, -0.8, 0), 0.01))
    assert after(world, 2) == pytest.approx(integrate([0.6, -0.8], 0.01, 0.01, 0.7), abs=error)


@pytest.mark.parametrize(
    ("settings", "commanded", "force"),
    [
        ({}, (5.0, -0.5), (1.0, -0.5)),
        ({"type": "on_off"}, (0.6, -0.4), (1.0, 0.0)),
        ({"frame": "world"}, (math.cos(0.5), math.sin(0.5)), (1.0, 0.0)),
        ({}, (math.nan, 1.0), (0.0, 0.0)),
    ],
)
def test_thrusters_give_only_what_they_can(settings, commanded, force):
    world = released(solo(agents=MOVING, robot={"command": settings}), Command((*commanded, 0), 1))
    assert after(world, 2) == pytest.approx(integrate(force), abs=1e-10)


def test_a_unicycle_ignores_sideways_commands_and_keeps_to_its_limits():
    robot = {"max_speed": 0.5, "command": {"type": "differential", "max_turn_rate": 1.0}}
    world = released(solo(robot=robot), Command((2.0, 1.0, 0.0), 4.0))
    x, y, vx, vy, heading = after(world, 2)
    assert heading == pytest.approx(1.95)  # the wheels lag by 0.05 s
    assert (vx, vy) == pytest.approx((0.5 * math.cos(heading), 0.5 * math.sin(heading)))
    assert math.dist((x, y), (0, 0.5)) == pytest.approx(0.5, abs=1e-4)


def test_robots_stay_frozen_until_the_release_even_within_a_step():
    world = World(solo(agents=MOVING))
    world.apply(0, Command((0.6, -0.8, 0), 0))
    assert after(world, -9) == after(world, -5) == pytest.approx([1, 2, 0.3, -0.2, 0.5])
    world.release(EPOCH)
    assert after(world, 2) == pytest.approx(integrate([0.6, -0.8]), abs=1e-10)


def test_mismatch_fills_its_range_and_follows_the_seed():
    scenario = solo(robot={"drag": 0}, plant={"mismatch": 0.1})
    push = Command((1, 0, 0), 0)
    speeds = [after(released(scenario, push, seed), 2)[2] for seed in [*range(300), 0]]
    assert 0.9 / 1.1 < min(speeds) < 0.85
    assert 1.17 < max(speeds) < 1.1 / 0.9
    assert speeds[0] == speeds[-1]


def test_noise_and_loss_have_the_stated_size():
    world = released(solo(plant={"noise": 0.002, "drop": 0.25}))
    seen = [m.position for _ in range(2000) if (m := world.measure()[0])]
    assert len(seen) == pytest.approx(1500, abs=60)
    assert np.std(seen, axis=0) == pytest.approx([0.002, 0.002, 0], rel=0.06)


@pytest.mark.parametrize("delay", [7, 20, 55])
def test_a_late_measurement_is_the_state_at_its_stamp(delay):
    push = Command((1, 0, 0), 0)
    world = released(solo(agents=MOVING, plant={"delay": delay / 1000}), push)
    for tick in range(1, 11):
        world.advance(EPOCH + tick * 20 * MS)
    seen = world.measure()[0]
    assert seen.stamp == EPOCH + (200 - delay) * MS
    then = after(released(solo(agents=MOVING), push), 0.2 - delay / 1000)
    assert seen.position[:2] == pytest.approx(then[:2], abs=3e-5)


@pytest.mark.parametrize("twist", ["body", "world"])
def test_odometry_is_reported_in_the_robots_own_frame(twist):
    odometry = {"twist": twist, "origin": {"position": [1, 1], "heading": math.pi / 2}}
    scenario = solo(agents=MOVING, robot={"odometry": odometry})
    seen = released(scenario).measure()[0]
    assert (seen.frame, seen.position) == ("solo/odom", pytest.approx((1, 0, 0)))
    fix = to_common(seen, scenario.robots[0])
    assert [*fix.position, *fix.velocity, fix.heading] == pytest.approx(
        [1, 2, 0, 0.3, -0.2, 0, 0.5]
    )


def test_only_a_sensor_that_hides_nothing_is_ideal():
    assert World(solo(plant={"mismatch": 0.1})).ideal
    for plant in ({"noise": 1e-3}, {"delay": 0.01}, {"drop": 0.1}):
        assert not World(solo(plant=plant)).ideal
    mocap = World(solo(robot={"odometry": {"type": "pose"}}))
    assert not mocap.ideal
    assert mocap.measure()[0].velocity is None


def test_a_robot_without_a_position_cannot_be_simulated():
    with pytest.raises(InvalidInputError, match="position"):
        World(solo(agents=[{"name": "solo"}]))


@needs_mujoco
def test_mujoco_lets_robots_with_a_radius_collide():
    agents = [
        {"name": "a", "position": [0, 0], "velocity": [0.5, 0]},
        {"name": "b", "position": [0.5, 0]},
    ]
    world = released(
        solo(agents=agents, robot={"radius": 0.1, "drag": 0}, plant={"backend": "mujoco"})
    )
    after(world, 2)
    a, b = world.truth()
    assert b.position[0] - a.position[0] > 0.19
    assert a.velocity[0] + b.velocity[0] == pytest.approx(0.5)


@needs_mujoco
def test_mujoco_refuses_a_base_by_name():
    with pytest.raises(InvalidInputError, match="'solo' is a differential base"):
        World(solo(robot={"command": {"type": "differential"}}, plant={"backend": "mujoco"}))


def test_a_missing_mujoco_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    monkeypatch.delitem(
        sys.modules, "damped_consensus_ros.simulation.mujoco_backend", raising=False
    )
    with pytest.raises(InvalidInputError, match="pip install mujoco"):
        World(solo(plant={"backend": "mujoco"}))
