"""Seeded fleets with a formation to take up, and the time that an assignment takes."""

import math

import numpy as np

from damped_consensus_ros.planning import NoConsensusError, solve
from damped_consensus_ros.planning.formation import formation_offsets
from support.coupled_fleets import bound_arguments


def formation_case(seed, size):
    """Return `solve`'s arguments with the nearest places, and for every third a destination."""
    arguments, destination = bound_arguments(seed, size)
    position = arguments["position"]
    offset = formation_offsets(position, "circle" if position.shape[1] > 1 else "line", 4.8 / size)
    fuel = arguments["fuel"] * (1.0 if seed % 5 else 0.3)
    return arguments | {"offset": offset, "fuel": fuel}, None if seed % 3 else destination


def time_for(arguments, offset, destination):
    """Return the minimum time in s with these offsets; infinite if there is none."""
    try:
        return solve(**arguments | {"offset": np.array(offset)}, destination=destination).time
    except NoConsensusError:
        return math.inf
