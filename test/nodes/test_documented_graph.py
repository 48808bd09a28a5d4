"""The reference lists all that a running fleet offers, with the types that it really has."""

import re

import pytest
from rcl_interfaces.srv import ListParameters

from damped_consensus_ros.nodes import parameters, processes
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import parse_scenario
from support.imports import PACKAGE, ROOT
from support.lab import save

pytestmark = pytest.mark.ros

ROBOT = parse_scenario("""
version: 2
refuel: on_request
plant: {noise: 0.001}
agents: [{name: a, position: [0, 0], drag: 1, fuel: 9, radius: 0.1}]
""")
PAGE = (ROOT / "docs/reference/ros.md").read_text(encoding="utf-8")
ROS_OWN = re.compile(r"rcl_interfaces/|type_description_interfaces/")


def documented(title):
    """Return each name under a heading, as the fleet above has it, with its type."""
    section = PAGE.partition(f"\n## {title}")[2].partition("\n## ")[0].replace("<robot>", "a")
    section = re.sub(r"\[`\w+`\]\(\.\./\.\./([\w/]+)\.\w+\)", rf"`{PACKAGE}/\1`", section)
    return set(re.findall(r"^\| `/?([\w/]+)` \| `([\w/]+)`", section, re.MULTILINE))


def offered(listing):
    pairs = ((name[1:], kind) for name, kinds in listing() for kind in kinds)
    return {(name, kind) for name, kind in pairs if "/_" not in name and not ROS_OWN.match(kind)}


def declared(probe, node):
    client = probe.node.create_client(ListParameters, f"/{node}/list_parameters")
    probe.until(client.service_is_ready, f"the parameters of {node}")
    asked = []
    probe.node.create_timer(0.1, lambda: asked.append(client.call_async(ListParameters.Request())))
    names = probe.until(lambda: [f for f in asked if f.done()])[0].result().result.names
    return set(names) - {"use_sim_time", "start_type_description_service"}


def test_a_running_fleet_offers_what_the_reference_lists(probe, tmp_path):
    setup = processes.Setup(save(ROBOT, tmp_path), bag=tmp_path / "bag", wait=True, goal_pose=True)
    nodes = [*processes.simulation(setup), processes.guard(setup, ["a"])]
    table = [x for x in vars(parameters).values() if isinstance(x, parameters.NodeParameter)]
    topics = documented("Topics") | {("consensus/beacon", f"{PACKAGE}/msg/Beacon")}
    services = {entry for entry in documented("Services") if "/action/" not in entry[1]}
    guarded = {("a/request", "geometry_msgs/msg/WrenchStamped")}
    with Supervisor(nodes, logs=tmp_path):
        for node in nodes:
            wanted = {each.name for each in table if node.executable in each.nodes}
            assert declared(probe, node.name) == wanted, node.name
        graph = probe.node
        probe.until(lambda: topics <= offered(graph.get_topic_names_and_types), "the topics")
        probe.until(lambda: services <= offered(graph.get_service_names_and_types), "the services")
        assert offered(graph.get_topic_names_and_types) <= topics | guarded | documented("Between")
        assert offered(graph.get_service_names_and_types) == services
    assert {node.executable for node in nodes} == set(parameters.NODES)
