"""The process lists beneath the launch files and `run`. These tests need no ROS."""

from pathlib import Path

import pytest
import yaml

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes import processes
from damped_consensus_ros.nodes.processes import Process, Setup
from damped_consensus_ros.scenario import load_scenario, parse_scenario

PAPER = load_scenario("paper")


def only(executable, nodes):
    return [node for node in nodes if node.executable == executable]


def executables(nodes):
    return sorted(node.executable for node in nodes)


def test_a_small_simulation_has_a_process_for_each_agent_and_no_guard():
    nodes = processes.simulation(Setup(PAPER, viewer=False), seed=5)
    assert executables(nodes) == [*["agent"] * 6, "coordinator", "simulator"]
    assert [n.parameters["robots"] for n in only("agent", nodes)] == [(n,) for n in PAPER.names]
    assert not any(node.parameters["guarded"] for node in only("agent", nodes))
    assert only("simulator", nodes)[0].parameters["seed"] == 5


@pytest.mark.parametrize("count", [1, 12, 13, 101])
def test_every_robot_is_flown_and_guarded_once_by_few_enough_processes_for_discovery(count):
    agents = ", ".join(f"{{name: r{i}}}" for i in range(count))
    scenario = parse_scenario(f"{{robot: {{drag: 1, fuel: 1}}, agents: [{agents}]}}")
    nodes = processes.external(Setup(scenario, bag=Path("bag"), rviz=True))
    for executable in ("agent", "guard"):
        served = [name for node in only(executable, nodes) for name in node.parameters["robots"]]
        assert tuple(served) == scenario.names
    assert len({node.name for node in nodes}) == len(nodes) < 32
    assert not only("simulator", nodes)


@pytest.mark.parametrize("mode", ["triplets", "neighbours"])
def test_there_is_no_coordinator_outside_central_mode(mode):
    setup = Setup(PAPER, mode)
    for nodes in (processes.simulation(setup), processes.external(setup), processes.ground(setup)):
        assert not only("coordinator", nodes)
        assert {node.parameters.get("mode", mode) for node in nodes} == {mode}


@pytest.mark.parametrize("realtime", [False, True])
def test_all_but_the_simulator_follow_its_clock_only_in_lock_step(realtime):
    for node in processes.simulation(Setup(PAPER, bag=Path("bag"), rviz=True), realtime=realtime):
        assert node.parameters["use_sim_time"] == (not realtime and node.name != "simulator")
        assert node.parameters.get("lockstep", not realtime) == (not realtime)


def test_robots_and_ground_together_start_what_an_external_run_starts():
    setup = Setup(PAPER, namespace="lab/one")
    parts = [node for name in PAPER.names for node in processes.robot(setup, name)]
    parts += processes.ground(setup)
    assert {n.name: n for n in parts} == {n.name: n for n in processes.external(setup)}
    assert {node.namespace for node in parts} == {"/lab/one"}


def test_nodes_wait_for_a_recorder_only_if_it_is_started_with_them():
    setup = Setup(PAPER, bag=Path("bag"))
    recorder, *others = processes.simulation(setup)
    assert recorder.parameters["out"] == str(Path.cwd() / "bag")
    assert all(node.parameters["recorded"] for node in others)
    unrecorded = [*processes.robot(setup, "a1"), *processes.simulation(Setup(PAPER))]
    assert not any(node.parameters["recorded"] for node in unrecorded)


def test_parameters_keep_their_types_when_read_back_as_yaml():
    values = {"robots": ("no", "on"), "scenario": '/é: "1" #.yaml', "out": "12", "a": 1, "b": True}
    words = Process("n", "agent", parameters=values).parameter_arguments()
    read = {name: yaml.safe_load(text) for name, text in (w.split(":=", 1) for w in words[1::2])}
    assert read == {**values, "robots": ["no", "on"]}


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"mode": "gossip"}, "neighbours"),
        ({"namespace": "1st"}, "1st"),
        ({"namespace": "a//b"}, "a//b"),
    ],
)
def test_a_bad_mode_or_namespace_is_refused_before_anything_starts(settings, named):
    with pytest.raises(InvalidInputError, match=named):
        Setup(PAPER, **settings)


def test_an_unknown_robot_is_refused_with_the_known_ones():
    with pytest.raises(InvalidInputError, match="a1, a2"):
        processes.robot(Setup(PAPER), "b1")
