"""The recorder and the viewer as real processes. One flight serves most of these tests."""

import json
import os
import resource
import signal
import subprocess
import sys
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest
import yaml
from rclpy.qos import DurabilityPolicy, QoSProfile

from damped_consensus_ros.analysis import BagError, read_bag
from damped_consensus_ros.cli import main
from damped_consensus_ros.msg import AgentStatus
from damped_consensus_ros.nodes.confinement import confinement
from damped_consensus_ros.nodes.inbox import Inbox, message_class
from damped_consensus_ros.nodes.processes import Process
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.transport.bag.reader import open_bag
from damped_consensus_ros.transport.topics import Topic
from damped_consensus_ros.version import VERSION
from support.bags import PAPER, SECOND, decoded, nanoseconds, records, upgraded
from support.network import free_domain
from support.ros import PATIENCE, Probe

pytestmark = pytest.mark.ros

ROBOTS = [f"a{number}" for number in range(1, 7)]
TOPICS = [
    "/clock",
    *(f"/consensus/{name}" for name in ("fleet", "plan", "markers")),
    *(f"/{r}/{name}" for r in ROBOTS for name in ("odom", "thrust", "state", "status", "plan")),
]
ROOM = 70_000
"""Bytes that the disk of the second recorder has left: more than a shared-memory port takes."""


def deep(topic):
    """Nobody waits for the witness, so it must ask for what was latched before it was matched."""
    latched = topic.endswith(("fleet", "plan", "status"))
    durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
    return QoSProfile(depth=4000, durability=durability)


def recorder(name, out):
    parameters = {"scenario": "paper", "out": str(out), "plant": "simulated", "use_sim_time": True}
    return Process(name, "recorder", parameters=parameters)


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    """`run paper`, heard by a witness and by a second recorder that runs out of room."""
    out = tmp_path_factory.mktemp("flight")
    types = {record.topic: record.type for record in records(PAPER)}
    with free_domain() as domain, pytest.MonkeyPatch.context() as patch:
        for name, value in {
            **confinement(),
            "ROS_DOMAIN_ID": domain,
            "ROS_LOG_DIR": out,
        }.items():
            patch.setenv(name, str(value))
        starved = Supervisor([recorder("starved", out / "starved")], logs=out)
        with closing(Probe()) as witness, starved:
            inboxes = [Inbox(witness.node, Topic(t, types[t]), deep(t), raw=True) for t in TOPICS]
            witness.until((out / "starved").exists, "the second recorder")
            resource.prlimit(starved.pids["starved"], resource.RLIMIT_FSIZE, (ROOM, ROOM))
            words = ["damped_consensus_ros.cli", "run", "paper", "--json", "--out", out]
            run = subprocess.run(
                [sys.executable, "-m", *words], stdout=subprocess.PIPE, timeout=4 * PATIENCE
            )
            heard = {inbox.full_name: list(inbox.take()) for inbox in inboxes}
    (ended,) = starved.exits()
    return SimpleNamespace(bag=out / "bag", run=run, heard=heard, starved=ended)


def test_the_bag_holds_each_message_that_was_published_from_the_first_on(flight):
    for topic, heard in flight.heard.items():
        recorded = [record.data for record in records(flight.bag) if record.topic == topic]
        assert recorded[-1] == heard[-1][0], topic
        if published := heard[-1][1].get("publication_sequence_number"):  # from Iron on
            assert len(recorded) == published, topic
        assert set(recorded) >= {data for data, _ in heard}, topic


def test_independent_readers_decode_every_message(flight):
    topics = decoded(flight.bag)
    assert set(topics) == {*TOPICS, "/diagnostics", "/consensus/status"}
    assert sum(map(len, topics.values())) == len(records(flight.bag))
    (fleet,) = topics["/consensus/fleet"]
    assert (fleet.scenario, fleet.package_version) == (load_scenario("paper").text, VERSION)


def test_log_times_follow_the_simulated_clock(flight):
    logged = [record.time for record in records(flight.bag) if record.topic == "/a1/odom"]
    assert logged == [nanoseconds(each.header.stamp) for each in decoded(flight.bag)["/a1/odom"]]
    assert records(flight.bag)[0].time == nanoseconds(decoded(flight.bag)["/clock"][0].clock)


