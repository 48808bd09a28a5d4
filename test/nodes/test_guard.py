"""The guard, as a real process between a test's requests and its view of the commands."""

import math
import os
import signal

import pytest
from geometry_msgs.msg import Twist, TwistStamped, Wrench, WrenchStamped

from damped_consensus_ros.control import Command
from damped_consensus_ros.nodes import drivers
from damped_consensus_ros.nodes.processes import Process
from damped_consensus_ros.nodes.supervisor import Supervisor

SCENARIO = """
robot: {drag: 1, fuel: 1}
safety: {guard_timeout: %s}
agents:
  - {name: a}
  - {name: b, command: {stamped: false}}
  - {name: c, command: {type: holonomic}}
  - {name: no, command: {type: differential, stamped: false, topic: /base/cmd_vel}}
"""
WIRES = {
    "a": (WrenchStamped, "/lab/a/thrust"),
    "b": (Wrench, "/lab/b/thrust"),
    "c": (TwistStamped, "/lab/c/cmd_vel"),
    "no": (Twist, "/base/cmd_vel"),
}
PUSH = Command((0.5, -0.25, 0.0), 0.125)
NEVER = 3600
"""A time-out that cannot be the cause of a zero."""


class Wire:
    """Both sides of one robot's gate."""

    def __init__(self, probe, name):
        self.probe = probe
        self.kind, topic = WIRES[name]
        self.messages = probe.collect(self.kind, topic)
        self.requests = probe.publisher(self.kind, f"/lab/{name}/request")

    def request(self):
        return drivers.to_command(self.kind, PUSH, 7, "hull")

    def commands(self):
        return [drivers.from_command(message) for message in self.messages]

    def push(self):
        """Repeat a request, as an agent does, until it has come through."""
        self.messages.clear()
        timer = self.probe.node.create_timer(0.02, lambda: self.requests.publish(self.request()))
        self.probe.until(lambda: self.request() in self.messages, "the request to come through")
        self.probe.node.destroy_timer(timer)

    def await_zero(self):
        self.probe.until(lambda: self.commands()[-1] == Command.ZERO, "the zero command")


@pytest.fixture
def guard(ros, tmp_path):
    def supervise(timeout, **parameters):
        path = tmp_path / "a scenario: 1.yaml"
        path.write_text(SCENARIO % timeout)
        parameters |= {"scenario": str(path), "robots": tuple(WIRES)}
        return Supervisor([Process("guard", "guard", "/lab", parameters)], logs=tmp_path)

    return supervise


def test_each_command_type_passes_and_turns_to_zero_on_silence_with_the_ros_clock_stopped(
    guard, probe, tmp_path
):
    with guard(0.1, use_sim_time=True):  # nobody publishes /clock
        for name in WIRES:
            wire = Wire(probe, name)
            for _ in range(2):
                wire.push()
                wire.await_zero()
            if hasattr(wire.messages[-1], "header"):
                assert wire.messages[-1].header.frame_id == "hull"
    assert "no: no command for 0.1 s" in (tmp_path / "guard.log").read_text()


def test_a_command_that_is_not_finite_becomes_zero(guard, probe):
    with guard(NEVER):
        wrench, twist = Wire(probe, "a"), Wire(probe, "no")
        not_a_number, infinite = wrench.request(), twist.request()
        not_a_number.wrench.torque.x, infinite.linear.y = math.nan, -math.inf
        for wire, bad in ((wrench, not_a_number), (twist, infinite)):
            wire.push()
            wire.requests.publish(bad)
            wire.await_zero()
            assert all(m == wire.request() for m in wire.messages[:-1])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_guard_that_is_signalled_twice_sends_zero_and_exits_cleanly(guard, probe, number):
    with guard(NEVER) as supervisor:
        wires = [Wire(probe, name) for name in WIRES]
        for wire in wires:
            wire.push()
        for _ in range(2):
            os.kill(supervisor.pids["guard"], number)
        for wire in wires:
            wire.await_zero()
        assert [exit.status for exit in probe.until(supervisor.exits)] == [0]
