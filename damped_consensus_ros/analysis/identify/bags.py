"""Records from a bag."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from damped_consensus_ros.analysis.identify.record import Record, Signal, body_force
from damped_consensus_ros.analysis.samples import CommandSample, StateSample, read_samples
from damped_consensus_ros.analysis.setups import RecordedFleet, find_setups
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.transport.bag.reader import Bag, open_bag
from damped_consensus_ros.transport.errors import BagError
from damped_consensus_ros.transport.topics import TF, plain_thrusts, robot_topics

MOST_REASONS = 3


def read_bag(path: Path, scenario: Scenario | None = None) -> dict[str, Record]:
    """Return the record of each robot that takes a force, by its name.

    `scenario` names the topics and frames, in place of the one that the bag holds. Of several runs
    of the nodes, a robot's last with any thrust counts.
    """
    records: dict[str, Record] = {}
    lacks: list[str] = []
    with open_bag(path) as bag:
        setups = (
            [RecordedFleet("/", scenario, "", "", "", None, None)] if scenario else find_setups(bag)
        )
        if not setups:
            raise BagError(
                f"{path} holds no scenario; name its robots' topics in one, and add "
                f"--scenario FILE. It holds:\n{bag.contents()}"
            )
        if not any(takes_force(robot) for setup in setups for robot in setup.scenario.robots):
            raise BagError(
                f"the robots of {path} are bases that take a velocity: their mass, drag and "
                "thrust are chosen, not measured"
            )
        several = len({setup.namespace for setup in setups}) > 1
        for setup in setups:
            motions, orders = (
                defaultdict[str, list[StateSample]](list),
                defaultdict[str, list[CommandSample]](list),
            )
            for sample in read_samples(bag, setup):
                if isinstance(sample, StateSample):
                    motions[sample.robot.name].append(sample)
                elif isinstance(sample, CommandSample) and takes_force(sample.robot):
                    orders[sample.robot.name].append(sample)
            for robot in filter(takes_force, setup.scenario.robots):
                if (name := robot.name) not in orders:
                    lacks.append(_no_commands(bag, setup.namespace, robot))
                elif len(motions[name]) < 2:
                    lacks.append(_no_motion(bag, setup.namespace, robot))
                else:
                    record = _record(setup.scenario, motions[name], orders[name])
                    key = f"{setup.namespace.rstrip('/')}/{name}" if several else name
                    if key not in records or record.thrust.values.any():
                        records[key] = record
        if not records:
            reasons = list(dict.fromkeys(lacks))
            raise BagError(
                f"{path} has nothing to fit: {'; '.join(reasons[:MOST_REASONS])}. "
                f"It holds:\n{bag.contents()}"
            )
    return records


def _no_commands(bag: Bag, namespace: str, robot: Robot) -> str:
    for topic in [*plain_thrusts(robot), robot_topics(robot).command]:
        name = topic.under(namespace)
        if (found := bag.types.get(name, topic.type)) != topic.type:
            remedy = (
                "set command.type and command.stamped to match"
                if found.startswith(("geometry_msgs/msg/Wrench", "std_msgs/msg/Float64"))
                else "no command.type reads that, so export the flight as CSV"
            )
            return f"{name} carries {found!a} and not {topic.type}: {remedy}"
    names = (t.under(namespace) for t in plain_thrusts(robot) or [robot_topics(robot).command])
    return f"{robot.name} has no commands on {' and '.join(names)}"


def _no_motion(bag: Bag, namespace: str, robot: Robot) -> str:
    topic = robot_topics(robot).odometry
    name = topic.under(namespace)
    if robot.odometry.type == "tf":
        return f"{TF.name} has no poses of {robot.name}: check odometry.frame and child_frame"
    if (found := bag.types.get(name, topic.type)) != topic.type:
        return f"{name} carries {found!a}, which is not what odometry.type says"
    if bag.counts[name] > 1:
        return f"the poses on {name} are unsound or share one stamp: try odometry.stamp: receipt"
    return f"{robot.name} has no odometry on {name}"


def _record(
    scenario: Scenario, motions: Sequence[StateSample], orders: Sequence[CommandSample]
) -> Record:
    robot, epoch = orders[0].robot, orders[0].stamp
    seen = np.array([(motion.stamp - epoch) / SECOND for motion in motions])
    told = np.array([(order.stamp - epoch) / SECOND for order in orders])
    if robot.layout:
        thrust = body_force(robot, np.array([order.thrusts for order in orders]))
    else:
        in_plane = scenario.axes > 1 or robot.command.frame == "world"
        thrust = np.array([order.linear if in_plane else order.common for order in orders])
    # A simulator keeps a robot frozen for up to a period after its first thrust is stamped.
    free = seen >= told[thrust.any(axis=1).argmax()] + 1 / scenario.rate
    position = np.array([motion.position for motion in motions])
    return Record(
        Signal(told, thrust[:, : scenario.axes]),
        Signal(seen[free], position[free, : scenario.axes]),
        robot.max_thrust,
        heading=np.array([motion.heading for motion in motions])[free],
        in_body=scenario.axes > 1 and robot.command.frame == "body",
    )
