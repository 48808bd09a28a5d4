"""Fit drag/mass and thrust/mass to a record, and say how well the record determines them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from damped_consensus_ros.analysis.identify.model import Model, usable_samples
from damped_consensus_ros.analysis.identify.record import Record, Signal
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import ConsensusError

MIN_SAMPLES = 12
MAX_DRAG_RATE = 100.0  # 1/s
MAX_LAG = 0.5  # s, either way: the thrust's clock may be the later one
FIRST_GUESSES = (0.0, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0)  # 1/s
REWEIGHTINGS = 3
GROWTH = 3
NOISELIKE = 4.0
"""Windows grow by `GROWTH` at a time, while the errors' persistence stays under this."""
RESOLUTION = 1e-5
"""No sensor is trusted beyond this fraction of the whole motion."""
COVERAGE = 2.0
"""The standard deviations in a stated uncertainty: 95 %."""
USEFUL = 0.1
"""The relative uncertainty up to which a parameter counts as known."""
SLIGHT_DRAG = 0.01
"""1/s. Drag that is known this closely is known, even if it may be none."""
EVIDENT = 2.0
"""A drift counts if it is this many times its uncertainty."""
ENTANGLED = 0.95
"""The correlation from which two parameters stand in for each other."""

_REMEDY = "record a flight that speeds up, coasts and brakes"


class UndeterminedError(ConsensusError):
    """A record is well formed, but does not determine the robot's parameters."""


class Uncertain(NamedTuple):
    """A value, and the half-width of its 95 % interval."""

    value: float
    uncertainty: float

    def covering(self, other: Uncertain) -> Uncertain:
        """Return the same value, with an interval that holds the other's too."""
        reach = abs(other.value - self.value) + other.uncertainty
        return Uncertain(self.value, max(self.uncertainty, reach))


@dataclass(frozen=True)
class Fit:
    """What a record says of its robot."""

    drag_per_mass: Uncertain
    """1/s."""
    thrust_per_mass: Uncertain
    """m/s², at `max_thrust`."""
    max_thrust: float
    """N, as in the record."""
    lag: float
    """s from a command's stamp to its effect."""
    drift: tuple[Uncertain, ...]
    """m/s², (D,), as from a slope. Empty if the intervals only hold for a level floor."""
    residual: float
    """The root mean square of what the fit leaves of the motion, in m or m/s."""
    persistence: float
    """How many successive errors tell as much as an independent one: 1 for pure noise."""
    correlation: float
    """Between the errors of the two parameters."""

    @property
    def mass(self) -> float:
        """kg, with which a newton that is commanded gives the acceleration that was seen."""
        return self.max_thrust / self.thrust_per_mass.value

    @property
    def drag(self) -> float:
        """N·s/m, to go with `mass`."""
        return self.drag_per_mass.value * self.mass


def fit(record: Record) -> Fit:
    """Return the parameters that explain a record best.

    Raises:
        UndeterminedError: with the reason, if either is more uncertain than `USEFUL`.
    """
    if not record.thrust.values.any():
        raise UndeterminedError(f"the thrust is zero throughout; {_REMEDY}")
    if (count := len(usable_samples(record))) < MIN_SAMPLES:
        raise UndeterminedError(
            f"only {count} samples of motion follow the first thrust, and a fit takes "
            f"{MIN_SAMPLES}; record for longer, with both on one clock"
        )
    times, thrust = record.thrust
    full = Signal(times, thrust / record.max_thrust)
    model, sloped = _longest_windows(replace(record, thrust=full))
    # In a short flight a free slope takes much of what is known about the drag. So it enters the
    # values only if it shows, and the intervals whenever the record can tell it from thrust.
    shows = any(abs(drift.value) > EVIDENT * drift.uncertainty for drift in sloped.drift)
    result = sloped if shows else _solve(model, 0, record.max_thrust)
    if doubt := _doubt(result):
        raise UndeterminedError(doubt)
    if _doubt(sloped):
        return result
    return replace(
        result,
        drag_per_mass=result.drag_per_mass.covering(sloped.drag_per_mass),
        thrust_per_mass=result.thrust_per_mass.covering(sloped.thrust_per_mass),
        drift=sloped.drift,
    )


