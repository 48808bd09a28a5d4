"""The results and every sample of a bag as CSV, streamed row by row."""

from __future__ import annotations

import csv
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from damped_consensus_ros.analysis.samples import CommandSample, StateSample, read_samples
from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.transport.bag.reader import Bag

_RESULTS = "manoeuvre,namespace,outcome,robot,position_error,velocity_error,fuel,cause,detail"
_MOTION = "manoeuvre,robot,stamp,time,x,y,z,vx,vy,vz,heading"
_COMMANDS = "manoeuvre,robot,stamp,time,x,y,z,unit"
_THRUSTS = "manoeuvre,robot,stamp,time,thruster,thrust"
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_spreadsheets(bag: Bag, reviews: Sequence[Review], folder: Path) -> None:
    """Write `results.csv`, `motion.csv` and `commands.csv`. Manoeuvres count from 1.

    If a robot takes a command for each thruster, `thrusts.csv` has those, in N.
    """
    with _sheet(folder / "results.csv", _RESULTS) as write:
        for number, review in enumerate(reviews, 1):
            fault, namespace = review.result.fault, as_text(review.manoeuvre.setup.namespace)
            why = (fault.cause.name.lower(), as_text(fault.detail)) if fault else ("", "")
            for agent in review.result.agents:
                figures = agent.position_error, agent.velocity_error, agent.fuel
                write((number, namespace, review.result.outcome, agent.name, *figures, *why))
    thrusters = any(robot.layout for r in reviews for robot in r.result.scenario.robots)
    with (
        _sheet(folder / "motion.csv", _MOTION) as write_motion,
        _sheet(folder / "commands.csv", _COMMANDS) as write_command,
        _sheet(folder / "thrusts.csv", _THRUSTS) if thrusters else nullcontext(len) as write_thrust,
    ):
        for number, time, sample in _samples(bag, reviews):
            key = number, sample.robot.name, sample.stamp, time
            if isinstance(sample, StateSample):
                velocity = sample.velocity or (None, None, None)
                write_motion((*key, *sample.position, *velocity, sample.heading))
            else:
                write_command((*key, *sample.common, "N" if takes_force(sample.robot) else "m/s"))
                for thruster, thrust in enumerate(sample.thrusts):
                    write_thrust((*key, thruster, thrust))


def as_text(text: str) -> str:
    """Return a cell that no spreadsheet takes for a formula."""
    text = text.replace("\0", "\N{REPLACEMENT CHARACTER}")
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _samples(
    bag: Bag, reviews: Sequence[Review]
) -> Iterator[tuple[int, float, StateSample | CommandSample]]:
    """Yield each sample with the number of its manoeuvre, and the time in s since its start."""
    for setup in dict.fromkeys(review.manoeuvre.setup for review in reviews):
        own = [(n, r.manoeuvre) for n, r in enumerate(reviews, 1) if r.manoeuvre.setup is setup]
        later_requests = [manoeuvre.requested for _, manoeuvre in own[1:]]
        for sample in read_samples(bag, setup, truth=True):
            if isinstance(sample, StateSample | CommandSample):
                number, manoeuvre = own[bisect_right(later_requests, sample.stamp)]
                start = manoeuvre.plans[0].start if manoeuvre.plans else manoeuvre.requested
                yield number, (sample.stamp - start) / SECOND, sample


@contextmanager
def _sheet(path: Path, header: str) -> Iterator[Callable[[Sequence[object]], object]]:
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(header.split(","))
        yield writer.writerow
