"""What the fit takes, whichever kind of file it came from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from damped_consensus_ros.core.dynamics import Array


class Signal(NamedTuple):
    """Finite samples of a vector, on the axes of one frame that does not turn."""

    times: Array
    """s, (K,), ascending."""
    values: Array
    """(K, D)."""


@dataclass(frozen=True)
class Record:
    """One robot's flight."""

    thrust: Signal
    """N, as commanded. Each sample is held until the next."""
    motion: Signal
    """m, or m/s if `is_velocity`."""
    max_thrust: float
    """N: the command on one axis that counts as full thrust."""
    is_velocity: bool = False
