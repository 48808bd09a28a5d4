"""Keeps the traffic of a simulation on this computer, so that a rehearsal moves no real robot.

ROS's own LOCALHOST range is not enough: it stops a node from looking for other computers, but the
node still answers one that lists it as a static peer. So the middleware is given the loopback
interface alone, from which the kernel sends nothing away.
"""

from __future__ import annotations

import os
from importlib import metadata
from pathlib import Path

_FAST_DDS_PROFILE = str(Path(__file__).with_name("loopback.xml"))
_CYCLONE_INTERFACES = '<Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>'
_CYCLONE_CONFIGURATION = (
    "<CycloneDDS><Domain>"
    f"<General>{_CYCLONE_INTERFACES}<AllowMulticast>false</AllowMulticast></General>"
    "<Discovery>"
    "<ParticipantIndex>auto</ParticipantIndex>"
    "<MaxAutoParticipantIndex>32</MaxAutoParticipantIndex>"  # the default has room for about nine
    '<Peers><Peer address="127.0.0.1"/></Peers>'
    "</Discovery>"
    "</Domain></CycloneDDS>"
)
_CONFINABLE = ("rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp", "rmw_cyclonedds_cpp")
_KILTED_RCLPY = 9
_WAYS_OUT = (
    "FASTDDS_ENVIRONMENT_FILE",
    "ROS2_EASY_MODE",
    "ROS_DISCOVERY_SERVER",
    "ROS_STATIC_PEERS",
)
"""Each can name another computer. Empty is as good as unset."""


def confinement() -> dict[str, str]:
    """Return the environment variables for the nodes of a simulation. They override the user's."""
    variables = dict.fromkeys(_WAYS_OUT, "")
    if _unknown_middleware():  # all that can be done is to ask it, in ROS's terms
        if _on_humble():  # later distributions warn about this variable
            return variables | {"ROS_LOCALHOST_ONLY": "1"}
        return variables | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    return variables | {
        # With any other value of these two, ROS would add transports of its own to ours.
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "",
        "CYCLONEDDS_URI": _CYCLONE_CONFIGURATION,
        "FASTDDS_DEFAULT_PROFILES_FILE": _FAST_DDS_PROFILE,
        "FASTRTPS_DEFAULT_PROFILES_FILE": "" if _from_kilted_on() else _FAST_DDS_PROFILE,
        "SKIP_DEFAULT_XML_FILE": "1",  # a profile in the working folder would replace ours
    }


def confinement_warning() -> str | None:
    """Return what to tell the user about the middleware before a simulation starts, if anything."""
    if middleware := _unknown_middleware():
        return (
            f"a simulation on {middleware} cannot be confined to this computer, so its commands "
            "may reach real robots; switch them off, or set RMW_IMPLEMENTATION=rmw_fastrtps_cpp"
        )
    if os.environ.get("RMW_IMPLEMENTATION") == "rmw_cyclonedds_cpp":
        setting = f"CYCLONEDDS_URI='<General>{_CYCLONE_INTERFACES}</General>'"
        return (
            "on Cyclone DDS, other programs hear a simulation only if they keep to the loopback "
            f"interface too; start them with {'ROS_LOCALHOST_ONLY=1' if _on_humble() else setting}"
        )
    return None


def _on_humble() -> bool:
    return os.environ.get("ROS_DISTRO") == "humble"


def _unknown_middleware() -> str | None:
    middleware = os.environ.get("RMW_IMPLEMENTATION")
    return middleware if middleware and middleware not in _CONFINABLE else None


def _from_kilted_on() -> bool:
    """Whether ROS is known to warn about the older name of Fast DDS's variable."""
    try:
        return int(metadata.version("rclpy").partition(".")[0]) >= _KILTED_RCLPY
    except metadata.PackageNotFoundError:
        return False
