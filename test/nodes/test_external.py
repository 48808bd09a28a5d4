"""The nodes with a plant that is not theirs: the pre-flight check, a flight, two fleets."""

import math
from dataclasses import replace

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped, WrenchStamped
from rclpy.node import Node
from rclpy.time import Time

from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.scenario import load_scenario
from support.flight import vary
from support.lab import PATIENT, Lab, Status
from support.mishaps import PAIR

DAY = 86400


def assert_refused(lab, *words):
    """The first robot is the lead, which has to learn of the second one's problem."""
    lab.await_status(lambda s: all(w in s.obstacle for w in words), f"{words}", names=["a"])
    answer = lab.probe.call("consensus/start")
    assert not answer.success
    assert all(word in answer.message for word in words), answer.message


def test_the_preflight_check_refuses_each_fault_by_name_and_nothing_thrusts(probe, tmp_path):
    scenario = vary(PAIR, safety={"odometry_timeout": 1.5, "peer_timeout": 2})
    with Lab(probe, scenario, tmp_path, "neighbours") as lab:
        craft, node = lab.crafts["b"], probe.node
        craft.tamper = lambda _: None
        lab.launch()
        assert_refused(lab, "b: no odometry")
        for offset, digits in ((0.05, "0.0"), (2, "2.0"), (96 * DAY, "8294400.0")):
            lab.reset()
            craft.clock = lambda now, offset=offset: now - offset
            assert_refused(lab, f"b: odometry is stamped {digits}", "clock_bound is 0.03 s")
        lab.reset()

        echo = Node("_ros2cli_1234", context=node.context)
        lab.callback(echo.destroy_node)
        echo.create_subscription(WrenchStamped, "b/thrust", lambda _: None, 1)
        craft.unplug()
        assert_refused(lab, "b: nobody listens to its command on /b/thrust")
        latched = node.create_subscription(WrenchStamped, "b/thrust", lambda _: None, qos.LATCHED)
        assert_refused(lab, "b: probe listens on /b/thrust with incompatible QoS")
        node.destroy_subscription(latched)
        craft.plug_in()

        agent, supervisor = lab.running["agent_b"]
        lab.launch([replace(agent, name="impostor")])
        assert_refused(lab, "two robots are named b")
        supervisor.stop()
        lab.running["impostor"][1].stop()
        lab.launch([replace(agent, parameters={**agent.parameters, "use_sim_time": True})])
        assert_refused(lab, "use_sim_time is true on b and false on a")
        assert not any(thrusts for c in lab.crafts.values() for _, thrusts in c.commands)


def test_a_driver_with_the_other_twist_type_is_refused(probe, tmp_path):
    base = {"name": "a", "position": [0, 0], "command": {"type": "differential"}}
    with Lab(probe, vary(PAIR, agents=[base], safety=PATIENT), tmp_path, "neighbours") as lab:
        plain = probe.node.create_subscription(Twist, "a/cmd_vel", lambda _: None, 1)
        lab.launch()
        assert_refused(lab, "for geometry_msgs/msg/Twist,", "command.stamped")
        probe.node.destroy_subscription(plain)
        probe.collect(TwistStamped, "a/cmd_vel")
        lab.await_status(lambda status: status.phase == Status.READY, "the fleet to be ready")


def test_the_hovercraft_arrive_within_3_cm_on_a_wall_clock_plant_with_a_wrong_model(
    probe, tmp_path
):
    # The fuel meter holds back a guard time-out's worth of thrust, and a second is all the reserve.
    scenario = vary(load_scenario("hovercraft"), safety={**PATIENT, "guard_timeout": 0.3})
    with Lab(probe, scenario, tmp_path, camera=True) as lab:
        errors = [(1.1, 0.9, 0.95), (0.9, 1.1, 1.1), (1.05, 1.1, 0.9), (0.95, 0.9, 1.0)]
        for craft, (mass, drag, gain) in zip(lab.crafts.values(), errors, strict=True):
            craft.mass, craft.drag, craft.gain = mass * craft.mass, drag * craft.drag, gain
        lab.launch().start()
        statuses = lab.await_status(lambda s: s.phase == Status.HOLDING, "the arrival")
        for status, craft in zip(statuses, lab.crafts.values(), strict=True):
            plan = lab.plans[craft.name][-1]
            arrival = Time.from_msg(plan.start_time).nanoseconds / 1e9 + plan.meeting.time
            probe.until(lambda craft=craft, arrival=arrival: craft.move() > arrival)
            place = np.add(plan.meeting.position, plan.legs[0].start.offset)
            state = craft.state_at(arrival)
            print(f"{craft.name}: {math.dist(state[:2], place):.4f} m off")
            assert math.dist(state[:2], place) < 0.03
            assert math.hypot(*state[2:]) < 0.03
            assert 0 < status.fuel_used <= status.fuel_budget


def test_two_fleets_with_the_same_names_do_not_hear_each_other(probe, tmp_path):
    scenario = vary(PAIR, safety=PATIENT)
    other = probe.twin("east")
    (tmp_path / "east").mkdir()
    with (
        Lab(probe, scenario, tmp_path, "neighbours") as west,
        Lab(other, scenario, tmp_path / "east", "neighbours") as east,
    ):
        for lab in (west, east):
            agent = processes.robot(lab.setup, "a")[1]
            both = {**agent.parameters, "robots": ("a", "b"), "guarded": False}
            lab.launch([replace(agent, parameters=both)])
        east.mid_burn()
        west.await_status(lambda status: status.phase == Status.READY, "the west to be ready")
        assert not any(thrusts for _, thrusts in west.crafts["a"].commands)
        west.mid_burn()
        assert other.call("consensus/abort").success
        east.await_abort()
        west.statuses["b"].clear()
        west.await_status(lambda status: status.phase == Status.FLYING, "the west to fly on")
