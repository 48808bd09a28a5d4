"""Which processes make up a fleet. The launch files and `run` both start these lists."""

from __future__ import annotations

import json
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes.environment import PACKAGE, require_tf
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.scenario.shipped import shipped_scenarios

SMALL_FLEET = 12
"""Up to this many robots get a process each. With guards, that fits local discovery's 32."""
SHARED_PROCESSES = 4
"""How many processes the agents of a larger fleet share."""

_NAMESPACE = re.compile(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*/?)?", re.ASCII)

Parameter = bool | int | str | tuple[str, ...]


@dataclass(frozen=True)
class Process:
    """One node in a process of its own."""

    name: str
    """Of the node, unique in the fleet."""
    executable: str
    namespace: str = "/"
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    package: str = PACKAGE
    arguments: tuple[str, ...] = ()
    """Those before `--ros-args`."""

    @property
    def essential(self) -> bool:
        """Whether the flight depends on it. The others only watch."""
        return self.executable in ("agent", "coordinator", "guard", "simulator")

    def parameter_arguments(self) -> list[str]:
        """Return the parameters as ROS arguments. Quoting keeps a robot named `no` a string."""
        return [
            word
            for name, value in self.parameters.items()
            for word in ("-p", f"{name}:={json.dumps(value, ensure_ascii=False)}")
        ]


@dataclass(frozen=True)
class Setup:
    """What every process of one fleet is started with."""

    scenario: Scenario
    """As loaded from a file, which each node reads again."""
    mode: str = "central"
    namespace: str = ""
    bag: Path | None = None
    """The folder to record into, or None for no recorder."""
    viewer: bool = True
    """Whether to publish markers. RViz implies it."""
    rviz: bool = False
    wait: bool = False
    """Whether a simulated fleet waits for goals, as real robots do."""
    goal_pose: bool = False
    """Whether the lead takes RViz's goal pose as a destination."""

    def __post_init__(self) -> None:
        Roster.of(self.scenario, self.mode)  # refuses once what every node would refuse
        check_namespace(self.namespace)


def check_namespace(namespace: str) -> None:
    """Raise InvalidInputError unless ROS takes this as a namespace."""
    if not _NAMESPACE.fullmatch(namespace):
        raise InvalidInputError(
            f"{namespace!r} is not a ROS namespace; use names of letters, digits and "
            "underscores that start with no digit, such as lab/fleet_1"
        )


def simulation(setup: Setup, *, realtime: bool = False, seed: int = 0) -> list[Process]:
    """Return a whole fleet with its simulator, in lock-step unless `realtime`."""
    lockstep, recorded = not realtime, setup.bag is not None
    maker = _Maker(setup, "simulated", lockstep=lockstep, sim_time=lockstep, recorded=recorded)
    agents = [maker.agent(robots) for robots in _groups(setup.scenario.names)]
    return [*maker.ground(), *agents, maker.simulator(seed)]


def external(setup: Setup, *, sim_time: bool = False) -> list[Process]:
    """Return everything but the plant, for robots that are all driven from this machine."""
    require_tf(setup.scenario.robots)
    maker = _Maker(setup, "external", sim_time=sim_time, recorded=setup.bag is not None)
    groups = _groups(setup.scenario.names)
    return [*maker.ground(), *map(maker.guard, groups), *map(maker.agent, groups)]


def robot(setup: Setup, name: str, *, sim_time: bool = False) -> list[Process]:
    """Return what runs on one robot's own computer: its guard and its agent."""
    require_tf([setup.scenario.robot(name)])
    robots = (setup.scenario.robot(name).name,)
    maker = _Maker(setup, "external", sim_time=sim_time)
    return [maker.guard(robots), maker.agent(robots)]


def guard(setup: Setup, names: Sequence[str], *, sim_time: bool = False) -> Process:
    """Return one guard for these robots, for a program that commands them in place of agents."""
    return _Maker(setup, "external", sim_time=sim_time).guard(tuple(names))


def ground(setup: Setup, *, sim_time: bool = False) -> list[Process]:
    """Return what runs beside robots that have their own computers."""
    return _Maker(setup, "external", sim_time=sim_time, recorded=setup.bag is not None).ground()


def run_folder(scenario: Scenario) -> Path:
    """Return the default place for what a run leaves: `runs/<scenario>-<date>-<time>`."""
    return Path("runs", f"{Path(scenario.source).stem}-{time.strftime('%Y%m%d-%H%M%S')}")


def _groups(names: Sequence[str]) -> list[tuple[str, ...]]:
    """Split the robots evenly into runs, so that most neighbours on a ring share a process."""
    total = len(names)
    count = total if total <= SMALL_FLEET else SHARED_PROCESSES
    return [tuple(names[i * total // count : (i + 1) * total // count]) for i in range(count)]


@dataclass(frozen=True)
class _Maker:
    """Gives each kind of node the parameters that it declares."""

    setup: Setup
    plant: str
    lockstep: bool = False
    sim_time: bool = False
    recorded: bool = False

    def agent(self, robots: tuple[str, ...]) -> Process:
        return self._node(
            "agent",
            f"agent_{robots[0]}",
            robots=robots,
            mode=self.setup.mode,
            plant=self.plant,
            lockstep=self.lockstep,
            guarded=self.plant == "external",
            recorded=self.recorded,
            **self._for_the_lead,
        )

    def guard(self, robots: tuple[str, ...]) -> Process:
        return self._node("guard", f"guard_{robots[0]}", robots=robots, recorded=self.recorded)

    def simulator(self, seed: int) -> Process:
        return self._node(
            "simulator",
            mode=self.setup.mode,
            lockstep=self.lockstep,
            seed=seed,
            recorded=self.recorded,
            use_sim_time=False,  # it owns the clock
        )

    def ground(self) -> list[Process]:
        setup, plant, recorded = self.setup, self.plant, self.recorded
        nodes = []
        if setup.bag is not None:
            nodes.append(self._node("recorder", out=self._bag, mode=setup.mode, plant=plant))
        if setup.mode == "central":
            nodes.append(
                self._node(
                    "coordinator",
                    plant=plant,
                    lockstep=self.lockstep,
                    recorded=recorded,
                    **self._for_the_lead,
                )
            )
        if setup.viewer or setup.rviz:
            nodes.append(self._node("viewer", recorded=recorded))
        if setup.rviz:
            nodes.append(self._rviz())
        return nodes

    def _rviz(self) -> Process:
        layout = shipped_scenarios()["paper"].with_name("consensus.rviz")
        arguments = ("-d", str(layout), "-f", self.setup.scenario.frame)
        parameters = {"use_sim_time": self.sim_time}
        return Process("rviz", "rviz2", self._namespace, parameters, "rviz2", arguments)

    def _node(self, executable: str, name: str = "", /, **parameters: Parameter) -> Process:
        scenario = str(Path(self.setup.scenario.source).absolute())
        parameters = {"scenario": scenario, "use_sim_time": self.sim_time, **parameters}
        return Process(name or executable, executable, self._namespace, parameters)

    @property
    def _for_the_lead(self) -> dict[str, Parameter]:
        return {"bag": self._bag, "wait": self.setup.wait, "goal_pose": self.setup.goal_pose}

    @property
    def _bag(self) -> str:
        return str(self.setup.bag.absolute()) if self.recorded and self.setup.bag else ""

    @property
    def _namespace(self) -> str:
        return "/" + self.setup.namespace.strip("/")
