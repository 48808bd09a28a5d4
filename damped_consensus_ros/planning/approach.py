"""The closest approach of a fleet in continuous time, by branch and bound.

Over a span h, a curve whose acceleration is at most A strays from its chord by at most A·h²/8.
The chord of two robots' relative path therefore bounds their distance over the whole span, and
only the acceleration along the line from the origin to the chord's nearest point counts towards A.
Spans that cannot beat the best approach so far are dropped, and the others are halved.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.trajectory import Indices, Trajectory

SLICES = 48
"""Equal spans of the manoeuvre, in each of which a k-d tree proposes the pairs."""
MAX_HALVINGS = 52
"""After this many, a span is one floating-point step long."""
FEW_SPANS = 10_000
"""Up to about this many spans, it is quicker to start from every pair."""
BATCH = 50_000
"""Pairs that are refined at once, which bounds the memory."""

RESOLUTION = 1e-9
"""m. Distances that differ by less count as equal."""
POSITION_ROUNDING = 1e-14
"""The share of the largest coordinate that is added to that, for fleets far from the origin."""

_TINY = 1e-150
"""Stands in for a length of zero in a division."""


class Approach(NamedTuple):
    """The instant at which two robots' outlines are nearest."""

    gap: float
    """Between the outlines, in m; negative if they overlap."""
    distance: float
    """Between the centres, in m."""
    time: float
    """Since the start, in s."""
    robots: tuple[int, int]
    """The indices of the two robots."""


class _Spans(NamedTuple):
    """Pairs of robots, each with a span of time; all of shape (M,)."""

    i: Indices
    j: Indices
    start: Array
    end: Array


def resolution(paths: Trajectory) -> float:
    """Return the m below which distances along these paths cannot be told apart."""
    return RESOLUTION + POSITION_ROUNDING * float(np.abs(paths.positions).max())


def find_closest(paths: Trajectory, radius: Array, below: float = np.inf) -> Approach:
    """Return the least gap among two or more robots until the arrival, to `resolution`.

    If none is `below` some m, which is quicker to tell, only that number is returned as the gap.
    """
    search = _Search(paths, radius, below)
    if len(radius) ** 2 * paths.knots.shape[1] <= FEW_SPANS:
        i, j = np.triu_indices(len(radius), 1)
        search.try_nearest(0.0, paths.positions[:, 0])
        search.refine(_cut(paths, i, j, 0.0, paths.knots[0, -1]))
        return search.best
    everyone = np.arange(len(radius))
    times = np.linspace(0.0, paths.knots[0, -1], SLICES + 1)
    frames = [paths.at(everyone, np.full(len(radius), t))[0] for t in times]
    for t, position in zip(times, frames, strict=True):
        search.try_nearest(t, position)
    deepest = -np.sort(radius)[-2:].sum() + resolution(paths)
    for (start, before), (end, after) in pairwise(zip(times, frames, strict=True)):
        if search.best.gap <= deepest:
            break
        i, j = search.candidates(before, after, end - start)
        for at in range(0, len(i), BATCH):
            search.refine(_cut(paths, i[at : at + BATCH], j[at : at + BATCH], start, end))
    return search.best


