"""Starting and stopping, with small scripts as the programs. These tests need no ROS."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes import reaper
from damped_consensus_ros.nodes.processes import Process
from damped_consensus_ros.nodes.supervisor import Supervisor

# It says when it is up and when it is asked to stop, and ends when the test lets it.
PROGRAM = f"""#!{sys.executable}
import os, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGUSR1])
name = os.path.basename(sys.argv[0]).encode()
os.write(1, b"up %s %d\\n" % (name, os.getpid()))
signal.sigwait([signal.SIGTERM])
os.write(1, b"stopping %s\\n" % name)
signal.sigwait([signal.SIGUSR1])
"""
LAUNCHER = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
from damped_consensus_ros.nodes.processes import Process
from damped_consensus_ros.nodes.supervisor import Supervisor
try:
    with Supervisor(Process(name, name, package="other") for name in sys.argv[1:]):
        print("started", flush=True)
        sys.stdin.read()
except KeyboardInterrupt:
    pass
"""
SAFE_ORDER = ("agent", "guard", "recorder")


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def install(name, text=PROGRAM):
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
        return Process(name, name, package="other")

    return install


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nodes_stop_one_stage_after_another_however_the_launcher_is_signalled(install, number):
    for name in SAFE_ORDER:
        install(name)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    words = [sys.executable, "-c", LAUNCHER, *reversed(SAFE_ORDER)]
    with subprocess.Popen(words, text=True, start_new_session=True, **pipes) as launcher:
        assert launcher.stdout.readline() == "started\n"
        lines = [launcher.stderr.readline().split() for _ in SAFE_ORDER]
        pids = {name: int(pid) for _, name, pid in lines}
        os.killpg(launcher.pid, number)
        for stage, name in enumerate(SAFE_ORDER):
            assert launcher.stderr.readline() == f"stopping {name}\n"
            assert not any(alive(pids[earlier]) for earlier in SAFE_ORDER[:stage])
            if number == signal.SIGINT:
                os.killpg(launcher.pid, number)  # Ctrl-C once more
                assert launcher.poll() is None
            os.kill(pids[name], signal.SIGUSR1)
        assert launcher.stderr.read() == ""  # it ends once every process has let go of it
        assert launcher.stdout.read() == ""


def test_a_process_that_ignores_the_request_is_killed(install, tmp_path):
    install("stubborn")
    with subprocess.Popen([tmp_path / "stubborn"], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        reaper.stop([psutil.Process(child.pid)], grace=0.05)
        assert child.wait() == -signal.SIGKILL


def test_a_process_that_dies_is_reported_with_its_last_words_while_the_others_go_on(
    install, tmp_path
):
    failing = install("failing", '#!/bin/sh\necho starting\necho "$WHY" >&2\nexit 3\n')
    waiting = install("waiting", "#!/bin/sh\nexec sleep 600\n")
    logs = tmp_path / "logs"
    with Supervisor([failing, waiting], logs=logs, environment={"WHY": "no luck"}) as supervisor:
        os.waitid(os.P_PID, supervisor.pids["failing"], os.WEXITED | os.WNOWAIT)
        assert list(map(str, supervisor.exits())) == [
            f"failing exited with status 3: no luck (see {logs / 'failing.log'})"
        ]
    assert "waiting was ended by signal 15" in str(supervisor.exits()[1])
    assert not any(map(psutil.pid_exists, supervisor.pids.values()))


def test_a_failure_to_start_one_process_stops_those_before_it(install):
    waiting = install("waiting", "#!/bin/sh\nexec sleep 600\n")
    supervisor = Supervisor([waiting, install("broken", "not a program")])
    with pytest.raises(OSError, match="broken"), supervisor:
        pass
    assert not psutil.pid_exists(supervisor.pids["waiting"])


def test_a_missing_program_is_named_before_anything_starts():
    with pytest.raises(InvalidInputError, match="no_such_viewer is not on the PATH"):
        Supervisor([Process("view", "no_such_viewer", package="other")])


@pytest.mark.ros
def test_a_checkout_in_the_current_folder_does_not_replace_the_package(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("damped_consensus_ros").mkdir()
    Path("damped_consensus_ros/__init__.py").touch()
    with Supervisor([Process("guard", "guard")], logs=Path("logs")) as supervisor:
        os.waitid(os.P_PID, supervisor.pids["guard"], os.WEXITED | os.WNOWAIT)
        assert "status 2: no scenario" in str(supervisor.exits()[0])
