"""One set of parameters for several flights, by weighted least squares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from damped_consensus_ros.analysis.identify.intervals import intervals
from damped_consensus_ros.analysis.identify.model import ACROSS, DRIFT, GAIN, MARKER, Model, Timing
from damped_consensus_ros.analysis.identify.weights import weigh
from damped_consensus_ros.core.dynamics import Array

LOWEST = Timing(b=0.0, lag=-0.5, spread=0.0, primed=0.0)  # the thrust's clock may be the later one
HIGHEST = Timing(b=100.0, lag=1.5, spread=1.0, primed=1.0)
USUAL = Timing(b=0.0, lag=0.0, spread=0.0, primed=0.5)
LEEWAY = Timing(b=math.inf, lag=0.5, spread=0.25, primed=0.5)
"""How far from `USUAL` each is expected. This settles only what the flights leave open."""
MARKER_LEEWAY = 0.3
"""m, likewise from the centre of mass to the tracked point."""
FIRST_GUESSES = (0.0, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0)  # 1/s
REWEIGHTINGS = 10
SETTLED = 0.05
"""The weights are settled once none changes by more than this fraction."""
RUN = 3
"""Parts of so many windows are compared too, since a disturbance may outlast one."""
STEP = 1e-6
"""For the derivatives by each part of `Timing`."""

_TIMED = len(Timing._fields)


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
    """What some flights say of their robot."""

    drag_per_mass: Uncertain
    """1/s."""
    thrust_per_mass: Uncertain
    """m/s², at `max_thrust`."""
    max_thrust: float
    """N."""
    lag: Uncertain
    """s from a command's stamp to its effect, on average."""
    is_gradual: bool
    """Whether the thrust is seen to rise gradually. If not, the lag may be a pure delay."""
    turn: Uncertain
    """rad, anticlockwise from the thrust to the acceleration that it causes."""
    drift: tuple[Uncertain, ...]
    """m/s², (D,), as from a slope. Empty if the intervals only hold for a level floor."""
    residual: float
    """The root mean square of what the fit leaves of the motion, in m, or m/s if all are so."""
    persistence: float
    """How many successive errors tell as much as an independent one: 1 for pure noise."""
    correlation: float
    """Between the errors of drag/mass and thrust/mass."""
    warning: str | None = None
    """Why the values are not to be relied on, if they are not."""

    @property
    def mass(self) -> float:
        """kg, with which a newton that is commanded gives the acceleration that was seen."""
        return self.max_thrust / self.thrust_per_mass.value

    @property
    def drag(self) -> float:
        """N·s/m, to go with `mass`."""
        return self.drag_per_mass.value * self.mass


