"""A robot's errors at one instant from noisy samples about it, and how well they are known."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.survey import MEDIAN_DEVIATION
from damped_consensus_ros.core.dynamics import Array

FIT_SPAN = 0.2
"""s either side of the instant, over which poses give a velocity."""
FIT_SAMPLES = 3
"""The fewest poses that give a velocity."""
NOISE_SAMPLES = 6
"""The fewest samples that show their noise."""
SIGMAS = 3.0
"""Standard deviations of the sensor's noise that a verdict allows for."""
LEAST_STEP = 0.005
"""m."""
TWIST_SLACK = 0.02
"""m/s by which a twist may differ from the poses for long, and still be believed."""


class Measured(NamedTuple):
    """The size of an error, and how much of it may be the sensor's noise."""

    size: float
    doubt: float


def measure_errors(
    times: Array, off: Array, slip: Array | None, exact: bool
) -> tuple[Measured, Measured] | None:
    """Return the errors of position and of velocity at time 0; None for too few samples.

    Args:
        times: (K,) in s.
        off: (K, D) departure from the leg's position, in m.
        slip: (K, D) departure from its velocity in m/s, if the sensor has a twist.
        exact: Whether the samples are a simulator's truth.
    """
    noise = 0.0 if exact else _noise(off)
    by_poses = _fit(times, off, noise) if len(times) >= FIT_SAMPLES else None
    if slip is None:
        return by_poses
    twist_noise = 0.0 if exact else _noise(slip)
    by_twist = _at_zero(times, off, noise), _at_zero(times, slip, twist_noise)
    if exact or by_poses is None:
        return by_twist
    span = times[-1] - times[0]
    travel = np.diff(times) @ (slip[1:] + slip[:-1]) / 2
    spread = 2 * noise + span * twist_noise / math.sqrt(len(times))
    honest = np.linalg.norm(travel - (off[-1] - off[0])) < TWIST_SLACK * span + 2 * SIGMAS * spread
    return by_twist if honest and by_twist[1].doubt <= 2 * by_poses[1].doubt + 1e-3 else by_poses


def _fit(times: Array, off: Array, noise: float) -> tuple[Measured, Measured]:
    nearest = np.argsort(abs(times))[: max(FIT_SAMPLES, int((abs(times) <= FIT_SPAN).sum()))]
    weights = np.linalg.pinv(np.vander(times[nearest], 2, increasing=True))
    position, velocity = (
        Measured(_size(row @ values[nearest]), SIGMAS * noise * _size(row))
        for row, values in zip(weights, (off, _without_steps(times, off, noise)), strict=True)
    )
    return position, velocity


def _without_steps(times: Array, off: Array, noise: float) -> Array:
    """Take out the corrections of a localisation: single strides unlike both their neighbours."""
    strides, spans = np.diff(off, axis=0), np.diff(times)[:, None]
    rates = np.pad(strides / spans, ((1, 1), (0, 0)), mode="reflect")
    usual = np.median([rates[:-2], rates[1:-1], rates[2:]], axis=0) * spans
    sudden = abs(strides - usual) > LEAST_STEP + 3 * SIGMAS * noise
    smooth: Array = np.cumsum([off[0], *np.where(sudden, usual, strides)], axis=0)
    return smooth


def _at_zero(times: Array, vectors: Array, noise: float) -> Measured:
    value = np.array([np.interp(0.0, times, column) for column in vectors.T])
    return Measured(_size(value), SIGMAS * noise)


def _noise(vectors: Array) -> float:
    """Return the standard deviation on one axis of samples that would otherwise be smooth."""
    if len(vectors) < NOISE_SAMPLES:
        return 0.0
    return float(np.median(abs(np.diff(vectors, 2, axis=0)))) / (MEDIAN_DEVIATION * math.sqrt(6))


def _size(vector: Array) -> float:
    return float(np.linalg.norm(vector))
