"""The released topics, services and parameters, as seen on a running fleet."""

import pytest
from rcl_interfaces.srv import ListParameters

from damped_consensus_ros.nodes import processes
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import parse_scenario
from support.lab import save

pytestmark = pytest.mark.ros

PAIR = parse_scenario("""
robot: {drag: 1, fuel: 9}
plant: {noise: 0.001}
agents:
  - {name: a, position: [0, 0]}
  - {name: b, position: [1, 0], odometry: {type: pose}, command: {type: holonomic}}
""")
OURS = "damped_consensus_ros/msg"
TOPICS = {
    "/a/odom": "nav_msgs/msg/Odometry",
    "/a/plan": f"{OURS}/Plan",
    "/a/state": f"{OURS}/AgentState",
    "/a/status": f"{OURS}/AgentStatus",
    "/a/thrust": "geometry_msgs/msg/WrenchStamped",
    "/b/cmd_vel": "geometry_msgs/msg/TwistStamped",
    "/b/odom": "geometry_msgs/msg/PoseStamped",
    "/consensus/fleet": f"{OURS}/FleetInfo",
    "/consensus/markers": "visualization_msgs/msg/MarkerArray",
    "/consensus/plan": f"{OURS}/Plan",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}
SIMULATED = {"/a/truth": "nav_msgs/msg/Odometry", "/clock": "rosgraph_msgs/msg/Clock"}
SERVICES = dict.fromkeys(
    ["/consensus/start", "/consensus/abort", "/a/abort"], "std_srvs/srv/Trigger"
)
PARAMETERS = {
    "agent_a": "robots mode plant guarded lockstep recorded",
    "coordinator": "plant lockstep recorded",
    "guard_a": "robots recorded",
    "recorder": "mode plant out",
    "simulator": "mode lockstep seed recorded",
    "viewer": "recorded",
}


def offered(listing, wanted):
    return wanted.items() <= {(name, kind) for name, kinds in listing() for kind in kinds}


def parameters(probe, node):
    client = probe.node.create_client(ListParameters, f"/{node}/list_parameters")
    probe.until(client.service_is_ready, f"the parameters of {node}")
    asked = []
    probe.node.create_timer(0.1, lambda: asked.append(client.call_async(ListParameters.Request())))
    return set(probe.until(lambda: [f for f in asked if f.done()])[0].result().result.names)


@pytest.mark.parametrize(
    ("fleet", "topics"), [(processes.simulation, TOPICS | SIMULATED), (processes.external, TOPICS)]
)
def test_the_graph_has_what_was_released(probe, tmp_path, fleet, topics):
    nodes = fleet(processes.Setup(save(PAIR, tmp_path), bag=tmp_path / "bag"))
    with Supervisor(nodes, logs=tmp_path):
        probe.until(lambda: offered(probe.node.get_topic_names_and_types, topics), "the topics")
        probe.until(lambda: offered(probe.node.get_service_names_and_types, SERVICES), "services")
        for name in PARAMETERS.keys() & {node.name for node in nodes}:
            wanted = {"scenario", "use_sim_time", *PARAMETERS[name].split()}
            assert wanted - parameters(probe, name) == set(), name
