"""What a valid file means, however it is written."""

import codecs
from pathlib import Path

import pytest
import yaml

from damped_consensus_ros.manoeuvre.plans import start_offers
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.scenario.agents import OWN_KEYS, SHARED_KEYS
from damped_consensus_ros.scenario.blocks import Block
from damped_consensus_ros.scenario.loader import TOP_KEYS

HERE = Path(__file__).parent
VERSION_1 = (HERE / "version_1.yaml").read_text().split("---\n")
VERSION_2 = (HERE / "version_2.yaml").read_text().split("---\n")
CLEAN = """\
robot:  # café, 5 µm, 20 €
  drag: 0.001
  fuel: 2.0
arrival: rest
agents:
  - {name: "no", position: [0.0, 1.5]}
  - {name: b, position: [-1.0, 1000.0]}
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("fuel: 2.0", "fuel: 2"),
        ("fuel: 2.0", "fuel: '2.'"),
        ("fuel: 2.0", "fuel: !!float +2"),
        ("0.001", "1e-3"),
        ("0.001", ".1E-2"),
        ("[0.0, 1.5]", "[0, 1.5]"),
        ("[0.0, 1.5]", "[0,1.5,]"),
        ("1000.0", "1_000"),
        ("1000.0", "01000"),
        ("-1.0", "\u22121.0"),
        ('"no"', "no"),
        ('"no"', "\u201cno\u201d"),
        ("robot:", "ROBOT:"),
        ("position", "Position"),
        ("rest", "Rest"),
        ("  drag", "\u00a0\u00a0drag"),
        ("robot:", "%YAML 1.1\n---\nrobot:"),
        ("arrival:", "safety:\narena: ~\narrival:"),
        ("1000.0]}\n", "1000.0]}\n---\n"),
        ("1000.0]}\n", "1000.0]}\n\x1a"),
    ],
)
def test_another_spelling_gives_the_same_scenario(old, new):
    assert old in CLEAN
    assert parse_scenario(CLEAN.replace(old, new)) == parse_scenario(CLEAN)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_another_encoding_gives_the_same_scenario_and_text(tmp_path, mark, encoding, newline):
    path = tmp_path / "fleet.yaml"
    path.write_bytes(mark + CLEAN.replace("\n", newline).encode(encoding))
    scenario = load_scenario(path)
    assert scenario == parse_scenario(CLEAN)
    assert scenario.text == CLEAN


@pytest.mark.parametrize("name", ["no", "null", "True", "on", "NaN", "e5"])
def test_a_name_is_never_read_as_another_type(name):
    assert parse_scenario(CLEAN.replace('"no"', name)).names == (name, "b")


def test_the_pure_python_parser_gives_the_same_scenario(monkeypatch):
    expected = parse_scenario(VERSION_1[0])
    monkeypatch.setattr("damped_consensus_ros.scenario.document._LOADER", yaml.SafeLoader)
    assert parse_scenario(VERSION_1[0]) == expected


def test_own_keys_win_over_merged_ones_and_those_over_the_defaults():
    scenario = parse_scenario("""
        robot: {mass: 2, drag: 0, fuel: 1, max_speed: 3}
        agents:
          - &heavy {name: a, position: 0, mass: 5, fuel: 4}
          - {<<: *heavy, name: b, fuel: 7, max_speed: null}
          - {name: c, position: 1}
    """)
    found = [(robot.mass, robot.fuel, robot.max_speed) for robot in scenario.robots]
    assert found == [(5, 4, 3), (5, 7, None), (2, 1, 3)]


def test_of_several_merged_blocks_the_first_wins():
    merged = "<<: [{fuel: 2}, {fuel: 3, drag: 0.001, mass: 4}]\n  mass: 1"
    text = CLEAN.replace("drag: 0.001\n  fuel: 2.0", merged)
    assert parse_scenario(text) == parse_scenario(CLEAN)


def test_what_is_left_out_is_filled_in():
    scenario = parse_scenario(CLEAN)
    robot = scenario.robot("b")
    assert (robot.mass, robot.max_thrust, robot.inertia) == (1, 1, pytest.approx(0.005))
    assert robot.velocity == robot.offset == scenario.plant.tilt == (0, 0)
    assert (robot.odometry.topic, robot.command.topic) == ("odom", "thrust")
    assert (scenario.tank, scenario.reserve, scenario.rate) == ("shared", 0, 100)


@pytest.mark.parametrize(
    ("top", "agent", "axes"),
    [("", "", 2), ("axes: 3", "", 3), ("", "offset: 0.5", 1), ("", "position: [1, 2, 3]", 3)],
)
def test_axes_come_from_a_vector_then_the_key_then_two(top, agent, axes):
    scenario = parse_scenario(f"{top}\nagents: [{{name: a, drag: 1, fuel: 1, {agent}}}]")
    assert scenario.axes == len(scenario.robots[0].velocity) == axes


def test_a_file_of_version_1_keeps_its_meaning():
    scenario, other = map(parse_scenario, VERSION_1)
    puck, base, rover = scenario.robots
    assert (scenario.arrival, scenario.tank, scenario.frame) == ("rest", "per_axis", "lab/floor")
    assert (scenario.arena.max, scenario.plant.tilt) == ((4, 3), (0.001, -0.002))
    assert (scenario.safety.start_delay, scenario.tolerance.velocity) == (0.8, 0.03)
    assert (puck.odometry.type, puck.odometry.twist, puck.command.stamped) == (
        "pose",
        "world",
        False,
    )
    assert (base.mass, base.inertia, base.odometry.origin.heading) == (5, 0.03, 1.5)
    assert [robot.command.topic for robot in scenario.robots] == [
        "thrust",
        "cmd_vel",
        "drive/cmd_vel",
    ]
    assert rover.offset == (0.5, 0)
    assert scenario.neighbours()["base"] == ("puck", "rover")
    assert (other.robots[0].position, other.robots[0].velocity) == ((1.5,), (-1,))
    assert (other.formation.spacing, other.graph.range) == (0.5, 2.5)


def test_a_file_of_version_2_keeps_its_meaning():
    scenario, *_ = map(parse_scenario, VERSION_2)
    assert (scenario.reserve, scenario.on_abort) == (0.25, "brake")
    offer = start_offers(scenario)[0]
    assert offer.max_thrust * offer.fuel == 0.75 * 2 * 8


def test_a_file_without_a_version_is_of_format_1():
    scenario = parse_scenario(VERSION_2[0].replace("version: 2", "reserve: 0.25"))
    assert (scenario.version, scenario.on_abort) == (1, "coast")
    offer = start_offers(scenario)[0]
    assert offer.max_thrust * offer.fuel == 0.75**2 * 2 * 8


def test_a_key_wins_over_the_default_of_its_format():
    scenario = parse_scenario(VERSION_2[0] + "reserve: 0\non_abort: coast")
    assert (scenario.reserve, scenario.on_abort) == (0, "coast")


def declared(keys, prefix=""):
    for name, (kind, _) in keys.items():
        yield prefix + name
        if isinstance(kind, Block) and name != "robot":
            yield from declared(kind.keys, f"{prefix}{name}.")


def used(block, prefix=""):
    for name, value in block.items():
        yield prefix + name
        if name in ("robot", "agents"):
            yield from (
                key for robot in ([value] if name == "robot" else value) for key in used(robot)
            )
        elif isinstance(value, dict):
            yield from used(value, f"{prefix}{name}.")
        elif isinstance(value, list):
            blocks = (item for item in value if isinstance(item, dict))
            yield from (key for item in blocks for key in used(item, f"{prefix}{name}."))


def test_the_stored_files_use_every_key():
    found = {key for text in VERSION_1 + VERSION_2 for key in used(yaml.safe_load(text))}
    assert found == set(declared(TOP_KEYS | OWN_KEYS | SHARED_KEYS))
