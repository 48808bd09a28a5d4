"""Between a driver's axes and units and those of ROS: metres, x forward, y left and z up."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from damped_consensus_ros.control.frames import compose, inverse, orientation_of, rotate
from damped_consensus_ros.core.signals import Command, Measurement, Vector
from damped_consensus_ros.scenario.axes import SAME, Axes, handedness, to_ours, to_theirs
from damped_consensus_ros.scenario.robot import OdometrySettings


def is_standard(odometry: OdometrySettings) -> bool:
    """Tell whether a driver's odometry needs no conversion."""
    return (
        odometry.axes == SAME
        and odometry.scale == 1
        and not (odometry.body_axes or odometry.body_heading or odometry.twist == "ignore")
    )


def from_sensor(seen: Measurement, odometry: OdometrySettings) -> Measurement:
    """Return a measurement as it would be in the conventions of ROS."""
    if is_standard(odometry):
        return seen
    axes, scale, mount = odometry.axes, odometry.scale, _mount(odometry)
    *vector, w = seen.orientation
    orientation = compose((*_scaled(to_ours(axes, vector), handedness(axes)), w), mount)
    velocity = turn_rate = None
    if seen.velocity is not None and odometry.twist != "ignore":
        velocity = _scaled(to_ours(axes, seen.velocity), scale)
        if odometry.twist == "body":
            velocity = rotate(velocity, inverse(mount))
        if seen.turn_rate is not None and (sense := _sense_of_turn(odometry)):
            turn_rate = sense * seen.turn_rate
    position = _scaled(to_ours(axes, seen.position), scale)
    return Measurement(seen.stamp, seen.frame, position, orientation, velocity, turn_rate)


def to_sensor(seen: Measurement, odometry: OdometrySettings) -> Measurement:
    """Invert `from_sensor`, as a simulator must."""
    if is_standard(odometry):
        return seen
    axes, scale, mount = odometry.axes, 1 / odometry.scale, _mount(odometry)
    *vector, w = compose(seen.orientation, inverse(mount))
    velocity = seen.velocity
    if velocity is not None:
        velocity = rotate(velocity, mount) if odometry.twist == "body" else velocity
        velocity = _scaled(to_theirs(axes, velocity), scale)
    return replace(
        seen,
        position=_scaled(to_theirs(axes, seen.position), scale),
        orientation=(*_scaled(to_theirs(axes, vector), handedness(axes)), w),
        velocity=velocity,
        turn_rate=seen.turn_rate and _sense_of_turn(odometry) * seen.turn_rate,
    )


def to_driver(command: Command, axes: Axes) -> Command:
    """Return a command on the driver's `command.axes`."""
    if axes == SAME:
        return command
    turn = to_theirs(axes, (0.0, 0.0, command.angular))[2]
    return replace(command, linear=to_theirs(axes, command.linear), angular=turn)


def from_driver(command: Command, axes: Axes) -> Command:
    """Invert `to_driver`."""
    if axes == SAME:
        return command
    turn = to_ours(axes, (0.0, 0.0, command.angular))[2]
    return replace(command, linear=to_ours(axes, command.linear), angular=turn)


def _mount(odometry: OdometrySettings) -> Vector:
    return _body_in_tracked(odometry.axes, odometry.body_axes, odometry.body_heading)


@cache
def _body_in_tracked(axes: Axes, body_axes: Axes | None, heading: float) -> Vector:
    """Return the robot's orientation in the tracked body, once `axes` is applied to that."""
    if body_axes is None:
        return orientation_of(heading)
    from scipy.spatial.transform import Rotation

    columns = [to_ours(axes, to_theirs(body_axes, unit)) for unit in np.eye(3).tolist()]
    turned = Rotation.from_matrix(np.transpose(columns)).as_quat().tolist()
    return compose(turned, orientation_of(heading))


def _sense_of_turn(odometry: OdometrySettings) -> float:
    """Return the sign of a twist's turn rate about z, or 0 if its z is not vertical."""
    axes = (odometry.body_axes if odometry.twist == "body" else None) or odometry.axes
    return handedness(axes) * to_ours(axes, (0.0, 0.0, 1.0))[2]


def _scaled(vector: Vector, factor: float) -> Vector:
    return tuple([factor * x for x in vector])
