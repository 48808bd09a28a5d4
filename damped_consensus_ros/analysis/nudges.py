"""What each of a robot's nudges did, by least squares."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.control.conventions import from_sensor
from damped_consensus_ros.control.frames import lean_of, to_common, turn
from damped_consensus_ros.control.lag import Lag
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.control.motion import advance
from damped_consensus_ros.control.nudge import YAW, Trace
from damped_consensus_ros.core.dynamics import Array, glide, push
from damped_consensus_ros.core.signals import SECOND, Vector
from damped_consensus_ros.scenario import Robot

LAGS = (0.0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7, 1.0)
"""s, those that are tried."""


class Answer(NamedTuple):
    """The motion that one nudge gave, as a multiple of what it should have."""

    motion: Vector
    """(3,), on the axes of the commands. In yaw, the turn is the third."""
    doubt: float
    """Its standard deviation."""
    lag: float
    """s."""
    one_way: int
    """+1 or −1 if only commands of that sign had an effect, or else 0."""
    lean: float
    """rad."""


def effect_of(trace: Trace, robot: Robot) -> Answer:
    """Fit the model's motion, with any drift, to a nudge as this robot's keys would read it."""
    seen = [from_sensor(each, robot.odometry) for each in trace.seen]
    fixes = [to_common(each, robot) for each in seen]
    epoch, yaw = trace.told[0][0], trace.axis == YAW
    times = np.array([(each.stamp - epoch) / SECOND for each in seen])
    headings = np.unwrap([fix.heading for fix in fixes])
    values = np.outer(headings, (0, 0, 1)) if yaw else np.array([fix.position for fix in fixes])
    b = (robot.yaw_drag or 0.0) / robot.inertia if yaw else robot.drag / robot.mass
    told = np.array([((instant - epoch) / SECOND, value) for instant, value in trace.told]).T
    drift = [np.ones_like(times), glide(b, times), push(b, times)][: 3 if takes_force(robot) else 1]

    def fit(lag: float, *parts: Array) -> tuple[float, Array, float]:
        models = [
            _model(told[0], part, times, b if takes_force(robot) else None, lag) for part in parts
        ]
        design = np.column_stack(models + drift)
        inverse = np.linalg.pinv(design)
        misfit = float(np.square(design @ (inverse @ values) - values).sum())
        scatter = math.sqrt(misfit / max(len(times) - design.shape[1], 1))
        return misfit, inverse[: len(parts)] @ values, scatter * float(np.linalg.norm(inverse[0]))

    (misfit, (motion,), doubt), lag = min(
        ((fit(lag, told[1]), lag) for lag in LAGS), key=lambda found: found[0][0]
    )
    apart, halves, _ = fit(robot.lag, np.maximum(told[1], 0), np.minimum(told[1], 0))
    forward, backward = np.linalg.norm(halves, axis=1).tolist()
    lopsided = (
        told[1].min() < 0
        and apart < misfit / 2
        and min(forward, backward) < max(forward, backward) / 4
    )
    if not yaw and robot.command.frame == "body":
        motion = np.array(turn(motion.tolist(), -float(headings.mean())))
    one_way = lopsided * (1 if forward > backward else -1)
    return Answer(tuple(motion.tolist()), doubt, lag, one_way, lean_of(seen[0].orientation))


def _model(instants: Array, told: Array, times: Array, b: float | None, lag: float) -> Array:
    """Return the way gone by `times`. Without a drag rate `b`, the commands are velocities."""
    thrusters, way, speed = Lag(lag, 1), [0.0], [0.0]
    for dt, wanted in zip(np.diff(instants).tolist(), told.tolist(), strict=False):
        given = thrusters.follow([wanted], dt)
        if b is None:
            way.append(way[-1] + given[0] * dt)
        else:
            (position,), (speed[0],) = advance(way[-1:], speed, given, b, dt)
            way.append(position)
    return np.asarray(np.interp(times, instants, way))
