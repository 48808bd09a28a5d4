"""Numbers over time, in memory that does not grow with how many come in."""

from __future__ import annotations

from array import array

import numpy as np

from damped_consensus_ros.core.dynamics import Array


class Series:
    """Rows of `width` numbers, thinned to one in each `spacing` s.

    The newest is always kept, and so is the first at or after the time `landmark`.
    """

    def __init__(self, width: int, spacing: float, landmark: float = np.inf) -> None:
        self._columns, self._spacing, self._landmark = 1 + width, spacing, landmark
        self._due = -np.inf
        self._kept = array("d")
        self._newest: tuple[float, ...] = ()

    def add(self, time: float, *values: float) -> None:
        """Offer a row that is no older than the last."""
        if time >= self._due:
            self._kept.extend((time, *values))
            self._due, self._newest = time + self._spacing, ()
            if time < self._landmark:
                self._due = min(self._due, self._landmark)
        else:
            self._newest = (time, *values)

    def rows(self) -> tuple[Array, Array]:
        """Return the times (M,) and the values (M, width) that were kept."""
        table = np.append(self._kept, self._newest).reshape(-1, self._columns)
        return table[:, 0], table[:, 1:]

    def at(self, times: Array, gap: float = np.inf) -> Array:
        """Interpolate to (K, width). NaN outside the data, and within gaps longer than `gap` s."""
        return self.resample(self.rows()[1], times, gap)

    def resample(self, values: Array, times: Array, gap: float = np.inf) -> Array:
        """Like `at`, for other values (M, any) that belong to the same rows."""
        known = self.rows()[0]
        if not len(known):
            return np.full((len(times), values.shape[1]), np.nan)
        result = np.column_stack([np.interp(times, known, v, np.nan, np.nan) for v in values.T])
        for index in np.flatnonzero(np.diff(known) > gap + self._spacing):
            result[(times > known[index]) & (times < known[index + 1])] = np.nan
        return result
