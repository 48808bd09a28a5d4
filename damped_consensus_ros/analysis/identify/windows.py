"""Which samples of a record's motion are fitted, and how they are cut into windows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from damped_consensus_ros.analysis.identify.record import Record

Indices = NDArray[np.intp]

MIN_SAMPLES = 12
WINDOW_TIME = 3.0
"""s that a window lasts at least, if the record does."""
WINDOW_SAMPLES = 60
"""Likewise, its samples."""
NEIGHBOURS = 7
STRAY = 6.0
"""A sample is a glitch if it is this many usual steps from the median of its `NEIGHBOURS`."""


def usable_samples(record: Record) -> Indices:
    """Return the sound samples from the first thrust on, for as long as the thrust is known.

    A tracker that has lost the robot repeats its last pose or sends a wild one. Neither is sound.
    """
    (switches, thrust), (times, values) = record.thrust, record.motion
    if not thrust.any():
        return np.arange(0)
    begin = switches[thrust.any(axis=1).argmax()]
    end = switches[-1] if thrust[-1].any() else np.inf
    samples = np.flatnonzero((times >= begin) & (times <= end))
    fresh = samples[np.diff(values[samples], axis=0, prepend=np.inf).any(axis=1)]
    if len(fresh) < MIN_SAMPLES:
        return samples
    seen = values[fresh]
    step = np.median(np.linalg.norm(np.diff(seen, axis=0), axis=1))
    off = np.linalg.norm(seen - median_filter(seen, (NEIGHBOURS, 1), mode="mirror"), axis=1)
    sound: Indices = fresh[off <= STRAY * step]
    return sound


def cut(record: Record, stretch: int) -> list[Indices]:
    """Return windows that are `stretch` times as long as the shortest.

    Those with thrust are kept, and the next: an idle robot may be in somebody's hands.
    """
    samples = usable_samples(record)
    times, (switches, thrust) = record.motion.times, record.thrust
    duration = times[samples[-1]] - times[samples[0]]
    count = max(int(min(duration / WINDOW_TIME, len(samples) / WINDOW_SAMPLES)) // stretch, 1)
    windows = np.array_split(samples, count)
    held = np.searchsorted(switches, times, side="right") - 1
    return [
        window
        for index, window in enumerate(windows)
        if index == 0 or thrust[held[windows[index - 1][0]] : held[window[-1]] + 1].any()
    ]
