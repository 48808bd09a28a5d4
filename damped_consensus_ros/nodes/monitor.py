"""Follows a fleet from outside, for the launcher: how far it is, and when it is done."""

from __future__ import annotations

import time
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from damped_consensus_ros import msg
from damped_consensus_ros.core.faults import Fault
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.nodes import convert, qos
from damped_consensus_ros.nodes.processes import Setup
from damped_consensus_ros.nodes.runtime import make_executor
from damped_consensus_ros.protocol.messages import Beacon, Phase
from damped_consensus_ros.protocol.result import Arrival, Result, judge
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario.goals import for_goal
from damped_consensus_ros.transport import decode, services, topics

TAIL = nanoseconds(0.25)
"""Flown past the arrival, so that late and noisy odometry of that instant is on record."""
_SPIN = 0.01


class Monitor:
    """A context manager with a node of its own, which runs only within `listen`."""

    def __init__(self, setup: Setup) -> None:
        self._scenario = scenario = setup.scenario
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        self._node = node = rclpy.create_node("monitor", namespace=setup.namespace)
        self._executor = make_executor()
        self._executor.add_node(node)
        self.lead: Beacon | None = None
        """The newest beacon of the member that starts manoeuvres."""
        self.fleet = msg.FleetStatus()
        """The newest `consensus/status`."""
        self._statuses: dict[str, tuple[Any, float]] = {}
        self._plans: list[Any] = []
        lead = Roster.of(scenario, setup.mode).lead
        node.create_subscription(
            msg.Beacon, topics.BEACON.of(lead).name, self._on_beacon, qos.NEWEST
        )
        node.create_subscription(msg.FleetStatus, topics.STATUS.name, self._on_fleet, qos.LATCHED)
        for own in map(topics.robot_topics, scenario.robots):
            node.create_subscription(msg.AgentStatus, own.status.name, self._on_status, qos.LATCHED)
            node.create_subscription(msg.Plan, own.plan.name, self._plans.append, qos.LATCHED)
        self._start = node.create_client(Trigger, services.START.name)

    def __enter__(self) -> Monitor:
        return self

    def __exit__(self, *_: object) -> None:
        self._node.destroy_node()
        rclpy.shutdown()

    @property
    def start_service(self) -> str:
        """The full name of `consensus/start`."""
        return str(self._node.resolve_service_name(services.START.name))

    def listen(self, duration: float) -> None:
        """Take in messages for that many seconds."""
        deadline = time.monotonic() + duration
        while time.monotonic() < deadline:
            # Given another time-out, the plain executor starts over at its first subscription.
            self._executor.spin_once(timeout_sec=_SPIN)

    def request_start(self) -> None:
        """Call `consensus/start`. The lead's beacon shows what comes of it."""
        self._start.call_async(Trigger.Request())

    @property
    def done(self) -> bool:
        """Whether the manoeuvre has arrived, or is aborted and nobody thrusts any more."""
        if self.lead is None:
            return False
        if self._faults():
            return not (self.braking or any(Phase(status.phase).active for status in self._fresh()))
        past = self.lead.phase == Phase.HOLDING and self.lead.stamp >= self.lead.arrival + TAIL
        return past and bool(self._arrivals()) and not self.fleet.goals_left

    @property
    def braking(self) -> bool:
        """Whether a robot is still slowing down after an abort."""
        return any(status.braking for status in self._fresh())

    @property
    def warnings(self) -> set[str]:
        """What the robots have found wrong, and fly on with."""
        return {f"{s.name}: {s.warning}" for s, _ in self._statuses.values() if s.warning}

    def result(self) -> Result:
        """Return the outcome as the robots themselves estimate it, for when there is no bag."""
        task = for_goal(self._scenario, decode.goal(self.fleet.goal))
        since = decode.instant(self.fleet.manoeuvre)
        plans = [plan for plan in map(decode.plan, self._plans) if plan.manoeuvre >= since]
        arrival = max((plan.arrival for plan in plans), default=None)
        agents, told = [], self._arrivals()
        for name in task.names:
            status, _ = self._statuses.get(name, (msg.AgentStatus(), 0.0))
            seen = name in told and told[name].position_error is not None
            agents.append(told[name] if seen else Arrival(name, None, None, status.fuel_used))
        early = [fault for fault in self._faults() if arrival is None or fault.stamp < arrival]
        fault = min(early, key=lambda fault: fault.stamp, default=None)
        return judge(task, plans, tuple(agents), fault)

    def _arrivals(self) -> dict[str, Arrival]:
        """Return each robot's figures in the latest manoeuvre, once the lead has judged it."""
        judged = self.fleet.judged == self.fleet.manoeuvre
        return {each.name: convert.from_arrival(each) for each in self.fleet.arrivals if judged}

    def _fresh(self) -> list[Any]:
        recently = time.monotonic() - self._scenario.safety.peer_timeout
        return [status for status, heard in self._statuses.values() if heard > recently]

    def _faults(self) -> list[Fault]:
        goal = decode.goal(self.fleet.goal)
        statuses = (status for name, (status, _) in self._statuses.items() if goal.includes(name))
        faults = [decode.fault(status.fault) for status in statuses]
        return [fault for fault in (self.lead and self.lead.fault, *faults) if fault]

    def _on_beacon(self, message: Any) -> None:
        self.lead = convert.from_beacon(message)

    def _on_fleet(self, status: Any) -> None:
        self.fleet = status

    def _on_status(self, status: Any) -> None:
        self._statuses[status.name] = status, time.monotonic()
