"""The subcommands `solve` and `tradeoff`, and what all subcommands share."""

import json
import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import yaml

from damped_consensus_ros.cli import SUBCOMMANDS, main
from damped_consensus_ros.core.records import Profile
from damped_consensus_ros.manoeuvre.plans import start_offers
from damped_consensus_ros.planning.profiles import bang_off_bang
from damped_consensus_ros.scenario import load_scenario
from support.cases import load_cases

PAPER_TIME = 1.4918450303837
CASES = load_cases("line") | {f"fleets-{name}": c for name, c in load_cases("fleets").items()}
DOCS = Path(__file__).parents[2] / "docs"
MANUAL = set(re.findall(r"(?<=`)\w+(?=`)", (DOCS / "cli.md").read_text(encoding="utf-8")))
"""The words that the page sets as code."""


@pytest.fixture
def command(capsys):
    """Run the command in this process, and return its status, output and error output."""
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture
def pair(tmp_path):
    """Write two frictionless robots that have 1 m to go each, and take 2 s with enough fuel."""

    def write(fuel=9, reserve=0, radius=0):
        path = tmp_path / "pair.yaml"
        path.write_text(f"""
            robot: {{drag: 0, fuel: {fuel}, radius: {radius}}}
            reserve: {reserve}
            arrival: rest
            agents: [{{name: a, position: -1}}, {{name: b, position: 1}}]
        """)
        return path

    return write


@pytest.mark.parametrize("method", ["fast", "triplets"])
def test_json_is_alone_on_the_output_and_has_the_papers_plan(command, method):
    status, out, err = command("solve", "paper", "--json", "--method", method)
    plan = json.loads(out)
    assert status == 0
    assert err.endswith("triplets: 20 of 20\n") == (method == "triplets")
    assert plan["time"] == pytest.approx(PAPER_TIME, abs=1e-12)
    assert plan["position"] + plan["velocity"] == pytest.approx([0.3721701306, -0.0941059976])
    assert plan["binding"] == ["a1", "a2", "a3"]
    assert [agent["name"] for agent in plan["agents"]] == [f"a{i}" for i in range(1, 7)]
    assert plan["agents"][0]["fuel"] == pytest.approx(0.7)
    burn = {"first": 1, "t1": 0.4690, "t2": 1.2609, "last": -1}
    assert plan["agents"][0]["axes"] == [pytest.approx(burn, abs=1e-4)]


@pytest.mark.parametrize("name", CASES)
def test_a_reference_case_written_as_a_file_has_its_time(command, tmp_path, name):
    case, path = CASES[name], tmp_path / "case.yaml"
    path.write_text(yaml.safe_dump(case["scenario"]))
    status, out, _ = command("solve", path, "--json")
    if case["time"] is None:
        assert (status, out) == (3, "")
    elif case["kind"] == "exact":
        assert json.loads(out)["time"] == pytest.approx(case["time"], rel=1e-8, abs=1e-9)
    else:
        assert 0.99 * case["time"] < json.loads(out)["time"] <= case["time"] * (1 + 2e-6)


def test_the_table_has_the_papers_rows(command):
    lines = [" ".join(line.split()) for line in command("solve", "paper")[1].splitlines()]
    assert lines[0] == "Minimum time 1.491845 s"
    assert "a2 0.7000 -1, 0, +1 0.4060 1.1978" in lines


def test_a_formation_is_reported_with_its_clearance_and_its_caveat(command):
    _, out, _ = command("solve", "hovercraft")
    assert "the time is minimal for this assignment" in out
    assert "0.400 m, between" in out
    assert "[-2.150, -1.650] to [2.150, 1.550] m" in out  # the outermost starts, plus a radius


def test_a_deadline_is_met_on_the_least_fuel(command, pair):
    # Two burns of t cover t·(2.5 − t) = 1 m, so t = 0.5 s.
    plan = json.loads(command("solve", pair(), "--deadline", 2.5, "--json")[1])
    assert plan["time"] == 2.5
    assert [agent["fuel"] for agent in plan["agents"]] == pytest.approx([1, 1])
    assert "Least fuel  1.000000 s" in command("solve", pair(), "--deadline", 2.5)[1]


def test_a_deadline_that_is_too_early_names_the_robots(command, pair):
    status, out, err = command("solve", pair(), "--deadline", 1.5)
    assert (status, out) == (3, "")
    assert "a and b " in err


@pytest.mark.parametrize("reserve", [0, 0.2])
def test_each_row_of_the_tradeoff_is_what_solve_gives_with_that_fuel(command, pair, reserve):
    curve = json.loads(command("tradeoff", pair(reserve=reserve), "--json")[1])
    assert curve["time"][-1] == pytest.approx(2 / (1 - reserve) ** 0.5)
    for fuel, time in list(zip(curve["fuel"], curve["time"], strict=True))[::6]:
        plan = json.loads(command("solve", pair(fuel, reserve), "--json")[1])
        assert plan["time"] == pytest.approx(time)


