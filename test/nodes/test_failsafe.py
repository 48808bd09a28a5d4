"""Faults in mid-burn, on real processes. After each, the same fleet flies again."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

from damped_consensus_ros.nodes import processes
from support import mishaps
from support.flight import vary
from support.lab import PATIENT, Lab

PAIR = vary(mishaps.PAIR, safety=PATIENT | {"start_delay": 0.1})
ALONE = vary(PAIR, agents=[{"name": "a", "position": [0, 0], "velocity": [0.4, 0]}])


def test_each_bad_input_ends_in_zero_thrust_and_a_named_cause(probe, tmp_path):
    with Lab(probe, PAIR, tmp_path) as lab:
        lab.launch()
        for name, mishap in mishaps.BAD_INPUTS.items():
            mishaps.survive(lab, name, mishap)


def test_each_signal_to_a_node_ends_in_zero_thrust_and_a_named_cause(probe, tmp_path):
    with Lab(probe, PAIR, tmp_path) as lab:
        lab.launch()
        for name, mishap in mishaps.SIGNALS.items():
            mishaps.survive(lab, name, mishap)


def test_a_clock_that_stops_or_steps_back_ends_in_zero_thrust_without_a_guard(probe, tmp_path):
    with Lab(probe, ALONE, tmp_path, "neighbours") as lab:
        mishaps.LabClock(lab)
        _guard, agent = processes.robot(lab.setup, "a", sim_time=True)
        agent.parameters["guarded"] = False
        lab.launch([agent])
        for name, mishap in mishaps.CLOCKS.items():
            mishaps.survive(lab, name, mishap)


@pytest.mark.parametrize(
    "numbers",
    [[signal.SIGINT], [signal.SIGINT, signal.SIGINT], [signal.SIGTERM]],
    ids=["Ctrl-C", "Ctrl-C twice", "SIGTERM"],
)
def test_a_signal_to_the_launcher_alone_stops_the_robot_and_every_node(probe, tmp_path, numbers):
    with Lab(probe, ALONE, tmp_path, "neighbours") as lab:
        words = ["run", lab.scenario.source, "--plant", "external", "--mode", "neighbours"]
        command = [sys.executable, "-m", "damped_consensus_ros.cli", *words, "--json"]
        run = lab.enter_context(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE))
        lab.callback(run.kill)
        lab.mid_burn()
        nodes = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(numbers[0])
        (fault,) = lab.await_abort()
        for number in numbers[1:]:
            run.send_signal(number)
        probe.until(lambda: run.poll() is not None, "the launcher to end")
        result = json.loads(run.stdout.read())
    assert fault.cause == fault.SHUTDOWN
    assert (run.returncode, result["outcome"]) == (1, "aborted")
    assert result["fault"]["cause"] == "shutdown"
    assert not any(node.is_running() for node in nodes)
