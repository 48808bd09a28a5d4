"""Every fault that the nodes must survive, as something done to a lab in mid-burn.

Each function returns the wall-clock time at which its fault begins.
"""

import copy
import math
import signal
import time
from typing import NamedTuple

from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import qos
from damped_consensus_ros.scenario import parse_scenario

Fault = msg.Fault

PAIR = parse_scenario("""
robot: {mass: 100, drag: 0, fuel: 200, radius: 0.1}  # heavy, so that the burn lasts
arrival: rest
rate: 50
safety: {max_jump: 1}
arena: {min: [-20, -0.6], max: [20, 2]}
agents:
  - {name: a, position: [0, 0], offset: [0, 0]}
  - {name: b, position: [0, 0.7], offset: [20, 0.7]}
""")
GAP = 0.5
"""m between a's outline and b's, and between a's and the arena's edge."""


def request(lab):
    began = time.time()
    assert lab.probe.call("consensus/abort").success
    return began


def silence(lab):
    lab.crafts["a"].tamper = lambda _: None
    return lab.crafts["a"].reported_at


def corrupt(part, field, value):
    def inject(lab):
        craft, times = lab.crafts["a"], []

        def tamper(message):
            setattr(getattr(message.pose.pose, part), field, value)
            times.append(time.time())
            return message

        craft.tamper = tamper
        return lab.probe.until(lambda: times)[0]

    return inject


def shove(speed):
    def inject(lab):
        a, b = lab.crafts.values()
        now = a.move()
        b.move()
        a.position[0], a.velocity[:] = b.position[0], (b.velocity[0], speed)
        return now + GAP / abs(speed)

    return inject


def forge(change):
    def inject(lab):
        plan = copy.deepcopy(lab.probe.until(lambda: lab.plans["a"])[-1])
        plan.legs += lab.probe.until(lambda: lab.plans["b"])[-1].legs
        change(plan)
        publisher = lab.probe.node.create_publisher(msg.Plan, "consensus/plan", qos.LATCHED)
        lab.probe.until(lambda: publisher.get_subscription_count() >= 2, "the agents")
        began = time.time()
        publisher.publish(plan)
        lab.await_abort()
        lab.probe.node.destroy_publisher(publisher)
        return began

    return inject


def backdate(plan):
    plan.id = "forged"
    plan.start_time.sec -= 60


def garble(plan):
    plan.id = "forged"
    plan.start_time.sec += 60
    plan.legs[0].axes[0].t1 = math.nan


def strengthen(plan):
    plan.id = "forged"
    plan.start_time.sec += 60
    for leg in plan.legs:
        leg.start.max_thrust *= 2


def send(name, *numbers):
    def inject(lab):
        began = time.time()
        for number in numbers:
            lab.signal(name, number)
        return began

    return inject


class Mishap(NamedTuple):
    inject: object
    cause: int
    timeout: str = ""
    """The safety setting that must pass before robot a is stopped."""
    ends: str = ""
    """The process that it ends."""


INT, TERM, KILL = signal.SIGINT, signal.SIGTERM, signal.SIGKILL

