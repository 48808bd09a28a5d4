"""One robot of a scenario. The annotations are the schema of its keys."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

from damped_consensus_ros.planning.layout import Layout
from damped_consensus_ros.scenario.axes import SAME, Axes, AxesKey
from damped_consensus_ros.scenario.blocks import Block
from damped_consensus_ros.scenario.thrusters import TOPIC, Thruster, ThrusterList, layout_of
from damped_consensus_ros.scenario.values import Choice, Coordinates, Flag, Number, Text

Frame = Literal["body", "world"]
TwistFrame = Literal["body", "world", "ignore"]
Stamp = Literal["header", "receipt"]
OdometryType = Literal["odometry", "pose", "pose_with_covariance", "transform", "tf"]
CommandType = Literal["wrench", "on_off", "thrusters", "holonomic", "differential"]
BASES = ("holonomic", "differential")
"""The command types that are velocities. The others are forces."""

_FRAME = r"/?[A-Za-z0-9_][A-Za-z0-9_/.-]{0,159}"
_IMPORT_PATH = r"[A-Za-z_]\w*(\.\w+)*[:.]\w+"
_NAME = r"(?=.{1,64}$)(?!.*__)[A-Za-z][A-Za-z0-9_]*"
_NAME_RULE = "a letter, then up to 63 letters, digits and single underscores"


@dataclass(frozen=True)
class Origin:
    """The pose of a robot's odometry frame in the common frame."""

    position: Annotated[
        tuple[float, ...],
        Coordinates("Where the odometry frame's origin is. Default: zero.", unit="m"),
    ] = ()
    heading: Annotated[
        float, Number("How far its x axis is turned, anticlockwise about z.", unit="rad")
    ] = 0.0


@dataclass(frozen=True)
class OdometrySettings:
    """How a robot's state comes in."""

    topic: Annotated[
        str,
        Text("Under `<robot>/` unless it starts with `/`.", pattern=TOPIC, rule="a ROS topic name"),
    ] = "odom"
    type: Annotated[
        OdometryType,
        Choice(
            "`Odometry`, `PoseStamped`, `PoseWithCovarianceStamped`, `TransformStamped`, or TF.",
            OdometryType,
        ),
    ] = "odometry"
    twist: Annotated[TwistFrame, Choice("The frame of the odometry's twist.", TwistFrame)] = "body"
    stamp: Annotated[
        Stamp, Choice("Whether to believe the header, or use the time of receipt.", Stamp)
    ] = "header"
    scale: Annotated[float, Number("Its unit of length: 0.001 for mm.", unit="m", above=0)] = 1.0
    axes: Annotated[
        Axes, AxesKey("Which of its axes are x, y and z (up). With y up, write `[x, -z, y]`.")
    ] = SAME
    body_axes: Annotated[
        Axes | None, AxesKey("The tracked body's forward, left and up axes. Default: `axes`.")
    ] = None
    body_heading: Annotated[
        float, Number("How far the robot is turned from the tracked body, about z.", unit="rad")
    ] = 0.0
    frame: Annotated[
        str | None,
        Text("With `tf`: the fixed frame. Default: `frame`.", pattern=_FRAME, rule="a frame name"),
    ] = None
    child_frame: Annotated[
        str | None,
        Text(
            "With `tf`: the robot's frame. Default: `<robot>/base_link`.",
            pattern=_FRAME,
            rule="a frame name",
        ),
    ] = None
    origin: Annotated[
        Origin | None,
        Block("The pose of the odometry frame in the common frame, if they differ.", Origin),
    ] = None


