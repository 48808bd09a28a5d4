"""Fleets built backwards from a chosen meeting, so that the answer is known without any solver."""

import numpy as np
from scipy.linalg import expm

from damped_consensus_ros.planning import Fleet

TIME, POSITION, VELOCITY = 1.7, 0.4, -0.15
MASS, DRAG, THRUST = 2.0, 1.3, 1.5
SIGNS = {"s1": (1, -1), "s2": (-1, -1), "s3": (-1, 1), "s4": (1, 1)}


def fly(state, phases, b=DRAG / MASS, a=THRUST / MASS):
    """Return (position, velocity) after phases of (u, seconds); negative seconds go backwards."""
    for u, seconds in phases:
        generator = np.array([[0.0, 1.0, 0.0], [0.0, -b, a * u], [0.0, 0.0, 0.0]])
        state = (expm(generator * seconds) @ [*state, 1.0])[:2]
    return state


def phases(arc, first_burn, burn, time=TIME):
    first, last = SIGNS[arc]
    return [(first, first_burn), (0, time - burn), (last, burn - first_burn)]


def touching_fleet(pattern, spare):
    """Return robots whose sets first touch at TIME, in (POSITION, VELOCITY), on these arcs."""
    fuel = 3.0 if spare else 0.9
    burn = min(fuel, TIME)
    starts = [
        fly((POSITION, VELOCITY), [(u, -t) for u, t in reversed(phases(arc, share * burn, burn))])
        for arc, share in zip(pattern, _first_burn_shares(pattern), strict=True)
    ]
    return Fleet(*np.transpose(starts), drag=DRAG, fuel=fuel, mass=MASS, max_thrust=THRUST)


def _first_burn_shares(pattern):
    """A longer first burn makes an arc steeper, so these leave the sets one common point."""
    if "s2" in pattern:
        return [{"s1": 0.7, "s3": 0.3, "s2": 0.4}[arc] for arc in pattern]
    if "s4" in pattern:
        return [{"s1": 0.3, "s3": 0.7, "s4": 0.6}[arc] for arc in pattern]
    either_side = [0.2, 0.75]
    return [either_side.pop() if pattern.count(arc) == 2 else 0.45 for arc in pattern]
