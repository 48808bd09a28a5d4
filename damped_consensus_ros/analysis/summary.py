"""Judge each manoeuvre of a bag, from the bag alone."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

from damped_consensus_ros.analysis.manoeuvres import Manoeuvre, find_manoeuvres
from damped_consensus_ros.analysis.samples import read_samples
from damped_consensus_ros.analysis.setups import RecordedFleet, find_setups
from damped_consensus_ros.analysis.tracks import Track
from damped_consensus_ros.protocol.result import Arrival, Result, judge
from damped_consensus_ros.transport.bag.reader import Bag
from damped_consensus_ros.transport.errors import NoManoeuvreError, reading
from damped_consensus_ros.transport.topics import FLEET


@dataclass(frozen=True)
class Review:
    """A manoeuvre, what each robot did in it, and the verdict."""

    manoeuvre: Manoeuvre
    tracks: tuple[Track, ...]
    """In the scenario's order; empty if nobody moved."""
    result: Result


def review(bag: Bag) -> list[Review]:
    """Return a review of every manoeuvre, fleet by fleet, in the order requested.

    A bag without one is a `NoManoeuvreError` that lists what it does hold.
    """
    with reading(bag.path):
        setups = find_setups(bag)
        if reviews := [each for setup in setups for each in _review_fleet(bag, setup)]:
            return reviews
    why = "no start was requested" if setups else f"it has no message on {FLEET.name}"
    cut = ", and it was cut short" if bag.cut_short else ""
    raise NoManoeuvreError(
        f"{bag.path} holds no manoeuvre: {why}{cut}. It holds:\n{bag.contents()}"
    )


def _review_fleet(bag: Bag, setup: RecordedFleet) -> list[Review]:
    manoeuvres = find_manoeuvres(bag, setup)
    tracks = [
        {robot.name: Track(manoeuvre, robot) for robot in manoeuvre.task.robots if manoeuvre.plans}
        for manoeuvre in manoeuvres
    ]
    if any(tracks):
        later_requests = [manoeuvre.requested for manoeuvre in manoeuvres[1:]]
        for sample in read_samples(bag, setup, truth=True):
            if track := tracks[bisect_right(later_requests, sample.stamp)].get(sample.robot.name):
                track.add(sample)
    return [_judge(f, tuple(t.values())) for f, t in zip(manoeuvres, tracks, strict=True)]


def _judge(manoeuvre: Manoeuvre, tracks: tuple[Track, ...]) -> Review:
    scenario = manoeuvre.task
    if manoeuvre.plans:
        arrivals = tuple(track.arrival() for track in tracks)
    else:
        arrivals = tuple(Arrival(name, None, None, 0.0) for name in scenario.names)
    return Review(manoeuvre, tracks, judge(scenario, manoeuvre.plans, arrivals, manoeuvre.fault))
