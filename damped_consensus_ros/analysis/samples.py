"""Stream what each robot did from a bag: its motion, its commands and its fuel gauge.

    with open_bag(path) as bag:
        for setup in find_setups(bag):
            for sample in read_samples(bag, setup):
                ...

Each robot's samples of one kind come in the order of their stamps, which are in ns.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from damped_consensus_ros.analysis.setups import RecordedFleet
from damped_consensus_ros.control.frames import Fix, heading_of, to_common, turn
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.signals import Measurement, Vector
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.transport import decode
from damped_consensus_ros.transport.bag.reader import Bag
from damped_consensus_ros.transport.topics import CLOCK, robot_topics


class StateSample(NamedTuple):
    """Where a robot was, in the common frame."""

    robot: Robot
    stamp: int
    position: Vector
    """m, (3,)."""
    velocity: Vector | None
    """m/s, (3,). None if only the pose was measured."""
    heading: float
    """rad."""


class CommandSample(NamedTuple):
    """A command, held until the robot's next. An unstamped one has the time of its recording."""

    robot: Robot
    stamp: int
    linear: Vector
    """N, or m/s for a base, (3,), in the frame that the robot's `command.frame` names."""
    common: Vector
    """The same in the common frame, by the heading that was last measured."""
    thrusts: Vector = ()
    """N, of each of the robot's `command.thrusters`."""


class FuelSample(NamedTuple):
    """The fuel that a robot says it has used in a manoeuvre, in s at full thrust."""

    robot: Robot
    stamp: int
    manoeuvre: int
    fuel: float


Sample = StateSample | CommandSample | FuelSample


def read_samples(bag: Bag, setup: RecordedFleet, *, truth: bool = False) -> Iterator[Sample]:
    """Yield one fleet's samples. With `truth`, a simulator's exact states replace the odometry.

    Samples that are not finite or come out of order are left out, as is repeated odometry.
    """
    routes: dict[str, Callable[[Any, int], Sample | None]] = {}
    for robot in setup.scenario.robots:
        topics, source = robot_topics(robot), _Source(robot)
        exact = truth and bag.counts[topics.truth.under(setup.namespace)] > 0
        for topic, read in (
            (topics.truth, source.truth) if exact else (topics.odometry, source.odometry),
            (topics.command, source.command),
            (robot_topics(robot, stamped=True).command, source.command),
            (topics.status, source.status),
        ):
            if bag.types.get(name := topic.under(setup.namespace)) == topic.type:
                routes[name] = read
    newest = dict.fromkeys(routes, -1)
    clock: int | None = None
    for name, logged, message in setup.messages(bag, {CLOCK.name, *routes}):
        if name == CLOCK.name:
            clock = decode.instant(message.clock)
            continue
        sample = routes[name](message, logged if clock is None else clock)
        if sample is not None and sample.stamp >= newest[name] + isinstance(sample, StateSample):
            newest[name] = sample.stamp
            yield sample


class _Source:
    """Turns one robot's messages into samples. `now` is when a message was recorded."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._heading = robot.heading

    def odometry(self, message: Any, now: int) -> StateSample | None:
        seen = decode.measurement(message)
        return self._motion(seen, to_common(seen, self._robot)) if decode.is_sound(seen) else None

    def truth(self, message: Any, now: int) -> StateSample | None:
        seen = decode.measurement(message)
        fix = Fix(seen.position, seen.velocity, heading_of(seen.orientation))
        return self._motion(seen, fix) if decode.is_sound(seen) else None

    def command(self, message: Any, now: int) -> CommandSample | None:
        settings, force = self._robot.command, takes_force(self._robot)
        if layout := self._robot.layout:
            thrusts = tuple(map(float, message.thrusts)) or (0.0,) * len(layout.mounts)
            if len(thrusts) != len(layout.mounts) or not math.isfinite(sum(thrusts)):
                return None
            total, now = layout.wrench(thrusts)[0], decode.instant(message.header.stamp)
            linear: Vector = total.real, total.imag, 0.0
            return CommandSample(self._robot, now, linear, turn(linear, self._heading), thrusts)
        if hasattr(message, "header"):
            now = decode.instant(message.header.stamp)
            message = message.wrench if force else message.twist
        linear = decode.vector(message.force if force else message.linear)
        if not math.isfinite(sum(linear)):
            return None
        common = turn(linear, self._heading) if settings.frame == "body" else linear
        return CommandSample(self._robot, now, linear, common)

    def status(self, message: Any, now: int) -> FuelSample | None:
        stamp, manoeuvre = decode.instant(message.header.stamp), decode.instant(message.manoeuvre)
        fuel = message.fuel_used
        return FuelSample(self._robot, stamp, manoeuvre, fuel) if math.isfinite(fuel) else None

    def _motion(self, seen: Measurement, fix: Fix) -> StateSample:
        self._heading = fix.heading
        return StateSample(self._robot, seen.stamp, *fix)