BAD_INPUTS = {
    "consensus/abort": Mishap(request, Fault.REQUESTED),
    "stale odometry": Mishap(silence, Fault.ODOMETRY_STALE, "odometry_timeout"),
    "NaN": Mishap(corrupt("position", "x", math.nan), Fault.ODOMETRY_INVALID),
    "zero quaternion": Mishap(corrupt("orientation", "w", 0.0), Fault.ODOMETRY_INVALID),
    "jump": Mishap(corrupt("position", "x", 3.0), Fault.ODOMETRY_JUMP),
    "leaving the arena": Mishap(shove(-0.5), Fault.LEFT_ARENA),
    "too close": Mishap(shove(0.5), Fault.TOO_CLOSE),
    "replayed plan": Mishap(forge(lambda plan: None), Fault.PLAN_REPLAYED),
    "stale plan": Mishap(forge(backdate), Fault.PLAN_STALE),
    "malformed plan": Mishap(forge(garble), Fault.PLAN_MALFORMED),
    "plan beyond limits": Mishap(forge(strengthen), Fault.PLAN_BEYOND_LIMITS),
}
SIGNALS = {
    "SIGINT to an agent": Mishap(send("agent_a", INT), Fault.SHUTDOWN, ends="agent_a"),
    "SIGINT twice": Mishap(send("agent_a", INT, INT), Fault.SHUTDOWN, ends="agent_a"),
    "SIGTERM to an agent": Mishap(send("agent_a", TERM), Fault.SHUTDOWN, ends="agent_a"),
    "SIGTERM to the coordinator": Mishap(
        send("coordinator", TERM), Fault.SHUTDOWN, ends="coordinator"
    ),
    "SIGKILL to an agent": Mishap(
        send("agent_a", KILL), Fault.ROBOT_LOST, "guard_timeout", "agent_a"
    ),
    "SIGTERM to a guard": Mishap(send("guard_a", TERM), Fault.ROBOT_LOST, ends="guard_a"),
    "SIGKILL to a guard": Mishap(
        send("guard_a", KILL), Fault.ROBOT_LOST, "guard_timeout", "guard_a"
    ),
    "SIGKILL to the other agent": Mishap(
        send("agent_b", KILL), Fault.ROBOT_LOST, "peer_timeout", "agent_b"
    ),
    "SIGKILL to the coordinator": Mishap(
        send("coordinator", KILL), Fault.ROBOT_LOST, "peer_timeout", "coordinator"
    ),
}


class LabClock:
    """Publishes /clock, and stamps the robots' odometry with it."""

    def __init__(self, lab):
        self.shift, self.stopped, self.published_at = 0.0, False, 0.0
        self._now = 0.0
        self._publisher = lab.probe.node.create_publisher(Clock, "/clock", 1)
        lab.probe.node.create_timer(0.005, self.publish)
        lab.clock = self

    def read(self, _=None):
        return self._now

    def publish(self):
        if not self.stopped:
            self.published_at = time.time()
            self._now = self.published_at + self.shift
            self._publisher.publish(Clock(clock=Time(seconds=self._now).to_msg()))


def stop_clock(lab):
    """A clock that stands is only a pause, until a robot has moved further than `max_jump`."""
    craft, speed = lab.crafts["a"], 2.0
    lab.clock.stopped = True
    now = craft.move()
    craft.velocity[:] = speed, 0.0
    return now + lab.scenario.safety.max_jump / speed


def set_clock_back(lab):
    lab.clock.shift -= 5.0
    lab.clock.publish()
    return lab.clock.published_at


CLOCKS = {
    "clock steps back": Mishap(set_clock_back, Fault.CLOCK_STEPPED),
    "clock stops": Mishap(stop_clock, Fault.CLOCK_STOPPED),
}


def survive(lab, name, mishap):
    """Fly, inject, and see the zero and the cause. Return the s from the fault to a's zero."""
    lab.reset()
    if clock := getattr(lab, "clock", None):
        clock.stopped = False
        for craft in lab.crafts.values():
            craft.clock = clock.read
    lab.mid_burn()
    commands = lab.crafts["a"].commands
    commands.clear()
    began = mishap.inject(lab)
    killed = name.startswith("SIGKILL")
    witnesses = [robot for robot in lab.crafts if not (killed and mishap.ends == f"agent_{robot}")]
    faults = lab.await_abort(witnesses)
    assert {fault.cause for fault in faults} == {mishap.cause}, f"{name}: {faults}"
    lab.probe.until(lambda: diagnosed(lab, faults[0]), f"the diagnostics of {name}")
    if mishap.cause in (Fault.LEFT_ARENA, Fault.TOO_CLOSE):
        # The shove comes a second before the fault, and the loop check may pause for it.
        detected = min(fault.stamp.sec + fault.stamp.nanosec / 1e9 for fault in faults)
        lab.probe.until(lambda: commands[-1][0] > detected, f"a command after {name}")
        commands = [command for command in commands if command[0] > detected]
    zero = next(index for index, (_, thrusts) in enumerate(commands) if not thrusts)
    assert not any(thrusts for _, thrusts in commands[zero:]), f"{name}: thrust after the zero"
    latency = commands[zero][0] - began
    if mishap.ends:
        assert lab.revive(mishap.ends) == (-KILL if killed else 0), name
    lab.diagnostics.clear()
    return latency


def diagnosed(lab, fault):
    statuses = (status for array in lab.diagnostics for status in array.status)
    return any(s.level == s.ERROR and fault.detail in s.message for s in statuses)
