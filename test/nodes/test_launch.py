"""The launch files and the executables, under ROS's own `ros2 launch` and `ros2 run`."""

import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest
from ament_index_python import get_packages_with_prefixes
from geometry_msgs.msg import WrenchStamped

from damped_consensus_ros import analysis
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.msg import AgentStatus
from damped_consensus_ros.nodes.environment import PACKAGE
from damped_consensus_ros.nodes.reaper import running
from support.ros import PATIENCE

pytestmark = [
    pytest.mark.ros(optional=True),
    pytest.mark.skipif(not find_spec("launch_ros"), reason="launch_ros has no wheel; source a ROS"),
]

# Both burn for minutes, and no time-out is short enough to be the cause of a zero.
LONG_BURN = """
robot: {drag: 0, fuel: 500, max_thrust: 0.01}
safety: {odometry_timeout: 60, peer_timeout: 60, guard_timeout: 60, clock_bound: 5, start_delay: 2}
rate: 20
agents: [{name: a, position: -100}, {name: no, position: 100}]
"""
WRONG_MODEL = """
robot: {drag: 1, fuel: 9}
plant: {mismatch: 0.3}
rate: 20
agents: [{name: a, position: -1}, {name: b, position: 1}]
"""
FAILS_PART_WAY = """
from ament_index_python import get_package_share_path
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

def generate_launch_description():
    ours = get_package_share_path("damped_consensus_ros") / "launch" / "simulation.launch.py"
    return LaunchDescription([
        IncludeLaunchDescription(PythonLaunchDescriptionSource(str(ours))),
        Node(package="no_such_package", executable="driver"),
    ])
"""


