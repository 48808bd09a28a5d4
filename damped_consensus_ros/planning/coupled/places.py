"""Which robot takes which place, for the earliest meeting.

Few robots get the exact answer. The assignments are tried from the least sum of squared distances
upwards, so that of equally fast ones that with the straightest paths wins. Each solve yields a
proof that is linear in the places, which strikes out most of the others unsolved.

Many robots get a local search. At a given meeting, a linear assignment relieves the robots that are
closest to their limits, and the meeting is then solved for again.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning.coupled.choice import TieBreak, choose_earliest
from damped_consensus_ros.planning.coupled.earliest import StrandedError, earliest
from damped_consensus_ros.planning.coupled.interior import LOOSE_TOLERANCE, minimise
from damped_consensus_ros.planning.coupled.levels import Closure
from damped_consensus_ros.planning.coupled.meeting import eventually
from damped_consensus_ros.planning.coupled.passage import LONG_WAIT, first_passage
from damped_consensus_ros.planning.coupled.proof import Proof
from damped_consensus_ros.planning.coupled.robots import Mask, Robots
from damped_consensus_ros.planning.coupled.support import decide

Order = NDArray[np.intp]
"""(N,) the index of each robot's place."""

EXHAUSTIVE = 7
"""Up to this many robots, the assignment is the fastest of all."""
GAIN = 1e-10
"""The share of the time that an assignment must save to count as faster."""
SPANS = 3
"""For each doubling of the time, the spans in which proofs about a passage are compared."""
ROUNDS = 24
"""The most meetings that the local search solves for."""
POWER = 8
"""Of the loads that a linear assignment adds up. Higher ones see only the worst robot."""
FULL = 1e-6
"""A load this close to 1 is at the limit."""
NUDGES = (0.05, 0.2, 0.6)
"""The shares of the distance between places by which a stalled search moves the meeting."""


def fastest_order(robots: Robots, places: Array) -> Order:
    """Return the assignment of (N, D) places in m. The first that is tried gives robot i place i.

    The robots' positions are their true ones. If they meet in no assignment, any is returned.
    """
    fleet = _Unassigned(robots, places)
    return _exhaust(fleet) if len(robots) <= EXHAUSTIVE else _descend(fleet, np.arange(len(robots)))


class _Unassigned:
    """Robots, and as many places."""

    def __init__(self, robots: Robots, places: Array) -> None:
        self.robots, self.places = robots, places
        start, end = (points - points.mean(axis=0) for points in (robots.position, places))
        squares = np.square(start[:, None] - end).sum(axis=2)
        self.squares: Array = squares / (squares.max() or 1.0)
        """(N, N) of the distance from each robot to each place, in a unit of their own."""

    def placed(self, order: Order) -> Robots:
        return replace(self.robots, position=self.robots.position - self.places[order])

    def meeting(self, order: Order) -> TieBreak | None:
        try:
            return decide(self.placed(order), choose_earliest).choice
        except StrandedError:
            return None

    def loads(self, meeting: TieBreak, shift: Array | float = 0.0) -> Array:
        """Return (N, N) the share of its limits that a robot needs for each place + `shift`."""
        count = len(self.places)
        pairs = self.robots.take(np.arange(count).repeat(count))
        position = pairs.position - np.tile(self.places + shift, (count, 1))
        return meeting.load(replace(pairs, position=position)).reshape(count, count)


def _exhaust(fleet: _Unassigned) -> Order:
    robots = np.arange(len(fleet.places))
    orders = np.array(list(permutations(robots)))
    orders = orders[np.argsort(fleet.squares[robots, orders].sum(axis=1).round(9), kind="stable")]
    best: Order = orders[0]
    time = math.inf
    proofs: list[tuple[Order, Proof]] = []
    unproved = np.ones((len(orders), 1), dtype=bool)
    while len(orders):
        order, orders, unproved = orders[0], orders[1:], unproved[1:]
        found: list[Proof] = []
        sooner = _time(fleet.placed(order), time, found, first=not proofs)
        fresh = [(order, proof) for proof in found]
        proofs += fresh
        if sooner < time * (1 - GAIN):
            best, time = order, sooner
            if time == 0.0:
                break
            if fleet.robots.passing:  # its proofs hold for spans of time, which have just changed
                fresh, unproved = proofs, np.ones((len(orders), 1), dtype=bool)
        for source, proof in fresh:
            # Robots that can meet by some time can also meet at it, unless they are passing.
            instants = _instants(proofs[0][1].time, time) if fleet.robots.passing else [proof.time]
            unproved = unproved & ~_struck(fleet, orders, source, proof, instants)
            left = unproved.any(axis=1)
            orders, unproved = orders[left], unproved[left]
    return best


