"""Nothing between the planner and the report knows what shape a leg's thrust has."""

import csv
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from damped_consensus_ros.analysis import read_bag
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import parse_scenario
from support import handmade
from support.lab import Status, save

ABREAST = parse_scenario("""
robot: {mass: 2, drag: 0.8, fuel: 10, radius: 0.1}
reserve: 0.25
rate: 50
plant: {mismatch: 0.1, noise: 0.001}
tolerance: {position: 0.01, velocity: 0.03}
agents:
  - {name: a, position: [0, 0.5], offset: [0, 0.5]}
  - {name: b, position: [0, -0.5], offset: [0, -0.5]}
""")


def test_a_leg_of_twenty_segments_is_checked_flown_recorded_and_reported(probe, tmp_path):
    setup = processes.Setup(save(ABREAST, tmp_path), bag=tmp_path / "bag")
    program = {"package": "", "executable": sys.executable, "arguments": ("-m", handmade.__name__)}
    nodes = [
        replace(node, **program) if node.name == "coordinator" else node
        for node in processes.simulation(setup)
    ]
    statuses = probe.collect(Status, "a/status", qos.LATCHED)
    with Supervisor(nodes, environment={"PYTHONPATH": str(Path(__file__).parents[1])}):
        probe.until(lambda: sum(s.phase >= Status.HOLDING for s in statuses) > 3, "the arrival")

    recording = read_bag(tmp_path / "bag")
    result = recording.results[0].to_json()
    assert result["outcome"] == "arrived"
    for agent in result["plan"]["agents"]:
        assert agent["axes"] is None
        thrust = [segment["thrust"] for segment in agent["segments"]]
        np.testing.assert_allclose(thrust, 0.75 * np.array(handmade.SHARES))

    page = recording.write_report(tmp_path / "report")
    assert "2 robots met in 3.000 s" in page.read_text(encoding="utf-8")
    with page.with_name("commands.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["robot"] == "a"]
    times, pushes = np.array([[float(row[key]) for row in rows] for key in ("time", "x")])
    middles = handmade.STEP * (np.arange(handmade.COUNT) + 0.5)
    assert np.corrcoef(np.interp(middles, times, pushes), np.array(thrust)[:, 0])[0, 1] > 0.95
