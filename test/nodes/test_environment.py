"""What a user is told when the nodes cannot run. These tests need no ROS."""

import sysconfig

import pytest

from damped_consensus_ros.nodes import environment
from damped_consensus_ros.nodes.environment import (
    missing_ros,
    single_threaded,
    unsupported_middleware,
)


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
    ("variables", "words"),
    [
        ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, "only have Fast DDS"),
        ({"ROS_SECURITY_ENABLE": "true", "ROS_SECURITY_KEYSTORE": "keys"}, "without SROS 2"),
        ({"ROS_SECURITY_ENABLE": "true", "ROS_SECURITY_STRATEGY": "Enforce"}, "without SROS 2"),
    ],
)
def test_what_the_wheels_lack_is_refused_on_the_wheels_alone(
    files, tmp_path, monkeypatch, variables, words
):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    for module in ("rclpy", "ros_wheels_bootstrapper"):
        files[module] = tmp_path / "site-packages" / module / "__init__.py"
    assert words in unsupported_middleware()
    files["rclpy"] = tmp_path / "jazzy" / "rclpy" / "__init__.py"
    assert unsupported_middleware() is None
