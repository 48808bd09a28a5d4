"""Well-formed odometry that is untrue: a frozen pose, and a twist that contradicts the poses."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.core.signals import SECOND, Measurement

STEPS = 5
"""A sensor that moved by fewer of its smallest steps may have come to rest."""
CREEP = 0.02
"""m/s from which nothing stops between two messages."""
NOISY = 2e-5
"""m of noise with which a live sensor never says the same twice."""
REST = 1.0
"""s of one pose that show a robot at rest, where nothing speaks against it."""

TWIST_MEMORY = 0.5
"""s over which the twist is compared with the poses."""
TWIST_ERROR = 0.35
"""The part of the way by which the two may differ."""
TWIST_SIGMAS = 6.0
TWIST_SLACK = 0.004
"""m."""


class Repeats:
    """Tells a pose that is sent again, with a new stamp, from that of a robot at rest.

    A camera never says the same twice. Encoders and simulators do, but only once they have slowed.
    """

    def __init__(self) -> None:
        self._last: Measurement | None = None
        self._changed_at = 0
        self._steps, self._speed = (0.0, 0.0), 0.0
        self._resolution = math.inf
        self._rests = self._has_twist = False
        self.lasted = 0.0
        """s for which the pose has been the same."""
        self.frozen = False
        """Whether the last message was a repeat that cannot be true."""

    def restart(self) -> None:
        """Forget the last messages, but not what kind of sensor this is."""
        self._last, self._steps = None, (0.0, 0.0)

    def note(self, measurement: Measurement, noise: float | None, driven: bool) -> None:
        """Take in a newer message, with the sensor's noise in m if that is known.

        `driven` says that the robot is under control, so that nobody has just put it down.
        """
        last, self._last = self._last, measurement
        step = math.dist(measurement.position, last.position) if last else 0.0
        self._has_twist = self._has_twist or any(measurement.velocity or ())
        if last is None or step or measurement.orientation != last.orientation:
            if last and step:
                self._resolution = min(self._resolution, step)
            self._speed = step * SECOND / max(measurement.stamp - self._changed_at, 1)
            self._steps, self._changed_at = (self._steps[1], step), measurement.stamp
            self.lasted, self.frozen = 0.0, False
            return
        first, self.lasted = not self.lasted, (measurement.stamp - self._changed_at) / SECOND
        if noise is None:  # a slow sensor, perhaps, behind a fast driver
            self.frozen = any(self._steps) and self.lasted < REST
        elif first:
            noisy = noise > NOISY and self._resolution < 2 * noise < 4 * max(self._steps)
            abrupt = self._speed > CREEP and self._steps[1] > STEPS * self._resolution
            self.frozen = (noisy and not self._rests) or (driven and abrupt)
        if self._has_twist and not any(measurement.velocity or ()):
            self.frozen = False  # a twist that works says that it is at rest
        self._rests |= self.lasted > REST / 3 and not self.frozen


class TwistCheck:
    """Compares the way that the twist adds up to with the way between the poses."""

    def __init__(self, axes: int) -> None:
        self._by_poses, self._by_twist = [0.0] * axes, [0.0] * axes
        self._velocity: Sequence[float] | None = None
        self._variance = 0.0
        self.complaint: str | None = None
        """Why the twist is not to be used any more."""

    def note(
        self, dt: float, moved: Sequence[float], velocity: Sequence[float], noise: float
    ) -> None:
        """Take in the motion in m over the last `dt` s, the twist in m/s and the noise in m."""
        before, self._velocity = self._velocity, velocity
        if before is None:
            return
        kept, half = math.exp(-dt / TWIST_MEMORY), dt / 2
        poses = self._by_poses = [kept * x + moved[i] for i, x in enumerate(self._by_poses)]
        twist = self._by_twist = [
            kept * x + half * (before[i] + velocity[i]) for i, x in enumerate(self._by_twist)
        ]
        # The twist's own noise shows in its changes, and so does what the trapezoid rule misses.
        self._variance = kept * kept * self._variance + (half * math.dist(before, velocity)) ** 2
        spread = math.sqrt(2 * noise * noise + self._variance)
        far, claimed = math.hypot(*poses), math.hypot(*twist)
        allowed = TWIST_ERROR * max(far, claimed) + TWIST_SIGMAS * spread + TWIST_SLACK
        if math.dist(poses, twist) > allowed:
            advice = (
                "the driver seems not to fill it in (`odometry.twist: ignore` says so)"
                if claimed < TWIST_ERROR * far
                else "check its unit, and its frame against odometry.twist"
            )
            self.complaint = (
                f"the odometry's twist adds up to {claimed:.3f} m where the poses moved {far:.3f} "
                f"m, and misses them by {math.dist(poses, twist):.3f} m, so it is ignored: {advice}"
            )
