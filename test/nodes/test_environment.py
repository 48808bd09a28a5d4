"""What a user is told when the nodes cannot run. These tests need no ROS."""

import sysconfig

import pytest

from damped_consensus_ros.nodes import environment
from damped_consensus_ros.nodes.environment import local_discovery, missing_ros, single_threaded


@pytest.fixture
def files(monkeypatch):
    """Where each module would be found. None is, at first."""
    files = {}
    monkeypatch.setattr(environment, "_location", files.get)
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    return files


def test_a_platform_without_wheels_is_named(files, monkeypatch):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "linux-aarch64")
    assert "no ROS wheel exists for linux-aarch64" in missing_ros()


def test_an_install_without_messages_is_told_of_the_compiler(files, tmp_path):
    files["rclpy"] = tmp_path / "rclpy.py"
    assert "C++ compiler" in missing_ros()


def test_a_sourced_ros_needs_a_sourced_build_of_the_package(files, tmp_path, monkeypatch):
    ros, workspace = tmp_path / "humble", tmp_path / "install"
    (workspace / "share" / "damped_consensus_ros").mkdir(parents=True)
    files.update({"rclpy": ros / "rclpy.py", "damped_consensus_ros.msg": tmp_path / "msg.py"})
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(ros))
    assert f"the ROS 2 in {ros} is sourced, but no workspace" in missing_ros()
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{workspace}:{ros}")
    assert missing_ros() is None


def test_a_thread_count_that_the_user_has_set_is_kept(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    assert single_threaded() == {"OMP_NUM_THREADS": "4", "OPENBLAS_NUM_THREADS": "1"}


@pytest.mark.parametrize(
    ("distribution", "variable", "value"),
    [
        ("humble", "ROS_LOCALHOST_ONLY", "1"),
        ("jazzy", "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
    ],
)
def test_discovery_is_kept_local_in_each_distributions_terms(
    monkeypatch, distribution, variable, value
):
    monkeypatch.setenv("ROS_DISTRO", distribution)
    assert local_discovery() == {
        variable: value,
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
