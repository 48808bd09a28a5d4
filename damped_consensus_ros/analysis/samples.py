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
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from damped_consensus_ros.analysis.setups import RecordedFleet
from damped_consensus_ros.control.conventions import from_driver, from_sensor
from damped_consensus_ros.control.frames import Fix, heading_of, to_common, turn
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.signals import Command, Measurement, Vector
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.transport import decode
from damped_consensus_ros.transport.bag.reader import Bag
from damped_consensus_ros.transport.tf import RecordedTree, body_frame, fixed_frame
from damped_consensus_ros.transport.topics import (
    CLOCK,
    TF,
    TF_STATIC,
    Topic,
    plain_thrusts,
    robot_topics,
)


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

    def holds(topic: Topic) -> bool:
        name = topic.under(setup.namespace)
        return bag.types.get(name) == topic.type and bag.counts[name] > 0

    routes: dict[str, Callable[[Any, int], Sample | None]] = {}
    tree, in_tf = RecordedTree(), []
    for robot in setup.scenario.robots:
        topics, source = robot_topics(robot), _Source(robot)
        exact = truth and holds(topics.truth)
        if robot.odometry.type == "tf" and not (exact or holds(topics.odometry)):
            in_tf.append((source, body_frame(robot), fixed_frame(setup.scenario, robot)))
        for first, topic in enumerate([] if holds(topics.command) else plain_thrusts(robot)):
            if holds(topic):
                routes[topic.under(setup.namespace)] = partial(source.thrusters, first)
        for topic, read in (
            (topics.truth, source.truth) if exact else (topics.odometry, source.odometry),
            (topics.command, source.command),
            (robot_topics(robot, stamped=True).command, source.command),
            (topics.status, source.status),
        ):
            if holds(topic):
                routes[topic.under(setup.namespace)] = read
    trees = {t.name for t in (TF, TF_STATIC) if in_tf and bag.types.get(t.name) == t.type}
    newest: dict[str, int] = {}
    # What is recorded before a simulator's first tick must not get the wall clock's time.
    ticks = setup.messages(bag, {CLOCK.name})
    clock = next((decode.instant(tick.clock) for _, _, tick in ticks), None)
    for name, logged, message in setup.messages(bag, {CLOCK.name, *routes, *trees}):
        if name == CLOCK.name:
            clock = decode.instant(message.clock)
            continue
        now = logged if clock is None else clock
        found: list[tuple[str, Sample | None]]
        if name in trees:
            tree.add(message, static=name == TF_STATIC.name)
            found = [(child, s.in_tree(tree.pose(child, top), now)) for s, child, top in in_tf]
        else:
            found = [(name, routes[name](message, now))]
        for key, sample in found:
            if sample and sample.stamp >= newest.get(key, -1) + isinstance(sample, StateSample):
                newest[key] = sample.stamp
                yield sample


class _Source:
    """Turns one robot's messages into samples. `now` is when a message was recorded."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._heading = robot.heading
        self._thrusts = [0.0] * len(robot.command.thrusters)
        self._seen_in_tree = 0

    def odometry(self, message: Any, now: int) -> StateSample | None:
        return self.sighting(decode.measurement(message), now)

    def in_tree(self, seen: Measurement | None, now: int) -> StateSample | None:
        """Take the robot's pose in TF, which is no news if another frame has moved."""
        if seen is None or seen.stamp == self._seen_in_tree:
            return None
        self._seen_in_tree = seen.stamp
        return self.sighting(seen, now)

    def sighting(self, seen: Measurement, now: int) -> StateSample | None:
        if not decode.is_sound(seen):
            return None
        odometry = self._robot.odometry
        seen = from_sensor(
            replace(seen, stamp=now) if odometry.stamp == "receipt" else seen, odometry
        )
        return self._motion(seen, to_common(seen, self._robot))

    def truth(self, message: Any, now: int) -> StateSample | None:
        seen = decode.measurement(message)
        fix = Fix(seen.position, seen.velocity, heading_of(seen.orientation))
        return self._motion(seen, fix) if decode.is_sound(seen) else None

    def command(self, message: Any, now: int) -> CommandSample | None:
        settings, force = self._robot.command, takes_force(self._robot)
        if hasattr(message, "header"):
            now = decode.instant(message.header.stamp) or now
            if settings.thrusters:
                idle = (0.0,) * len(settings.thrusters)
                return self._pushed(tuple(map(float, message.thrusts)) or idle, now)
            message = message.wrench if force else message.twist
        linear: Vector = decode.vector(message.force if force else message.linear)
        if not math.isfinite(sum(linear)):
            return None
        linear = from_driver(Command(linear, 0.0), settings.axes).linear
        common = turn(linear, self._heading) if settings.frame == "body" else linear
        return CommandSample(self._robot, now, linear, common)

    def thrusters(self, first: int, message: Any, now: int) -> CommandSample | None:
        """Take what a driver takes: one thruster's number, or an array for all."""
        settings = self._robot.command
        values = [message.data] if isinstance(message.data, float) else message.data.tolist()
        for index, value in zip(range(first, len(self._thrusts)), values, strict=False):
            unit = settings.thrusters[index].limit(value) if settings.normalised else 1.0
            self._thrusts[index] = value * unit
        return self._pushed(tuple(self._thrusts), now)

    def status(self, message: Any, now: int) -> FuelSample | None:
        stamp, manoeuvre = decode.instant(message.header.stamp), decode.instant(message.manoeuvre)
        fuel = message.fuel_used
        return FuelSample(self._robot, stamp, manoeuvre, fuel) if math.isfinite(fuel) else None

    def _pushed(self, thrusts: Vector, now: int) -> CommandSample | None:
        layout = self._robot.layout
        if not layout or len(thrusts) != len(layout.mounts) or not math.isfinite(sum(thrusts)):
            return None
        total = layout.wrench(thrusts)[0]
        linear: Vector = total.real, total.imag, 0.0
        return CommandSample(self._robot, now, linear, turn(linear, self._heading), thrusts)

    def _motion(self, seen: Measurement, fix: Fix) -> StateSample:
        self._heading = fix.heading
        return StateSample(self._robot, seen.stamp, *fix)