class Ros2:
    """One `ros2` command, in a process group of its own as a shell would start it."""

    def __init__(self, words, log):
        self._log = log
        self._nodes = []
        with log.open("w") as output:
            self.process = subprocess.Popen(
                ["ros2", *words],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                # A shell's background job, which pytest may be, passes on a deafness to Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    @property
    def output(self):
        return self._log.read_text()

    def node(self, name):
        children = psutil.Process(self.process.pid).children()
        return next((c for c in children if running(c) and f"__node:={name}" in c.cmdline()), None)

    def signal(self, number):
        """Ctrl-C reaches the whole group. Other signals reach the launcher alone."""
        self._nodes = psutil.Process(self.process.pid).children(recursive=True)
        assert self._nodes
        (os.killpg if number == signal.SIGINT else os.kill)(self.process.pid, number)

    def gone(self):
        return self.process.poll() is not None and not any(map(running, self._nodes))

    def close(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        print(self.output)


@pytest.fixture
def ros2(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if "AMENT_PREFIX_PATH" not in os.environ:
        monkeypatch.setenv("AMENT_PREFIX_PATH", sys.prefix)  # where pip has installed the package
    (tmp_path / "burn.yaml").write_text(LONG_BURN)
    started = []
    with ExitStack() as cleanup:

        def start(line, package=PACKAGE):
            verb, *words = line.split()
            words = [verb, package, *words] if package else [verb, *words]
            started.append(Ros2(words, tmp_path / f"{len(started)}.log"))
            cleanup.callback(started[-1].close)
            return started[-1]

        yield start


def await_thrust(probe, topic):
    """Return a function that gives the latest force on a topic, once that is not zero."""
    commands = probe.collect(WrenchStamped, topic)
    probe.until(lambda: commands and commands[-1].wrench.force.x, f"thrust on {topic}")
    return lambda: commands[-1].wrench.force.x


@pytest.mark.parametrize(
    ("mode", "namespace"), [("central", ""), ("triplets", "/one"), ("neighbours", "/lab/two")]
)
def test_a_simulation_flies_the_papers_example_into_a_bag(ros2, probe, mode, namespace):
    statuses = [probe.collect(AgentStatus, f"{namespace}/a{n}/status") for n in range(1, 7)]
    where = f"namespace:={namespace}" if namespace else ""
    launch = ros2(f"launch simulation.launch.py scenario:=paper mode:={mode} {where} record:=true")
    probe.until(
        lambda: all(each and each[-1].phase == AgentStatus.HOLDING for each in statuses), "arrival"
    )
    probe.until(lambda: re.search(r"Bag: /\S+/bag", launch.output), "the bag's path")
    assert re.search(r"Flying plan \w+: 1.491845 s.*Arrived: the worst robot", launch.output, re.S)
    assert bool(launch.node("coordinator")) == (mode == "central")
    launch.signal(signal.SIGINT)
    probe.until(launch.gone, "every process to end")
    assert launch.process.returncode == 0
    assert not re.search(r"Traceback|exit code \d", launch.output)
    (result,) = analysis.read_bag(next(Path().glob("runs/paper-*/bag"))).results
    assert result.outcome == "arrived"
    assert result.to_json(None)["plan"]["time"] == pytest.approx(1.491845, abs=1e-6)


@pytest.mark.parametrize("mode", ["central", "triplets", "neighbours"])
def test_the_console_shows_a_miss_with_the_robot_and_its_error(ros2, probe, mode):
    Path("miss.yaml").write_text(WRONG_MODEL)
    launch = ros2(f"launch simulation.launch.py scenario:=miss.yaml mode:={mode} viewer:=false")
    verdict = r"Missed: the worst robot, [ab], is 0\.\d+ m and"
    probe.until(lambda: re.search(verdict, launch.output), "the verdict")
    assert "Arrived" not in launch.output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_simulation_stopped_mid_burn_ends_on_zero_and_its_bag_says_why(ros2, probe, number):
    launch = ros2("launch simulation.launch.py scenario:=burn.yaml record:=true out:=here")
    forces = [await_thrust(probe, f"/{name}/thrust") for name in ("a", "no")]
    launch.signal(number)
    probe.until(lambda: not any(force() for force in forces), "zero thrust")
    probe.until(launch.gone, "every process to end")
    (result,) = analysis.read_bag("here/bag").results
    assert (result.outcome, result.fault.cause) == ("aborted", Cause.SHUTDOWN)


def test_a_simulation_ends_when_an_agent_dies(ros2, probe):
    launch = ros2("launch simulation.launch.py scenario:=burn.yaml viewer:=false")
    await_thrust(probe, "/a/thrust")
    launch.node("agent_no").kill()
    launch.process.wait(PATIENCE)


def test_a_simulation_needs_no_argument(ros2, probe):
    statuses = probe.collect(AgentStatus, "/a6/status")
    ros2("launch simulation.launch.py")
    probe.until(lambda: statuses and statuses[-1].phase == AgentStatus.HOLDING, "the paper's fleet")


def test_a_missing_rviz_is_named_before_any_node_starts(ros2):
    if "rviz2" in get_packages_with_prefixes():
        pytest.skip("RViz is installed")
    launch = ros2("launch simulation.launch.py rviz:=true")
    assert launch.process.wait(PATIENCE) != 0
    assert "needs the package rviz2" in launch.output
    assert "process started" not in launch.output


def test_a_launch_that_fails_after_ours_has_begun_leaves_no_process(ros2, tmp_path):
    (tmp_path / "lab.launch.py").write_text(FAILS_PART_WAY)
    launch = ros2("launch lab.launch.py scenario:=burn.yaml", package=None)
    assert launch.process.wait(PATIENCE) != 0
    assert "no_such_package" in launch.output
    scenario = str(tmp_path / "burn.yaml")
    assert not [p for p in psutil.process_iter(["cmdline"]) if scenario in str(p.info["cmdline"])]


def test_ros2_run_finds_the_command(ros2):
    run = ros2("run damped-consensus solve paper")
    assert run.process.wait(PATIENCE) == 0
    assert "1.491845" in run.output


@pytest.fixture
def fleet(ros2, probe):
    """Two robots and their ground station, each launched as on its own computer, and a plant."""
    fleet = "scenario:=burn.yaml namespace:=lab"
    ros2("run simulator --ros-args -r __ns:=/lab -p scenario:=burn.yaml -p lockstep:=false")
    launches = {name: ros2(f"launch robot.launch.py {fleet} robot:={name}") for name in ("a", "no")}
    launches["ground"] = ros2(f"launch ground.launch.py {fleet} viewer:=false")
    probe.until(lambda: probe.start("/lab/"), "the fleet to be ready")
    return launches, [await_thrust(probe, f"/lab/{name}/thrust") for name in ("a", "no")]


@pytest.mark.parametrize(
    ("stopped", "number"),
    [
        ("a", signal.SIGINT),
        ("a", signal.SIGTERM),
        ("a", signal.SIGKILL),
        ("ground", signal.SIGINT),
        ("ground", signal.SIGTERM),
    ],
)
def test_a_signal_to_one_launcher_stops_its_nodes_and_all_thrust(probe, fleet, stopped, number):
    launches, forces = fleet
    launches[stopped].signal(number)
    probe.until(lambda: not any(force() for force in forces), "zero thrust", patience=30)
    probe.until(launches[stopped].gone, "every process to end")


def test_a_guard_that_dies_is_started_again(probe, fleet):
    launch = fleet[0]["a"]
    guard = launch.node("guard_a")
    guard.kill()
    probe.until(lambda: launch.node("guard_a") not in (None, guard), "a new guard")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulation.launch.py scenario:=nowhere", "no such file"),
        ("simulation.launch.py scenario:=paper seed:=-1", "use a whole number"),
        ("robot.launch.py scenario:=paper robot:=b1", "a1, a2"),
        ("ground.launch.py scenario:=paper record:=true out:=.", "never overwritten"),
    ],
)
def test_bad_arguments_are_named_before_any_node_starts(ros2, tmp_path, line, message):
    (tmp_path / "bag").mkdir()
    launch = ros2(f"launch {line}")
    assert launch.process.wait(PATIENCE) != 0
    assert message in launch.output
    assert "process started" not in launch.output
    assert "Traceback" not in launch.output


@pytest.mark.parametrize(
    "executable", ["agent", "coordinator", "guard", "recorder", "simulator", "viewer"]
)
def test_ros2_run_finds_each_node_which_asks_for_its_scenario(ros2, executable):
    run = ros2(f"run {executable}")
    assert run.process.wait(PATIENCE) == 2
    assert "no scenario" in run.output
