"""`run --plant external --use-sim-time` beside another simulator, with no safety key set."""

import json
import math
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import psutil
import pytest

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import qos
from damped_consensus_ros.scenario import parse_scenario
from support.lab import save
from support.simulator import STEP, OtherSimulator

HOVERCRAFT = parse_scenario("""
robot: {mass: 2.0, drag: 0.8, max_thrust: 1.0, fuel: 12, radius: 0.1}
arrival: rest
reserve: 0.25
rate: 50
agents:
  - {name: r1, position: [0.99, 0.678], offset: [0.33, 0.226]}
  - {name: r2, position: [-0.99, -0.678], offset: [-0.33, -0.226]}
""")


class Session(ExitStack):
    """The command, and the simulator beside it."""

    def __init__(self, probe, folder, *words, **simulator):
        super().__init__()
        self.probe, self.folder = probe, folder
        self.simulator = OtherSimulator(probe.node, HOVERCRAFT, **simulator)
        self.statuses = probe.collect(msg.FleetStatus, "consensus/status", qos.LATCHED)
        command = [sys.executable, "-m", "damped_consensus_ros.cli", "run"]
        command += [save(HOVERCRAFT, folder).source, "--plant", "external", "--use-sim-time"]
        command += ["--json", "--out", folder, *words]
        self.run = self.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        self.callback(self.run.terminate)

    def until(self, condition, what):
        self.probe.until(lambda: self.statuses and condition(self.statuses[-1]), what)

    def mid_burn(self):
        self.until(lambda status: status.ready, "the fleet to be ready")
        assert self.probe.start()
        self.probe.until(lambda: all(self.simulator.thrusting), "thrust")
        self.advance(100)

    def advance(self, milliseconds):
        end = self.simulator.now + milliseconds
        self.probe.until(lambda: self.simulator.now >= end, "the simulator")

    def pause(self, seconds):
        self.simulator.speed, end = 0, time.monotonic() + seconds
        self.probe.until(lambda: time.monotonic() > end)

    def result(self):
        self.probe.until(lambda: self.run.poll() is not None, "the command to end")
        return json.loads(self.run.stdout.read())

    def assert_flown_as_planned(self):
        """By the simulator's own record: at the places on time, with no gap in the first burn."""
        self.until(lambda status: status.phase >= status.HOLDING, "the arrival")
        assert not self.statuses[-1].fault.detail
        (meeting,) = self.statuses[-1].meeting
        for puck, robot in zip(self.simulator.pucks, HOVERCRAFT.robots, strict=True):
            assert math.dist(puck.position, np.add(meeting.position, robot.offset)) < 0.02
            burning = np.any(puck.forces, axis=1)
            assert burning[burning.argmax() :][: 1000 // STEP].all()
        result = self.result()
        assert (result["outcome"], result["replans"]) == ("arrived", 0)
        assert result["duration"] == pytest.approx(2.7, abs=0.1)


def test_a_simulator_that_starts_late_pauses_and_crawls_gives_the_same_flight(probe, tmp_path):
    with Session(probe, tmp_path, speed=0) as session:
        session.until(lambda status: "/clock has not begun" in status.waiting_for, "the reason")
        session.simulator.speed = 1
        session.mid_burn()
        session.pause(2.5)
        session.simulator.speed = 0.1
        session.advance(300)
        session.simulator.speed = 1
        session.assert_flown_as_planned()
    assert "The simulator is paused" in (tmp_path / "logs/coordinator.log").read_text()


@pytest.mark.parametrize(
    ("mode", "clock", "odometry"), [("neighbours", 100, 20), ("central", 200, 200)]
)
def test_a_coarse_clock_gives_the_same_flight(probe, tmp_path, mode, clock, odometry):
    periods = {"clock_every": clock, "odometry_every": odometry}
    with Session(probe, tmp_path, "--mode", mode, **periods) as session:
        session.mid_burn()
        session.assert_flown_as_planned()


def test_a_simulator_that_steps_back_aborts_the_flight(probe, tmp_path):
    with Session(probe, tmp_path) as session:
        session.mid_burn()
        session.simulator.now = 0
        result = session.result()
        assert (result["outcome"], result["fault"]["cause"]) == ("aborted", "clock_stepped")
        assert not any(session.simulator.thrusting)


def test_an_agent_that_dies_in_a_pause_ends_in_zero_before_the_pause_does(probe, tmp_path):
    with Session(probe, tmp_path) as session:
        session.mid_burn()
        session.pause(0.1)
        nodes = psutil.Process(session.run.pid).children()
        (agent,) = (node for node in nodes if "__node:=agent_r1" in node.cmdline())
        agent.send_signal(signal.SIGKILL)
        probe.until(lambda: not session.simulator.thrusting[0], "the guard's zero")
        session.simulator.speed, session.simulator.waits = 1, False
        assert session.result()["fault"]["cause"] == "robot_lost"
        assert not any(session.simulator.thrusting)
