"""The agent node: flies one robot, or several that share a process."""

from __future__ import annotations

import sys
from functools import partial
from typing import Any

from damped_consensus_ros import msg
from damped_consensus_ros.control import Command, Measurement
from damped_consensus_ros.nodes import parameters, qos
from damped_consensus_ros.nodes.clock_link import ClockLink
from damped_consensus_ros.nodes.forecast_link import ForecastLink
from damped_consensus_ros.nodes.member_node import MemberNode
from damped_consensus_ros.nodes.robot_link import RobotLink
from damped_consensus_ros.nodes.runtime import run_node
from damped_consensus_ros.nodes.tf_bridge import TfBridge
from damped_consensus_ros.nodes.wiring import wiring_problem
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.transport import decode, services, topics

WIRING_PERIOD = 0.25


class AgentNode(MemberNode):
    """Feeds each robot's `Agent` from its topics, and publishes what comes out."""

    def __init__(self) -> None:
        super().__init__("agent")
        scenario = self.scenario
        roster = Roster.of(scenario, self.declare(parameters.MODE))
        guarded = self.declare(parameters.GUARDED)
        self._links: dict[str, RobotLink] = {}
        for robot in self.declare_robots():
            agent = Agent(scenario, roster, robot.name, self.instance, self.sim_time, self.submit)
            on_odometry = partial(self._on_odometry, agent)
            self._links[robot.name] = RobotLink(self, agent, guarded, on_odometry)
            if scenario.refuel == "on_request":
                self.serve(
                    services.ROBOT_REFILL.of(robot.name), partial(self._on_refill, robot.name)
                )
        self._agents = [link.agent for link in self._links.values()]
        self._forecasts = ForecastLink(self, self._agents)
        self._places = {name: scenario.names.index(name) for name in self._links}
        self._step: Any = None
        self._inbox: dict[str, Measurement] = {}
        """In lock-step, each robot's newest odometry. It is taken in with its step."""
        if roster.mode == "central":
            self.create_subscription(msg.Plan, topics.PLAN.name, self._on_plan, qos.LATCHED)
        if not self.simulated:
            in_tf = [agent.robot for agent in self._agents if agent.robot.odometry.type == "tf"]
            self._tf = TfBridge(self, scenario, in_tf) if in_tf else None
            self._check_wiring()
            self.steady_timer(WIRING_PERIOD, self._check_wiring)
        recorded = [publisher for link in self._links.values() for publisher in link.recorded]
        self.host(roster, [agent.member for agent in self._agents], recorded)

    def advance(self, now: int, until: int) -> None:
        for name, link in self._links.items():
            if now and name in self._inbox:
                link.agent.sense(self._inbox[name], now)
            link.tick(now, until)
        self._forecasts.flush()

    def confer(self, now: int) -> None:
        for agent in self._agents:
            agent.confer(now)

    def hold(self, now: int) -> None:
        for link in self._links.values():
            link.hold(now)

    def on_fault(self, member: Member, now: int) -> None:
        self._links[member.name].send(Command.ZERO, now)

    def on_step(self, step: Any) -> None:
        """Answer a step once the odometry that belongs to it is here, in whichever order."""
        self._step = step
        for name, place in self._places.items():
            if step.odometry[place] > (self._inbox[name].stamp if name in self._inbox else 0):
                return
        self._step = None
        super().on_step(step)

    def _on_odometry(self, agent: Agent, message: Any) -> None:
        measurement = decode.measurement(message)
        if self.lockstep:
            self._inbox[agent.name] = measurement
            if self._step is not None:
                self.on_step(self._step)
        elif self.clock_link:
            self._on_simulated_odometry(self.clock_link, agent, measurement)
        else:
            now = self.now()
            agent.sense(measurement, now)
            if agent.fault is not None:
                self.flush(agent.member, now)

    def _on_simulated_odometry(self, clock: ClockLink, agent: Agent, seen: Measurement) -> None:
        if not clock.time.now:
            return  # its age cannot be told before the clock has begun
        came = clock.time.witness(agent.name, seen.stamp)
        with agent.member.guarded(clock.time.now):
            clock.time.check(agent.name, seen.stamp, seen.position)
        agent.sense(seen, came)
        if agent.fault is not None:
            self.flush(agent.member, clock.time.now)
        clock.tick_if_due()

    def _on_refill(self, name: str) -> tuple[bool, str]:
        refusal = self._links[name].agent.refill()
        self._links[name].offer(self.now())  # the lead may be about to try a goal with it
        return not refusal, refusal or "refilled"

    def _on_plan(self, message: Any) -> None:
        plan, now = decode.plan(message), self.now()
        for agent in self._agents:
            agent.take(plan, now)
            self.flush(agent.member, now)

    def _check_wiring(self) -> None:
        for link in self._links.values():
            if link.wiring or not link.agent.phase.under_way:
                robot = link.agent.robot
                link.wiring = (self._tf and self._tf.problem(robot)) or wiring_problem(self, robot)


def main() -> int:
    """Run the node."""
    return run_node(AgentNode)


if __name__ == "__main__":
    sys.exit(main())
