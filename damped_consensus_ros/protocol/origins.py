"""Robots that each count from where they were switched on, and so only seem to share a frame."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

from damped_consensus_ros.scenario import Scenario

SAME_PLACE = 0.05
"""m within which two robots that have yet to fly cannot both be."""
NEAR_ZERO = 0.3
"""m that a robot may have drifted since it was switched on."""
ADRIFT = 1.0
"""s of its given velocity by which a robot may be off the position that the scenario gives it."""


def own_origins(
    scenario: Scenario, sightings: Iterable[tuple[str, str, Sequence[float]]]
) -> str | None:
    """Judge robots that have yet to fly, given the name, frame and position (m) of each."""
    suspects = [
        (scenario.robot(name), frame, position)
        for name, frame, position in sightings
        if position and (_is_local(frame, scenario) or math.hypot(*position) < NEAR_ZERO)
    ]
    for (a, frame, here), (b, other, there) in combinations(suspects, 2):
        if a.odometry.origin or b.odometry.origin or frame != other:
            continue
        remedy = "give each an odometry.origin, with its pose in the common frame at that moment"
        expected = math.dist(a.position, b.position) if a.position and b.position else None
        if expected:
            expected -= ADRIFT * (math.hypot(*a.velocity) + math.hypot(*b.velocity))
        apart, room = math.dist(here, there), max(a.radius + b.radius, SAME_PLACE)
        stacked = apart < (room if _is_odom(frame) else SAME_PLACE)
        if max(math.hypot(*here), math.hypot(*there)) < NEAR_ZERO and (
            stacked if expected is None else expected > (apart + room if stacked else 1 + apart)
        ):
            return (
                f"{a.name} and {b.name} both say that they are at the origin of {frame!r}, so each "
                f"counts from where it was switched on: {remedy}"
            )
        if _is_local(frame, scenario):
            return (
                f"{a.name} and {b.name} report in {frame!r}, which in ROS begins where each was "
                f"switched on: {remedy}, or if they do share it, set `frame: {frame}`"
            )
    return None


def _is_odom(frame: str) -> bool:
    return frame.rpartition("/")[2] == "odom"


def _is_local(frame: str, scenario: Scenario) -> bool:
    return scenario.version > 1 and _is_odom(frame) and frame != scenario.frame
