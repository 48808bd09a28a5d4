"""What a robot's odometry or motion capture makes of its true state."""

from __future__ import annotations

from collections.abc import Sequence

from damped_consensus_ros.control.conventions import to_sensor
from damped_consensus_ros.control.frames import orientation_of, spatial, turn
from damped_consensus_ros.core.signals import Measurement
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.simulation.bodies import Motion

MARKER_SPREAD = 0.1
"""m. By default, the heading's noise is the position's over this length."""
MAX_HEADING_NOISE = 0.02
"""rad, by default in format 2 or if a robot steers: coarse positions come with a compass."""
TWIST_WINDOW = 0.1
"""s. The noise of a velocity is that of its position over this time."""


def deviations(scenario: Scenario) -> list[float]:
    """Return the standard deviation of each of a measurement's draws: six in m, two in rad."""
    plant = scenario.plant
    heading = plant.heading_noise
    if heading is None:
        heading = plant.noise / MARKER_SPREAD
        if scenario.version > 1 or any(robot.steers for robot in scenario.robots):
            heading = min(heading, MAX_HEADING_NOISE)
    return [plant.noise] * 6 + [heading] * 2


def blur(motion: Motion, noise: Sequence[float], axes: int) -> Motion:
    """Add draws with those `deviations` to a motion, along the first `axes` axes."""
    position, velocity = list(motion.position), list(motion.velocity)
    for axis in range(axes):
        position[axis] += noise[axis]
        velocity[axis] += noise[3 + axis] / TWIST_WINDOW
    return Motion(
        position,
        velocity,
        motion.heading + noise[6],
        motion.turn_rate + noise[7] / TWIST_WINDOW,
    )


def between(early: Motion, late: Motion, share: float) -> Motion:
    """Interpolate linearly: `share` is 0 at the early motion and 1 at the late one."""

    def mix(a: float, b: float) -> float:
        return a + share * (b - a)

    return Motion(
        list(map(mix, early.position, late.position)),
        list(map(mix, early.velocity, late.velocity)),
        mix(early.heading, late.heading),
        mix(early.turn_rate, late.turn_rate),
    )


def report(motion: Motion, robot: Robot, stamp: int, frame: str) -> Measurement:
    """Return the message of the robot's own driver, given the common frame's name."""
    position, velocity, heading, turn_rate = motion
    odometry = robot.odometry
    if (origin := odometry.origin) is not None:
        shifted = [p - o for p, o in zip(position, spatial(origin.position), strict=True)]
        position, velocity = turn(shifted, -origin.heading), turn(velocity, -origin.heading)
        heading, frame = heading - origin.heading, f"{robot.name}/odom"
    pose = tuple(position), orientation_of(heading)
    if odometry.type != "odometry":
        return to_sensor(Measurement(stamp, frame, *pose), odometry)
    twist = turn(velocity, -heading) if odometry.twist == "body" else tuple(velocity)
    return to_sensor(Measurement(stamp, frame, *pose, twist, turn_rate), odometry)
