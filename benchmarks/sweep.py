"""Solve many random one-axis fleets over the whole range, and fly each plan in extended precision.

Run from the repository's root: python -m benchmarks.sweep [--fleets N] [--seed S]
"""

from __future__ import annotations

import argparse
import sys
import warnings
from collections import Counter
from typing import Any

import numpy as np

from damped_consensus_ros.planning import ConsensusError, Fleet, NoConsensusError, Plan, solve_fleet

LIMIT = 1e-9
"""The largest miss that passes, as a share of the problem's scale."""


def random_fleet(rng: np.random.Generator) -> Fleet:
    """Draw 1 to 12 robots, from nearly agreed to just out of each other's reach."""

    def decades(low: float, high: float) -> float:
        return float(10.0 ** rng.uniform(np.log10(low), np.log10(high)))

    size = rng.integers(1, 13)
    b = 0.0 if rng.random() < 0.05 else decades(1e-9, 1e3)
    thrust, mass, fuel = decades(1e-6, 1e6), decades(0.1, 10.0), decades(1e-2, 1e2)
    impulse = thrust / mass * fuel
    share = rng.uniform(0.0, 1.3) if rng.random() < 0.7 else decades(1e-9, 1.0)
    momentum = impulse * share * rng.uniform(-1.0, 1.0, size)
    length = min(impulse * min(fuel * decades(1e-4, 1e3), 10.0 / (b or 1e-9)), 2e6)
    position = length * rng.uniform(-1.0, 1.0, size)
    velocity = momentum - b * position
    if rng.random() < 0.2 and b * 2e6 > 1.3 * impulse and b * fuel > 1e-3:
        position, velocity = momentum / b, np.zeros(size)
    if rng.random() < 0.2:
        position[-1], velocity[-1] = position[0] * (1 + 1e-15 * rng.integers(2)), velocity[0]
    if rng.random() < 0.3:
        velocity += impulse * decades(1e-2, 1e2) * rng.choice([-1, 1])
    if rng.random() < 0.5:
        position += rng.uniform(-1.0, 1.0) * (5e6 - np.abs(position).max())
    return Fleet(position, velocity, drag=b * mass, fuel=fuel, mass=mass, max_thrust=thrust)


def misses(plan: Plan) -> tuple[float, float]:
    """Return the worst position and velocity miss, as shares of the length and speed scales.

    The speed scale is the largest start speed plus what one burn can add. The length scale is the
    distance to the meeting, or the distance coasted at that speed if larger. Two float steps of
    the positions are not counted, for no plan can name its meeting more finely.
    """
    fleet, profiles = plan.fleet, plan.profiles
    b, a, time = (np.longdouble(x) for x in (fleet.b[0], fleet.a[0], plan.time))
    t1, t2 = profiles.t1.astype(np.longdouble), profiles.t2.astype(np.longdouble)
    start = fleet.position.astype(np.longdouble) - plan.position
    position, velocity = start, fleet.velocity.astype(np.longdouble)
    for u, span in ((profiles.first, t1), (0.0, t2 - t1), (profiles.last, time - t2)):
        first, second = _integrals(b, span)
        position = position + velocity * first + a * u * second
        velocity = velocity * np.exp(-b * span) + a * u * first

    speed = np.abs(fleet.velocity).max() + a * _integrals(b, min(fleet.fuel[0], time))[0]
    length = max(np.abs(start).max(), speed * _integrals(b, time)[0])
    steps = 2 * np.spacing(max(np.abs(fleet.position).max(), abs(plan.position[0])))
    off_position = max(np.abs(position).max() - steps, 0.0)
    off_velocity = np.abs(velocity - plan.velocity).max()
    return _share(off_position, length), _share(off_velocity, speed)


def _share(miss: Any, scale: Any) -> float:
    return float(miss / scale) if miss else 0.0


def _integrals(b: Any, t: Any) -> tuple[Any, Any]:
    """Integrate exp(−b·t) from zero, once and twice."""
    x = b * t
    safe = np.maximum(x, 1e-4)
    twice = np.where(x < 1e-4, 1 / 2 - x / 6 + x**2 / 24, (safe + np.expm1(-safe)) / safe**2)
    return t * np.where(x < 1e-4, 1 - x * twice, -np.expm1(-safe) / safe), t * t * twice


def judge(fleet: Fleet) -> tuple[str, float]:
    """Return what became of a fleet, and its plan's worst miss."""
    position = fleet.position.astype(np.longdouble) - fleet.position[0]
    needed = np.ptp(fleet.velocity + fleet.b[0] * position) / (2 * fleet.a[0])
    try:
        plan = solve_fleet(fleet)
        miss = float(np.max(misses(plan)))
    except NoConsensusError:
        return ("impossible" if needed >= fleet.fuel[0] else "FAILED: refused"), 0.0
    except ConsensusError as error:
        return f"FAILED: {type(error).__name__}", 0.0
    t1, t2 = plan.profiles.t1, plan.profiles.t2
    if not np.all((t1 >= 0.0) & (t1 <= t2) & (t2 <= plan.time)):
        return "FAILED: switches out of order", miss
    if not np.all(t1 + (plan.time - t2) <= fleet.fuel[0]):
        return "FAILED: over budget", miss
    return ("met" if miss <= LIMIT else "FAILED: missed"), miss


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    warnings.simplefilter("error")
    outcomes: Counter[str] = Counter()
    worst = 0.0
    for index in range(args.fleets):
        outcome, miss = judge(random_fleet(np.random.default_rng([args.seed, index])))
        outcomes[outcome] += 1
        worst = max(worst, miss)
        if outcome.startswith("FAILED"):
            print(f"fleet {index}: {outcome} ({miss:.2g})", flush=True)
    print(*(f"{count} {outcome}" for outcome, count in outcomes.most_common()), sep=", ")
    print(f"worst miss: {worst:.2g} of the scale")
    return int(any(outcome.startswith("FAILED") for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
