"""Simulated fleets as separate processes over DDS, mostly through `damped-consensus run`."""

import json
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest
from scipy.spatial.distance import pdist

from damped_consensus_ros import msg
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import load_scenario, parse_scenario
from damped_consensus_ros.simulation import simulate
from support.bags import decoded, nanoseconds
from support.flight import vary
from support.lab import PATIENT, Status, save

pytestmark = pytest.mark.ros

PAPER_SWITCHES = [
    (1, 0.4690, 1.2609, -1),
    (-1, 0.4060, 1.1978, 1),
    (1, 0.3390, 1.1309, -1),
    (1, 0.0234, 1.2465, -1),
    (1, 0.3395, 1.2304, -1),
    (1, 0.4382, 1.2317, -1),
]
TWO = parse_scenario("""
robot: {drag: 1, fuel: 2}
rate: 50
agents: [{name: a, position: 0, velocity: 0.2}, {name: b, position: 1}]
""")


@pytest.fixture
def run(tmp_path):
    def run(scenario, *words):
        source = save(scenario, tmp_path).source
        command = [sys.executable, "-m", "damped_consensus_ros.cli", "run", source, *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        left = [p for p in psutil.process_iter(["cmdline"]) if source in str(p.info["cmdline"])]
        assert not left
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout) if "--json" in words else done.stdout

    return run


def numbers(plan):
    switches = [t for a in plan["agents"] for axis in a["axes"] for t in (axis["t1"], axis["t2"])]
    return [plan["time"], *plan["position"], *plan["velocity"], *switches]


def errors(result):
    return [
        agent[key] for agent in result["agents"] for key in ("position_error", "velocity_error")
    ]


def assert_flew_the_central_plan_without_a_coordinator(result, scenario, folder):
    central = plan_manoeuvre(scenario).to_json()
    assert numbers(result["plan"]) == pytest.approx(numbers(central), abs=1e-9)
    logs = {log.stem for log in folder.glob("runs/*/logs/*.log")}
    assert "simulator" in logs
    assert "coordinator" not in logs


def test_the_papers_fleet_flies_its_table_exactly_as_in_one_process(run):
    paper = load_scenario("paper")
    result = run(paper, "--json")
    assert result["plan"] == plan_manoeuvre(paper).to_json()
    assert result["plan"]["time"] == pytest.approx(1.491845, abs=5e-7)
    for agent, printed in zip(result["plan"]["agents"], PAPER_SWITCHES, strict=True):
        assert tuple(agent["axes"][0].values()) == pytest.approx(printed, abs=1e-4)
    assert max(errors(result)) < 1e-4
    assert errors(result) == pytest.approx(errors(simulate(paper).to_json()), abs=1e-12)


@pytest.mark.parametrize("mode", ["triplets", "neighbours"])
def test_the_papers_fleet_agrees_on_a_ring(run, mode, tmp_path):
    paper = load_scenario("paper")
    assert paper.graph.kind == "ring"
    result = run(paper, "--json", "--mode", mode)
    assert_flew_the_central_plan_without_a_coordinator(result, paper, tmp_path)
    assert max(errors(result)) < 1e-4


def test_the_hovercraft_agree_on_a_ring_and_arrive_within_3_cm_on_mujoco(run, tmp_path):
    pytest.importorskip("mujoco")
    scenario = vary(load_scenario("hovercraft"), plant={"backend": "mujoco"})
    result = run(scenario, "--json", "--mode", "neighbours")
    assert_flew_the_central_plan_without_a_coordinator(result, scenario, tmp_path)
    assert max(errors(result)) < 0.03


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_the_swap_goes_around_and_its_bag_shows_no_contact(run, mode, tmp_path):
    swap = load_scenario("swap")
    result = run(swap, "--json", "--mode", mode)
    assert result["plan"]["time"] > result["plan"]["lower_bound"]
    assert max(errors(result)) < 0.03
    topics = decoded(tmp_path / result["bag"])
    paths = [
        {nanoseconds(m.header.stamp): (m.pose.position.x, m.pose.position.y) for m in poses}
        for poses in (topics[f"/{name}/odom"] for name in swap.names)
    ]
    instants = set.intersection(*map(set, paths))
    assert len(instants) > 300
    assert min(pdist([path[t] for path in paths]).min() for t in instants) > 0.3


def test_a_realtime_run_in_a_namespace_prints_the_plan_that_solve_gives(run):
    scenario = vary(TWO, safety=PATIENT, tolerance={"position": 0.3, "velocity": 0.3})
    printed = run(scenario, "--realtime", "--namespace", "lab/one")
    assert f"T = {plan_manoeuvre(scenario).meeting.time:.6f} s" in printed
    verdict, bag, report = printed.splitlines()[-3:]
    assert verdict == "Arrived."
    assert bag.endswith("/bag")
    assert report.endswith("/report.html")


def await_status(probe, statuses, condition):
    return probe.until(lambda: statuses and condition(statuses[-1]) and statuses[-1], "a status")


def all_but_the_last_agent(scenario, folder):
    *ground, late, simulator = processes.simulation(
        processes.Setup(save(scenario, folder), viewer=False)
    )
    return [*ground, simulator], late


def test_a_robot_that_starts_3_s_late_takes_part(probe, tmp_path):
    early, late = all_but_the_last_agent(TWO, tmp_path)
    statuses = probe.collect(Status, "a/status", qos.LATCHED)
    with Supervisor(early):
        began = await_status(probe, statuses, lambda s: s.obstacle == "b has not appeared")
        await_status(probe, statuses, lambda s: s.header.stamp.sec > began.header.stamp.sec + 3)
        with Supervisor([late]):
            arrived = await_status(probe, statuses, lambda s: s.phase == Status.HOLDING)
    assert arrived.position_error < 1e-3


def test_a_robot_that_never_appears_is_named_and_nobody_moves(probe, tmp_path):
    early, _ = all_but_the_last_agent(vary(TWO, safety={"roster_timeout": 1}), tmp_path)
    statuses = probe.collect(Status, "a/status", qos.LATCHED)
    with Supervisor(early):
        aborted = await_status(probe, statuses, lambda s: s.phase == Status.ABORTED)
    assert aborted.fault.cause == msg.Fault.NOT_READY
    assert "b has not appeared" in aborted.fault.detail
    assert aborted.fuel_used == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seed": -1}, "seed"),
        ({"mode": "gossip"}, "use one of central, triplets, neighbours"),
        ({"scenario": ""}, "no scenario"),
    ],
)
def test_a_node_refuses_a_bad_parameter_in_one_line(probe, tmp_path, change, words):
    simulator = all_but_the_last_agent(TWO, tmp_path)[0][-1]
    node = replace(simulator, parameters={**simulator.parameters, **change})
    with Supervisor([node], logs=tmp_path) as supervisor:
        (ended,) = probe.until(supervisor.exits, "the node to end")
    (line,) = ended.log.read_text().splitlines()
    assert ended.status == 2
    assert words in line
