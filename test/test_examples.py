"""The examples run as their users would run them. test/nodes/ flies the two that are not here."""

import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import psutil
import pytest
from PIL import Image

from damped_consensus_ros.cli import main
from damped_consensus_ros.control.mappings import Wrench
from damped_consensus_ros.scenario import load_scenario
from support.flight import vary
from support.imports import ROOT

EXAMPLES = ROOT / "examples"
TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
PLACES = [[0.998, -0.35], [0.998, 0.35], [1.604, 0.0]]
"""m: the corners of a triangle of side 0.7 about lab.yaml's destination."""


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Run a script in an empty folder, and return its variables."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return lambda name: runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_the_tutorial_links_every_example_and_shows_its_scenario_as_it_is():
    files = [path.name for path in EXAMPLES.iterdir() if path.is_file()]
    assert [name for name in files if f"(../examples/{name})" not in TUTORIAL] == []
    _, keys = (EXAMPLES / "lab.yaml").read_text().split("\n", 1)
    assert f"```yaml\n{keys}```" in TUTORIAL


def test_solve_prints_the_lines_that_the_tutorial_quotes(capsys):
    assert main(["solve", str(EXAMPLES / "lab.yaml")]) == 0
    quoted = re.search(r"```text\n(.*?)```", TUTORIAL, re.DOTALL)[1].splitlines()
    assert set(quoted) <= set(capsys.readouterr().out.splitlines())


def test_a_later_deadline_takes_less_fuel(example, capsys):
    example("fleet_and_plan.py")
    first, second, third = map(int, re.findall(r"(\d+)% of the fuel", capsys.readouterr().out))
    assert 100 > first > second > third > 0


def test_a_flight_is_plotted_and_stays_within_a_centimetre_of_its_plan(example):
    assert 0.1 < example("plot_flight.py")["error"].max() < 10
    for name in ("flight.png", "error.png"):
        with Image.open(name) as image:
            assert np.ptp(image) > 0


def test_the_spring_settles_and_the_plan_is_sooner(example, capsys):
    names = example("own_controller.py")
    spring, plan = map(float, re.findall(r"after ([\d.]+) s", capsys.readouterr().out))
    assert plan < spring < names["flight"].time[-1] - 1


def test_a_mapping_that_is_named_by_its_import_path_flies_the_robots(example, monkeypatch):
    def listen(mapping):
        shares, drive = [], mapping.drive
        monkeypatch.setattr(mapping, "drive", lambda m, d: shares.extend(d.thrust) or drive(m, d))
        return shares

    asked, given = listen(import_module("own_mapping").StallingFans), listen(Wrench)
    assert example("own_mapping.py")["result"].outcome == "arrived"
    assert min(map(abs, filter(None, asked))) < 0.2 <= min(map(abs, filter(None, given)))


@contextmanager
def started(*words, log):
    """Run a program, and leave none of its processes behind."""
    with log.open("w") as output:
        process = psutil.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            # A shell's background job, which pytest may be, passes on a deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            family = [process, *process.children(recursive=True)]
            process.send_signal(signal.SIGINT)
            for survivor in psutil.wait_procs(family, timeout=30)[1]:
                survivor.kill()
        print(log.read_text())


@pytest.fixture
def lab(probe, tmp_path):
    """The path of lab.yaml, with time-outs that a busy machine does not trip."""
    from support.lab import PATIENT, save

    scenario = load_scenario(EXAMPLES / "lab.yaml")
    return save(vary(scenario, safety=PATIENT, tolerance={"velocity": 0.15}), tmp_path).source


def assert_the_drivers_reach_their_places(probe, log):
    from nav_msgs.msg import Odometry

    from damped_consensus_ros.msg import FleetStatus
    from damped_consensus_ros.nodes import qos

    statuses = probe.collect(FleetStatus, "consensus/status", qos.LATCHED)
    probe.until(lambda: "Ready. To start" in log.read_text(), "the fleet to be ready")
    probe.until(probe.start, "a start")
    probe.until(lambda: statuses and statuses[-1].outcome, "the verdict")
    assert statuses[-1].outcome == "arrived"
    tracks = [probe.collect(Odometry, f"{name}/odom") for name in ("red", "blue", "green")]
    probe.until(lambda: all(tracks), "odometry")
    points = [track[-1].pose.pose.position for track in tracks]
    np.testing.assert_allclose([[point.x, point.y] for point in points], PLACES, atol=0.05)


def test_the_driver_flies_the_tutorials_fleet(probe, lab, tmp_path):
    log = tmp_path / "run.log"
    run = ("-m", "damped_consensus_ros.cli", "run", lab, "--plant", "external", "--stay")
    with (
        started(sys.executable, EXAMPLES / "driver.py", log=tmp_path / "driver.log") as driver,
        started(sys.executable, *run, "--out", tmp_path, log=log),
    ):
        assert_the_drivers_reach_their_places(probe, log)
        assert driver.poll() is None
    assert "Arrived." in log.read_text()
    assert (tmp_path / "driver.log").read_text() == ""
    assert shutil.which("ros2") or "run: damped-consensus meet\n" in log.read_text()


@pytest.mark.ros(optional=True)
@pytest.mark.skipif(not find_spec("launch_ros"), reason="launch_ros has no wheel; source a ROS")
def test_the_labs_launch_file_flies_the_same_fleet(probe, lab, tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", os.environ.get("AMENT_PREFIX_PATH", sys.prefix))
    log, arguments = tmp_path / "launch.log", (f"scenario:={lab}", "viewer:=false")
    with started("ros2", "launch", EXAMPLES / "lab.launch.py", *arguments, log=log):
        assert_the_drivers_reach_their_places(probe, log)
    assert not re.search(r"Traceback|exit code \d", log.read_text())
