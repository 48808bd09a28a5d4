"""A bad file gets one message: the file, the line, the key and the remedy."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damped_consensus_ros.scenario import ScenarioError, load_scenario, parse_scenario
from damped_consensus_ros.scenario.agents import MAX_ROBOTS
from damped_consensus_ros.scenario.text import MAX_BYTES

GOOD = """\
robot:
  mass: 1.0
  drag: 1.0
  fuel: 0.7
agents:
  - {name: a1, position: [0.5, 1]}
  - {name: a2, position: [2, 3]}
# more
"""


def refusal(text):
    with pytest.raises(ScenarioError) as caught:
        parse_scenario(text, "fleet.yaml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "where", "remedy"),
    [
        ("mass:", "mas:", "2: robot.mas", "did you mean mass?"),
        ("# more", "colour: red", "8: colour", "use one of robot, agents"),
        ("drag:", "MASS:", "3: robot.mass", "already given on line 2"),
        ("name: a2", "name: a1", "7: agents[1].name", "already the name on line 6"),
        ("name: a2", "name: my-robot", "7: agents[1].name", "a letter, then"),
        ("name: a2", "name: 2nd", "7: agents[1].name", "a letter, then"),
        ("name: a2", "name: consensus", "7: agents[1].name", "rename it"),
        ("name: a2, ", "", "7: agents[1].name", "is missing"),
        ("  fuel: 0.7\n", "", "5: agents[0].fuel", "is missing"),
        ("mass: 1.0", "mass: .nan", "2: robot.mass", "not a finite number"),
        ("mass: 1.0", "mass: -2", "2: robot.mass", "write a number > 0"),
        ("mass: 1.0", "mass: 1e999", "2: robot.mass", "check its unit"),
        ("mass: 1.0", "mass: 1e-300", "2: robot.mass", "check its unit"),
        ("mass: 1.0", "mass: 2 kg", "2: robot.mass", "in kg and without the unit"),
        ("mass: 1.0", "mass: true", "2: robot.mass", "not a number"),
        ("mass: 1.0", "mass: 1:30", "2: robot.mass", "not a number"),
        ("mass: 1.0", "mass:", "2: robot.mass", "has no value"),
        ("mass: 1.0", "mass: [1]", "2: robot.mass", "is a list"),
        ("mass: 1.0", "mass: !!python/name:math.pi ''", "2: robot.mass", "remove it"),
        ("mass: 1.0", "mass: *heavy", "2: robot.mass", "define its anchor"),
        ("mass: 1.0", "position: 0", "2: robot.position", "belongs in an agent"),
        ("mass: 1.0", "arrival: rest", "2: robot.arrival", "belongs at the top level"),
        ("  fuel", "fuel", "4: fuel", "belongs in `robot`"),
        ("name: a2", "name: a2, topic: t", "7: agents[1].topic", "in `robot.odometry` or in `rob"),
        ("# more", "formation: {type: grid}", "8: formation.type", "or use one of shape, spacing"),
        ("[2, 3]", "(2, 3)", "7: agents[1].position", "such as [1.5, 2]"),
        ("[2, 3]", "[2 3]", "7: agents[1].position", "such as [1.5, 2]"),
        ("[2, 3]", "[2,5; 3,5]", "7: agents[1].position", "such as [1.5, 2]"),
        ("[2, 3]", "{x: 2, y: 3}", "7: agents[1].position", "such as [1.5, 2]"),
        ("[2, 3]", "[2,5,3,5]", "7: agents[1].position", "write '2.5'"),
        ("0.7", "0,7", "4: robot.fuel", "write '0.7'"),
        ("0.7", "1,000.5", "4: robot.fuel", "no thousands separator"),
        ("[2, 3]", "-2,25", "7: agents[1].position", "write '-2.25'"),
        ("[0.5, 1]", "[0,5, 1]", "6: agents[0].position", "write '0.5'"),
        ("[0.5, 1]", "[0,05]", "6: agents[0].position", "write '0.05'"),
        ("[2, 3]", "[1, 2, 3, 4]", "7: agents[1].position", "a list of 1 to 3"),
        ("[2, 3]", "2", "7: agents[1].position", "agents[0].position on line 6 is for 2"),
        ("[2, 3]", "[2, 3], modal: [1, 2]", "7: agents[1].modal", "one number for each axis"),
        ("name: a2", "name:a2", "7: agents[1].'name:a2'", "space after the colon"),
        ("  drag", "\tdrag", "3", "replace the tabs"),
        ("[0.5, 1]}", "[0.5, 1}", "6", "brackets"),
        ("# more", "# \x00", "8", "plain UTF-8 text"),
        ("# more", "---\nrate: 1", "9", "remove the `---`"),
        ("# more", "hover: 1\nversion: 3", "9: version", "from 1 to 2"),
        ("# more", "axes: 3", "6: agents[0].position", "axes on line 8 is for 3"),
        ("# more", "arrival: stop", "8: arrival", "use one of free, rest"),
        ("# more", "reserve: 1", "8: reserve", ">= 0 and < 1"),
        ("# more", "safety: {guard_timeout: 0.01}", "8: safety.guard_timeout", "two control peri"),
        ("# more", "safety: 3", "8: safety", "odometry_timeout"),
        ("# more", "formation: {shape: grid}", "8: formation.spacing", "is missing"),
        ("# more", "arena: {min: [0, 0], max: [1, 0]}", "8: arena.max", "raise it"),
        ("# more", "plant: {tilt: 0.1}", "8: plant.tilt", "one number for each axis"),
        ("# more", "graph: {edges: [[a1, a3]]}", "8: graph", "'a3', which is no robot"),
        ("# more", "graph: {edges: [[a1, a1]]}", "8: graph.edges[0]", "two different robots"),
        ("# more", "graph: {}", "8: graph", "exactly one of"),
        ("mass: 1.0", "command: {topic: /cmd}", "2: robot.command", "the command of a1"),
        ("mass: 1.0", "odometry: {topic: state}", "2: robot.odometry", "the agent's own state"),
        ("robot:", "```yaml\nrobot:", "1", "remove the Markdown fences"),
        ("mass: 1.0", "command: {topic: a b}", "2: robot.command.topic", "a ROS topic name"),
        ("mass: 1.0", "command: {stamped: 2}", "2: robot.command.stamped", "true or false"),
        ("mass: 1.0", "command: {type: on_off, frame: world}", "2: robot.command.frame", "body"),
        (
            "[2, 3]}",
            "[2, 3], offset: [0, 1]}\nformation: {shape: line, spacing: 1}",
            "7: agents[1].offset",
            "remove one of the two",
        ),
        ("name: a2", "name: a2, mass: 2", "7: agents[1].mass", "arrival: rest"),
    ],
)
def test_a_mistake_is_reported_with_its_place_and_remedy(old, new, where, remedy):
    assert old in GOOD
    message = refusal(GOOD.replace(old, new))
    assert message.startswith(f"fleet.yaml:{where}: ")
    assert remedy in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# nothing\n", "is empty"),
        ("- 1", "is not a block"),
        ("rate: 10", "agents: is missing"),
        ("agents: []", "no list of robots"),
        ("robot: [{name: a}]", "list the robots under `agents`"),
        ("agents: [{name: a, drag: 0, fuel: 1, modal: [1, 2]}]", "not defined without drag"),
        ("agents: [{name: a, drag: 1, fuel: 1, modal: [1, 2], velocity: 0}]", "remove it"),
        (
            "formation: {shape: grid, spacing: 1}\naxes: 1\nagents: [{name: a, drag: 1, fuel: 1}]",
            "needs two axes",
        ),
    ],
)
def test_a_file_that_describes_no_fleet_is_refused(text, expected):
    assert expected in refusal(text)


def alias_bomb():
    lines = ["a0: &a0 [x, x, x, x, x, x, x, x, x]"]
    lines += [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]" for i in range(1, 12)]
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (alias_bomb, "limit of 200,000 values"),
        (lambda: "agents: " + "[" * 100_000, "limit of 16 levels"),
        (lambda: "agents: &self [*self]", "unknown here"),
        (lambda: "rate: " + "1" * 200_000 + "x", "is not a number"),
        (lambda: "#" * (MAX_BYTES + 1), "limit of 2 MiB"),
        (lambda: "agents: [&a {}" + ", *a" * MAX_ROBOTS + "]", "limit of 5,000 robots"),
    ],
)
def test_a_file_past_a_limit_is_refused_in_a_short_message(make, expected):
    message = refusal(make())
    assert expected in message
    assert len(message) < 250


def test_a_missing_file_gets_the_shipped_names(tmp_path):
    with pytest.raises(ScenarioError, match=r"no such file.*hovercraft, .*paper"):
        load_scenario("papr")
    with pytest.raises(ScenarioError, match="is a folder"):
        load_scenario(tmp_path)


def test_truncated_utf_16_is_refused(tmp_path):
    path = tmp_path / "fleet.yaml"
    path.write_bytes(GOOD.encode("utf-16")[:-1])
    with pytest.raises(ScenarioError, match="not valid UTF-16"):
        load_scenario(path)


def test_an_unknown_robot_gets_the_known_names():
    with pytest.raises(ScenarioError, match="use one of a1, a2"):
        parse_scenario(GOOD).robot("a3")


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, len(GOOD)),
    st.integers(0, 6),
    st.text("{}[]:,-&*!|>'\"#?<% \n\t01.e²", max_size=4),
)
def test_a_typing_slip_gives_a_scenario_or_one_located_message(at, removed, typed):
    try:
        outcome = len(parse_scenario(GOOD[:at] + typed + GOOD[at + removed :], "f").robots) > 0
    except ScenarioError as error:
        outcome = str(error).split(":")[1].isdigit() and "\n" not in str(error)
    assert outcome
