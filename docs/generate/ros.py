"""Topics, services, parameters, launch arguments and faults, from the tables that the nodes use."""

import ast
from collections.abc import Iterable, Iterator
from types import ModuleType

from markup import code, table
from sources import PACKAGE, ROOT, attribute_docstrings, find, parse

from damped_consensus_ros.nodes import parameters
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.scenario.topics import request_topic
from damped_consensus_ros.transport import services, topics

INTRODUCTION = """# The ROS interface

Names that do not begin with a slash are relative to the fleet's namespace. The *lead* is the
coordinator, or without one the scenario's first robot. [Nodes](../nodes.md) explains the parts,
and each message's file gives the unit of every field."""
DRIVERS = """## Between a driver and its agent

The scenario's `odometry` and `command` keys choose among these types, and can rename the
topics. The agent reads odometry best effort, so any quality of service matches. Commands come
from the guard, or from the agent if there is none. They are sent reliably at the scenario's
`rate`, in SI units and by default in the body frame, and are zero until the first take-off."""
PARAMETERS = """## Parameters

Parameters say how a node is run, and are read-only. Every node also takes ROS's own
`use_sim_time`, to follow [another simulator](../simulation.md#another-simulator)."""
FAULTS = """## Faults

These are the values of `cause` in the JSON, and in capitals the constants
of [`Fault`](../../msg/Fault.msg). [Safety](../safety.md#failing-safe) says what follows a fault."""
_LAYOUT = (
    "type: thrusters, thrusters: [{{position: [0, 1], max: 1{}}}, {{position: [0, -1], max: 1{}}}]"
)
COMMANDS = {
    "`command.type: wrench` or `on_off`": "type: wrench",
    "The same with `command.stamped: false`": "type: wrench, stamped: false",
    "`command.type: holonomic` or `differential`": "type: holonomic",
    "The same, unstamped": "type: holonomic, stamped: false",
    "`command.type: thrusters`": _LAYOUT.format("", ""),
    "The same, if the thrusters have a `topic`": _LAYOUT.format(", topic: left", ", topic: right"),
}
"""The `command` block of one sample robot for each kind of driver."""


def paragraphs() -> Iterator[str]:
    yield INTRODUCTION
    yield DRIVERS
    yield table(("Topic", "Type", "When"), _driver_rows())
    yield "## Topics\n\nDo not build on the internal ones, which may change in any release."
    yield table(("Topic", "Type", "Content"), _documented(topics, topics.Topic))
    yield "## Services and the action"
    yield table(("Name", "Type", "Effect"), _documented(services, services.Service))
    yield PARAMETERS
    yield table(("Parameter", "Nodes", "Default", "Meaning"), _parameter_rows())
    yield "## Launch files"
    yield from _launch_files()
    yield FAULTS
    causes = attribute_docstrings(find("core.faults", "Cause")[1].body)
    yield table(("Cause", "Condition"), ((code(name.lower()), text) for name, text in causes))


def _driver_rows() -> Iterator[tuple[str, str, str]]:
    def sample(keys: str):
        text = f"agents: [{{name: ROBOT, drag: 1, fuel: 1, radius: 1, {keys}}}]"
        return parse_scenario(text).robots[0]

    def row(names: Iterable[str], kind: str, when: str) -> tuple[str, str, str]:
        return code(*names).replace("ROBOT", "<robot>"), kind, when

    for kind in topics.ODOMETRY_TYPES:
        topic = topics.robot_topics(sample(f"odometry: {{type: {kind}}}")).odometry
        note = "; the agent publishes what it finds in TF" * (kind == "tf")
        yield row([topic.name], _type(topic.type), f"`odometry.type: {kind}`{note}")
    for when, block in COMMANDS.items():
        robot = sample(f"command: {{{block}}}")
        whole = topics.robot_topics(robot).command
        heard = topics.plain_thrusts(robot) or [whole]
        yield row((topic.name for topic in heard), _type(heard[0].type), when)
    yield row([whole.name], _type(whole.type), "Beside those, all thrusts in N with a stamp")
    yield row([request_topic(robot)], "As the command", "Internal, from an agent to its guard")


def _documented(module: ModuleType, kind: type) -> Iterator[tuple[str, str, str]]:
    source = parse(module.__name__.removeprefix(f"{PACKAGE}."))
    for name, text in attribute_docstrings(source.body):
        if isinstance(entry := getattr(module, name), kind):
            latched = ", latched" * getattr(entry, "latched", False)
            yield code(entry.name), _type(entry.type) + latched, text


def _type(name: str) -> str:
    package, kind, short = name.split("/")
    return f"[`{short}`](../../{kind}/{short}.{kind})" if package == PACKAGE else code(name)


def _parameter_rows() -> Iterator[tuple[str, ...]]:
    for each in vars(parameters).values():
        if isinstance(each, parameters.NodeParameter):
            nodes = "All" if each.nodes == parameters.NODES else code(*each.nodes)
            default = "" if each.default in ("", [""]) else code(str(each.default).lower())
            yield code(each.name), nodes, default, each.description + _one_of(each.allowed)


def _launch_files() -> Iterator[str]:
    files = []
    for path in sorted((ROOT / "launch").glob("*.launch.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        listed = next(node for node in ast.walk(tree) if isinstance(node, ast.List))
        words = {node.value for node in ast.walk(listed) if isinstance(node, ast.Constant)}
        names = filter(words.__contains__, parameters.LAUNCH_ARGUMENTS)
        files.append((code(path.name), ast.get_docstring(tree), code(*names)))
    yield table(("File", "Starts", "Arguments"), files)
    rows = (
        (code(name), code(a.default) if a.default else "", a.description + _one_of(a.choices))
        for name, a in parameters.LAUNCH_ARGUMENTS.items()
    )
    yield table(("Argument", "Default", "Meaning"), rows)


def _one_of(choices: object) -> str:
    named = isinstance(choices, tuple) and choices and "true" not in choices
    return f" One of {code(*choices)}." if named else ""
