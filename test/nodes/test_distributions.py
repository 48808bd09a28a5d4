"""What differs on a ROS from apt, tried by hiding from the nodes what Humble does not have."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import pytest
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from rclpy.time import Time

from damped_consensus_ros.nodes.processes import Process
from damped_consensus_ros.nodes.supervisor import Supervisor
from support.ros import PATIENCE

pytestmark = pytest.mark.ros


@pytest.fixture(autouse=True)
def _humble(monkeypatch):
    folder = Path(__file__).parents[1] / "support" / "humble"
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


def test_a_hundred_robots_arrive_without_the_events_executor_or_rosbags(tmp_path, monkeypatch):
    monkeypatch.setenv("WITHOUT", "rosbags")
    command = [sys.executable, "-m", "damped_consensus_ros.cli", "run", "swarm", "--json"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stderr
    result = json.loads(run.stdout)
    assert (result["outcome"], result["bag"]) == ("arrived", None)
    assert sum(agent["position_error"] is not None for agent in result["agents"]) == 100


@pytest.mark.parametrize("received", ["zero", "take"])
def test_a_bag_times_each_message_as_it_was_sent(probe, tmp_path, monkeypatch, received):
    records = pytest.importorskip("support.bags").records
    monkeypatch.setenv("RECEIVED", received)
    parameters = {"scenario": "paper", "out": str(tmp_path / "bag"), "plant": "simulated"}
    sent = []
    with Supervisor([Process("recorder", "recorder", parameters=parameters)]):
        publisher = probe.publisher(Odometry, "a1/odom", 1000)

        def publish():
            message, before = Odometry(), time.time_ns()
            message.header.stamp = Time(nanoseconds=len(sent)).to_msg()
            publisher.publish(message)
            sent.append((before, time.time_ns()))

        probe.node.create_timer(0.02, publish)
        probe.until(lambda: len(sent) >= 60, "several of the recorder's rounds")
    on_time = []
    for record in records(tmp_path / "bag"):
        before, after = sent[deserialize_message(record.data, Odometry).header.stamp.nanosec]
        on_time.append(before <= record.time <= after)
    # One that is under way as the recorder takes the others is logged at that moment.
    assert len(on_time) > 30
    assert statistics.mean(on_time) > 0.8


@pytest.mark.ros(optional=True)
def test_security_on_the_wheels_is_refused_in_one_line(tmp_path, monkeypatch):
    pytest.importorskip("ros_wheels_bootstrapper")
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "true")
    monkeypatch.setenv("ROS_SECURITY_STRATEGY", "Enforce")
    for words in (["cli", "run", "paper"], ["nodes.agent"]):
        command = [sys.executable, "-m", f"damped_consensus_ros.{words[0]}", *words[1:]]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=PATIENCE)
        (line,) = run.stderr.decode().splitlines()
        assert run.returncode == 2
        assert "without SROS 2" in line
