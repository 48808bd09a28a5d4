"""Stops a launcher's nodes in a safe order, however the launcher ends.

The reaper is a process in a session of its own, reading process ids from a pipe that only the
launcher holds. The pipe closes when the launcher asks for the stop, and just as well when it is
killed. No Ctrl-C reaches the reaper, so a stop that has begun always finishes.
"""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

IMPORT_ROOT = Path(__file__).parents[2]
"""In this folder `python -m` finds this very package, and no other checkout of it."""
POLL_PERIOD = 0.005
"""s between looks at a process that is stopping."""


class Stage(NamedTuple):
    """When a process is stopped, and how long it may take."""

    order: int
    grace: float
    """s from SIGTERM to SIGKILL."""


STAGES = {
    "agent": Stage(0, 5.0),  # while a guard or the simulator still takes its zero command
    "recorder": Stage(2, 20.0),  # after all that it records, with time to finish the bag
}
OTHERS = Stage(1, 5.0)


def stage_of(executable: str) -> Stage:
    """Return when a kind of node is stopped."""
    return STAGES.get(executable, OTHERS)


class Reaper:
    """The launcher's end of the pipe."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            cwd=IMPORT_ROOT,
            start_new_session=True,
        )

    def watch(self, executable: str, pid: int) -> None:
        """Have this process stopped with the others."""
        if self._process.stdin is not None:
            self._process.stdin.write(f"{executable} {pid}\n".encode())

    def reap(self) -> None:
        """Stop every watched process, and return once that is done, Ctrl-C or not."""
        while self._process.returncode is None:
            with suppress(KeyboardInterrupt):
                if self._process.stdin is not None:
                    self._process.stdin.close()
                self._process.wait()


def running(process: psutil.Process) -> bool:
    """Return whether a process is there, and more than a zombie."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def stop(processes: Iterable[psutil.Process], grace: float) -> None:
    """Ask, and then insist. psutil never signals a stranger that has inherited an id."""
    for end in (psutil.Process.terminate, psutil.Process.kill):
        processes = list(filter(running, processes))
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                end(process)
        deadline = time.monotonic() + grace
        while any(map(running, processes)) and time.monotonic() < deadline:
            time.sleep(POLL_PERIOD)


def main() -> None:
    """Collect processes from standard input until it closes, and then stop them."""
    stages: dict[Stage, list[psutil.Process]] = {}
    for line in sys.stdin:
        executable, pid = line.split()
        with suppress(psutil.NoSuchProcess):
            stages.setdefault(stage_of(executable), []).append(psutil.Process(int(pid)))
    for stage in sorted(stages):
        stop(stages[stage], stage.grace)


if __name__ == "__main__":
    main()
