"""`simulate`, and what `run` refuses before it starts any node."""

import json

import pytest

from damped_consensus_ros.cli import main
from damped_consensus_ros.nodes.environment import missing_ros
from damped_consensus_ros.scenario import load_scenario

PAIR = """
robot: {drag: 1, fuel: %s}
rate: 20
plant: {mismatch: %s}
agents: [{name: a, position: 0}, {name: b, position: 2}]
"""


@pytest.fixture
def pair(tmp_path):
    def write(fuel=2, mismatch=0):
        path = tmp_path / "pair.yaml"
        path.write_text(PAIR % (fuel, mismatch))
        return str(path)

    return write


def test_simulate_prints_planned_against_achieved(pair, capsys):
    assert main(["simulate", pair()]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[4:6]] == ["a", "b"]
    assert lines[-1] == "Arrived."


def test_many_runs_show_the_worst_and_its_seed_repeats_it(pair, capsys):
    scenario = pair(mismatch=0.3)
    assert main(["simulate", scenario, "--runs", "4", "--seed", "7", "--json"]) == 1
    many = json.loads(capsys.readouterr().out)
    errors = [agent["position_error"] for run in many["runs"] for agent in run["agents"]]
    assert [run["seed"] for run in many["runs"]] == [7, 8, 9, 10]
    assert many["summary"]["position_error"]["max"] == max(errors)
    assert max(agent["position_error"] for agent in many["agents"]) == max(errors)
    main(["simulate", scenario, "--seed", str(many["seed"]), "--json"])
    assert json.loads(capsys.readouterr().out)["agents"] == many["agents"]


@pytest.mark.parametrize("subcommand", ["simulate", "run"])
def test_an_impossible_fleet_is_refused_as_by_solve(pair, subcommand, capsys):
    assert main([subcommand, pair(fuel=0.5)]) == 3
    assert "a and b are too far apart" in capsys.readouterr().err


def test_run_leaves_an_existing_bag_alone(pair, tmp_path, capsys):
    (tmp_path / "bag").mkdir()
    assert main(["run", pair(), "--out", str(tmp_path)]) == 2
    assert (missing_ros() or "never overwritten") in capsys.readouterr().err
    assert not any((tmp_path / "bag").iterdir())


@pytest.mark.parametrize(
    "agents", ["{name: a, position: 1}", "{name: a, position: 1}, {name: b, position: 1}"]
)
@pytest.mark.parametrize("mode", ["central", "triplets", "neighbours"])
def test_a_fleet_that_has_already_met_arrives_at_once(agents, mode, tmp_path, capsys):
    (path := tmp_path / "met.yaml").write_text(f"robot: {{drag: 1, fuel: 1}}\nagents: [{agents}]")
    assert main(["simulate", str(path), "--mode", mode, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["duration"], result["agents"][0]["position_error"]) == (0, 0)


@pytest.mark.parametrize("flag", ["--realtime", "--seed=4"])
def test_run_refuses_the_simulators_flags_for_real_robots(pair, flag, capsys):
    assert main(["run", pair(), "--plant", "external", flag]) == 2
    assert "for the simulator" in capsys.readouterr().err


def test_solve_and_simulate_show_the_same_planned_fuel_and_the_json_keeps_its_unit(capsys):
    def output(*words):
        assert main(list(words)) == 0
        return capsys.readouterr().out

    first = json.loads(output("solve", "hovercraft", "--json"))["agents"][0]
    segments = zip([{"until": 0}, *first["segments"]], first["segments"], strict=False)
    impulse = sum((b["until"] - a["until"]) * sum(map(abs, b["thrust"])) for a, b in segments)
    assert first["fuel"] == pytest.approx(impulse / first["max_thrust"])
    at_full_thrust = impulse / load_scenario("hovercraft").robots[0].max_thrust
    for subcommand in ("solve", "simulate"):
        lines = output(subcommand, "hovercraft").splitlines()
        row = next(line for line in lines if line.startswith(first["name"]))
        assert f" {at_full_thrust:.4f} " in row


SLOPE = """
version: 2
robot: {mass: 2, drag: 0.5, fuel: 12, radius: 0.15}
reserve: 0
rate: 20
tolerance: {position: 0.5, velocity: 0.5}
destination: [2, 0]
arrival: rest
agents: [{name: a, position: [-2, 0]}]
plant: {tilt: [0, %s]}
"""


@pytest.mark.parametrize(
    ("keys", "other"),
    [
        ("obstacles: [{center: [1, 0.6], radius: 0.4}]", "obstacles[0]"),
        ("arena: {min: [-3, -1], max: [3, 0.2]}", "the arena's edge"),
    ],
)
@pytest.mark.parametrize("tilt", [0, -0.002])
def test_a_contact_in_flight_gets_a_warning(keys, other, tilt, tmp_path, capsys):
    (path := tmp_path / "slope.yaml").write_text(SLOPE % tilt + keys)
    main(["simulate", str(path)])
    assert (f"a overlapped {other} by" in capsys.readouterr().err) == bool(tilt)
