"""A robot's pose from a tree of frames, without ROS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from damped_consensus_ros.control.frames import compose, rotate
from damped_consensus_ros.core.signals import SECOND, Measurement
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.transport import decode

OLDEST_LINK = 5 * SECOND
"""A localisation that has been silent for longer is lost, however fresh the odometry below it."""


def body_frame(robot: Robot) -> str:
    """Return the name of the robot's body frame, for when its odometry gives none."""
    return (robot.odometry.child_frame or f"{robot.name}/base_link").lstrip("/")


def fixed_frame(scenario: Scenario, robot: Robot) -> str:
    """Return the frame in which the robot is looked up."""
    return (robot.odometry.frame or scenario.frame).lstrip("/")


def ancestry(parents: Mapping[str, str], child: str, fixed: str) -> list[str]:
    """Return the frames from `child` up to `fixed`, or else up to the root."""
    chain = [child]
    while chain[-1] != fixed and chain[-1] in parents and len(chain) <= len(parents):
        chain.append(parents[chain[-1]])
    return chain


def pose_along(links: Sequence[Measurement], fixed: str) -> Measurement | None:
    """Join the newest transforms from a robot upwards, of which static ones have no stamp.

    TF's own look-up is only as fresh as the slowest link, and localisation is slow. This pose has
    the stamp of the moving link that is nearest to the robot.
    """
    stamps = [link.stamp for link in links if link.stamp]
    if not stamps or stamps[0] - min(stamps) > OLDEST_LINK:
        return None
    position, orientation = links[0].position, links[0].orientation
    for link in links[1:]:
        turned = rotate(position, link.orientation)
        position = tuple(p + q for p, q in zip(link.position, turned, strict=True))
        orientation = compose(link.orientation, orientation)
    return Measurement(stamps[0], fixed, position, orientation)


class RecordedTree:
    """The newest transform of each frame, as a bag's `/tf` and `/tf_static` go by."""

    def __init__(self) -> None:
        self._links: dict[str, Measurement] = {}
        self._parents: dict[str, str] = {}

    def add(self, message: Any, static: bool) -> None:
        """Take in a `tf2_msgs/TFMessage`."""
        for each in message.transforms:
            link, child = decode.measurement(each), each.child_frame_id.lstrip("/")
            if decode.is_sound(link):
                stamp = 0 if static else link.stamp
                self._links[child] = Measurement(stamp, "", link.position, link.orientation)
                self._parents[child] = link.frame.lstrip("/")

    def pose(self, child: str, fixed: str) -> Measurement | None:
        """Return the pose of a frame in one above it, if there is one yet."""
        *chain, top = ancestry(self._parents, child, fixed)
        return pose_along([self._links[name] for name in chain], fixed) if top == fixed else None