@dataclass(frozen=True)
class CommandSettings:
    """How a robot's command goes out."""

    topic: Annotated[
        str,
        Text(
            "Under `<robot>/` unless it starts with `/`. The two bases default to `cmd_vel`.",
            pattern=TOPIC,
            rule="a ROS topic name",
        ),
    ] = "thrust"
    type: Annotated[
        CommandType,
        Choice("What the driver takes: a force, single thrusts, or a velocity.", CommandType),
    ] = "wrench"
    stamped: Annotated[
        bool, Flag("`WrenchStamped` or `TwistStamped`, as opposed to `Wrench` or `Twist`.")
    ] = True
    frame: Annotated[Frame, Choice("The frame of a `wrench` or `holonomic` command.", Frame)] = (
        "body"
    )
    axes: Annotated[
        Axes,
        AxesKey("Which of the driver's axes are our x, y and z. `-z` reverses turns.", level=True),
    ] = SAME
    min_pulse: Annotated[
        float, Number("The shortest pulse of an `on_off` thruster.", unit="s", at_least=0)
    ] = 0.02
    max_turn_rate: Annotated[
        float,
        Number("The fastest that a base, hovercraft or boat may turn.", unit="rad/s", above=0),
    ] = 3.0
    thrusters: Annotated[tuple[Thruster, ...], ThrusterList("Its fans, propellers or valves.")] = ()
    normalised: Annotated[
        bool, Flag("Send each thrust as a fraction of its `max`, or of −`min`, and not in N.")
    ] = False
    mapping: Annotated[
        str | None,
        Text(
            "A `Mapping` of your own, which makes commands of this `type`.",
            pattern=_IMPORT_PATH,
            rule="an import path such as `my_lab.fans:Fans`",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Robot:
    """A robot with every default filled in. Vectors have one entry an axis, in the common frame."""

    name: Annotated[
        str, Text("Its ROS namespace. `consensus` is reserved.", pattern=_NAME, rule=_NAME_RULE)
    ]
    position: Annotated[
        tuple[float, ...] | None,
        Coordinates("Where it starts. Real robots need none.", unit="m"),
    ] = None
    velocity: Annotated[
        tuple[float, ...], Coordinates("Its velocity at the start. Default: zero.", unit="m/s")
    ] = ()
    offset: Annotated[
        tuple[float, ...],
        Coordinates("Its place: the fleet agrees on position − offset. Default: zero.", unit="m"),
    ] = ()
    heading: Annotated[
        float, Number("Its heading at the start, anticlockwise from the x axis.", unit="rad")
    ] = 0.0

    mass: Annotated[float, Number("Its mass, with any payload.", unit="kg", above=0)] = 1.0
    drag: Annotated[float, Number("Its drag force for each m/s.", unit="N·s/m", at_least=0)]
    max_thrust: Annotated[
        float, Number("The limit on each body axis. `thrusters` imply it.", unit="N", above=0)
    ] = 1.0
    fuel: Annotated[
        float, Number("The budget, as time at full thrust on one axis.", unit="s", at_least=0)
    ]
    radius: Annotated[
        float, Number("The radius of a ball that holds the robot.", unit="m", at_least=0)
    ] = 0.0
    max_speed: Annotated[
        float | None, Number("No plan may be faster than this.", unit="m/s", above=0)
    ] = None
    lag: Annotated[
        float,
        Number(
            "The time constant of its thrusters, or wheels; 0.1 if it steers.", unit="s", at_least=0
        ),
    ] = 0.0
    max_torque: Annotated[
        float, Number("The torque with which it can hold its heading.", unit="N·m", at_least=0)
    ] = 0.0
    inertia: Annotated[
        float,
        Number(
            "Its inertia about z. Default: a disc of its radius, or of 0.1 m.",
            unit="kg·m²",
            above=0,
        ),
    ] = 0.0
    yaw_drag: Annotated[
        float | None,
        Number(
            "Torque over turn rate. Default: 0, or inertia × drag/mass with `thrusters`.",
            unit="N·m·s",
            at_least=0,
        ),
    ] = None
    sway_mass: Annotated[
        float | None,
        Number(
            "Its mass sideways, with the water that it moves. Default: `mass`.", unit="kg", above=0
        ),
    ] = None
    sway_drag: Annotated[
        float | None,
        Number("Its drag sideways. Default: `drag` × sway_mass/mass.", unit="N·s/m", at_least=0),
    ] = None
    odometry: Annotated[OdometrySettings, Block("How its state comes in.", OdometrySettings)] = (
        OdometrySettings()
    )
    command: Annotated[CommandSettings, Block("How its command goes out.", CommandSettings)] = (
        CommandSettings()
    )

    @cached_property
    def layout(self) -> Layout | None:
        """What its thrusters can do together, if it takes a command for each."""
        return layout_of(self.command.thrusters) if self.command.thrusters else None

    @property
    def steers(self) -> bool:
        """Whether it has thrusters that cannot push it sideways, so that it must turn."""
        return self.layout is not None and self.layout.steers
