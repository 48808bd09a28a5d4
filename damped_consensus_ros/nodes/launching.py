"""What the launch files share: their arguments, and the way from a process list to actions."""

from __future__ import annotations

import atexit
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from ament_index_python import PackageNotFoundError, get_package_prefix
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessStart
from launch.logging import get_logger
from launch_ros.actions import Node

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes.confinement import confinement, confinement_warning
from damped_consensus_ros.nodes.environment import require_ros, single_threaded
from damped_consensus_ros.nodes.parameters import LAUNCH_ARGUMENTS
from damped_consensus_ros.nodes.processes import Process, Setup, run_folder
from damped_consensus_ros.nodes.reaper import Reaper, stage_of
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.transport.errors import refuse_existing


class Arguments:
    """The values of one launch file's arguments. Those it does not declare keep their default."""

    def __init__(self, context: Any, names: Sequence[str]) -> None:
        self._values = {name: argument.default or "" for name, argument in LAUNCH_ARGUMENTS.items()}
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
            wait=self.flag("wait"),
            goal_pose=self.flag("goal_pose"),
        )


def describe(
    names: Sequence[str],
    processes: Callable[[Arguments], list[Process]],
    defaults: Mapping[str, str] | None = None,
) -> LaunchDescription:
    """Return a launch description that declares these arguments and starts these processes."""

    def start(context: Any) -> list[Any]:
        listed = processes(Arguments(context, names))
        require_ros()
        for process in listed:
            _require_package(process)
        simulated = any(process.executable == "simulator" for process in listed)
        if simulated and (warning := confinement_warning()):
            get_logger("launch.user").warning(warning)
        environment = single_threaded() | (confinement() if simulated else {})
        reaper = Reaper()
        atexit.register(_reap, reaper, listed)
        actions = []
        for process in listed:
            node = _node(process, environment, simulated)
            actions += [_watch(reaper, process, node), node]
        return actions

    declared = [_declare(name, (defaults or {}).get(name)) for name in names]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _declare(name: str, default: str | None) -> Any:
    argument = LAUNCH_ARGUMENTS[name]
    return DeclareLaunchArgument(
        name,
        default_value=default or argument.default,
        description=argument.description,
        choices=argument.choices,
    )


def _require_package(process: Process) -> None:
    try:
        get_package_prefix(process.package)
    except PackageNotFoundError:
        raise InvalidInputError(
            f"the node {process.name} needs the package {process.package}, which is not installed "
            "or not sourced; `rosdep install` installs all that the launch files need"
        ) from None


def _reap(reaper: Reaper, processes: Sequence[Process]) -> None:
    """Stop the nodes as launch exits, which it does not do itself on SIGTERM or after an error.

    After an error it does not even report the nodes that it has started, so look for them.
    """
    executables = {f"__node:={process.name}": process.executable for process in processes}
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            for name in executables.keys() & child.cmdline():
                reaper.watch(executables[name], child.pid)
    reaper.reap()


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
