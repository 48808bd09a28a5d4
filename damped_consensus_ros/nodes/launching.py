"""What the launch files share: their arguments, and the way from a process list to actions."""

from __future__ import annotations

import atexit
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessStart
from launch_ros.actions import Node

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes.environment import single_threaded
from damped_consensus_ros.nodes.processes import Process, Setup, run_folder
from damped_consensus_ros.nodes.reaper import Reaper, stage_of
from damped_consensus_ros.protocol.roster import MODES
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.transport.errors import refuse_existing

_FLAG = ("true", "false", "True", "False")


@dataclass(frozen=True)
class _Argument:
    description: str
    default: str | None = None
    choices: Sequence[str] | None = None


_ARGUMENTS = {
    "scenario": _Argument("A scenario file, or the name of a shipped scenario such as paper."),
    "robot": _Argument("This robot's name in the scenario."),
    "mode": _Argument("Who plans. Give the whole fleet the same.", "central", MODES),
    "namespace": _Argument("Of the whole fleet's nodes and topics.", ""),
    "record": _Argument("Whether to write a bag.", "false", _FLAG),
    "out": _Argument("The bag goes to <out>/bag. Default: runs/<scenario>-<date>-<time>.", ""),
    "viewer": _Argument("Whether to publish consensus/markers.", "true", _FLAG),
    "rviz": _Argument("Whether to open RViz on the markers.", "false", _FLAG),
    "realtime": _Argument("Run on the wall clock instead of in lock-step.", "false", _FLAG),
    "seed": _Argument("Of the simulated plant's mismatch and noise.", "0"),
    "use_sim_time": _Argument("Follow the /clock of an external simulator.", "false", _FLAG),
}


class Arguments:
    """The values of one launch file's arguments. Those it does not declare keep their default."""

    def __init__(self, context: Any, names: Sequence[str]) -> None:
        self._values = {name: argument.default or "" for name, argument in _ARGUMENTS.items()}
        self._values |= {name: context.launch_configurations[name] for name in names}

    def text(self, name: str) -> str:
        """Return an argument as it was given."""
        return self._values[name]

    def flag(self, name: str) -> bool:
        """Return an argument that is true or false."""
        return self.text(name).lower() == "true"

    def count(self, name: str) -> int:
        """Return an argument that is a whole number."""
        if not self.text(name).isdecimal():
            raise InvalidInputError(f"{name} is {self.text(name)!r}: use a whole number from 0")
        return int(self.text(name))

    def setup(self) -> Setup:
        """Load the scenario, so that a bad one is reported once and before anything starts."""
        scenario = load_scenario(self.text("scenario"))
        bag = None
        if self.flag("record"):
            bag = Path(self.text("out") or run_folder(scenario)).expanduser() / "bag"
            refuse_existing(bag)
        return Setup(
            scenario,
            mode=self.text("mode"),
            namespace=self.text("namespace"),
            bag=bag,
            viewer=self.flag("viewer"),
            rviz=self.flag("rviz"),
        )


def describe(
    names: Sequence[str],
    processes: Callable[[Arguments], list[Process]],
    environment: dict[str, str] | None = None,
) -> LaunchDescription:
    """Return a launch description that declares these arguments and starts these processes."""

    def start(context: Any) -> list[Any]:
        listed = processes(Arguments(context, names))
        simulated = any(process.executable == "simulator" for process in listed)
        reaper = Reaper()
        atexit.register(reaper.reap)  # on SIGTERM, launch ends without stopping its processes
        actions = []
        for process in listed:
            node = _node(process, single_threaded() | (environment or {}), simulated)
            actions += [_watch(reaper, process, node), node]
        return actions

    return LaunchDescription([*map(_declare, names), OpaqueFunction(function=start)])


def _declare(name: str) -> Any:
    argument = _ARGUMENTS[name]
    return DeclareLaunchArgument(
        name,
        default_value=argument.default,
        description=argument.description,
        choices=argument.choices,
    )


def _node(process: Process, environment: dict[str, str], simulated: bool) -> Any:
    """A simulation ends with any essential process. Real robots keep their guard and recorder."""
    ends_launch = process.essential and simulated
    return Node(
        package=process.package,
        executable=process.executable,
        name=process.name,
        exec_name=process.name,
        namespace=process.namespace.lstrip("/") or None,  # relative, so that it can be pushed
        arguments=list(process.arguments),
        ros_arguments=process.parameter_arguments(),
        additional_env=environment,
        output="screen",
        sigterm_timeout=str(stage_of(process.executable).grace),
        respawn=process.executable == "guard",
        on_exit=Shutdown(reason=f"{process.name} has ended") if ends_launch else None,
    )


def _watch(reaper: Reaper, process: Process, node: Any) -> Any:
    def on_start(event: Any, _context: Any) -> None:
        reaper.watch(process.executable, event.pid)

    return RegisterEventHandler(OnProcessStart(target_action=node, on_start=on_start))