def _time(robots: Robots, limit: float, proofs: list[Proof], first: bool) -> float:
    """Return the earliest time in s, or any from `limit` on if it is no less. Add to `proofs`."""
    if robots.have_met():
        return 0.0
    robots = robots.seen_from(robots.origin())
    with suppress(StrandedError):
        if robots.passing:
            return first_passage(robots, proofs, limit * (1 - GAIN))[0].programme.time
        if not first:
            programme = Closure(robots, limit)
            point, residual = minimise(programme, programme.start())
            if residual <= LOOSE_TOLERANCE and point.x[-1] <= 1 + GAIN:
                proofs.append(Proof(programme, point))
                return limit
        programme, point, _ = earliest(robots)
        proofs.append(Proof(programme, point))
        return programme.time
    if first and not robots.passing:
        return _time(robots, limit, proofs, first=False)
    return math.inf


def _instants(early: float, limit: float) -> list[float]:
    """Return times in s from next to nothing up to `limit`, that are dense from `early` on."""
    last = min(limit, LONG_WAIT * early)
    first = min(early, last) / 8
    dense = np.geomspace(first, last, math.ceil(SPANS * math.log2(last / first)))
    return [GAIN * first, *dense.tolist()]


def _struck(
    fleet: _Unassigned, orders: Order, source: Order, proof: Proof, instants: list[float]
) -> Mask:
    """Return (orders, spans): where a proof that was made for `source` rules out a meeting."""
    moves = fleet.places[source][:, None] - fleet.places
    changes = np.einsum("ijd,tid->ijt", moves, [proof.slopes(each) for each in instants])
    surplus = changes[np.arange(len(source)), orders].sum(axis=1)
    short: Mask = surplus + [proof.surplus(each) for each in instants] <= GAIN
    return short[:, 1:] & short[:, :-1] if len(instants) > 1 else short


def _descend(fleet: _Unassigned, order: Order) -> Order:
    meeting = fleet.meeting(order)
    if meeting is None:  # the search on just enough fuel seeks the assignment that needs least
        enough = 1.02 * eventually(fleet.placed(order)).choice.most_fuel
        topped_up = replace(fleet.robots, fuel=np.maximum(fleet.robots.fuel, enough))
        relaxed = _Unassigned(topped_up, fleet.places)
        order = _descend(relaxed, order) if relaxed.meeting(order) else order
        if (meeting := fleet.meeting(order)) is None:
            return order
    nudges, tried = _nudges(fleet), {order.tobytes()}
    untried = list(nudges)
    while untried and len(tried) < ROUNDS and meeting.time > 0.0:
        loads = fleet.loads(meeting, untried.pop(0))
        candidate = _assign(np.minimum(loads, 2.0) ** POWER + len(order) * (loads > 1 - FULL))
        if candidate.tobytes() in tried:
            continue
        tried.add(candidate.tobytes())
        found = fleet.meeting(candidate)
        if found and found.time < meeting.time * (1 - GAIN):
            order, meeting, untried = candidate, found, list(nudges)
    return order if meeting.time == 0.0 else _straighten(fleet, order, meeting)


def _straighten(fleet: _Unassigned, order: Order, meeting: TieBreak) -> Order:
    """Return the assignment with the least squared distances of those that make this meeting."""
    allowed = fleet.loads(meeting) <= 1.0
    allowed[np.arange(len(order)), order] = True
    return _assign(np.where(allowed, fleet.squares, math.inf))


def _nudges(fleet: _Unassigned) -> list[Array]:
    """Return shifts of the meeting in m: none, then both ways along each of a robot's axes."""
    robots, places = fleet.robots, fleet.places
    axes = np.eye(places.shape[1]) if robots.frames is None else robots.frames[0]
    if robots.destination is not None:
        return [0.0 * axes[0]]
    spacing = np.linalg.norm(places[1:] - places[0], axis=1).min()
    steps = (sign * share * spacing for share in NUDGES for sign in (1, -1))
    return [0.0 * axes[0], *(step * axis for step in steps for axis in axes)]


def _assign(cost: Array) -> Order:
    from scipy.optimize import linear_sum_assignment

    order: Order = linear_sum_assignment(cost)[1]
    return order
