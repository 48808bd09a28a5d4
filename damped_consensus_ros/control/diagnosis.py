"""Words for a loop that does not close: what was seen, and what most likely mends it."""

from __future__ import annotations

import math

from damped_consensus_ros.control.frames import spatial, turn
from damped_consensus_ros.control.loop import LEAST_GAIN, Contradiction

CHECK = "`damped-consensus check` nudges each axis, and prints the keys that correct it"
REVERSED = math.radians(150)
"""Motion that is further than this from the thrust goes against it."""


def diagnose(seen: Contradiction, heading: float, climbs: bool) -> str:
    """Describe a contradiction, given the heading in rad and whether z moved in place of y."""
    axes = len(seen.expected)
    expected, measured = (turn(spatial(vector), -heading) for vector in seen)
    shown = 3 if axes == 3 else 2
    wanted, got = (", ".join(f"{x + 0.0:.2g}" for x in v[:shown]) for v in (expected, measured))
    return (
        f"the robot does not move in the direction of its thrust: on the body's axes it should "
        f"have accelerated by ({wanted}) m/s², and did by ({got}). "
        f"{_likely_cause(expected, measured, climbs)}; {CHECK}"
    )


def _likely_cause(expected: tuple[float, ...], measured: tuple[float, ...], climbs: bool) -> str:
    if climbs:
        return (
            "It moved along z in place of y, so its odometry has y up (odometry.axes: [x, -z, y])"
        )
    thrust, size = math.hypot(*expected), math.hypot(*measured)
    if size < LEAST_GAIN * thrust:
        return "Its thrusters seem dead: see that the driver is enabled and the robot is free"
    gains = {
        axis: m / e
        for axis, e, m in zip("xyz", expected, measured, strict=True)
        if abs(e) > LEAST_GAIN * thrust
    }
    angle = math.atan2(
        expected[0] * measured[1] - expected[1] * measured[0],
        expected[0] * measured[0] + expected[1] * measured[1],
    )
    if abs(angle) > REVERSED:
        return (
            "The thrust seems reversed (command.axes), or the tracked body is defined half a turn "
            "round (odometry.body_heading)"
        )
    turned = f"the tracked body is turned by {math.degrees(angle):.0f}° (odometry.body_heading)"
    worst = min(gains, key=gains.__getitem__)
    if abs(gains[worst]) < LEAST_GAIN and size < 0.85 * thrust:
        return f"Its thruster along {worst} seems dead, or else {turned}"
    return f"Axes seem swapped or mirrored (command.axes, odometry.axes), or else {turned}"
