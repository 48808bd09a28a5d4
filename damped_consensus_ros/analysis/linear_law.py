"""The usual consensus law, linear until the thrust saturates, and the search for its best gains.

    force_i = −mass_i · (kp · (x_i − target) + kv · (v_i − drift)),    x = position − offset

The target is the mean of x, or the scenario's destination. The drift is the mean velocity, or zero
for an arrival at rest. So every robot hears every other, as it does when a plan is made.
"""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array, propagate
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.simulation.controller import Controller

GRID = 24
"""Values of each gain, in each of two passes."""
STEPS = 150
"""The most steps of the model in one planned time."""
STRICTNESS = (1.0, 0.8, 0.5, 0.25)
"""Shares of the tolerance to tune for. The best gains for all of it leave nothing for the plant."""


def disagreement(scenario: Scenario, position: Array, velocity: Array) -> tuple[Array, Array]:
    """Return x − target (m) and v − drift (m/s), for states of shape (..., N, D)."""
    x = position - [robot.offset for robot in scenario.robots]
    target = scenario.destination or x.mean(axis=-2, keepdims=True)
    drift = 0.0 if scenario.arrival == "rest" else velocity.mean(axis=-2, keepdims=True)
    return x - target, velocity - drift


def excess(scenario: Scenario, position: Array, velocity: Array) -> Array:
    """Return the worst robot's error as a share of its tolerance, for states (..., N, D)."""
    x, v = (
        np.sqrt((e * e).sum(axis=-1)).max(axis=-1)
        for e in disagreement(scenario, position, velocity)
    )
    worst: Array = np.maximum(x / scenario.tolerance.position, v / scenario.tolerance.velocity)
    return worst


def settling_time(time: Array, errors: Array, dwell: float) -> Array:
    """Return when (K, ...) errors first stay at most 1 for `dwell` s; infinity if they never do."""
    time = time.reshape(-1, *[1] * (errors.ndim - 1))
    outside = np.where(errors > 1, time, np.inf)
    next_exit = np.minimum(np.minimum.accumulate(outside[::-1])[::-1], time[-1])
    first: Array = np.where((errors <= 1) & (next_exit - time >= dwell), time, np.inf).min(axis=0)
    return first


def linear_law(scenario: Scenario, kp: float, kv: float) -> Controller:
    """Return the law with these gains, in 1/s² and 1/s."""
    mass: Array = np.array([[robot.mass] for robot in scenario.robots])

    def forces(_: float, position: Array, velocity: Array) -> Array:
        x, v = disagreement(scenario, position, velocity)
        return -mass * (kp * x + kv * v)

    return forces


def promising_gains(
    scenario: Scenario, planned: float, horizon: float
) -> list[tuple[float, float]]:
    """Return the (kp, kv) that settle soonest on the nominal model, from this very start.

    `planned` is the plan's time, which sets the scale and the dwell. Times are in s.
    """
    frequency = np.geomspace(0.1 / planned, max(scenario.rate, 1 / planned), GRID)
    coarse = np.array([(w, ratio) for w in frequency for ratio in np.geomspace(0.05, 12, GRID)])
    first = _best(scenario, coarse, planned, horizon)
    spread = np.geomspace(0.7, 1 / 0.7, GRID // 2)
    around = np.array([(a, b) for a in spread for b in spread])
    fine = np.concatenate([first, *(each * around for each in np.unique(first, axis=0))])
    chosen = np.unique(_best(scenario, fine, planned, horizon), axis=0)
    return [(w * w, 2 * ratio * w) for w, ratio in chosen.tolist()]


def _best(scenario: Scenario, tunings: Array, planned: float, horizon: float) -> Array:
    """Return for each strictness the best of (G, 2) natural frequencies and damping ratios."""
    dt = max(1 / scenario.rate, planned / STEPS)
    time = np.arange(0.0, horizon, dt)
    errors = _rehearse(scenario, tunings, len(time), dt)
    nearest = errors[len(time) // 2 :].max(axis=0)  # decides if none settles
    ranks = (np.lexsort((nearest, settling_time(time, errors / s, planned))) for s in STRICTNESS)
    return tunings[[rank[0] for rank in ranks]]


def _rehearse(scenario: Scenario, tunings: Array, steps: int, dt: float) -> Array:
    """Fly every tuning at once within the thrust and the fuel. Return the `excess`, (K, G)."""
    robots, (frequency, ratio) = scenario.robots, tunings.T[..., None, None]
    a, b, tank = np.array([[r.max_thrust / r.mass, r.drag / r.mass, r.fuel] for r in robots]).T[
        ..., None
    ]
    shape = (len(tunings), len(robots), scenario.axes)
    position = np.broadcast_to(np.array([robot.position for robot in robots]), shape)
    velocity = np.broadcast_to(np.array([robot.velocity for robot in robots]), shape)
    errors = np.empty((steps, len(tunings)))
    for step in range(steps):
        errors[step] = excess(scenario, position, velocity)
        x, v = disagreement(scenario, position, velocity)
        share = np.clip(-frequency * (frequency * x + 2 * ratio * v) / a, -1.0, 1.0)
        burn = np.abs(share) * dt
        if scenario.tank == "shared":
            burn = burn.sum(axis=-1, keepdims=True)
        spent = np.minimum(burn, tank)
        share, tank = share * spent / np.maximum(burn, 1e-300), tank - spent
        position, velocity = propagate(position, velocity, a * share, b, dt)
    return errors
