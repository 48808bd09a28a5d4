"""A simulation moves no real robot: not on another computer, and not on this one."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import PRIVATE_NETWORK
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.confinement import confinement, confinement_warning
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import parse_scenario
from support import hosts
from support.flight import vary
from support.lab import PATIENT, Status, save
from support.ros import PATIENCE
from support.testbed import Craft

TWO = parse_scenario("""
robot: {drag: 1, fuel: 2}
rate: 25
tolerance: {position: 1, velocity: 1}
agents: [{name: a, position: [0, 0]}, {name: b, position: [1, 0]}]
""")
HERE, THERE = f"{hosts.SUBNET}.1", f"{hosts.SUBNET}.10"
WIRE = (sys.executable, "-m", "support.wire")


def until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.02)


class Network:
    """This computer and a second one. Programs start with none of the tests' own confinement."""

    def __init__(self, switch, folder):
        self._switch, self._folder = switch, folder
        self._remote = hosts.Host(switch, 0, folder, loss=0)

    def start(self, name, *command, remote=False, **variables):
        """Return a function that gives the program's output so far."""
        log = self._folder / f"{name}.log"
        command = ["env", *(f"{key}={value}" for key, value in variables.items()), *command]
        if remote:
            self._remote.start(command, log)
        else:
            with log.open("w") as file:
                process = subprocess.Popen(command, stdout=file, stderr=file)
            self._switch.enter_context(process)
            self._switch.callback(process.kill)
        return log.read_text


@pytest.fixture
def network(ros, tmp_path, monkeypatch):
    if reason := hosts.blocker(PRIVATE_NETWORK):
        pytest.skip(reason)
    for name in confinement():
        monkeypatch.delenv(name)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    with hosts.Switch() as switch:
        yield Network(switch, tmp_path)


def forces(output):
    return {float(force) for force in re.findall(r"^-?\d+\.\d+$", output(), re.MULTILINE)}


