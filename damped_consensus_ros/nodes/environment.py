"""Whether ROS is there, and how to keep a simulation's traffic on this machine."""

from __future__ import annotations

import os
import sys
import sysconfig
from importlib.util import find_spec

from damped_consensus_ros.planning.errors import InvalidInputError

FIRST_PYTHON_WITHOUT_WHEELS = (3, 14)


def missing_ros() -> str | None:
    """Return why the nodes cannot run here and what would help, or None if they can."""
    if find_spec("rclpy") is None:
        platform = sysconfig.get_platform()
        if platform == "linux-x86_64" and sys.version_info < FIRST_PYTHON_WITHOUT_WHEELS:
            return 'ROS 2 is not installed; source it, or run pip install ".[ros]" in a clone'
        python = sysconfig.get_python_version()
        return f"no ROS 2 is sourced, and no ROS wheel exists for {platform} with Python {python}"
    messages = find_spec("damped_consensus_ros.msg")
    if messages is None or messages.origin is None:
        return (
            "the package's messages were not generated; build it with colcon, or install a C++ "
            "compiler, make and Python's headers and then install the package again"
        )
    return None


def require_ros() -> None:
    """Raise InvalidInputError unless the nodes can run here."""
    if reason := missing_ros():
        raise InvalidInputError(f"{reason}. `damped-consensus simulate` needs no ROS")


def local_discovery() -> dict[str, str]:
    """Return the environment variables that hide nodes from every other machine."""
    variables = {"ROS_DISCOVERY_SERVER": "", "ROS_STATIC_PEERS": ""}
    if os.environ.get("ROS_DISTRO") == "humble":  # later distributions warn about this variable
        return variables | {"ROS_LOCALHOST_ONLY": "1"}
    return variables | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