def test_the_tradeoff_is_a_table_and_a_plot(command, tmp_path):
    status, out, _ = command("tradeoff", "paper", "--plot", tmp_path / "curve.pdf")
    assert status == 0
    assert "With less than 0.23 s of fuel each" in out
    assert (tmp_path / "curve.pdf").read_bytes().startswith(b"%PDF")


def test_a_plan_that_collides_is_drawn_but_not_printed(command, pair, tmp_path):
    status, out, err = command("solve", pair(radius=0.1), "--plot", tmp_path / "plan.svg")
    assert (status, out) == (3, "")
    assert "a and b would collide: at 2.000 s" in err
    assert "<svg" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_an_impossible_fleet_names_two_robots_and_the_fuel(command, tmp_path):
    path = tmp_path / "far.yaml"
    agents = [{"name": name, "position": p} for name, p in (("mid", 1), ("west", 0), ("east", 5))]
    path.write_text(yaml.safe_dump({"robot": {"drag": 1, "fuel": 1}, "agents": agents}))
    status, _, err = command("solve", path)
    assert status == 3
    assert "west and east" in err
    assert "2.5 s of fuel" in err


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["nowhere.yaml"], "no such file"),
        (["hovercraft", "--method", "triplets"], "fast"),
        (["paper", "--method", "triplets", "--deadline", "2"], "takes no deadline"),
        (["paper", "--coordinates", "modal"], "add --plot"),
        (["hovercraft", "--plot", "unused.png", "--coordinates", "modal"], "need one axis"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(command, words, expected):
    status, out, err = command("solve", *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


@pytest.mark.parametrize("deadline", ["0", "nan", "1,5"])
def test_a_deadline_must_be_a_positive_time(capsys, deadline):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "paper", "--deadline", deadline])
    assert "not a positive time" in capsys.readouterr().err


def test_the_help_lists_every_subcommand(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    assert set(SUBCOMMANDS) <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_the_manual_has_every_flag(capsys, name):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    page = (DOCS / "reference" / "command.md").read_text(encoding="utf-8")
    section = page.partition(f"\n## {name}\n")[2].partition("\n## ")[0]
    flags = partial(re.findall, r"--[a-z][a-z-]*[a-z]")
    assert set(flags(capsys.readouterr().out)) == {"--help", *flags(section)}


def keys(document):
    if isinstance(document, dict):
        return set(document) | keys(list(document.values()))
    return set().union(*map(keys, document)) if isinstance(document, list) else set()


@pytest.mark.parametrize("name", ["solve", "tradeoff", "simulate"])
def test_the_manual_has_every_json_key(command, name):
    assert {"time", "fuel"} <= keys(json.loads(command(name, "paper", "--json")[1])) <= MANUAL


def test_solve_imports_nothing_heavy():
    script = (
        "import sys; from damped_consensus_ros.cli import main; main(['solve', 'paper']);"
        "print(sorted({'scipy', 'sympy', 'matplotlib', 'rclpy'} & set(sys.modules)))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert out.stdout.endswith("\n[]\n")


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "damped_consensus_ros.cli", "solve", "paper"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_deadline_a_hair_too_early_is_told_a_time_that_works(capsys):
    assert main(["solve", "paper", "--deadline", "1.491845"]) == 3
    assert "by 1.491845 s, nor before 1.491846 s" in capsys.readouterr().err
    assert main(["solve", "paper", "--deadline", "1.491846"]) == 0


def test_a_burn_that_is_only_rounding_is_not_shown():
    leg = bang_off_bang(
        start_offers(load_scenario("paper"))[0], 3.0, [Profile(1, 2e-15, 3 - 4e-16, 1)]
    )
    assert np.array(leg.stages(0)) == pytest.approx(np.array([(0, 3, 0)]))


OMNI = ", ".join(
    f"{{position: [{x}, {y}], angle: {angle}, max: 1, min: -1}}"
    for x, y, angle in [(0.15, 0, 1.571), (-0.075, 0.13, 3.665), (-0.075, -0.13, 5.76)]
)
SLANTED = {
    "turned on a line": ("heading: 0.8, position: 0", 3),
    "three fans": (f"position: [0, 0], command: {{type: thrusters, thrusters: [{OMNI}]}}", [3, 0]),
}


@pytest.mark.parametrize("name", SLANTED)
def test_advice_on_fuel_holds_where_thrust_is_slanted(name, tmp_path, capsys):
    def run(fuel, *words):
        keys, destination = SLANTED[name]
        (path := tmp_path / "slanted.yaml").write_text(
            f"version: 2\narrival: rest\ndestination: {destination}\n"
            f"agents: [{{name: a, drag: 1, fuel: {fuel}, {keys}}}]"
        )
        return main([*words, str(path)]), capsys.readouterr()

    least = json.loads(run(1, "tradeoff", "--json")[1].out)["least_fuel"]
    status, said = run(0.99 * least, "solve")
    assert status == 3
    assert float(said.err.split("more than ")[1].split()[0]) == pytest.approx(least, rel=1e-4)
    assert run(1.01 * least, "solve")[0] == 0
    budget = run(9, "solve", "--deadline", "20")[1].out.split(" s with the reserve")[0].split()[-1]
    assert run(1.01 * float(budget), "solve", "--deadline", "20")[0] == 0