@pytest.mark.ros(optional=True)
def test_only_this_computer_hears_a_simulation_whatever_peers_are_set(network, tmp_path):
    listen = (*WIRE, "listen", "a/thrust")
    driver = network.start("driver", *listen, remote=True, ROS_STATIC_PEERS=HERE)
    neighbours = [
        network.start(reach, *listen, ROS_AUTOMATIC_DISCOVERY_RANGE=reach)
        for reach in ("SUBNET", "LOCALHOST")
    ]
    until(lambda: all("ready" in each() for each in (driver, *neighbours)), "the listeners")

    scenario = save(vary(TWO, safety=PATIENT), tmp_path).source
    run = [sys.executable, "-m", "damped_consensus_ros.cli", "run", scenario, "--realtime"]
    wide_open = {**os.environ, "ROS_STATIC_PEERS": THERE, "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    subprocess.run(run, cwd=tmp_path, env=wide_open, check=True, timeout=4 * PATIENCE)
    assert all(1.0 in forces(neighbour) for neighbour in neighbours)

    # The driver could have heard: it does hear a program that trusts ROS's LOCALHOST range.
    network.start(
        "sender", *WIRE, "send", "a/thrust", "42", ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST"
    )
    until(lambda: 42.0 in forces(driver), "the unconfined command")
    assert forces(driver) == {42.0}


needs_cyclone = pytest.mark.skipif(
    not shutil.which("ddsperf"), reason="Cyclone DDS's ddsperf is not installed (cyclonedds-tools)"
)


@needs_cyclone
@pytest.mark.ros(optional=True)
def test_cyclone_has_room_for_the_largest_simulation_and_its_onlookers(ros):
    def meet(count, configuration, patience):
        command = ["ddsperf", f"-i{ros}", "-D300", f"-Qminmatch:{count - 1}", "pong"]
        environment = {**os.environ, "CYCLONEDDS_URI": configuration}
        others = [subprocess.Popen(command, env=environment) for _ in range(count - 1)]
        try:
            last = [*command[:2], "-D0.1", command[3], f"-Qinitwait:{patience}", "pong"]
            return subprocess.run(last, env=environment).returncode == 0
        finally:
            for other in others:
                other.kill()
                other.wait()

    humble = '<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>'
    assert meet(processes.SMALL_FLEET + 12, confinement()["CYCLONEDDS_URI"], patience=PATIENCE)
    assert not meet(11, humble, patience=1)  # as with ROS_LOCALHOST_ONLY alone


@needs_cyclone
@pytest.mark.ros(optional=True)
def test_cyclone_is_kept_on_this_computer_and_heard_as_the_user_is_told(network, ros, monkeypatch):
    def seeking(peer):
        return (
            "<Discovery><ParticipantIndex>auto</ParticipantIndex>"
            f'<Peers><Peer address="{peer}"/></Peers></Discovery>'
        )

    def sizes(output):
        return set(re.findall(r"size (\d+) total", output()))

    perf = ("stdbuf", "-oL", "ddsperf", f"-i{ros}")
    driver = network.start("driver", *perf, "sub", remote=True, CYCLONEDDS_URI=seeking(HERE))
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    advice = re.search("CYCLONEDDS_URI='(.*)'", confinement_warning())[1]
    neighbour = network.start(
        "neighbour", *perf, "sub", CYCLONEDDS_URI=f"{seeking(THERE)},{advice}"
    )
    network.start("confined", *perf, "pub", "20Hz", "size", "100", **confinement())
    until(lambda: "100" in sizes(neighbour), "the confined samples")
    network.start("free", *perf, "pub", "20Hz", "size", "200", CYCLONEDDS_URI=seeking(THERE))
    until(lambda: "200" in sizes(driver), "the unconfined samples")
    assert sizes(driver) == {"200"}
    assert driver().count(": new") == 2  # itself, and the one that is not confined


@pytest.mark.parametrize(
    ("distribution", "variable", "value"),
    [
        ("humble", "ROS_LOCALHOST_ONLY", "1"),
        ("jazzy", "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
    ],
)
def test_another_middleware_is_asked_in_the_distributions_terms_and_the_user_is_warned(
    monkeypatch, distribution, variable, value
):
    monkeypatch.setenv("ROS_DISTRO", distribution)
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_fastrtps_cpp")
    assert confinement_warning() is None
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")
    assert {name: text for name, text in confinement().items() if text} == {variable: value}
    assert "rmw_zenoh_cpp cannot be confined" in confinement_warning()


def simulation(scenario, folder, realtime):
    setup = processes.Setup(save(vary(scenario, safety=PATIENT), folder), viewer=False)
    return Supervisor(processes.simulation(setup, realtime=realtime), logs=folder)


@pytest.mark.parametrize("realtime", [False, True])
def test_a_simulation_beside_a_real_driver_names_it_and_waits(probe, tmp_path, realtime):
    crafts = [Craft(probe.node, r.name, r.position, r.mass, r.drag) for r in TWO.robots]
    statuses = probe.collect(Status, "a/status", qos.LATCHED)

    def refusals():
        return sum("/probe publishes /a/odom" in status.obstacle for status in statuses)

    with simulation(TWO, tmp_path, realtime):
        probe.until(lambda: refusals() > 10 and crafts[0].commands, "the refusal")
        assert not probe.start()
    assert not any(thrusts for craft in crafts for _, thrusts in craft.commands)


def test_a_driver_that_appears_in_mid_burn_ends_the_thrust_without_braking(probe, tmp_path):
    slow = vary(TWO, robot={"drag": 0, "fuel": 500, "max_thrust": 1e-4}, on_abort="brake")
    commands = probe.collect(WrenchStamped, "a/thrust")
    statuses = probe.collect(Status, "a/status", qos.LATCHED)
    with simulation(slow, tmp_path, realtime=True):
        probe.until(lambda: commands and commands[-1].wrench.force.x, "thrust")
        probe.node.create_publisher(Odometry, "a/odom", 1)
        probe.until(lambda: statuses and statuses[-1].phase == Status.ABORTED, "the abort")
        fault = statuses[-1].fault
        probe.until(lambda: not commands[-1].wrench.force.x, "zero thrust")
    assert fault.cause == msg.Fault.ODOMETRY_INVALID
    assert "/a/odom" in fault.detail
    assert min(command.wrench.force.x for command in commands) == 0
