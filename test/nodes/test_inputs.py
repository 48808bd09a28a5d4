"""The messages that labs' trackers send, through `run`, the bag, `identify` and `check`."""

import json
import math
import subprocess
import sys
from contextlib import contextmanager
from importlib.util import find_spec

import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from rclpy.time import Time

from damped_consensus_ros.analysis.identify.bags import read_bag
from damped_consensus_ros.cli import main
from support.flight import vary
from support.floor import PAIR
from support.lab import PATIENT, Lab, save


def fleet(*odometries):
    places = [(0.99, 0.678), (-0.99, -0.678), (-0.6, 0.9)]
    agents = [
        {"name": f"r{i}", "position": list(p), "offset": [x / 3 for x in p], "odometry": keys}
        for i, (p, keys) in enumerate(zip(places, odometries, strict=False), 1)
    ]
    forgiving = {"safety": PATIENT, "tolerance": {"position": 0.1, "velocity": 0.1}}
    return vary(PAIR, agents=agents, robot={"mass": 5.0}, rate=25, **forgiving)


def resend(craft, kind, convert):
    """Give a craft a tracker that sends another type of message."""
    craft.node.destroy_publisher(craft._odometry)
    craft._odometry = craft.node.create_publisher(kind, f"{craft.name}/odom", 10)
    craft.tamper = convert


def transform(parent, child, stamp, x, y, z=0.0):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, stamp
    shift = message.transform.translation
    shift.x, shift.y, shift.z = x, y, z
    return message


@contextmanager
def command(lab, *words):
    program = [sys.executable, "-m", "damped_consensus_ros.cli", words[0], lab.scenario.source]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [*program, *words[1:]], cwd=lab.folder, stdout=pipe, stderr=pipe, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def finish(lab, process):
    lab.probe.until(lambda: process.poll() is not None, "the command to end")
    out, errors = process.communicate()
    assert out, errors
    return json.loads(out), errors


def fly(lab):
    """Return what `run` prints, having checked it against where the robots really are."""
    with command(lab, "run", "--plant", "external", "--json", "--out", "out") as process:
        lab.start()
        result, errors = finish(lab, process)
    assert result["outcome"] == "arrived", (result, errors)
    for craft, robot in zip(lab.crafts.values(), lab.scenario.robots, strict=True):
        plan = lab.plans[craft.name][-1]
        arrival = Time.from_msg(plan.start_time).nanoseconds / 1e9 + plan.meeting.time
        assert math.dist(craft.state_at(arrival)[:2] - robot.offset, plan.meeting.position) < 0.1
    assert "own estimates" not in errors
    return errors


def test_a_bare_transform_a_covariance_and_an_unfilled_twist_arrive_together(probe, tmp_path):
    def bare(message):
        point = message.pose.pose.position
        return transform("", "", Time().to_msg(), 1000 * point.x, 100.0, -1000 * point.y)

    def covariance(message):
        message.header.frame_id = "/world"
        return PoseWithCovarianceStamped(header=message.header, pose=message.pose)

    def unfilled(message):
        message.twist.twist.linear.x = message.twist.twist.linear.y = 0.0
        return message

    mocap = {"type": "transform", "stamp": "receipt", "scale": 0.001, "axes": ["x", "-z", "y"]}
    with Lab(probe, fleet(mocap, {"type": "pose_with_covariance"}, {}), tmp_path) as lab:
        resend(lab.crafts["r1"], TransformStamped, bare)
        resend(lab.crafts["r2"], PoseWithCovarianceStamped, covariance)
        lab.crafts["r3"].tamper = unfilled
        assert "Warning: r3: the odometry's twist" in fly(lab)
    assert set(read_bag(tmp_path / "out/bag")) == {"r1", "r2", "r3"}


@pytest.mark.ros(optional=True)
def test_robots_in_tf_arrive_through_the_steps_of_a_slow_localisation(probe, tmp_path):
    tf2_ros = pytest.importorskip("tf2_ros")
    broadcaster = tf2_ros.TransformBroadcaster(probe.node)

    def tracker(name):
        count, shift = 0, 0.0

        def send(message):
            nonlocal count, shift
            point, stamp = message.pose.pose.position, message.header.stamp
            if count % 40 == 0:
                shift = 0.03 - shift
                broadcaster.sendTransform(transform("world", f"{name}/odom", stamp, 5 + shift, 0.0))
            count += 1
            link = transform(f"{name}/odom", f"{name}/base_link", stamp, point.x - 5, point.y)
            broadcaster.sendTransform(link)

        return send

    with Lab(probe, fleet({"type": "tf"}, {"type": "tf"}), tmp_path) as lab:
        for craft in lab.crafts.values():
            probe.node.destroy_publisher(craft._odometry)
            craft.tamper = tracker(craft.name)
        fly(lab)


@pytest.mark.skipif(find_spec("tf2_ros") is not None, reason="tf2_ros is installed")
@pytest.mark.parametrize("words", [["check"], ["run", "--plant", "external"]])
def test_tf_without_tf2_ros_is_refused_with_what_to_do(words, tmp_path, capsys):
    assert main([*words, save(fleet({"type": "tf"}), tmp_path).source]) == 2
    assert "needs tf2_ros" in capsys.readouterr().err


def test_check_moves_robots_only_on_request_and_one_at_a_time(probe, tmp_path):
    with Lab(probe, fleet({}, {}), tmp_path) as lab:
        sound, reversed_ = lab.crafts.values()
        reversed_.gain = -1
        with command(lab, "check", "--json") as process:
            found, errors = finish(lab, process)
        assert (process.returncode, "--nudge" in errors) == (0, True)
        assert found["robots"][0]["odometry"]["period"] > 0
        assert not any(thrusts for c in lab.crafts.values() for _, thrusts in c.commands)

        with command(lab, "check", "--json", "--nudge") as process:
            found, errors = finish(lab, process)
        first, second = found["robots"]
        assert process.returncode == 1
        assert f"{first['name']}: no command" not in errors
        assert "odometry" not in first["keys"]
        assert abs(second["keys"]["odometry"]["body_heading"]) == pytest.approx(math.pi, abs=0.1)
        pushed = [[at for at, thrusts in c.commands if thrusts] for c in (sound, reversed_)]
        assert max(pushed[0]) < min(pushed[1])
        assert not any(craft.thrusting for craft in lab.crafts.values())
