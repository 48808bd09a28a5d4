"""Rotations, and the way from a robot's odometry frame into the fleet's common frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from damped_consensus_ros.core.signals import ZERO, Measurement, Vector
from damped_consensus_ros.scenario import Robot


class Fix(NamedTuple):
    """A measurement in the common frame."""

    position: Vector
    """m, (3,)."""
    velocity: Vector | None
    """m/s, (3,)."""
    heading: float
    """rad, from the common x axis to the body's."""


def to_common(measurement: Measurement, robot: Robot) -> Fix:
    """Apply the robot's twist frame and odometry origin. The quaternion must not be zero.

    A driver's measurement must pass through `conventions.from_sensor` first.
    """
    position, velocity = measurement.position, measurement.velocity
    heading = heading_of(measurement.orientation)
    if velocity is not None and robot.odometry.twist == "body":
        velocity = rotate(velocity, measurement.orientation)
    origin = robot.odometry.origin
    if origin is None:
        return Fix(position, velocity, heading)
    turned = turn(position, origin.heading)
    return Fix(
        tuple(p + o for p, o in zip(turned, spatial(origin.position), strict=True)),
        None if velocity is None else turn(velocity, origin.heading),
        wrap(heading + origin.heading),
    )


def spatial(vector: Sequence[float]) -> Vector:
    """Pad a vector of up to three axes with zeros."""
    return (*vector, *ZERO[len(vector) :])


def turn(vector: Sequence[float], angle: float) -> Vector:
    """Rotate a (3,) vector about z."""
    x, y, z = vector
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y, z


def rotate(vector: Sequence[float], orientation: Sequence[float]) -> Vector:
    """Rotate a (3,) vector by a quaternion (x, y, z, w) of any length but zero."""
    vx, vy, vz = vector
    x, y, z, w = orientation
    scale = 2 / (x * x + y * y + z * z + w * w)
    tx, ty, tz = scale * (y * vz - z * vy), scale * (z * vx - x * vz), scale * (x * vy - y * vx)
    return (
        vx + w * tx + y * tz - z * ty,
        vy + w * ty + z * tx - x * tz,
        vz + w * tz + x * ty - y * tx,
    )


def compose(first: Sequence[float], second: Sequence[float]) -> Vector:
    """Return the quaternion (x, y, z, w) of a body that is turned by `second` in frame `first`."""
    (x, y, z, w), (i, j, k, r) = first, second
    return (
        w * i + x * r + y * k - z * j,
        w * j - x * k + y * r + z * i,
        w * k + x * j - y * i + z * r,
        w * r - x * i - y * j - z * k,
    )


def inverse(orientation: Sequence[float]) -> Vector:
    """Return the quaternion (x, y, z, w) of the opposite rotation."""
    x, y, z, w = orientation
    return -x, -y, -z, w


def heading_of(orientation: Sequence[float]) -> float:
    """Return the yaw of a quaternion (x, y, z, w), in rad."""
    x, y, z, w = orientation
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def lean_of(orientation: Sequence[float]) -> float:
    """Return the angle between the body's z axis and the frame's, in rad."""
    x, y, z, w = orientation
    return 2 * math.atan2(math.hypot(x, y), math.hypot(z, w))


def orientation_of(heading: float) -> Vector:
    """Return the quaternion (x, y, z, w) of a level body."""
    return 0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2)


def wrap(angle: float) -> float:
    """Return the same angle in [−π, π]."""
    return math.remainder(angle, math.tau)
