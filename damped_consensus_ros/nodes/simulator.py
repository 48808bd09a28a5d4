"""The simulator node: the fleet's plants, in lock-step with the agents or on the wall clock."""

from __future__ import annotations

import sys
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry

from damped_consensus_ros import msg
from damped_consensus_ros.core.signals import Command, nanoseconds
from damped_consensus_ros.nodes import convert, drivers, parameters, qos
from damped_consensus_ros.nodes.lockstep import LockStep
from damped_consensus_ros.nodes.outlet import listen_to_thrusters
from damped_consensus_ros.nodes.rehearsal import mark_as_simulator
from damped_consensus_ros.nodes.runtime import FleetNode, run_node
from damped_consensus_ros.protocol.messages import Beacon
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario.topics import command_topic, odometry_topic
from damped_consensus_ros.simulation import World
from damped_consensus_ros.simulation.fleet import next_instant
from damped_consensus_ros.transport import decode, topics


class SimulatorNode(FleetNode):
    """Turns commands into odometry. It learns the start time from the lead's beacon."""

    def __init__(self) -> None:
        super().__init__("simulator")
        scenario = self.scenario
        roster = Roster.of(scenario, self.declare(parameters.MODE))
        lockstep = self.declare(parameters.STEPPING)
        seed = self.declare(parameters.SEED)
        self._world = World(scenario, seed)
        self._period = nanoseconds(1.0 / scenario.rate)
        self._lead: Beacon | None = None
        self._lead_topic = topics.BEACON.of(roster.lead).name
        self._commands = [command_topic(robot) for robot in scenario.robots]
        mark_as_simulator(self)
        self._odometry, self._truth = [], []
        self._sent: list[Any] = [None] * len(scenario.robots)
        for index, robot in enumerate(scenario.robots):
            kind, topic = drivers.command_type(robot, lockstep), self._commands[index]
            if robot.layout and not lockstep:
                listen_to_thrusters(self, robot, partial(self._apply, index))
            else:
                self.create_subscription(kind, topic, partial(self._on_command, index), qos.NEWEST)
            kind, topic = drivers.odometry_type(robot), odometry_topic(robot)
            self._odometry.append(self.create_publisher(kind, topic, qos.RELIABLE))
            if not self._world.ideal:
                topic = topics.TRUTH.of(robot.name).name
                self._truth.append(self.create_publisher(Odometry, topic, qos.RELIABLE))
        self.create_subscription(msg.Beacon, self._lead_topic, self._on_lead, qos.NEWEST)
        recorded = self._odometry + self._truth
        self._lockstep: LockStep | None = None
        if lockstep:
            self._lockstep = LockStep(self, self._period, self._step, self._resend)
            recorded.append(self._lockstep.clock)
        else:
            self.steady_timer(1.0 / scenario.rate, lambda: self._step(self.now()))
        self.await_recorder(recorded)

    def _apply(self, index: int, command: Command) -> None:
        if self._lockstep is None:
            self._world.advance(self.now())
        self._world.apply(index, command)

    def _on_command(self, index: int, message: Any) -> None:
        self._apply(index, drivers.from_command(message))
        if self._lockstep is not None:
            self._lockstep.answer(self._commands[index], decode.instant(message.header.stamp))

    def _on_lead(self, message: Any) -> None:
        self._lead = convert.from_beacon(message)
        if self._lockstep is not None:
            self._lockstep.hurry = self._lead.phase.under_way
            self._lockstep.answer(self._lead_topic, self._lead.stamp)

    def _step(self, now: int) -> tuple[int, list[int]]:
        """Publish the state at `now`. Return the next instant, and each robot's newest stamp."""
        until = next_instant(self._world, self._lead, now, self._period)
        self._world.advance(now)
        for index, measurement in enumerate(self._world.measure()):
            # Without odometry a robot cannot start, so none starts before the steps wait for it.
            heard = self._lockstep is None or self._commands[index] in self._lockstep.heard
            if measurement is not None and heard:
                robot = self.scenario.robots[index]
                frame, kind = drivers.body_frame(robot), drivers.odometry_type(robot)
                self._sent[index] = drivers.to_odometry(measurement, frame, kind)
                self._odometry[index].publish(self._sent[index])
        if self._truth:
            for publisher, truth in zip(self._truth, self._world.truth(), strict=True):
                publisher.publish(drivers.to_odometry(truth, truth.frame))
        return until, [decode.instant(sent.header.stamp) if sent else 0 for sent in self._sent]

    def _resend(self, silent: set[str]) -> None:
        for topic, publisher, sent in zip(self._commands, self._odometry, self._sent, strict=True):
            if topic in silent and sent is not None:
                publisher.publish(sent)


def main() -> int:
    """Run the node."""
    return run_node(SimulatorNode)


if __name__ == "__main__":
    sys.exit(main())
