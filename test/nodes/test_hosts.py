"""Four robots, each on a computer of its own, with a bad radio and no coordinator."""

import json
import math
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from conftest import PRIVATE_NETWORK

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.confinement import confinement
from damped_consensus_ros.nodes.supervisor import command
from damped_consensus_ros.scenario import parse_scenario
from support import hosts
from support.flight import vary
from support.lab import PATIENT, Status, save
from support.ros import Probe

RING = parse_scenario("""
robot: {mass: 2, drag: 2, fuel: 20}
arrival: rest
reserve: 0.25
rate: 25
graph: ring
agents:
  - {name: r0, position: [-2.6, 0.4], offset: [-0.5, 0]}
  - {name: r1, position: [0.3, -2.0], offset: [0, -0.5]}
  - {name: r2, position: [2.7, 0.2], offset: [0.5, 0]}
  - {name: r3, position: [-0.2, 1.9], offset: [0, 0.5]}
""")
LOSS = 20


def last_line(log):
    """Return the driver's newest (time, x, y, vx, vy, thrusting), read from its own disk."""
    return json.loads(log.read_text().split("\n")[-2])


@pytest.mark.ros(optional=True)
def test_robots_abort_when_one_is_cut_off_and_then_meet_under_packet_loss(tmp_path, monkeypatch):
    if reason := hosts.blocker(PRIVATE_NETWORK):
        pytest.skip(reason)
    for name in confinement():
        monkeypatch.delenv(name, raising=False)  # the bridge is all that there is to reach
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    # Fast DDS lists the network interfaces once in a process, so this one would miss the bridge.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as ground_station:
        ground_station.submit(fly, tmp_path).result()


def fly(tmp_path):
    scenario = save(vary(RING, safety=PATIENT | {"peer_timeout": 2}), tmp_path)
    setup = processes.Setup(scenario, "neighbours")
    logs = [tmp_path / f"{name}.jsonl" for name in scenario.names]

    with hosts.Switch() as switch, closing(Probe()) as probe:
        computers = [hosts.Host(switch, number, tmp_path, LOSS) for number in range(4)]
        for host, robot, log in zip(computers, scenario.robots, logs, strict=True):
            driver = (robot.name, *robot.position, 1.05 * robot.mass, robot.drag, log)
            output = tmp_path / f"{robot.name}.log"
            host.start([sys.executable, "-m", "support.testbed", *map(str, driver)], output)
            for node in processes.robot(setup, robot.name):
                host.start(command(node), output)
        statuses = [probe.collect(Status, f"{name}/status", qos.LATCHED) for name in scenario.names]

        def await_all(condition, what):
            probe.until(lambda: all(each and condition(each[-1]) for each in statuses), what, 120)

        def start():
            await_all(lambda status: not status.obstacle, "the fleet to be ready")
            probe.until(probe.start, "the start")
            await_all(lambda status: status.phase == Status.FLYING, "the take-off")

        def thrusting():
            return [last_line(log)[-1] for log in logs]

        start()
        probe.until(lambda: all(thrusting()), "thrust")
        computers[2].connect(False)
        probe.until(lambda: not any(thrusting()), "zero thrust, on the lone robot too")
        computers[2].connect(True)
        await_all(lambda status: status.phase == Status.ABORTED, "the abort")
        causes = {each[-1].fault.cause for each in statuses}
        assert causes <= {msg.Fault.ROBOT_LOST, msg.Fault.STAYED_BEHIND}

        start()
        await_all(lambda status: status.phase == Status.HOLDING, "the arrival")
        assert len({each[-1].plan_id for each in statuses}) == 1
        states = [last_line(log) for log in logs]
        assert all(host.dropped() > 50 for host in computers)

    places = [
        (x - robot.offset[0], y - robot.offset[1])
        for (_, x, y, *_), robot in zip(states, scenario.robots, strict=True)
    ]
    assert max(math.dist(a, b) for a in places for b in places) < 0.03
