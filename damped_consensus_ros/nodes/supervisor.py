"""Starts a process list without `launch_ros`, watches it, and leaves nothing of it behind."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import psutil

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes.environment import PACKAGE, single_threaded
from damped_consensus_ros.nodes.processes import Process
from damped_consensus_ros.nodes.reaper import IMPORT_ROOT, OTHERS, Reaper, stop

_STDERR = 2


@dataclass(frozen=True)
class Exit:
    """A process that has ended."""

    process: Process
    status: int
    """Its exit status, or minus the signal that ended it."""
    log: Path | None

    def __str__(self) -> str:
        how = f"exited with status {self.status}"
        if self.status < 0:
            how = f"was ended by signal {-self.status} ({signal.strsignal(-self.status)})"
        if self.log is None:
            return f"{self.process.name} {how}"
        last = self.log.read_text(errors="replace").strip().rpartition("\n")[2]
        return f"{self.process.name} {how}{': ' if last else ''}{last} (see {self.log})"


class Supervisor:
    """A context manager: the processes run from entering it until `stop` or leaving it.

    Args:
        processes: What to start, in this order.
        logs: A folder for one `<name>.log` a process. Without it they write to standard error.
        environment: Variables to set for them, on top of this process's own.
    """

    def __init__(
        self,
        processes: Iterable[Process],
        *,
        logs: Path | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._commands = [(process, command(process)) for process in processes]
        self._logs = logs
        self._environment = {**os.environ, **single_threaded(), **(environment or {})}
        self._children: list[tuple[Process, subprocess.Popen[bytes]]] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Supervisor:
        with ExitStack() as cleanup:
            reaper = Reaper()
            cleanup.callback(self._collect)
            cleanup.callback(reaper.reap)
            for process, words in self._commands:
                child = self._start(process, words)
                reaper.watch(process.executable, child.pid)
                self._children.append((process, child))
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def pids(self) -> dict[str, int]:
        """The process ids, by node name."""
        return {process.name: child.pid for process, child in self._children}

    def exits(self) -> list[Exit]:
        """Return the processes that have ended so far. This never blocks."""
        return [
            Exit(process, status, self._log(process))
            for process, child in self._children
            if (status := child.poll()) is not None
        ]

    def stop(self) -> None:
        """Stop the agents, then the rest, and the recorder last. Return when all are gone."""
        self._cleanup.close()

    def _start(self, process: Process, words: list[str]) -> subprocess.Popen[bytes]:
        with ExitStack() as files:
            output = _STDERR
            if log := self._log(process):
                log.parent.mkdir(parents=True, exist_ok=True)
                output = files.enter_context(log.open("ab")).fileno()
            return subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=self._environment,
                cwd=IMPORT_ROOT if Path(PACKAGE).is_dir() else None,
                start_new_session=True,  # Ctrl-C would stop them all at once, in no order
            )

    def _collect(self) -> None:
        left = [psutil.Process(child.pid) for _, child in self._children if child.poll() is None]
        stop(left, OTHERS.grace)  # none, unless someone has killed the reaper
        for _, child in self._children:
            child.wait()

    def _log(self, process: Process) -> Path | None:
        return None if self._logs is None else self._logs / f"{process.name}.log"


def command(process: Process) -> list[str]:
    """Return the command line of a process. Our own nodes run on this very interpreter."""
    if process.package == PACKAGE:
        program = [sys.executable, "-m", f"{PACKAGE}.nodes.{process.executable}"]
    elif path := shutil.which(process.executable):
        program = [path]
    else:
        raise InvalidInputError(
            f"{process.executable} is not on the PATH; source a ROS 2 installation that has it"
        )
    names = ["-r", f"__node:={process.name}", "-r", f"__ns:={process.namespace}"]
    return [*program, *process.arguments, "--ros-args", *names, *process.parameter_arguments()]
