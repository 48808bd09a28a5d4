"""From a robot's nudges to what is wrong with it, and the scenario keys that would correct that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, median
from typing import Any

from damped_consensus_ros.analysis.nudges import Answer, effect_of
from damped_consensus_ros.control.frames import wrap
from damped_consensus_ros.control.loop import LEAST_GAIN
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.control.nudge import YAW, Trace
from damped_consensus_ros.control.readiness import MAX_LEAN
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.axes import SAME, Axes, handedness, to_ours, written

NAMES = ("x", "y", "z", "yaw")
SIGMAS = 4.0
ASKEW = math.radians(10)
"""A smaller turn is left to the feedback."""
GAINS = (0.7, 1.4)
"""So are thrusters whose gain is within these."""
LATE = 0.08
"""s. So is a smaller error in the lag."""
UPRIGHT: tuple[Axes, ...] = tuple(
    tuple(text.split())
    for text in ("x y z", "x -z y", "x z y", "x -y -z", "x z -y", "y z x", "y -z -x")
)
"""A convention for each axis that may point up, and the left-handed one with y up."""


@dataclass
class Findings:
    """What the nudges showed of one robot."""

    effects: dict[str, Answer]
    """By the name of the axis, as the scenario's present keys read them."""
    problems: list[str] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)
    """The robot's keys that would correct them, nested as in a scenario."""

    def propose(self, problem: str, path: str, value: object) -> None:
        """Note a problem, and the value for a key such as `odometry.axes`."""
        self.problems += [problem] if problem else []
        *blocks, name = path.split(".")
        (self.keys.setdefault(blocks[0], {}) if blocks else self.keys)[name] = value


def examine(traces: Sequence[Trace], robot: Robot) -> Findings:
    """Return what is wrong with a robot's axes, signs, thrust and lag."""
    effects = {trace.axis: effect_of(trace, robot) for trace in traces}
    named = {NAMES[axis]: effect for axis, effect in effects.items()}
    if _is_upright(effects):
        return _judge(Findings(named), effects, robot)
    options = []
    for other in _other_conventions(robot):
        effects = {}
        for trace in traces:
            effects[trace.axis] = effect_of(trace, other)
            if not _is_upright(effects):
                break
        else:
            found, odometry = Findings(named), other.odometry
            found.propose("its odometry does not have z up", "odometry.axes", list(odometry.axes))
            if odometry.body_axes or robot.odometry.body_axes:
                found.propose("", "odometry.body_axes", list(odometry.body_axes or odometry.axes))
            if len(_judge(found, effects, other).problems) == 1:
                return found
            options.append(found)
    tilted = Findings(named, ["it leans, or moves out of the plane: level the tracker's frame"])
    return min(options, key=lambda found: len(found.problems), default=tilted)


def _other_conventions(robot: Robot) -> Iterator[Robot]:
    for body in (None, *UPRIGHT):
        for axes in UPRIGHT:
            if body is None or (body != axes and handedness(body) == handedness(axes)):
                yield replace(robot, odometry=replace(robot.odometry, axes=axes, body_axes=body))


def _is_upright(effects: Mapping[int, Answer]) -> bool:
    return all(
        effect.lean <= MAX_LEAN
        and (axis > 1 or abs(effect.motion[2]) < LEAST_GAIN + SIGMAS * effect.doubt)
        for axis, effect in effects.items()
    )


def _judge(found: Findings, effects: Mapping[int, Answer], robot: Robot) -> Findings:
    working = {}
    for axis, effect in effects.items():
        name, size = NAMES[axis], math.hypot(*effect.motion)
        # An inertia is often only guessed, so in yaw any clear turn will do.
        if size < SIGMAS * effect.doubt + (0.02 if axis == YAW else LEAST_GAIN / 2):
            found.problems.append(
                f"it does not answer in {name}: a thruster is dead or off, or the robot is held"
            )
        elif effect.one_way:
            sign = "−" if effect.one_way > 0 else "+"
            found.problems.append(f"it does not answer in {sign}{name}: a thruster is dead")
        else:
            working[axis] = effect
    _judge_directions(found, working, robot)
    _judge_strength(found, working, robot)
    return found


