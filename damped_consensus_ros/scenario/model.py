"""A whole scenario. The annotations are the schema of its top-level keys."""

# ruff: noqa: RUF009  (the blocks are frozen, so scenarios can share their defaults)

from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal

from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.obstacles import Obstacle
from damped_consensus_ros.scenario.blocks import Block
from damped_consensus_ros.scenario.errors import Place, quote, some_of
from damped_consensus_ros.scenario.formats import LATEST_FORMAT
from damped_consensus_ros.scenario.goals_key import Goals
from damped_consensus_ros.scenario.graph import Graph, find_diameter, find_neighbours
from damped_consensus_ros.scenario.graph_key import GraphKey
from damped_consensus_ros.scenario.obstacles import Obstacles
from damped_consensus_ros.scenario.robot import Robot
from damped_consensus_ros.scenario.settings import (
    Arena,
    Formation,
    PlantSettings,
    Safety,
    Tolerance,
)
from damped_consensus_ros.scenario.values import (
    MAX_AXES,
    Choice,
    Coordinates,
    Integer,
    Number,
    Text,
)

ArrivalRule = Literal["free", "rest"]
Tank = Literal["shared", "per_axis"]
OnAbort = Literal["coast", "brake"]
Assignment = Literal["nearest", "fastest"]
OnConflict = Literal["refuse", "detour"]
Refuel = Literal["each_goal", "on_request"]
OnMiss = Literal["replan", "abort"]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A validated scenario. Two are equal if they mean the same, however they were written."""

    robots: tuple[Robot, ...]
    """In the file's order."""
    text: str = field(default="", compare=False, repr=False)
    """The file as it was read."""
    source: str = field(default="<scenario>", compare=False)
    """The file's name, for messages."""
    places: dict[str, Place] = field(default_factory=dict, compare=False, repr=False)
    """Where the top-level keys stand, for messages."""
    goal: Goal = Goal()
    """The goal that `goals.for_goal` has made this scenario for; empty in one from a file."""

    version: Annotated[int, Integer("The version of the file format.", most=LATEST_FORMAT)] = 1
    axes: Annotated[
        int, Integer("The number of axes, if no agent has a position or an offset.", most=MAX_AXES)
    ] = 2
    arrival: Annotated[
        ArrivalRule, Choice("Meet at any common velocity, or at rest.", ArrivalRule)
    ] = "free"
    tank: Annotated[
        Tank, Choice("Whether the axes draw on one budget, or each has `fuel`.", Tank)
    ] = "shared"
    refuel: Annotated[
        Refuel, Choice("When tanks count as full again: for each goal, or on a refill.", Refuel)
    ] = "each_goal"
    reserve: Annotated[
        float,
        Number("The fraction of thrust and of impulse kept for feedback.", at_least=0, below=1),
    ] = 0.0
    rate: Annotated[
        float, Number("The rate of the control loop.", unit="Hz", at_least=1, at_most=1e4)
    ] = 100.0
    frame: Annotated[
        str,
        Text(
            "The `frame_id` of the common frame.",
            pattern=r"[A-Za-z0-9_][A-Za-z0-9_/.-]{0,159}",
            rule="a frame name with no leading slash",
        ),
    ] = "world"
    on_abort: Annotated[
        OnAbort, Choice("After a fault, stay at zero thrust, or slow down.", OnAbort)
    ] = "coast"
    on_miss: Annotated[
        OnMiss, Choice("What the fleet does when a robot can no longer arrive.", OnMiss)
    ] = "replan"
    formation: Annotated[
        Formation | None, Block("A pattern whose places become the robots' offsets.", Formation)
    ] = None
    assignment: Annotated[
        Assignment,
        Choice("Whether a formation's places are assigned by distance or for speed.", Assignment),
    ] = "nearest"
    destination: Annotated[
        tuple[float, ...] | None,
        Coordinates("The common position − offset to meet at. Left out, it is chosen.", unit="m"),
    ] = None
    deadline: Annotated[
        float | None,
        Number("Meet this long after the start, on the least fuel.", unit="s", above=0),
    ] = None
    goals: Annotated[
        tuple[Goal, ...],
        Goals("Goals to fly in turn. What one leaves out comes from the keys above."),
    ] = ()
    arena: Annotated[Arena | None, Block("The box that the robots must stay in.", Arena)] = None
    obstacles: Annotated[tuple[Obstacle, ...], Obstacles("Balls and boxes to keep out of.")] = ()
    margin: Annotated[
        float,
        Number(
            "Extra clearance in plans. In format 2 with a reserve, it is `tolerance.position`, "
            "or half the gap between places if that is less.",
            unit="m",
            at_least=0,
        ),
    ] = 0.0
    on_conflict: Annotated[
        OnConflict, Choice("What to do if the fastest plan is not safe.", OnConflict)
    ] = "refuse"
    tolerance: Annotated[Tolerance, Block("The errors that count as an arrival.", Tolerance)] = (
        Tolerance()
    )
    graph: Annotated[
        Graph,
        GraphKey("Who talks to whom without a coordinator. A star's hub is the first agent."),
    ] = Graph()
    safety: Annotated[Safety, Block("Time-outs and bounds.", Safety)] = Safety()
    plant: Annotated[
        PlantSettings, Block("How a simulated plant departs from the model.", PlantSettings)
    ] = PlantSettings()

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The robots' names, in the file's order."""
        return tuple(self._by_name)

    def robot(self, name: str) -> Robot:
        """Return the robot of this name."""
        if name not in self._by_name:
            raise self.place("agents").error(
                f"no robot is named {quote(name)}; use one of {some_of(self.names)}"
            )
        return self._by_name[name]

    def total_fuel(self, robot: Robot) -> float:
        """Return what all of a robot's tanks hold, in s at full thrust on one axis."""
        return robot.fuel * (self.axes if self.tank == "per_axis" else 1)

    @property
    def fuel_share(self) -> float:
        """The seconds that a plan may burn for, at its reduced thrust, for each second of `fuel`.

        The reduced thrust already spares the reserve of the impulse. Format 1 spares it twice.
        """
        return 1.0 - self.reserve if self.version == 1 else 1.0

    def neighbours(self) -> dict[str, tuple[str, ...]]:
        """Return whom each robot talks to. A disconnected graph is refused, with its parts."""
        return self._neighbours

    def diameter(self) -> int:
        """Return the most hops between two robots: 0 for one robot, 1 for a complete graph."""
        return self._diameter

    def place(self, key: str) -> Place:
        """Return where a top-level key stands, to report a problem with it."""
        return self.places.get(key, Place(self.source, key=key))

    @cached_property
    def _by_name(self) -> dict[str, Robot]:
        return {robot.name: robot for robot in self.robots}

    @cached_property
    def _neighbours(self) -> dict[str, tuple[str, ...]]:
        return find_neighbours(self.graph, self.robots, self.place("graph"))

    @cached_property
    def _diameter(self) -> int:
        if self.graph.kind == "complete":
            return min(1, len(self.robots) - 1)
        return find_diameter(self._neighbours)