class Regression:
    """The flights' errors as a function of x, which is a `Timing` and then the linear terms."""

    def __init__(
        self, models: Sequence[Model], max_thrust: float, sloped: bool, gradual: bool = True
    ) -> None:
        """Allow for a drift if `sloped`, and for the thrusters' time constant if `gradual`."""
        self._models, self._max_thrust, self._gradual = models, max_thrust, gradual
        self._axes = axes = models[0].record.motion.values.shape[1]
        self._rows = [axes * int(model.sizes.sum()) for model in models]
        leeway = np.full(DRIFT.start + axes, math.inf)
        leeway[MARKER] = MARKER_LEEWAY
        # A term that is left out has no effect, and a leeway holds it at zero.
        self._used = np.ones(len(leeway))
        self._used[DRIFT], self._used[ACROSS] = sloped, axes > 1
        leeway[self._used == 0] = 1.0
        self._usual = np.append(USUAL, np.zeros(len(leeway)))
        self._firmness = 1 / np.append(LEEWAY, leeway)
        self._weights = np.ones(sum(self._rows))
        self._last: tuple[Timing, Array, Array] | None = None

    def first_guess(self) -> tuple[float, Array]:
        """Return the least sum of squared errors among a few drags with no lag, and its x."""
        guesses = []
        for b in FIRST_GUESSES:
            measured, terms = self._terms(timing := USUAL._replace(b=b))
            terms = terms.copy()
            terms[:, MARKER] = 0.0
            gains = np.linalg.lstsq(terms, measured, rcond=1e-6)[0]
            guesses.append((float(np.sum((measured - terms @ gains) ** 2)), (*timing, *gains)))
        cost, x = min(guesses)
        return cost, np.array(x)

    def solve(self) -> Fit:
        """Return the best fit, with each window weighted by its own scatter."""
        x = self.first_guess()[1]
        free = np.full(len(x) - _TIMED, np.inf)
        bounds = np.append(LOWEST, -free), np.append(HIGHEST, free)
        persistence = self._reweigh(x)
        for _ in range(REWEIGHTINGS):
            options = {"method": "dogbox", "ftol": 1e-5, "x_scale": "jac", "max_nfev": 20}
            x = least_squares(self._weighted, x, self._jacobian, bounds, **options).x
            before, persistence = self._weights, self._reweigh(x)
            if np.allclose(self._weights, before, rtol=SETTLED, atol=0):
                break
        return self._summary(x, persistence)

    def _terms(self, timing: Timing) -> tuple[Array, Array]:
        timing = timing if self._gradual else timing._replace(spread=0.0)
        if self._last is None or self._last[0] != timing:
            measured, terms = zip(*(model.terms(timing) for model in self._models), strict=True)
            stacked = np.concatenate(terms).reshape(-1, len(self._used))
            self._last = timing, np.concatenate(measured).ravel(), stacked * self._used
        return self._last[1:]

    def _errors(self, x: Array) -> Array:
        measured, terms = self._terms(Timing(*x[:_TIMED].tolist()))
        return measured - terms @ x[_TIMED:]

    def _by_flight(self, x: Array) -> list[tuple[Model, Array]]:
        parts = np.split(self._errors(x), np.cumsum(self._rows)[:-1])
        return [(m, e.reshape(-1, self._axes)) for m, e in zip(self._models, parts, strict=True)]

    def _weighted(self, x: Array) -> Array:
        return np.append(self._weights * self._errors(x), self._firmness * (x - self._usual))

    def _jacobian(self, x: Array) -> Array:
        errors, terms = self._errors(x), self._terms(Timing(*x[:_TIMED].tolist()))[1]
        slopes = [
            (self._errors(x + STEP * unit) - errors) / STEP for unit in np.eye(len(x))[:_TIMED]
        ]
        weighted = self._weights[:, None] * np.column_stack([*slopes, -terms])
        return np.vstack([weighted, np.diag(self._firmness)])

    def _reweigh(self, x: Array) -> float:
        """Weigh the errors at x, and return their persistence."""
        self._weights, persistence = weigh(self._by_flight(x))
        return persistence

    def _summary(self, x: Array, persistence: float) -> Fit:
        jacobian, values = self._jacobian(x), x.copy()
        pair = [_TIMED + GAIN, _TIMED + ACROSS]
        along, across = x[pair]
        size, turn = math.hypot(along, across), math.atan2(across, along)
        cos, sin = math.cos(turn), math.sin(turn)
        values[pair] = size, turn
        jacobian[:, pair] = jacobian[:, pair] @ [[cos, -size * sin], [sin, size * cos]]
        windows = [self._axes * int(size) for model in self._models for size in model.sizes]
        runs = np.add.reduceat(windows, range(0, len(windows), RUN)).tolist()
        widths, correlations = intervals(jacobian, self._weighted(x), (windows, runs, self._rows))
        b, lag, spread, _, *linear = map(Uncertain, values.tolist(), widths.tolist())
        flights = self._by_flight(x)
        left = [e for m, e in flights if not m.record.is_velocity] or [e for _, e in flights]
        return Fit(
            drag_per_mass=b,
            thrust_per_mass=linear[GAIN],
            max_thrust=self._max_thrust,
            lag=lag,
            is_gradual=spread.value > spread.uncertainty,
            turn=linear[ACROSS] if self._axes > 1 else Uncertain(turn, 0.0),
            drift=tuple(linear[DRIFT]) if self._used[DRIFT].any() else (),
            residual=math.sqrt(np.mean(np.concatenate(left) ** 2)),
            persistence=persistence,
            correlation=float(correlations[0, pair[0]]),
        )