def _judge_directions(found: Findings, effects: Mapping[int, Answer], robot: Robot) -> None:
    angles = {i: math.atan2(e.motion[1], e.motion[0]) for i, e in effects.items() if i < 2}
    mirrored = len(angles) == 2 and wrap(angles[1] - angles[0]) < 0
    turned = angles.get(0, angles.get(1, math.pi / 2) - math.pi / 2)
    backwards = [NAMES[i] for i in (2, YAW) if i in effects and effects[i].motion[2] < 0]
    problems = [f"it answers backwards in {name}" for name in backwards]
    axes = ["x", "y", "-z" if backwards else "z"]
    quarters = round(turned / (math.pi / 2))
    if mirrored or (quarters and robot.command.frame == "world"):
        # Our axis i is the command's axis that moves the robot along i.
        cos, sin = round(math.cos(quarters * math.pi / 2)), round(math.sin(quarters * math.pi / 2))
        columns = (cos, sin), ((sin, -cos) if mirrored else (-sin, cos))
        for name, column in zip("xy", columns, strict=True):
            axes[abs(column[1])] = name if sum(column) > 0 else f"-{name}"
        kind = "turned" if not mirrored else "swapped" if quarters % 2 else "mirrored"
        problems.insert(0, f"its x and y are {kind}")
        turned -= quarters * math.pi / 2
    if problems and robot.layout:
        found.problems.append(f"{', and '.join(problems)}: correct command.thrusters")
    elif problems:
        if mirrored and backwards:
            problems[-1] += (
                " (if it is the odometry that has z down, set odometry.axes: "
                f"{written(UPRIGHT[3])} instead, and check again)"
            )
        found.problems += problems
        found.propose("", "command.axes", _through(tuple(axes), robot.command.axes))
    if abs(turned) > ASKEW + SIGMAS * max((effects[i].doubt for i in angles), default=0.0):
        problem = f"it moves {math.degrees(turned):.0f}° from the way that it thrusts"
        if robot.command.frame == "world":
            heading = (robot.odometry.origin.heading if robot.odometry.origin else 0.0) - turned
            found.propose(problem, "odometry.origin", {"heading": round(wrap(heading), 2)})
        else:
            heading = wrap(robot.odometry.body_heading + turned)
            found.propose(problem, "odometry.body_heading", round(heading, 2))


def _judge_strength(found: Findings, effects: Mapping[int, Answer], robot: Robot) -> None:
    linear = [e for axis, e in effects.items() if axis != YAW and not (axis and robot.sway_mass)]
    if not linear:
        return
    gain, doubt = fmean(math.hypot(*e.motion) for e in linear), max(e.doubt for e in linear)
    if not GAINS[0] - SIGMAS * doubt < gain < GAINS[1] + SIGMAS * doubt:
        problem = f"it moves {gain:.2g} times as far as it should"
        if takes_force(robot):
            problem += " (`damped-consensus identify` measures mass and drag together)"
            found.propose(problem, "mass", float(f"{robot.mass / gain:.2g}"))
        else:
            found.problems.append(f"{problem}: check the base's units, and odometry.scale")
    if abs((lag := median(e.lag for e in linear)) - robot.lag) > LATE:
        found.propose(f"it answers with a lag of about {lag:.2g} s", "lag", round(lag, 2))


def _through(correction: Axes, present: Axes) -> list[str]:
    """Return the axes that apply a correction on top of the present ones."""
    numbers = to_ours(correction, to_ours(present, (1, 2, 3)))
    return ["-" * (number < 0) + SAME[abs(round(number)) - 1] for number in numbers]
