"""Drivers that take plain numbers: three boats in flight, the guard, the wiring and an adapter."""

import csv
import math
import subprocess
import sys

import numpy as np
import pytest
from rclpy.node import Node
from std_msgs.msg import Float32, Float64, Float64MultiArray, UInt16

from damped_consensus_ros import msg
from damped_consensus_ros.analysis.recording import read_bag
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.nodes.wiring import wiring_problem
from damped_consensus_ros.scenario import parse_scenario
from support import bags
from support.boats import Boat
from support.flight import solo, vary
from support.imports import ROOT
from support.lab import PATIENT, save

BOATS = parse_scenario("""
robot:
  mass: 85.5
  drag: 77.6
  inertia: 42.7
  radius: 1.1
  fuel: 60
  command:
    type: thrusters
    thrusters:
      - {topic: left/thrust, position: [-0.9, 0.395], angle: 0, max: 120, min: -67}
      - {topic: right/thrust, position: [-0.9, -0.395], angle: 0, max: 120, min: -67}
agents:
  - {name: a, offset: [-4, 0]}
  - {name: b, offset: [4, 0]}
  - {name: c, offset: [0, 6]}
""")
STARTS = {"a": (-11, -3, 3.0), "b": (10, -5, 1.0), "c": (2, 13, 0.3)}


def second_node(probe):
    node = Node("agent", context=probe.context)
    probe.executor.add_node(node)
    return node


def test_three_boats_arrive_on_a_wall_clock_plant_and_their_bag_says_so(probe, tmp_path):
    scenario = save(vary(BOATS, safety=PATIENT), tmp_path)
    boats = [Boat(probe.node, name, *start) for name, start in STARTS.items()]
    statuses = probe.collect(msg.FleetStatus, "consensus/status", qos.LATCHED)
    plans = probe.collect(msg.Plan, "consensus/plan", qos.LATCHED)
    bag = tmp_path / "bag"
    setup = processes.Setup(scenario, "central", "/", viewer=False, bag=bag)
    with Supervisor(processes.external(setup), logs=tmp_path):
        probe.until(lambda: statuses and statuses[-1].ready and probe.start(), "the start")
        probe.until(lambda: statuses[-1].outcome, "the verdict")
        plan = plans[-1]
        arrival = bags.nanoseconds(plan.start_time) / 1e9 + plan.meeting.time
        probe.until(lambda: all(boat.history[-1][0] > arrival + 0.3 for boat in boats))
    assert statuses[-1].outcome == "arrived", statuses[-1].detail
    for boat, leg in zip(boats, plan.legs, strict=True):
        times, *columns = np.array(boat.history).T
        x, y, speed = (np.interp(arrival, times, column) for column in columns)
        miss = math.dist((x, y), np.add(plan.meeting.position, leg.start.offset))
        print(f"{boat.name}: {miss:.3f} m off, at {speed:.3f} m/s")
        assert miss < 0.3
        assert speed < 0.15

    recording = read_bag(bag)
    (result,) = recording.results
    assert result.outcome == "arrived"
    sent = [message.data for message in bags.decoded(bag)["/a/left/thrust"]]
    assert -67 <= min(sent) < 0 < max(sent) <= 120
    for judged, own in zip(result.agents, statuses[-1].arrivals, strict=True):
        assert judged.fuel == pytest.approx(own.fuel, rel=0.05)
    recording.write_report(tmp_path / "report")
    with (tmp_path / "report/thrusts.csv").open() as sheet:
        rows = [
            row for row in csv.DictReader(sheet) if (row["robot"], row["thruster"]) == ("a", "0")
        ]
    assert max(float(row["thrust"]) for row in rows) == max(sent)


def test_the_guard_sends_fractions_in_one_array_and_zeros_for_a_bad_command(probe, tmp_path):
    fans = [{"position": [0, y], "max": 4, "min": -2} for y in (0.1, -0.1)]
    command = {"type": "thrusters", "normalised": True, "thrusters": fans}
    scenario = save(solo(robot={"command": command}, safety={"guard_timeout": 3600}), tmp_path)
    parameters = {"scenario": scenario.source, "robots": ("solo",)}
    with Supervisor([processes.Process("guard", "guard", "/", parameters)], logs=tmp_path):
        seen = probe.collect(Float64MultiArray, "solo/thrust")
        requests = probe.publisher(msg.ThrusterCommand, "solo/request")

        def answers(thrusts, expected):
            requests.publish(msg.ThrusterCommand(thrusts=thrusts))
            return seen and list(seen[-1].data) == expected

        for bad in ([1.0, math.nan], [1.0], []):
            probe.until(lambda: answers([1.0, -1.0], [0.25, -0.5]), "the fractions")
            probe.until(lambda bad=bad: answers(bad, [0.0, 0.0]), f"zeros for {bad}")


@pytest.mark.parametrize(
    ("kind", "topic", "remedy"),
    [
        (Float64, "thrust", "set command.type to thrusters, and list them in command.thrusters"),
        (Float64, "left", "a Float64 is awaited on /solo/left: set command.type to thrusters"),
        (Float64MultiArray, "thrust", "without topics of their own"),
        (Float32, "thrust", "convert it in a node like examples/pwm_adapter.py"),
    ],
)
def test_a_driver_that_takes_plain_numbers_gets_a_remedy_that_exists(probe, kind, topic, remedy):
    probe.twin("solo").collect(kind, topic)
    agent = second_node(probe)
    probe.until(lambda: remedy in (wiring_problem(agent, solo().robots[0]) or ""), remedy)


def test_a_boat_with_one_propeller_unheard_is_not_ready(probe):
    probe.collect(Float64, "a/left/thrust")
    agent = second_node(probe)
    agent.create_publisher(Float64, "a/left/thrust", qos.RELIABLE)
    problem = "nobody listens to its command on /a/right/thrust"
    probe.until(lambda: wiring_problem(agent, BOATS.robots[0]) == problem, problem)


def test_the_example_adapter_converts_and_falls_back_to_neutral(probe):
    arguments = ["--ros-args", "-r", "__ns:=/a/left", "-p", "ahead:=100.0"]
    with subprocess.Popen(
        [sys.executable, ROOT / "examples/pwm_adapter.py", *arguments]
    ) as adapter:
        try:
            pulses = probe.collect(UInt16, "a/left/pulse")
            thrust = probe.publisher(Float64, "a/left/thrust")
            probe.until(lambda: thrust.publish(Float64(data=25.0)) or UInt16(data=1700) in pulses)
            probe.until(lambda: pulses[-1].data == 1500, "the time-out")
        finally:
            adapter.terminate()