def _longest_windows(record: Record) -> tuple[Model, Fit]:
    """Lengthen the windows for as long as only noise is left over: long ones tell more of drag."""
    model, axes = Model(record, stretch := 1), record.thrust.values.shape[1]
    if not model.scale:
        raise UndeterminedError("the robot does not move; check its thrusters and its odometry")
    best = _solve(model, axes, record.max_thrust)
    while model.windows > 1 and best.persistence < NOISELIKE:
        longer = Model(record, stretch := GROWTH * stretch)
        if (result := _solve(longer, axes, record.max_thrust)).persistence >= NOISELIKE:
            break
        model, best = longer, result
    return model, best


def _solve(model: Model, drifts: int, max_thrust: float) -> Fit:
    """Fit (b, a, lag, *drift) by least squares, with each window weighted by its own scatter."""

    def errors(x: Array) -> Array:
        measured, forced, drifted = model.terms(x[0], x[2])
        explained: Array = x[1] * forced + (drifted * x[3:] if drifts else 0.0)
        return measured - explained

    def weighted(x: Array, scatter: Array) -> Array:
        # The last entry holds the lag at zero where the thrust never changes.
        return np.append(errors(x) / scatter, x[2] / MAX_LAG)

    guesses = (np.array([*_first_guess(model, b), *[0.0] * drifts]) for b in FIRST_GUESSES)
    x = min(guesses, key=lambda guess: float(np.sum(errors(guess) ** 2)))
    lower = [0.0, -np.inf, -MAX_LAG, *[-np.inf] * drifts]
    upper = [MAX_DRAG_RATE, np.inf, MAX_LAG, *[np.inf] * drifts]
    for _ in range(REWEIGHTINGS):
        scatter = np.sqrt(model.window_means(np.mean(errors(x) ** 2, axis=1, keepdims=True)))
        scatter = np.maximum(scatter, RESOLUTION * model.scale)
        solution = least_squares(
            weighted, x, "3-point", (lower, upper), "dogbox", x_scale="jac", args=(scatter,)
        )
        x = solution.x
    left = errors(x)
    persistence = model.persistence(left / scatter)
    covariance = _covariance(solution.jac) * persistence
    deviations = np.sqrt(covariance.diagonal())
    b, a, lag, *drift = map(Uncertain, x.tolist(), (COVERAGE * deviations).tolist())
    return Fit(
        drag_per_mass=b,
        thrust_per_mass=a,
        max_thrust=max_thrust,
        lag=lag.value,
        drift=tuple(drift),
        residual=math.sqrt(np.mean(left**2)),
        persistence=persistence,
        correlation=float(covariance[0, 1] / (deviations[0] * deviations[1])),
    )


def _first_guess(model: Model, b: float) -> tuple[float, float, float]:
    measured, forced, _ = model.terms(b, 0.0)
    a = np.linalg.lstsq(forced.reshape(-1, 1), measured.ravel(), rcond=None)[0]
    return b, float(a[0]), 0.0


def _covariance(jacobian: Array) -> Array:
    """Invert JᵀJ. A direction that the data do not see gets a huge variance, never none."""
    _, strengths, directions = np.linalg.svd(jacobian, full_matrices=False)
    scaled = directions.T / np.maximum(strengths, np.finfo(float).eps * strengths[0])
    covariance: Array = scaled @ scaled.T
    return covariance


def _doubt(result: Fit) -> str | None:
    """Return why a fit is of no use, if it is not."""
    (b, b_error), (a, a_error) = result.drag_per_mass, result.thrust_per_mass
    if a_error < USEFUL * -a:
        return "the robot moves against its thrust; check the signs and the frames of both"
    if a_error < USEFUL * a and b_error < max(USEFUL * b, SLIGHT_DRAG):
        return None
    if abs(result.correlation) > ENTANGLED:
        return (
            "the data cannot tell drag from thrust: more of both explains the motion as well, "
            f"as it does at a steady speed; {_REMEDY}"
        )
    return (
        f"the data cannot tell drag/mass ({b:.3g} ± {b_error:.2g} 1/s) and thrust/mass "
        f"({a:.3g} ± {a_error:.2g} m/s²) to {100 * USEFUL:g} %; "
        f"check that thrust and motion are in one frame, and {_REMEDY}"
    )
