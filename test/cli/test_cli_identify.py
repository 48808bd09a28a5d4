"""`damped-consensus identify`, on sheets and on a flight that `run` has recorded."""

import json
import subprocess
import sys

import numpy as np
import pytest
import yaml

from damped_consensus_ros.analysis.identify.tables import read_table
from damped_consensus_ros.cli import main
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.simulation import World
from support.flight import vary
from support.records import DRAG, MASS, MAX_THRUST, THRUST_PER_MASS, fly

CLEAN = "time,fx,x\n0.0,1.5,1200.25\n0.5,-0.5,-0.125\n1.0,0,2\n"


@pytest.fixture
def identify(tmp_path, capsys):
    """Run the command on a text or a path. Return its status, its output and its errors."""

    def run(source, *words):
        if isinstance(source, str):
            (tmp_path / "cart.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "cart.csv"
        return main(["identify", str(source), *map(str, words)]), *capsys.readouterr()

    return run


def rows(flight, prefix=""):
    return "".join(f"{prefix}{t},{f},{p:.4f}\n" for t, f, p, _ in zip(*flight, strict=True))


def noisy(seed):
    times, thrust, position, velocity = fly()
    return times, thrust, np.random.default_rng(seed).normal(position, 0.05), velocity


def test_the_whole_output_goes_into_a_scenario(identify):
    status, out, _ = identify("time,thrust,position\n" + rows(fly()))
    robot = parse_scenario(out + "  fuel: 5\nagents: [{name: a, position: 0}]", "fitted").robots[0]
    assert status == 0
    assert (robot.mass, robot.drag, robot.max_thrust) == pytest.approx(
        (MASS, DRAG, MAX_THRUST), rel=1e-3
    )


def test_max_thrust_changes_what_counts_as_full_and_not_the_mass(identify):
    out = identify("t,fx,x\n" + rows(fly()), "--json", "--max-thrust", "3")[1]
    (agent,) = json.loads(out)["agents"]
    assert agent["thrust_per_mass"]["value"] == pytest.approx(2 * THRUST_PER_MASS, rel=1e-3)
    assert agent["mass"] == pytest.approx(MASS, rel=1e-3)


def test_each_robot_of_a_sheet_gets_its_own_fit_or_its_own_reason(identify):
    flights = {"no": fly(), "slow": fly(drag=2 * DRAG), "idle": fly([(3.0, 0.0)])}
    text = "robot,t,fx,x\n" + "".join(rows(each, f"{name},") for name, each in flights.items())
    status, out, err = identify(text)
    drags = {agent["name"]: agent["drag"] for agent in yaml.safe_load(out)["agents"]}
    assert drags == pytest.approx({"no": DRAG, "slow": 2 * DRAG}, rel=1e-3)
    assert status == 1
    assert err.startswith("idle: the thrust is zero")
    assert identify(text, "--robot", "slow")[0] == 0
    assert "it has: no, slow, idle" in identify(text, "--robot", "fast")[2].replace('"', "")


def test_a_weak_fit_is_printed_with_a_warning_and_the_status_1(identify):
    text = "t,fx,x\n" + rows(noisy(0))
    status, out, err = identify(text)
    assert (status, err[:37]) == (1, "cart: warning: the data cannot tell d")
    assert "WARNING" in out
    assert yaml.safe_load(out)["robot"]["mass"] == pytest.approx(MASS, rel=0.3)
    document = json.loads(identify(text, "--json")[1])
    assert document["agents"][0]["warning"] == document["undetermined"]["cart"]


def test_several_sheets_are_one_robot_and_one_without_thrust_is_left_out(identify, tmp_path):
    flights = [*map(noisy, range(8)), fly([(3.0, 0.0)])]
    paths = [tmp_path / f"run{index}.csv" for index in range(len(flights))]
    for path, flight in zip(paths, flights, strict=True):
        path.write_text("t,fx,x\n" + rows(flight))
    status, out, err = identify(*paths, "--json", "--robot", "puck")
    (agent,) = json.loads(out)["agents"]
    assert (status, agent["name"], agent["mass"]) == (0, "puck", pytest.approx(MASS, rel=0.05))
    assert "run8.csv is left out: the thrust is zero" in err
    assert identify(*[paths[0]] * 8) == identify(paths[0])
    assert "need the same axes" in identify("t,fx,fy,x,y\n0,1,0,0,0\n", paths[0])[2]


def test_the_block_gives_the_lag(identify):
    out = identify("t,fx,x\n" + rows(fly(lag=0.12)))[1]
    assert yaml.safe_load(out)["robot"]["lag"] == pytest.approx(0.12, abs=0.002)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("Essai n°3\rsep=;\r" + CLEAN.replace(",", ";").replace(".", ",")).encode("cp1252"),
        'Time;Force X;X\n0;1,5;"1.200,25"\n;;\n0,5;−0,5;-,125\n1;0;2'.encode(),
        b'note, x ,t,F_x\na,"1,200.25",0,1.5\n\nb,2,1,0\nc,-1.25E-01,.5,-.5\nc,-0.125,0.5,-0.5',
        b"time [ms],thrust (mN),x_mm\n0,1500,1200250\n500,-500,-125\n1000,0,2000",
        b"t,fx,x\ns,N,cm\n1800000000,1.5,120025\n1800000000.5,-.5,-12.5\n1800000001,0,200",
        b"# t  fx  x\n0  1.5  1200.25\n  0.5 -0.5 -0.125\n1 0 2",
        b"t,fx,x\n0,1.5,\n0,,1200.25\n0.25,NaN,#N/A\n0.5,-0.5,-0.125\n1,0,2\n",
    ],
    ids=["bom", "utf-16", "french", "german", "untidy", "units", "unit-row", "spaces", "holes"],
)
def test_a_sheet_reads_the_same_however_it_was_saved(saved, tmp_path):
    (tmp_path / "cart.csv").write_bytes(saved)
    record = read_table(tmp_path / "cart.csv")["cart"]
    assert record.thrust.times.tolist() == record.motion.times.tolist() == [0, 0.5, 1]
    assert record.thrust.values[:, 0] == pytest.approx([1.5, -0.5, 0])
    assert record.motion.values[:, 0] == pytest.approx([1200.25, -0.125, 2])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no header with a time"),
        ("PK\3\4\0\0\0\0", "save the sheet as CSV"),
        ("t,fx,x\n", "no rows"),
        ("t,fx,x\ns,N,m\n", "no rows"),
        ("t,fx,fy,x\n0,1,1,0\n", "along x and y"),
        ("t,fx,x,position\n0,1,0,0\n", "'x' and 'position' are both"),
        ("t,fx,x [ft]\n0,1,0\n", "one of: m, cm, mm"),
        ("t,fx,x\n0,1,0\n20,1,1\n40,1,2\n", "time [ms]"),
        ("t,fx,x\n0,1,\n1,1,\n", "'x' is empty"),
        (CLEAN + "#REF!,1,2\n", "line 5: '#REF!'"),
        (CLEAN + "1.5,1,oops\n", "line 5: 'oops' under 'x'"),
        (CLEAN + "1.5,1,1e300\n", "line 5: '1e300'"),
        (CLEAN + '1.5,1,"0,5"\n', "line 5: '0,5'"),
        (CLEAN + "1,5,1,2\n", "line 5: has 4 cells"),
        (CLEAN + ",1,2\n", "line 5: has no time"),
        (CLEAN + "1.0,1,2\n", "line 5: has the time of line 4"),
        ("t;fx;x\n0;1;1,250\n1;1;2,500\n", "line 2: the comma in '1,250'"),
    ],
)
def test_a_sheet_that_is_wrong_or_ambiguous_is_refused_with_the_cause(identify, text, words):
    status, out, err = identify(text)
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.ros
def test_a_noisy_flight_that_run_recorded_gives_both_parameters_within_3_percent(
    identify, tmp_path
):
    agents = [
        {"name": "h1", "position": [-2.0, -0.8], "heading": 0.8, "velocity": [0.2, 0.1]},
        {"name": "h2", "position": [2.0, 0.9], "command": {"frame": "world"}},
    ]
    scenario = vary(load_scenario("hovercraft"), agents=agents, graph="complete")
    (tmp_path / "pair.yaml").write_text(scenario.text)
    command = [sys.executable, "-m", "damped_consensus_ros.cli", "run", "pair.yaml"]
    subprocess.run([*command, "--out", ".", "--seed", "3"], cwd=tmp_path, check=True, timeout=120)

    truth = [(b.drag / b.mass, b.gain / b.mass) for b in World(scenario, seed=3).bodies]
    assert np.abs(np.array(truth) / (0.25, 0.5) - 1).max() > 0.1
    for words in ([], ["--scenario", str(tmp_path / "pair.yaml")]):
        status, out, _ = identify(tmp_path / "bag", "--json", *words)
        fits = json.loads(out)["agents"]
        found = [(f["drag_per_mass"]["value"], f["thrust_per_mass"]["value"]) for f in fits]
        assert status == 0
        assert np.array(found) == pytest.approx(np.array(truth), rel=0.03)
    status, _, err = identify(tmp_path / "bag", "--scenario", "paper")
    assert status == 2
    assert "/h1/odom" in err
    assert "take a velocity" in identify(tmp_path / "bag", "--scenario", "rovers")[2]
