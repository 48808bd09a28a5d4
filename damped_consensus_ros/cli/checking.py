"""The part of `check` that needs ROS: listen to all the robots, then nudge each in turn."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from damped_consensus_ros.analysis.corrections import examine
from damped_consensus_ros.analysis.nudges import Answer
from damped_consensus_ros.cli.watch import interruption
from damped_consensus_ros.control.nudge import Nudger
from damped_consensus_ros.control.survey import Quality
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.nodes import processes
from damped_consensus_ros.nodes.checker import Checker
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.protocol.origins import own_origins
from damped_consensus_ros.scenario import Robot

SURVEY = 2.0
"""s of listening, which is also the time for other nodes to be discovered."""
PATIENCE = 10.0
"""s more for sensors and guards that are slow to appear."""


@dataclass
class Checkup:
    """All that was found of one robot."""

    name: str
    quality: Quality | None
    problems: list[str]
    effects: dict[str, Answer] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)


def check_robots(
    setup: processes.Setup, robots: Sequence[Robot], sim_time: bool, may_nudge: Callable[[], bool]
) -> list[Checkup]:
    """Check the robots. `may_nudge` is asked once, if any of them is fit to be moved."""
    with Checker(setup.scenario, robots, "/" + setup.namespace.strip("/"), sim_time) as checker:
        nudgers = list(checker.nudgers.values())
        checker.listen(SURVEY, until=lambda: not [checker.wiring(robot) for robot in robots])
        if flown := [robot.name for robot in robots if checker.has_agent(robot)]:
            raise InvalidInputError(f"an agent is running for {', '.join(flown)}: stop it first")
        with Supervisor([processes.guard(setup, [r.name for r in robots], sim_time=sim_time)]):
            checker.listen(PATIENCE, lambda: all(_is_heard(checker, each) for each in nudgers))
            checkups = [_listen_to(checker, nudger) for nudger in nudgers]
            shared = own_origins(setup.scenario, _sightings(nudgers))
            checkups[0].problems += [shared] if shared else []
            fit = [_is_heard(checker, nudger) for nudger in nudgers]
            if any(fit) and may_nudge():
                with interruption() as interrupted:
                    for nudger, checkup, heard in zip(nudgers, checkups, fit, strict=True):
                        if heard and not interrupted.is_set():
                            _nudge(checker, nudger, checkup, interrupted.is_set, not shared)
    return checkups


def _is_heard(checker: Checker, nudger: Nudger) -> bool:
    navigator = nudger.navigator
    surveyed = navigator.survey.quality() and not navigator.problem(checker.now())
    return not checker.wiring(nudger.robot) and bool(surveyed) and navigator.settled


def _listen_to(checker: Checker, nudger: Nudger) -> Checkup:
    found = checker.wiring(nudger.robot), nudger.navigator.objection(checker.now())
    return Checkup(nudger.robot.name, nudger.navigator.survey.quality(), list(filter(None, found)))


def _sightings(nudgers: Iterable[Nudger]) -> list[tuple[str, str, Sequence[float]]]:
    return [
        (nudger.robot.name, nudger.navigator.last.frame, nudger.navigator.survey.position)
        for nudger in nudgers
        if nudger.navigator.last
    ]


def _nudge(
    checker: Checker,
    nudger: Nudger,
    checkup: Checkup,
    interrupted: Callable[[], bool],
    one_frame: bool,
) -> None:
    checker.listen(SURVEY / 4)  # what came during the prompt is old by now
    if checkup.quality is None:
        return
    if one_frame and (neighbour := _in_the_way(checker, nudger, nudger.room(checkup.quality))):
        checkup.problems.append(f"it is too close to {neighbour} to be nudged: move it")
        return
    print(f"Nudging {checkup.name}", file=sys.stderr, flush=True)
    nudger.begin(checkup.quality)
    checker.nudge(nudger, interrupted)
    findings = examine(nudger.traces, nudger.robot)
    checkup.effects, checkup.keys = findings.effects, findings.keys
    checkup.problems += findings.problems
    checkup.problems += [f"the nudges were cut short: {nudger.stopped}"] if nudger.stopped else []


def _in_the_way(checker: Checker, nudger: Nudger, room: float) -> str | None:
    """Return the name of anything that a nudge could run into."""
    scenario, robot, here = nudger.scenario, nudger.robot, nudger.navigator.survey.position
    room += robot.radius
    for name, _, there in _sightings(checker.nudgers.values()):
        if name != robot.name and math.dist(here, there) < room + scenario.robot(name).radius:
            return name
    if any(obstacle.distance(here)[0] < room for obstacle in scenario.obstacles):
        return "an obstacle"
    if arena := scenario.arena:
        edges = zip(here, arena.min, arena.max, strict=True)
        if 0 <= min(min(p - low, high - p) for p, low, high in edges) < room:
            return "the arena's edge"
    return None
