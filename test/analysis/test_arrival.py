"""Errors at the arrival from a real sensor's samples, and poses from a recorded tree of frames."""

import math
from types import SimpleNamespace as Fields

import numpy as np
import pytest

from damped_consensus_ros.analysis.arrival import measure_errors
from damped_consensus_ros.transport.tf import RecordedTree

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
