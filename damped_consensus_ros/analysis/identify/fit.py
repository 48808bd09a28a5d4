"""Fit one robot to its flights, and say how well they determine it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from damped_consensus_ros.analysis.identify.model import Model
from damped_consensus_ros.analysis.identify.record import Record, Signal, full_thrust
from damped_consensus_ros.analysis.identify.regression import Fit, Regression
from damped_consensus_ros.analysis.identify.windows import MIN_SAMPLES, usable_samples
from damped_consensus_ros.core.errors import ConsensusError

GROWTH = 3
NOISELIKE = 2.0
"""Windows grow by `GROWTH` at a time, while the errors' persistence stays under this."""
USEFUL = 0.1
"""The relative uncertainty up to which a parameter counts as known."""
HOPELESS = 3.0
"""The relative uncertainty from which thrust/mass is not even an estimate."""
SLIGHT_DRAG = 0.01
"""1/s. Drag that is known this closely is known, even if it may be none."""
EVIDENT = 2.0
"""A drift counts if it is this many times its uncertainty."""
SEPARABLE = 0.5
"""Records tell slope from thrust if both together leave thrust/mass known to this fraction."""
ENTANGLED = 0.95
"""The correlation from which two parameters stand in for each other."""
ASKEW = math.radians(20)
"""A turn between thrust and motion that is surely larger is a wrong frame."""
MIRRORED = 0.5
"""An axis is mirrored if that leaves less than this fraction of the squared errors."""

_REMEDY = "record more flights that speed up, coast and brake, and fit them together"


class UndeterminedError(ConsensusError):
    """The records are well formed, but give no estimate of the robot's parameters."""


def fit(*records: Record) -> Fit:
    """Return the parameters that explain a robot's flights best, with a warning if they are weak.

    The records must have the same axes. Those that have a `flaw` are left out.

    Raises:
        UndeterminedError: with the reason, if there is not even a weak estimate.
    """
    sound = [record for record in records if not flaw(record)]
    if not sound:
        raise UndeterminedError(flaw(records[0]))
    max_thrust = full_thrust(sound)
    mirrored = _is_mirrored(sound, max_thrust)
    result, known = _best_fit(list(map(_mirror, sound)) if mirrored else sound, max_thrust)
    a, a_error = result.thrust_per_mass
    if not a_error < HOPELESS * a:
        raise UndeterminedError(weakness(result))
    problems = _wrong_frame(result, mirrored), None if known else weakness(result)
    return replace(result, warning="; also, ".join(filter(None, problems)) or None)


def flaw(record: Record) -> str | None:
    """Return why a record holds nothing to fit, if it does not."""
    if not record.thrust.values.any():
        return "the thrust is zero throughout; record a flight that speeds up, coasts and brakes"
    if (count := len(samples := usable_samples(record))) < MIN_SAMPLES:
        return (
            f"only {count} samples of motion follow the first thrust, and a fit takes "
            f"{MIN_SAMPLES}; record for longer, with both on one clock"
        )
    moved = record.motion.values[samples]
    if not (moved if record.is_velocity else np.ptp(moved, axis=0)).any():
        return "the robot does not move; check its thrusters and its odometry"
    return None


def _mirror(record: Record) -> Record:
    times, thrust = record.thrust
    return replace(record, thrust=Signal(times, thrust * (1, -1, 1)[: thrust.shape[1]]))


def _is_mirrored(records: Sequence[Record], max_thrust: float) -> bool:
    def cost(flights: Sequence[Record]) -> float:
        models = [Model(record, max_thrust, 1) for record in flights]
        return Regression(models, max_thrust, sloped=True).first_guess()[0]

    planar = records[0].thrust.values.shape[1] > 1
    return planar and cost([_mirror(record) for record in records]) < MIRRORED * cost(records)


def _best_fit(records: Sequence[Record], max_thrust: float) -> tuple[Fit, bool]:
    """Return the fit, and whether it determines the robot.

    In a short flight a free slope, or a free time constant, takes much of what is known about the
    drag. So each enters the values only if it shows, while the intervals allow for both.
    """
    models, full = _longest_windows(records, max_thrust)
    fits = [full]
    if not (sloped := any(abs(value) > EVIDENT * error for value, error in full.drift)):
        a, a_error = full.thrust_per_mass
        level = Regression(models, max_thrust, sloped).solve()
        fits = [full, level] if a_error < SEPARABLE * a else [level]
    if not fits[-1].is_gradual:
        fits.append(Regression(models, max_thrust, sloped, gradual=False).solve())
    known = [each for each in fits if not weakness(each)]
    best = replace((known or fits)[-1], drift=fits[0].drift)
    for other in fits:
        best = replace(
            best,
            drag_per_mass=best.drag_per_mass.covering(other.drag_per_mass),
            thrust_per_mass=best.thrust_per_mass.covering(other.thrust_per_mass),
            lag=best.lag.covering(other.lag),
        )
    return best, bool(known)


def _longest_windows(records: Sequence[Record], max_thrust: float) -> tuple[list[Model], Fit]:
    """Lengthen the windows for as long as only noise is left over: long ones tell more of drag."""

    def attempt(stretch: int) -> tuple[list[Model], Fit]:
        models = [Model(record, max_thrust, stretch) for record in records]
        return models, Regression(models, max_thrust, sloped=True).solve()

    models, best = attempt(stretch := 1)
    while any(len(model.sizes) > 1 for model in models) and best.persistence < NOISELIKE:
        longer, result = attempt(stretch := GROWTH * stretch)
        if result.persistence >= NOISELIKE:
            break
        models, best = longer, result
    return models, best


def _wrong_frame(result: Fit, mirrored: bool) -> str | None:
    (a, a_error), (turn, turn_error) = result.thrust_per_mass, result.turn
    if mirrored:
        seen = "moves as the mirror image of its thrust"
    elif a_error > a or abs(turn) - turn_error < ASKEW:
        return None
    elif abs(turn) > math.pi - ASKEW:
        seen = "moves against its thrust"
    else:
        side = "left" if turn > 0 else "right"
        seen = f"moves {math.degrees(abs(turn)):.0f}° to the {side} of its thrust"
    return f"the robot {seen}; the fit allows for that, but check the signs and the frames of both"


def weakness(result: Fit) -> str | None:
    """Return why the intervals are too wide to rely on, if they are."""
    (b, b_error), (a, a_error) = result.drag_per_mass, result.thrust_per_mass
    vague = [
        *[f"drag/mass ({b:.3g} ± {b_error:.2g} 1/s)"] * (b_error >= max(USEFUL * b, SLIGHT_DRAG)),
        *[f"thrust/mass ({a:.3g} ± {a_error:.2g} m/s²)"] * (not a_error < USEFUL * a),
    ]
    if not vague:
        return None
    if abs(result.correlation) > ENTANGLED:
        return (
            "the data cannot tell drag from thrust: more of both explains the motion as well, "
            f"as it does at a steady speed; {_REMEDY}"
        )
    return f"the data cannot tell {' and '.join(vague)} to {100 * USEFUL:g} %; {_REMEDY}"
