"""The blocks of a scenario that concern the whole fleet. The annotations are their schema."""

from dataclasses import dataclass
from typing import Annotated, Literal

from damped_consensus_ros.planning.formation import Shape
from damped_consensus_ros.scenario.values import Choice, Coordinates, Number

Physics = Literal["exact", "mujoco"]


@dataclass(frozen=True)
class Formation:
    """A pattern whose places are assigned to the robots."""

    shape: Annotated[Shape, Choice("A line along x, or a circle or grid in the x-y plane.", Shape)]
    spacing: Annotated[
        float, Number("The distance between neighbouring places.", unit="m", above=0)
    ]
    rotation: Annotated[float, Number("How far the pattern is turned about z.", unit="rad")] = 0.0


@dataclass(frozen=True)
class Arena:
    """A box in the common frame."""

    min: Annotated[tuple[float, ...], Coordinates("The lowest corner.", unit="m")]
    max: Annotated[tuple[float, ...], Coordinates("The highest corner.", unit="m")]


@dataclass(frozen=True)
class Tolerance:
    """The largest errors at the planned time that count as an arrival."""

    position: Annotated[float, Number("The distance from a robot's place.", unit="m", above=0)] = (
        0.05
    )
    velocity: Annotated[
        float, Number("The difference from the common velocity.", unit="m/s", above=0)
    ] = 0.05


@dataclass(frozen=True)
class Safety:
    """Time-outs and bounds of the checks before and in flight."""

    odometry_timeout: Annotated[
        float, Number("Odometry that is older is stale.", unit="s", above=0)
    ] = 0.2
    max_gap: Annotated[
        float,
        Number(
            "A robot flies on without odometry for up to this long, while its estimate is good.",
            unit="s",
            at_least=0,
        ),
    ] = 0.0
    peer_timeout: Annotated[
        float, Number("A robot that is silent for longer is lost.", unit="s", above=0)
    ] = 1.0
    guard_timeout: Annotated[
        float, Number("The guard sends zero once its agent is this late.", unit="s", above=0)
    ] = 0.1
    clock_bound: Annotated[
        float, Number("The most that clocks may differ by at the start.", unit="s", above=0)
    ] = 0.03
    max_jump: Annotated[
        float, Number("A larger unexplained step in position is a fault.", unit="m", above=0)
    ] = 0.1
    roster_timeout: Annotated[
        float, Number("How long a simulated fleet waits for its robots.", unit="s", above=0)
    ] = 30.0
    start_delay: Annotated[
        float, Number("How far ahead the start time is set.", unit="s", above=0)
    ] = 0.5
    goal_delay: Annotated[
        float | None,
        Number(
            "A shorter delay that a small fleet tries first: 0.2, unless `start_delay` is changed.",
            unit="s",
            above=0,
        ),
    ] = None


@dataclass(frozen=True)
class PlantSettings:
    """How a simulated plant departs from the model. Agents never read this."""

    backend: Annotated[Physics, Choice("The physics that moves the robots.", Physics)] = "exact"
    mismatch: Annotated[
        float,
        Number(
            "Each robot's mass, drag and thrust are off by up to this fraction.",
            at_least=0,
            below=1,
        ),
    ] = 0.0
    noise: Annotated[
        float, Number("The standard deviation of a measured position.", unit="m", at_least=0)
    ] = 0.0
    heading_noise: Annotated[
        float | None,
        Number(
            "The same for a heading. Default: `noise` / 0.1 m, and 0.02 at most in format 2 or "
            "if a robot steers.",
            unit="rad",
            at_least=0,
        ),
    ] = None
    lag: Annotated[
        float | None,
        Number("The true `lag` of every robot. Default: its own.", unit="s", at_least=0),
    ] = None
    delay: Annotated[float, Number("How late a measurement arrives.", unit="s", at_least=0)] = 0.0
    drop: Annotated[
        float, Number("The fraction of measurements that is lost.", at_least=0, below=1)
    ] = 0.0
    tilt: Annotated[
        tuple[float, ...],
        Coordinates("How the table rises along each axis. Default: zero.", unit="rad", limit=1.5),
    ] = ()
    current: Annotated[
        tuple[float, ...],
        Coordinates("The velocity of the water or air. Default: none.", unit="m/s"),
    ] = ()
    quadratic_drag: Annotated[
        float, Number("A drag force of this times the speed squared.", unit="N·s²/m²", at_least=0)
    ] = 0.0
