"""A Kalman filter for position, velocity, a steady disturbance and the thrusters' true gain.

On each axis `v' = −b·v + gain·commanded + drift`. The filter lives at the stamp of the newest
measurement, and reaches the present by replaying the commands given since. So a late measurement
costs nothing but its age, and odometry may come at any rate.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.control.lag import ThrustLog
from damped_consensus_ros.control.motion import advance, response
from damped_consensus_ros.core.signals import SECOND, State

# Standard deviations at the first measurement. Accelerations are fractions of full thrust.
INITIAL_SPEED = 1.0  # m/s
INITIAL_DRIFT = 0.05
INITIAL_GAIN = 0.15

# How far the model is trusted: the standard deviation that each error gathers in one second.
VELOCITY_WALK = 0.01
DRIFT_WALK = 0.01
GAIN_WALK = 0.01  # at full thrust

GAIN_RANGE = (0.5, 2.0)

# The sensor's noise is learnt, from these first guesses and down to a third of them.
POSITION_NOISE = 1e-3  # m
VELOCITY_NOISE = 1e-2  # m/s
NOISE_FLOOR = 1 / 3
NOISE_MEMORY = 30  # samples
FIRST_SAMPLES = 10
"""In these, a surprise is put down to a noisier sensor than was guessed, and not to a push."""

SURPRISE = 5.0
"""The standard deviations past which a position is taken as the sign of a push."""
PUSH_TIME = 0.1
"""s in which such a push is supposed to have moved the robot."""
STEP = 8.0
"""Standard deviations. No push moves a robot so far between two fixes: its localisation stepped."""


class Estimate(NamedTuple):
    """What is known of a robot at one instant, in the common frame."""

    position: Sequence[float]
    """m, (D,)."""
    velocity: Sequence[float]
    """m/s, (D,)."""
    drift: list[float]
    """m/s², (D,): the acceleration that neither thrust nor drag explains."""
    gain: float
    """The true acceleration per commanded acceleration."""


class Estimator:
    """The filter of one robot. Its state vector is (position, velocity, drift, gain)."""

    def __init__(self, axes: int, b: float, a: float, lag: float = 0.0, noise: float = 0.0) -> None:
        """Take the drag rate `b` in 1/s, `a` of full thrust in m/s², and the thrust's lag in s.

        `noise` is a first guess at the sensor's, in m, if that may be far coarser than a camera's.
        """
        self._coarse = max(noise / POSITION_NOISE, 1.0)
        self._axes, self._b, self._a = axes, b, a
        self._rest = [0.0] * axes
        self.log = ThrustLog(axes, lag)
        self.thrust: list[tuple[float, Sequence[float]]] = []
        """From the last measurement but one to the last: (s, m/s²) as the thrusters should give."""
        self.step: list[float] | None = None
        """m, (D,), by which the last measurement moved the robot without any motion."""
        self._identity = np.eye(3 * axes + 1)
        self._walk = self._variances(0.0, VELOCITY_WALK * a, DRIFT_WALK * a, 0.0)
        self._transition = self._identity.copy()
        self._transition_dt, self._process_noise = 0.0, 0.0 * self._walk
        self.restart(0, self._rest, None)

    def restart(
        self, stamp: int, position: Sequence[float], velocity: Sequence[float] | None
    ) -> None:
        """Forget everything but the commands, and start from this state."""
        self.stamp = stamp
        speed = INITIAL_SPEED if velocity is None else self._coarse * VELOCITY_NOISE
        self._mean = np.array([*position, *(velocity or self._rest), *self._rest, 1.0])
        self._covariance = self._variances(
            self._coarse * POSITION_NOISE, speed, INITIAL_DRIFT * self._a, INITIAL_GAIN
        )
        self._position_variance = (self._coarse * POSITION_NOISE) ** 2
        self._velocity_variance = (self._coarse * VELOCITY_NOISE) ** 2
        self._innovation, self._samples, self._by_poses = self._rest, 0, velocity is None
        self._latest: tuple[int, Estimate] | None = None

    def forget_twist(self, position: Sequence[float], velocity: Sequence[float] | None) -> None:
        """Unlearn what a wrong twist has taught: start from a state that the poses alone gave."""
        noise = self._position_variance
        self.restart(self.stamp, position, velocity)
        self._samples = FIRST_SAMPLES
        self._position_variance, deviation = noise, math.sqrt(noise)
        self._covariance = self._variances(
            deviation, deviation / PUSH_TIME + VELOCITY_NOISE, INITIAL_DRIFT * self._a, INITIAL_GAIN
        )

    def doubt_gain(self) -> None:
        """Be ready to learn the gain anew: a thruster that jammed may work again."""
        self._covariance[-1, -1] = max(self._covariance[-1, -1], INITIAL_GAIN**2)

    def record(self, now: int, acceleration: Sequence[float]) -> None:
        """Note the acceleration in m/s², (D,), that is commanded from `now` on."""
        if self._latest and self._latest[0] > now:
            self._latest = None
        self.log.record(now, acceleration)

    def update(
        self, stamp: int, position: Sequence[float], velocity: Sequence[float] | None
    ) -> None:
        """Take in a measurement that is newer than `self.stamp`."""
        self._latest = None
        self._predict(stamp)
        measured = position if velocity is None else (*position, *velocity)
        expected = self._mean.tolist()
        noise = self._weigh([value - expected[row] for row, value in enumerate(measured)])
        for row, value in enumerate(measured):
            self._correct(row, value, noise[row])

    def at(self, now: int) -> Estimate:
        """Return the estimate at `now`, or at `self.stamp` if that is later."""
        if self._latest is None or self._latest[0] != now:  # one tick asks several times
            self._latest = now, self._extrapolate(now)
        return self._latest[1]

    def deviations(self) -> tuple[float, float]:
        """Return the standard deviations of velocity (m/s) and drift (m/s²) on the worst axis."""
        n, variances = self._axes, self._covariance.diagonal().tolist()
        return math.sqrt(max(variances[n : 2 * n])), math.sqrt(max(variances[2 * n : -1]))

    @property
    def noise(self) -> float:
        """m, the standard deviation of a measured position as learnt so far."""
        return math.sqrt(self._position_variance)

    def spread(self, now: int) -> float:
        """Return a bound in m on the standard deviation that the position gathers until `now`."""
        time = max(now - self.stamp, 0) / SECOND
        speed, drift = self.deviations()
        gain = math.sqrt(self._covariance.item(-1, -1)) + GAIN_WALK * math.sqrt(time)
        walk = VELOCITY_WALK * self._a * math.sqrt(time / 3)
        return math.hypot(
            speed * time, walk * time, math.hypot(drift, gain * self._a) * time**2 / 2
        )

    def _extrapolate(self, now: int) -> Estimate:
        n, mean = self._axes, self._mean.tolist()
        position, velocity, drift = mean[:n], mean[n : 2 * n], mean[2 * n : -1]
        gain = min(max(mean[-1], GAIN_RANGE[0]), GAIN_RANGE[1])
        for dt, commanded in self.log.replay(self.stamp, now):
            total = [gain * commanded[axis] + drift[axis] for axis in range(n)]
            position, velocity = advance(position, velocity, total, self._b, dt)
        return Estimate(position, velocity, drift, gain)

    def _predict(self, stamp: int) -> None:
        n, dt, transition = self._axes, (stamp - self.stamp) / SECOND, self._transition
        if dt != self._transition_dt:
            self._transition_dt, self._process_noise = dt, dt * self._walk
            decay, first, second = response(self._b, dt)
            for p in range(n):
                v, drift = n + p, 2 * n + p
                transition[p, v], transition[p, drift] = first, second
                transition[v, v], transition[v, drift] = decay, first
        forced = State(self._rest, self._rest)
        self.thrust = self.log.replay(self.stamp, stamp)
        for duration, commanded in self.thrust:
            forced = advance(*forced, commanded, self._b, duration)
        transition[: 2 * n, -1] = *forced.position, *forced.velocity
        self._mean = transition.dot(self._mean)
        half = transition.dot(self._covariance).dot(transition.T) / 2
        self._covariance = half + half.T + self._process_noise
        # The gain wanders only under thrust. Else a long hold would teach it the sensor's noise.
        effort = math.hypot(*forced.velocity) / (self._a * dt)
        self._covariance[-1, -1] += dt * (GAIN_WALK * effort) ** 2
        self.stamp = stamp
        self.log.forget(stamp)

    def _weigh(self, innovation: list[float]) -> list[float]:
        """Learn the sensor's noise, allow for a push or a step, and return the variances."""
        n, covariance = self._axes, self._covariance
        position, velocity = innovation[:n], innovation[n:]
        self.step = None
        self._samples += 1
        if self._samples <= FIRST_SAMPLES:
            self._position_variance = self._guess_again(self._position_variance, position, 0)
            self._velocity_variance = self._guess_again(self._velocity_variance, velocity, n)
        for p, miss in enumerate(position):
            variance = covariance.item(p, p) + self._position_variance
            if miss * miss > SURPRISE**2 * variance:
                covariance[p, p] += miss * miss
                sudden = min(abs(miss), abs(miss - self._innovation[p]))
                if sudden > STEP * (math.sqrt(variance) + self._a * self._transition_dt**2 / 2):
                    self.step = position
                else:
                    covariance[n + p, n + p] += (miss / PUSH_TIME) ** 2
        # A wrong model moves the innovation smoothly, so its change from sample to sample is noise.
        roughness = math.dist(position, self._innovation) ** 2 / (2 * n)
        self._innovation = position
        self._position_variance = _learn(self._position_variance, roughness, POSITION_NOISE)
        if velocity:
            # Here a steady error counts too: a twist that contradicts the poses loses its weight.
            error = math.hypot(*velocity) ** 2 / n
            self._velocity_variance = _learn(self._velocity_variance, error, VELOCITY_NOISE)
        return [self._position_variance] * n + [self._velocity_variance] * len(velocity)

    def _guess_again(self, variance: float, innovation: list[float], row: int) -> float:
        """Return a variance that explains an innovation, and doubt the state that it had led to."""
        square = math.hypot(*innovation) ** 2 / self._axes
        if square <= SURPRISE**2 * (self._covariance.item(row, row) + variance):
            return variance
        for entry in range(row, row + self._axes):
            self._covariance[entry, entry] += square
            if self._by_poses and not row:  # then the velocity came from those same positions
                speed = entry + self._axes
                self._covariance[speed, speed] += square / self._transition_dt**2
        return square

    def _correct(self, row: int, value: float, noise: float) -> None:
        """Take in one measured entry. With independent noises, one by one equals all at once."""
        spread = math.sqrt(self._covariance.item(row, row) + noise)
        link = self._covariance[row] / spread
        self._mean += link * ((value - self._mean.item(row)) / spread)
        self._covariance -= link[:, None] * link

    def _variances(
        self, position: float, velocity: float, drift: float, gain: float
    ) -> NDArray[np.float64]:
        n = self._axes
        return self._identity * np.square([position] * n + [velocity] * n + [drift] * n + [gain])


def _learn(variance: float, sample: float, guess: float) -> float:
    """Move a variance towards a sample of it, of which an outlier counts only in part."""
    variance += (min(sample, SURPRISE**2 * variance) - variance) / NOISE_MEMORY
    return max(variance, (NOISE_FLOOR * guess) ** 2)
