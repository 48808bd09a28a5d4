"""The reasons for which a sensor would soon end a flight, each with the value that would do."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.survey import Quality
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.settings import Safety

MAX_TURN_JUMP = 1.0
"""rad. Motion capture that mistakes one marker for another turns a body by more."""
MAX_LEAN = math.radians(20)
"""Commands are turned by the heading alone, which is only right for a level robot."""
JUMP_SIGMAS = 6.0
"""Noise makes a step of this many standard deviations within minutes."""
HEADROOM = 1.5
"""A value that is proposed is this many times what was measured."""
UNITS = {"millimetres": 0.001, "centimetres": 0.01}
TELLING = 0.2
"""m. A position in the scenario that is nearer to the origin says nothing of the unit."""
FAR = 10.0
"""A position that is this many times too far out is in another unit."""


def sensor_problem(quality: Quality, scenario: Scenario, robot: Robot) -> str | None:
    """Return why a sensor is not fit to start on."""
    return _too_seldom(quality, scenario) or _too_noisy(quality, scenario, robot)


def clock_problem(stamp: int, age: int, safety: Safety) -> str | None:
    """Return what is wrong with the stamps, given the last one and the least age of late, in ns."""
    offset, bound = age / SECOND, safety.clock_bound
    if abs(offset) <= bound:
        return None
    receipt = "set `odometry.stamp: receipt` to use the time of receipt"
    if not stamp:
        return f"odometry has no stamp: have the driver fill it in, or {receipt}"
    slow = (
        f"; if the sensor is that slow, set safety.clock_bound: {rounded_up(HEADROOM * offset)}"
        if 0 < offset < 1
        else ""
    )
    return (
        f"odometry is stamped {abs(offset):.3f} s {'behind' if offset > 0 else 'ahead of'} "
        f"this robot's clock (clock_bound is {bound:g} s): synchronise the clocks and set "
        f"use_sim_time alike everywhere (`run --use-sim-time`), or {receipt}{slow}"
    )


def lean_problem(lean: float) -> str | None:
    """Return why a robot that leans by this many rad cannot start."""
    if lean <= MAX_LEAN:
        return None
    return (
        f"odometry says that the robot leans by {math.degrees(lean):.0f}°: z must point up, in its "
        "frame and on the body, or odometry.axes and odometry.body_axes must say what does"
    )


def rounded_up(value: float) -> str:
    """Return a positive number with two digits, and never a smaller one."""
    unit = 10 ** (math.floor(math.log10(value)) - 1)
    return f"{math.ceil(round(value / unit, 6)) * unit:g}"


def _too_seldom(quality: Quality, scenario: Scenario) -> str | None:
    safety, delay = scenario.safety, max(quality.delay, 0.0)
    late = delay - 1 / SECOND  # so that rounding refuses nothing
    remedy = f"set safety.odometry_timeout: {rounded_up(HEADROOM * (quality.gaps[1] + delay))}"
    timeout = f"odometry_timeout is {safety.odometry_timeout:g} s"
    if quality.period + late > max(safety.odometry_timeout, safety.max_gap / 2):
        return f"odometry comes at {1 / quality.period:.3g} Hz, and {timeout}: {remedy}"
    if quality.gaps[1] + late > max(safety.odometry_timeout, safety.max_gap):
        return f"odometry keeps pausing, for up to {quality.gaps[0]:.2f} s, and {timeout}: {remedy}"
    return None


def _too_noisy(quality: Quality, scenario: Scenario, robot: Robot) -> str | None:
    if (needed := JUMP_SIGMAS * quality.noise) > scenario.safety.max_jump:
        scales = " or ".join(f"{robot.odometry.scale * s:g} for {u}" for u, s in UNITS.items())
        return (
            f"positions scatter by {quality.noise:.2g} m, which would be taken for jumps: if two "
            "nodes publish this odometry, stop one; else set "
            f"safety.max_jump: {rounded_up(HEADROOM * needed)}, or if the unit is not the metre, "
            f"odometry.scale: {scales}"
        )
    if 0.75 * JUMP_SIGMAS * quality.heading_noise > MAX_TURN_JUMP:
        return (
            f"the heading scatters by {math.degrees(quality.heading_noise):.0f}°, which would be "
            "taken for jumps: filter it in the driver, or in a simulation set plant.heading_noise"
        )
    return None


def unit_problem(position: Sequence[float], scenario: Scenario, robot: Robot) -> str | None:
    """Compare the position (m) before any flight with the scenario's own, or with the arena."""
    distance, arena = math.hypot(*position), scenario.arena
    if robot.odometry.origin is not None:
        return None
    for unit, scale in UNITS.items():
        scaled = [scale * p for p in position]
        if robot.position is not None and math.hypot(*robot.position) > TELLING:
            expected = math.hypot(*robot.position)
            fits = math.dist(scaled, robot.position) < expected / 2
        elif arena is not None:
            expected = max(math.hypot(*arena.min), math.hypot(*arena.max))
            fits = expected / FAR < scale * distance < expected
        else:
            return None
        if fits and distance > FAR * expected:
            return (
                f"odometry puts the robot {distance:.4g} m from the origin, which fits "
                f"if these are {unit}: set odometry.scale: {robot.odometry.scale * scale:g}"
            )
    return None
