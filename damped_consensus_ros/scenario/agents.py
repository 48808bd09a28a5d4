"""From the keys `robot` and `agents` to robots with every default filled in."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from damped_consensus_ros.scenario.axes import SAME, handedness
from damped_consensus_ros.scenario.blocks import Block, Given, Key, keys_of, read_keys
from damped_consensus_ros.scenario.document import Node, SequenceNode
from damped_consensus_ros.scenario.errors import Place
from damped_consensus_ros.scenario.robot import BASES, CommandSettings, Robot
from damped_consensus_ros.scenario.values import Coordinates, Kind

MAX_ROBOTS = 5_000
RESERVED_NAME = "consensus"
DEFAULT_DISC_RADIUS = 0.1
"""m, for the inertia of a robot that has no radius."""
FAN_LAG = 0.1
"""s, the `lag` of a robot that steers if the file gives none. No fan or propeller is instant."""
ROUNDED = 0.01
"""The fraction by which a limit in the file may exceed that of the thrusters."""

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
    _check_conventions(robot, given)
    if command.type != "wrench":
        command = _completed(command, given.values["command"], axes)
    robot = replace(
        robot,
        velocity=robot.velocity or zero,
        offset=robot.offset or zero,
        inertia=robot.inertia or robot.mass * (robot.radius or DEFAULT_DISC_RADIUS) ** 2 / 2,
        odometry=odometry,
        command=command,
    )
    if command.type == "thrusters" or command.thrusters or command.normalised:
        return _with_thrusters(robot, given, axes)
    return robot


def _check_conventions(robot: Robot, given: Given) -> None:
    odometry, command = robot.odometry, robot.command
    if odometry.body_axes and handedness(odometry.body_axes) != handedness(odometry.axes):
        place = given.values["odometry"].at("body_axes")
        raise place.error("mirrors `axes`, which no orientation can; change the sign of one axis")
    if command.type == "thrusters" and command.axes != SAME:
        place = given.values["command"].at("axes")
        raise place.error("does not apply to thrusters; correct their `position` and `angle`")


def _with_thrusters(robot: Robot, given: Given, axes: int) -> Robot:
    """Return the robot with the limits that follow from its layout."""
    command, layout = given.values["command"], robot.layout
    if robot.command.type != "thrusters":
        if "type" in command.values:  # it only inherits the fleet's thrusters
            return replace(robot, command=replace(robot.command, thrusters=(), normalised=False))
        raise command.at("type").error("is missing; these keys need `type: thrusters`")
    if layout is None:
        raise command.at("thrusters").error(
            "is missing; list them, as `- {topic: left, position: [-0.1, 0.1], max: 1.0}`"
        )
    if axes != 2:
        raise command.at("type").error("thrusters act in a plane; give each vector two numbers")
    limits = {"max_thrust": layout.ahead, "max_torque": layout.torque}
    for key, most in limits.items():
        if given.values.get(key, 0.0) > most * (1 + ROUNDED):
            raise given.at(key).error(f"is more than the thrusters' {most:.4g}; leave it out")
        limits[key] = min(given.values.get(key, most), most)
    if layout.steers and not limits["max_torque"]:
        raise given.at("max_torque").error("is 0, but this robot must turn to steer; leave it out")
    yaw_drag = robot.inertia * robot.drag / robot.mass if robot.yaw_drag is None else robot.yaw_drag
    thrust, torque = limits.values()
    lag = given.values.get("lag", FAN_LAG if layout.steers else 0.0)
    return replace(robot, max_thrust=thrust, max_torque=torque, yaw_drag=yaw_drag, lag=lag)


def _completed(command: CommandSettings, given: Given, axes: int) -> CommandSettings:
    if command.frame == "world" and command.type in ("on_off", "thrusters", "differential"):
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