class _Search:
    """The best approach so far, and the steps that improve on it."""

    def __init__(self, paths: Trajectory, radius: Array, below: float) -> None:
        self._paths = paths
        self._radius = radius
        self._resolution = resolution(paths)
        self._hardest = _norm(paths.push - paths.b[:, None, None] * paths.velocities).max(axis=1)
        self.best = Approach(below, np.inf, 0.0, (0, 1))

    def try_nearest(self, t: float, position: Array) -> None:
        """Start from each robot's nearest neighbour at one instant."""
        from scipy.spatial import cKDTree

        distance, nearest = cKDTree(position).query(position, k=2)
        i = np.arange(len(position))
        j = np.where(nearest[:, 1] == i, nearest[:, 0], nearest[:, 1])  # a twin may come first
        self._keep(i, j, np.full(len(i), t), distance[:, 1])

    def candidates(self, before: Array, after: Array, span: float) -> tuple[Indices, Indices]:
        """Return the pairs that may come closer than the best, given all positions at both ends."""
        from scipy.spatial import cKDTree

        reach = self._radius + self._hardest * span**2 / 8
        move = after - before
        sweep = _norm(move - move.mean(axis=0)) / 2  # what all robots share changes no distance
        within = max(0.0, 2 * (reach + sweep).max() + self.best.gap)
        i, j = cKDTree((before + after) / 2).query_pairs(within, output_type="ndarray").T
        nearest, _ = _chord(before[i] - before[j], after[i] - after[j])
        near = _norm(nearest) - reach[i] - reach[j] < self.best.gap
        return i[near], j[near]

    def refine(self, spans: _Spans) -> None:
        """Settle spans in which neither robot switches its thrust."""
        for _ in range(MAX_HALVINGS):
            if not len(spans.i):
                return
            least = self._bound(spans)
            i, j, start, end = (row[least < self.best.gap - self._resolution] for row in spans)
            middle = (start + end) / 2
            spans = _Spans(
                np.tile(i, 2), np.tile(j, 2), np.append(start, middle), np.append(middle, end)
            )

    def _bound(self, spans: _Spans) -> Array:
        """Try each span where its chord is nearest, and return a lower bound of its gap."""
        paths, (i, j, start, end) = self._paths, spans
        span = end - start
        (from_i, pull_i), (from_j, pull_j) = self._moving(i, start), self._moving(j, start)
        nearest, fraction = _chord(from_i - from_j, self._between(i, j, end))
        t = start + fraction * span
        self._keep(i, j, t, _norm(self._between(i, j, t)))
        distance = _norm(nearest)
        outward = nearest / np.maximum(distance, _TINY)[:, None]
        out_i, out_j = (pull_i * outward).sum(axis=1), (pull_j * outward).sum(axis=1)
        # Each acceleration decays at its robot's own rate, so their difference can grow.
        drift = np.minimum(1.0, np.abs(paths.b[i] - paths.b[j]) * span)
        bend = np.maximum(0.0, out_i - out_j) + drift * np.minimum(np.abs(out_i), np.abs(out_j))
        least: Array = np.maximum(0.0, distance - bend * span**2 / 8)
        return least - self._radius[i] - self._radius[j]

    def _moving(self, robots: Indices, t: Array) -> tuple[Array, Array]:
        """Return positions, and accelerations, which decay as exp(−bt) until the next knot."""
        position, velocity, push = self._paths.at(robots, t)
        return position, push - self._paths.b[robots, None] * velocity

    def _between(self, i: Indices, j: Indices, t: Array) -> Array:
        return self._paths.at(i, t)[0] - self._paths.at(j, t)[0]

    def _keep(self, i: Indices, j: Indices, t: Array, distance: Array) -> None:
        gap = distance - self._radius[i] - self._radius[j]
        k = gap.argmin()
        if gap[k] < self.best.gap:
            pair = (int(min(i[k], j[k])), int(max(i[k], j[k])))
            self.best = Approach(float(gap[k]), float(distance[k]), float(t[k]), pair)


def _cut(paths: Trajectory, i: Indices, j: Indices, start: float, end: float) -> _Spans:
    """Split each pair's span at the knots of both robots."""
    knots = np.sort(np.clip(np.hstack([paths.knots[i], paths.knots[j]]), start, end))
    pair, piece = np.nonzero(np.diff(knots) > 0)
    return _Spans(i[pair], j[pair], knots[pair, piece], knots[pair, piece + 1])


def _chord(first: Array, last: Array) -> tuple[Array, Array]:
    """Return each segment's point nearest to the origin, and how far along it is, in [0, 1]."""
    step = last - first
    square = np.maximum((step * step).sum(axis=1), _TINY)
    fraction = np.clip(-(first * step).sum(axis=1), 0.0, square) / square
    return first + fraction[:, None] * step, fraction


def _norm(vectors: Array) -> Array:
    length: Array = np.sqrt((vectors * vectors).sum(axis=-1))
    return length
