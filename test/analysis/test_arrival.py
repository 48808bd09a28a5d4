"""Errors at the arrival from a real sensor's samples, and poses from a recorded tree of frames."""

import math
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from rosbags.typesys import Stores, get_typestore

from damped_consensus_ros.analysis.arrival import measure_errors
from damped_consensus_ros.analysis.identify.bags import read_bag
from damped_consensus_ros.transport.tf import RecordedTree
from support.bags import Record, write_sqlite
from support.flight import solo

TIMES = np.arange(-10, 2) * 0.2 + 0.07
TOLERANCE = 0.05


def misses(offset, speed, twist):
    """Return in how many of 200 flights 5 Hz fixes with 1 cm of noise show a miss."""
    rng, count = np.random.default_rng(0), 0
    for _ in range(200):
        off = rng.normal(0, 0.01, (len(TIMES), 2)) + np.outer(offset + speed * TIMES, (1, 0))
        slip = None if twist is None else rng.normal((speed, 0), twist, off.shape)
        count += any(e.size > TOLERANCE + e.doubt for e in measure_errors(TIMES, off, slip, False))
    return count


@pytest.mark.parametrize("twist", [None, 0.03, 0.1])
def test_the_verdict_allows_for_noise_and_still_sees_a_miss(twist):
    assert misses(0, 0, twist) <= 2
    assert misses(0.15, 0, twist) == misses(0, 0.5, twist) == 200


def test_a_twist_of_zero_does_not_hide_a_robot_that_moves():
    off = np.outer(0.3 * TIMES, (1, 0))
    assert measure_errors(TIMES, off, 0 * off, False)[1].size == pytest.approx(0.3)


def test_a_step_of_the_localisation_is_no_velocity():
    times = np.arange(-100, 10) / 50
    off = np.outer(0.01 * times + 0.03 * (times > -0.05), (1, 0))
    assert [e.size for e in measure_errors(times, off, None, False)] == [
        pytest.approx(0.025, abs=0.01),
        pytest.approx(0.01),
    ]


def link(parent, child, seconds, x, yaw):
    header = Fields(frame_id=parent, stamp=Fields(sec=seconds, nanosec=0))
    turn = Fields(x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    pose = Fields(translation=Fields(x=x, y=0.0, z=0.0), rotation=turn)
    return Fields(transforms=[Fields(header=header, child_frame_id=child, transform=pose)])


def test_a_pose_in_a_tree_is_as_fresh_as_the_odometry_while_the_localisation_lives():
    tree = RecordedTree()
    tree.add(link("base", "marker", 1, 0.1, 0), static=True)
    tree.add(link("odom", "base", 103, 2.0, 0), static=False)
    assert tree.pose("marker", "map") is None
    tree.add(link("/map", "odom", 100, 1.0, math.pi / 2), static=False)
    seen = tree.pose("marker", "map")
    assert (seen.stamp, seen.position) == (103 * 10**9, pytest.approx((1.0, 2.1, 0.0)))
    tree.add(link("odom", "base", 106, 2.0, 0), static=False)
    assert tree.pose("marker", "map") is None


def test_identify_takes_poses_from_the_tf_of_another_recorder(tmp_path):
    store = get_typestore(Stores.ROS2_JAZZY)

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def header(tick, frame):
        return make("std_msgs/Header", make("builtin_interfaces/Time", 9, tick * 10**7), frame)

    def record(topic, tick, message):
        kind = message.__msgtype__
        return Record(topic, kind, b"", tick + 1, bytes(store.serialize_cdr(message, kind)))

    def tf(topic, tick, parent, child, x):
        shift = make("geometry_msgs/Vector3", x, 0.0, 0.0)
        pose = make("geometry_msgs/Transform", shift, make("geometry_msgs/Quaternion", 0, 0, 0, 1))
        stamped = make("geometry_msgs/TransformStamped", header(tick, parent), child, pose)
        return record(topic, tick, make("tf2_msgs/TFMessage", [stamped]))

    force, torque = (make("geometry_msgs/Vector3", x, 0.0, 0.0) for x in (-1.0, 0.0))
    wrench = make("geometry_msgs/Wrench", force, torque)
    records = [tf("/tf_static", 0, "map", "odom", 3.0)]
    for tick in range(50):
        command = make("geometry_msgs/WrenchStamped", header(tick, "puck"), wrench)
        records += [
            tf("/tf", tick, "odom", "puck", tick / 100),
            record("/solo/thrust", tick, command),
        ]
    odometry = {"type": "tf", "frame": "map", "child_frame": "puck"}
    scenario = solo(robot={"odometry": odometry, "command": {"axes": ["-x", "y", "z"]}})
    (found,) = read_bag(write_sqlite(tmp_path / "bag/bag.db3", records), scenario).values()
    assert found.motion.values[-1] == pytest.approx([3.49, 0])
    assert found.thrust.values[0] == pytest.approx([1, 0])
