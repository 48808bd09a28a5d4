"""The safety filter on real processes, fed through its topic."""

import math

import numpy as np

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import qos
from damped_consensus_ros.nodes.forecast_link import TOPIC, from_forecast
from damped_consensus_ros.protocol.stopping import OPEN_LOOP
from damped_consensus_ros.scenario import parse_scenario
from support.flight import vary
from support.lab import PATIENT, Lab, Status

PARKED = parse_scenario("""
version: 2
robot: {mass: 2, drag: 0.1, fuel: 60, radius: 0.15}
arrival: rest
rate: 20
graph: line
agents:
  - {name: a, position: [0, 0], offset: [0, 0]}
  - {name: b, position: [0, 5], offset: [0, 5]}
""")


def test_a_holding_robot_makes_way_for_a_forecast_that_crosses_its_place(probe, tmp_path):
    scenario = vary(PARKED, safety=PATIENT | {"start_delay": 0.1})
    with Lab(probe, scenario, tmp_path, "neighbours") as lab:
        heard = probe.collect(msg.Forecast, TOPIC, qos.SENSOR)
        lab.launch().start()
        lab.await_status(lambda status: status.phase == Status.HOLDING, "the arrival")
        own = probe.until(lambda: [each for each in heard if each.sender == "a" and each.planned])
        assert np.abs(from_forecast(own[-1]).path).max() < 0.05

        # The newest forecast of a robot counts, and this stand-in for b sends far more often.
        publisher, craft = probe.publisher(msg.Forecast, TOPIC), lab.crafts["a"]
        ahead = np.linspace([-0.8, 0.0], [0.8, 0.0], len(own[-1].berth)).ravel().tolist()

        def has_made_way():
            forecast = msg.Forecast(
                sender="b", axes=2, velocity=[0.5, 0.0], step=0.13, path=ahead, coasting=True
            )
            forecast.header.stamp = probe.node.get_clock().now().to_msg()
            forecast.berth = [0.0] * len(own[-1].berth)
            publisher.publish(forecast)
            return math.hypot(*craft.position[:2]) > 0.1

        probe.until(has_made_way, "a to make way")
    assert "a gives way to b" in "".join(log.read_text() for log in tmp_path.glob("*.log"))


def test_open_loop_on_real_robots_gets_a_warning(probe, tmp_path):
    scenario = vary(PARKED, reserve=0, agents=[{"name": "a", "position": [0, 0]}])
    with Lab(probe, scenario, tmp_path, "neighbours") as lab:
        lab.launch()
        probe.until(lambda: any(OPEN_LOOP in log.read_text() for log in tmp_path.glob("*.log")))
