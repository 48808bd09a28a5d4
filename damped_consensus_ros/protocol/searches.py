"""The two ways in which robots share the search for the meeting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from heapq import nlargest
from itertools import combinations, islice
from typing import Protocol

import numpy as np

from damped_consensus_ros.core.records import Meeting, Offer
from damped_consensus_ros.manoeuvre.plans import Method, make_fleet, solve_offers
from damped_consensus_ros.protocol.messages import Candidate
from damped_consensus_ros.scenario import Scenario

ALIKE = 1e-6
"""Meetings that differ by more, absolutely and relatively, cannot be a tie."""


class Search(Protocol):
    """One robot's part of a search."""

    def improve(self, candidates: Sequence[Candidate]) -> Candidate | None:
        """Return the best that follows from the candidates and this robot's own part.

        The result is never worse than any candidate, and of equals every robot picks the same.
        """


class Triplets:
    """The paper's scheme: each robot solves its share of the triplets, and the slowest wins."""

    def __init__(self, scenario: Scenario, offers: Sequence[Offer], index: int) -> None:
        count = len(offers)
        share = islice(combinations(offers, min(3, count)), index, None, count)
        solved = (_solve(scenario, triplet, "triplets") for triplet in share)
        self._own = nlargest(1, (Candidate(found.meeting) for found in solved), key=_rank)

    def improve(self, candidates: Sequence[Candidate]) -> Candidate | None:
        return max([*self._own, *candidates], key=_rank, default=None)


class Neighbours:
    """Constraints consensus: solve for oneself and the few robots that bind the candidates."""

    def __init__(self, scenario: Scenario, offer: Offer) -> None:
        self._scenario = scenario
        self._offer = offer
        self._pool: tuple[Offer, ...] = ()
        self._solved: Candidate
        self._standing: dict[Candidate, bool] = {}

    def improve(self, candidates: Sequence[Candidate]) -> Candidate:
        offers = {self._offer, *(offer for known in candidates for offer in known.support)}
        pool = tuple(sorted(offers, key=lambda offer: offer.name))
        if pool != self._pool:
            self._pool, self._solved = pool, _solve(self._scenario, pool, "fast")
            self._standing.clear()
        for known in set(candidates) - self._standing.keys():
            self._standing[known] = self._stands(known)
        # Ties and twins give one meeting several supports. Keeping a candidate that still stands,
        # and the same one of several, is what lets every robot end on identical numbers.
        return min(filter(self._standing.get, candidates), key=_rank, default=self._solved)

    def _stands(self, known: Candidate) -> bool:
        """Whether no robot of the pool, which holds `known`'s support, objects to it."""
        if set(self._solved.support) <= set(known.support):
            return True
        if not _alike(known.meeting, self._solved.meeting):
            return False
        from damped_consensus_ros.planning.coupled import suffices  # SciPy is slow to import

        scenario, some = self._scenario, map(self._pool.index, known.support)
        place = None if scenario.destination is None else np.array(scenario.destination)
        return suffices(make_fleet(scenario, self._pool), some, scenario.deadline, place)


def levelled(offers: Sequence[Offer]) -> tuple[Offer, ...]:
    """Return the offers with the least thrust/mass and fuel of them all, as `Triplets` needs.

    Identical robots offer unequal limits once they differ in heading, or in the fuel left.
    """
    weakest, fuel = min(o.max_thrust / o.mass for o in offers), min(o.fuel for o in offers)
    return tuple(
        replace(o, max_thrust=o.max_thrust * (weakest / (o.max_thrust / o.mass)), fuel=fuel)
        for o in offers
    )


def _solve(scenario: Scenario, offers: Sequence[Offer], method: Method) -> Candidate:
    plan = solve_offers(scenario, offers, method=method)
    meeting = Meeting(
        float(plan.time),
        tuple(plan.position.tolist()),
        tuple(plan.velocity.tolist()),
        tuple(offers[robot].name for robot in plan.binding),
    )
    return Candidate(meeting, tuple(offers[robot] for robot in sorted(plan.support)))


def _numbers(meeting: Meeting) -> tuple[float, ...]:
    return (meeting.time, *meeting.position, *meeting.velocity)


def _rank(candidate: Candidate) -> tuple[tuple[float, ...], tuple[str, ...], list[str]]:
    """Order candidates totally: by time, then by a fixed tie-break."""
    meeting = candidate.meeting
    return _numbers(meeting), meeting.binding, [offer.name for offer in candidate.support]


def _alike(one: Meeting, other: Meeting) -> bool:
    return all(
        math.isclose(a, b, rel_tol=ALIKE, abs_tol=ALIKE)
        for a, b in zip(_numbers(one), _numbers(other), strict=True)
    )
