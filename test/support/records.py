"""Flights for `identify`, made by an ODE integrator and none of the package's own dynamics."""

import numpy as np
from scipy.integrate import solve_ivp

from damped_consensus_ros.analysis.identify.record import Record, Signal

MASS, DRAG, MAX_THRUST = 2.0, 0.6, 1.5
DRAG_PER_MASS, THRUST_PER_MASS = DRAG / MASS, MAX_THRUST / MASS
THERE_AND_BACK = ((1.5, 1.0), (1.5, 0.0), (2.5, -1.0), (1.5, 0.0), (1.0, 0.6))
"""Each stage's duration in s, and its fraction of full thrust."""


def fly(stages=THERE_AND_BACK, *, drag=DRAG, speed=0.0, lag=0.0, outside=None, rate=50):
    """Return time (s), thrust (N), position (m) and velocity (m/s) on one axis, each (K,).

    `outside(t, v)` is an acceleration that the model does not know.
    """
    switches = np.cumsum([0.0, *(duration for duration, _ in stages)])
    times = np.arange(round(switches[-1] * rate)) / rate
    levels = MAX_THRUST * np.array([level for _, level in stages])
    edges = [0.0, *(switches[1:-1] + lag), switches[-1]]
    state, states = [3.0, speed], []
    for force, begin, end in zip(levels, edges, edges[1:], strict=False):

        def slope(t, y, force=force):
            return y[1], (force - drag * y[1]) / MASS + (outside(t, y[1]) if outside else 0.0)

        path = solve_ivp(slope, (begin, end), state, rtol=1e-9, dense_output=True, max_step=0.1)
        states.append(path.sol(times[(times >= begin) & (times < end)]))
        state = path.y[:, -1]
    return times, levels[np.searchsorted(switches, times, side="right") - 1], *np.hstack(states)


def observe(flight, noise=0.001, seed=0):
    """Return the record of a flight whose positions are measured with this noise, in m."""
    times, thrust, position, _ = flight
    seen = position + np.random.default_rng(seed).normal(0, noise, len(times))
    return Record(Signal(times, thrust[:, None]), Signal(times, seen[:, None]), MAX_THRUST)
