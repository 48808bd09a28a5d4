"""`compare`, and what it is built from: flights as arrays, and a controller of one's own."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

from damped_consensus_ros.analysis import read_bag
from damped_consensus_ros.analysis.comparison import compare
from damped_consensus_ros.analysis.figures import flight_figure
from damped_consensus_ros.analysis.linear_law import excess, linear_law, settling_time
from damped_consensus_ros.cli import main
from damped_consensus_ros.manoeuvre import fleet_of, plan_manoeuvre, plan_of
from damped_consensus_ros.planning import InvalidInputError, solve_fleet
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.simulation import fly_controller, simulate
from support.bags import PAPER
from support.flight import vary

PAIR = parse_scenario("""
robot: {mass: 2, drag: 1, max_thrust: 2, fuel: 3}
arrival: rest
rate: 25
agents: [{name: a, position: 0, velocity: 0.3}, {name: b, position: 1}]
""")


def test_a_scenarios_fleet_and_plan_are_those_that_it_flies():
    scenario = load_scenario("hovercraft")
    flown = plan_manoeuvre(scenario)
    assert plan_of(scenario).time == solve_fleet(fleet_of(scenario)).time == flown.meeting.time
    assert fleet_of(scenario).offset.tolist() == [list(leg.offer.offset) for leg in flown.legs]


def test_the_arrays_of_a_flight_run_from_the_start_to_the_arrival_along_the_plan():
    result, plan = simulate(PAIR), plan_of(PAIR)
    flight = result.flight
    assert (flight.time[0], flight.time[-1]) == (0, pytest.approx(plan.time))
    np.testing.assert_allclose(flight.position, plan.states(flight.time)[0], atol=1e-3)
    np.testing.assert_allclose(flight.velocity, plan.states(flight.time)[1], atol=1e-2)
    assert flight.fuel[-1].tolist() == [agent.fuel for agent in result.agents]
    assert len(flight_figure(PAIR, flight).axes[0].lines) == 2


def test_a_controller_is_held_to_the_thrust_and_the_tank():
    flight = fly_controller(PAIR, lambda t, p, v: [[50.0], [-1.0]], duration=4)

    def slope(t, y):
        forces = np.array([2.0 * (t < 3), -1.0])
        return [*y[2:], *((forces - y[2:]) / 2)]

    truth = solve_ivp(slope, (0, 4), [0, 1, 0.3, 0], rtol=1e-10, atol=1e-12, max_step=0.01).y[:, -1]
    np.testing.assert_allclose(
        [*flight.position[-1, :, 0], *flight.velocity[-1, :, 0]], truth, atol=1e-6
    )
    np.testing.assert_allclose(flight.fuel[-1], [3, 2], atol=1e-6)


def test_a_controller_sees_estimates_and_flies_the_plant_of_its_seed():
    scenario, seen = vary(PAIR, plant={"noise": 0.002, "mismatch": 0.2}), []
    flight = fly_controller(scenario, lambda t, p, v: seen.append(p) or 0 * p + 1, 2, seed=1)
    assert 1e-5 < np.abs(np.array(seen) - flight.position).max() < 0.01
    other = fly_controller(scenario, lambda t, p, v: 0 * p + 1, 2, seed=2)
    assert np.abs(other.position - flight.position).max() > 0.01


@pytest.mark.parametrize("answer", [None, [1.0, 2.0], [[np.nan], [0.0]], "push"])
def test_a_controller_that_returns_no_forces_is_told_so(answer):
    with pytest.raises(InvalidInputError, match=r"at 0 s .* shape \(2, 1\)"):
        fly_controller(PAIR, lambda *_: answer, 1)


def test_passing_through_the_tolerance_is_not_settling():
    errors = np.array([[5, 1, 0.5, 2, 1, 0.2, 0.1, 0.1], [5, 5, 5, 5, 5, 5, 1, 1]]).T
    assert settling_time(np.arange(8.0), errors, dwell=3).tolist() == [4, np.inf]


@pytest.fixture(scope="module")
def methods():
    return {method.name: method for method in compare(PAIR).methods}


def test_the_plan_beats_the_centroid_and_the_tuned_law_keeps_up_for_a_pair(methods):
    assert methods["plan"].time <= plan_of(PAIR).time
    assert methods["plan"].time < methods["centroid"].time
    # With two robots and fuel to spare, a saturated linear law can switch at the best instant.
    assert methods["linear"].time == pytest.approx(methods["plan"].time, abs=1.01 / PAIR.rate)
    assert methods["centroid"].flight.position[-1] == pytest.approx(0.5, abs=0.01)
    assert max(method.most_fuel for method in methods.values()) <= 3


def test_no_random_gains_do_clearly_better_than_the_tuned_ones(methods):
    for kp, kv in np.exp(np.random.default_rng(0).uniform([0, 0], [5, 3], (12, 2))):
        flight = fly_controller(PAIR, linear_law(PAIR, kp, kv), 5)
        errors = excess(PAIR, flight.position, flight.velocity)
        assert (
            settling_time(flight.time, errors, plan_of(PAIR).time) > 0.95 * methods["linear"].time
        )


def test_the_linear_law_wins_where_a_plan_without_feedback_meets_a_wrong_model(tmp_path, capsys):
    path, plot = tmp_path / "wrong.yaml", tmp_path / "wrong.svg"
    path.write_text(vary(PAIR, plant={"mismatch": 0.4}, tolerance={"position": 0.01}).text)
    assert main(["compare", str(path), "--json", "--plot", str(plot)]) == 0
    plan, _, linear = json.loads(capsys.readouterr().out)["methods"]
    assert (plan["time"], linear["time"] > 0) == (None, True)
    assert "never settles" in plot.read_text()


def test_a_law_that_flies_through_an_obstacle_is_said_to_collide(tmp_path, capsys):
    path = tmp_path / "pillar.yaml"
    path.write_text("""
version: 2
robot: {drag: 1, fuel: 9, radius: 0.1}
arrival: rest
rate: 10
destination: [1, 0]
obstacles: [{center: [0.5, 0], size: [0.4, 0.2]}]
arena: {min: [-1, -1], max: [2, 1]}
agents: [{name: a, position: [0, 0]}]
""")
    assert main(["compare", str(path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    plan, linear = (float(line.split()[-1]) for line in lines[2:4])
    assert plan > 0
    assert linear == pytest.approx(-0.1 - 0.1)  # its radius, and half the width of the box
    assert [line.split(":")[0] for line in lines if "collides" in line] == ["linear"]


def test_a_recordings_charts_are_matplotlib_figures():
    figures = read_bag(PAPER).figures()
    assert {"fuel", "thrust-x", "attainable-sets"} <= set(figures)
    assert all(isinstance(figure, Figure) for figure in figures.values())


def test_the_linear_law_owns_up_that_it_cannot_steer_a_boat():
    boat = {"name": "a", "position": [0, 0]}
    scenario = vary(load_scenario("otters"), formation=None, agents=[boat], destination=[2, 0])
    assert "does not turn a robot" in compare(scenario).methods[-1].detail
