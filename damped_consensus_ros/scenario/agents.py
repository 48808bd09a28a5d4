"""From the keys `robot` and `agents` to robots with every default filled in."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from damped_consensus_ros.scenario.blocks import Block, Given, Key, keys_of, read_keys
from damped_consensus_ros.scenario.document import Node, SequenceNode
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.robot import BASES, CommandSettings, Robot
from damped_consensus_ros.scenario.values import Coordinates, Kind

MAX_ROBOTS = 5_000
RESERVED_NAME = "consensus"
DEFAULT_DISC_RADIUS = 0.1
"""m, for the inertia of a robot that has no radius."""

_MODAL = Coordinates(
    "The paper's (x1, x2) on one axis, in place of position and velocity.", unit="m", length=2
)
OWN_KEYS = {
    name: keys_of(Robot)[name] for name in ("name", "position", "velocity", "offset", "heading")
} | {"modal": Key(_MODAL, None)}
SHARED_KEYS = {name: key for name, key in keys_of(Robot).items() if name not in OWN_KEYS}


@dataclass(frozen=True)
class Defaults(Block):
    """The block `robot`."""

    schema: type = Robot

    @property
    def keys(self) -> dict[str, Key]:
        return SHARED_KEYS

    def read(self, node: Node, place: Place) -> Any:
        if isinstance(node, SequenceNode):
            raise place.error("is a list, but holds the defaults; list the robots under `agents`")
        return super().read(node, place)


@dataclass(frozen=True)
class Agents(Kind):
    """The list `agents`."""

    @property
    def expects(self) -> str:
        return f"a list of 1 to {MAX_ROBOTS:,} blocks"

    def read(self, node: Node, place: Place) -> list[Given]:
        if not isinstance(node, SequenceNode) or not node.items:
            raise place.error("is no list of robots; write `- {name: a1, position: 0}` for each")
        if len(node.items) > MAX_ROBOTS:
            raise place.error(
                f"lists more than the limit of {MAX_ROBOTS:,} robots; "
                "plan for a fleet of this size through the Python API"
            )
        keys = OWN_KEYS | SHARED_KEYS
        return [read_keys(n, place.child(i, n.line), keys) for i, n in enumerate(node.items)]


def build_robot(given: Given, axes: int) -> Robot:
    """Return the robot of an agent's keys, which already include the fleet's defaults."""
    robot = given.build(Robot)
    if robot.name == RESERVED_NAME:
        raise given.at("name").error(f"`{RESERVED_NAME}` holds the fleet's own topics; rename it")
    if given.values.get("modal") is not None:
        robot = _from_modal(robot, given)
    zero = (0.0,) * axes
    odometry, command = robot.odometry, robot.command
    if odometry.origin is not None and not odometry.origin.position:
        odometry = replace(odometry, origin=replace(odometry.origin, position=zero))
    if command.type != "wrench":
        command = _completed(command, given.values["command"], axes)
    return replace(
        robot,
        velocity=robot.velocity or zero,
        offset=robot.offset or zero,
        inertia=robot.inertia or robot.mass * (robot.radius or DEFAULT_DISC_RADIUS) ** 2 / 2,
        odometry=odometry,
        command=command,
    )


def _completed(command: CommandSettings, given: Given, axes: int) -> CommandSettings:
    if command.frame == "world" and command.type in ("on_off", "differential"):
        raise given.at("frame").error(f"{command.type} commands are fixed to the body; write body")
    if command.type not in BASES:
        return command
    if axes > 2:
        raise given.at("type").error(f"a {command.type} base has no third axis; plan in the plane")
    return replace(command, topic=given.values.get("topic", "cmd_vel"))


def _from_modal(robot: Robot, given: Given) -> Robot:
    place = given.at("modal")
    if robot.position is not None or robot.velocity:
        raise place.error("stands for position and velocity; remove it, or remove those two")
    if robot.drag == 0:
        raise place.error("is not defined without drag; give position and velocity instead")
    x1, x2 = given.values["modal"]
    return replace(robot, position=(x1 + x2,), velocity=(0.0 - robot.drag / robot.mass * x2,))