def test_report_reproduces_the_figures_of_the_run_from_the_bag_alone(flight, capsys):
    assert main(["report", str(flight.bag), "--json"]) == flight.run.returncode == 0
    (reported,) = json.loads(capsys.readouterr().out)["manoeuvres"]
    assert reported == json.loads(flight.run.stdout)
    for agent in reported["agents"]:
        statuses = decoded(flight.bag)[f"/{agent['name']}/status"]
        own = next(status for status in statuses if status.phase == AgentStatus.HOLDING)
        assert agent["fuel"] == pytest.approx(own.fuel_used, abs=1e-8)
        assert agent["position_error"] == pytest.approx(own.position_error, abs=1e-8)


def test_a_latched_topic_is_offered_latched(flight):
    metadata = yaml.safe_load((flight.bag / "metadata.yaml").read_text())
    entries = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
    for topic in (entry["topic_metadata"] for entry in entries):
        (offer,) = yaml.safe_load(topic["offered_qos_profiles"])
        latched = topic["name"].endswith(("/plan", "/status", "/fleet"))
        assert (offer["durability"] == DurabilityPolicy.TRANSIENT_LOCAL) == latched


def test_a_full_disk_is_reported_and_leaves_the_flight_and_the_bag_so_far_sound(flight):
    assert flight.starved.status == 1
    assert "cannot write" in str(flight.starved)
    assert "the flight goes on" in flight.starved.log.read_text()
    assert json.loads(flight.run.stdout)["outcome"] == "arrived"
    with open_bag(flight.bag.with_name("starved")) as bag:
        assert bag.cut_short
        assert sum(1 for _ in bag.messages(bag.types)) == sum(bag.counts.values())


def test_the_live_view_ends_with_each_robot_its_path_its_place_and_its_fuel(flight):
    topics = decoded(flight.bag)
    shown = {(m.ns, m.id): m for array in topics["/consensus/markers"] for m in array.markers}
    (plan,) = topics["/consensus/plan"]
    assert {marker.header.frame_id for marker in shown.values()} == {"world"}
    for index, leg in enumerate(plan.legs):
        first, *_, last = shown["paths", index].points
        assert (first.x, last.x) == pytest.approx((*leg.start.position, *plan.meeting.position))
        assert shown["formation", index].pose.position.x == pytest.approx(last.x)
        latest = topics[f"/{leg.start.name}/odom"][-1].pose.pose.position.x
        assert shown["robots", index].pose.position.x == pytest.approx(latest, abs=0.02)
    assert [shown["fuel", index].text for index in (0, 3)] == ["a1\n0%", "a4\n62%"]


def test_a_killed_recorder_leaves_what_it_heard_and_report_says_it_was_cut_short(probe, tmp_path):
    start = nanoseconds(decoded(PAPER)["/consensus/plan"][0].start_time)
    wanted = ("/clock", "/consensus/fleet", "/a1/plan", "/a1/odom", "/a1/thrust")
    early = [r for r in records(PAPER) if r.topic in wanted and r.time <= start + SECOND // 5]
    latched = QoSProfile(depth=len(early), durability=DurabilityPolicy.TRANSIENT_LOCAL)

    def on_disk():
        with suppress(BagError), open_bag(tmp_path / "bag") as bag:
            return sum(bag.counts.values())

    with Supervisor([recorder("recorder", tmp_path / "bag")]) as supervisor:
        types = {record.topic: message_class(record.type) for record in early}
        publishers = {topic: probe.publisher(types[topic], topic, latched) for topic in types}
        for record in early:
            publishers[record.topic].publish(upgraded(record))
        probe.until(lambda: on_disk() == len(early), "the messages to reach the disk unasked")
        os.kill(supervisor.pids["recorder"], signal.SIGKILL)
    recording = read_bag(tmp_path / "bag")
    assert recording.cut_short
    assert recording.results[0].agents[0].fuel == pytest.approx(0.2, abs=0.011)


def test_a_recorder_refuses_a_folder_that_exists(tmp_path):
    with Supervisor([recorder("recorder", tmp_path)], logs=tmp_path) as supervisor:
        os.waitid(os.P_PID, supervisor.pids["recorder"], os.WEXITED | os.WNOWAIT)
    (ended,) = supervisor.exits()
    assert ended.status == 2
    assert "never overwritten" in str(ended)
