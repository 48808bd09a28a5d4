"""Records from a bag."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from damped_consensus_ros.analysis.identify.record import Record, Signal
from damped_consensus_ros.analysis.samples import CommandSample, StateSample, read_samples
from damped_consensus_ros.analysis.setups import RecordedFleet, find_setups
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.transport.bag.reader import open_bag
from damped_consensus_ros.transport.errors import BagError


def read_bag(path: Path, scenario: Scenario | None = None) -> dict[str, Record]:
    """Return the record of each robot that takes a force, by its name.

    `scenario` names the topics and frames, in place of the one that the bag holds. Of several runs
    of the nodes, a robot's last with any thrust counts.
    """
    records: dict[str, Record] = {}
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
            for name in setup.scenario.names:
                if name in motions and name in orders:
                    record = _record(setup.scenario, motions[name], orders[name])
                    key = f"{setup.namespace.rstrip('/')}/{name}" if several else name
                    if key not in records or record.thrust.values.any():
                        records[key] = record
        if not records:
            raise BagError(
                f"{path} has both odometry and commands for none of the scenario's robots. "
                f"It holds:\n{bag.contents()}"
            )
    return records


def _record(
    scenario: Scenario, motions: Sequence[StateSample], orders: Sequence[CommandSample]
) -> Record:
    robot, epoch = orders[0].robot, orders[0].stamp
    seen = np.array([(motion.stamp - epoch) / SECOND for motion in motions])
    told = np.array([(order.stamp - epoch) / SECOND for order in orders])
    thrust = np.array([order.linear for order in orders])
    # A simulator keeps a robot frozen for up to a period after its first thrust is stamped.
    free = seen >= told[thrust.any(axis=1).argmax()] + 1 / scenario.rate
    if robot.command.frame == "body":
        # The robot may turn while it holds a command, so each new heading is a new thrust.
        switches = np.union1d(told, seen[(seen > told[0]) & (seen < told[-1])])
        midway = switches + np.diff(switches, append=switches[-1]) / 2
        heading = np.interp(midway, seen, np.unwrap([motion.heading for motion in motions]))
        x, y, z = thrust[np.searchsorted(told, switches, side="right") - 1].T
        cos, sin = np.cos(heading), np.sin(heading)
        told, thrust = switches, np.column_stack([cos * x - sin * y, sin * x + cos * y, z])
    position = np.array([motion.position for motion in motions])
    return Record(
        Signal(told, thrust[:, : scenario.axes]),
        Signal(seen[free], position[free, : scenario.axes]),
        robot.max_thrust,
    )
