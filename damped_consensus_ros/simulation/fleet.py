"""A whole fleet in one process: the objects that the nodes run, without ROS between them."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from numbers import Integral

from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import SECOND, Command, nanoseconds
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.coordinator import Coordinator
from damped_consensus_ros.protocol.dispatch import Dispatcher
from damped_consensus_ros.protocol.member import Member
from damped_consensus_ros.protocol.messages import Beacon, Phase, Round
from damped_consensus_ros.protocol.result import Arrival, Result, judge, overall
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.protocol.sightings import Sightings
from damped_consensus_ros.protocol.work import at_once
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.simulation.logbook import Logbook
from damped_consensus_ros.simulation.network import Message, Network
from damped_consensus_ros.simulation.world import World


def simulate(scenario: Scenario, seed: int = 0, mode: str = "central") -> Result:
    """Fly a scenario in closed loop, and judge the arrival by the plants' true states.

    The `goals` of a scenario are flown in turn. The result is then that of the worst.

    Args:
        scenario: The fleet and its plant, with a position for every robot.
        seed: Of the plant's mismatch and noise. The same seed gives the same flight.
        mode: Who plans: "central", "triplets" or "neighbours".
    """
    check_arguments(scenario, seed)
    fleet = SimulatedFleet(scenario, seed, mode)
    return replace(fleet.fly(), flight=fleet.logbook.flight())


def check_arguments(scenario: Scenario, seed: int) -> None:
    """Raise InvalidInputError unless these are a scenario and a seed."""
    if not isinstance(scenario, Scenario):
        raise InvalidInputError(f"scenario is {scenario!r}; read it with load_scenario first")
    if not isinstance(seed, Integral) or seed < 0:
        raise InvalidInputError(f"seed is {seed!r}; use a whole number from 0")


def next_instant(world: World, lead: Beacon | None, now: int, period: int) -> int:
    """Release the robots at the start time that the lead announces, and return the next instant.

    Steps are cut short to fall on the start and on the arrival. So a flight does not depend on
    how long the fleet took to agree, and its errors are measured at the planned time exactly.
    """
    if lead is None or lead.round is None or not lead.phase.under_way:
        return now + period
    world.release(lead.round.start)
    return min(t for t in (now + period, lead.round.start, lead.arrival) if t > now)


class SimulatedFleet:
    """Steps the plants, the agents and any coordinator together. Instants are in ns."""

    def __init__(
        self,
        scenario: Scenario,
        seed: int = 0,
        mode: str = "central",
        network: Network | None = None,
        wait: bool = False,
    ) -> None:
        """With `wait` it does not start by itself, and takes goals through its `dispatcher`."""
        self.wait = wait
        self.off: set[str] = set()
        """The robots whose agents are not running. A `restart` brings one back."""
        self.scenario = scenario
        self.roster = Roster.of(scenario, mode)
        self.world = World(scenario, seed)
        self.logbook = Logbook(self.world, scenario.axes)
        self.network = network or Network()
        self.now = SECOND
        """The instant of the next step."""
        self._instances = itertools.count()
        self.agents: dict[str, Agent] = {}
        for name in scenario.names:
            self._boot(name)
        self.coordinator = (
            Coordinator(scenario, self.roster, next(self._instances)) if mode == "central" else None
        )
        self.dispatcher = Dispatcher(self.lead, self._sightings, at_once, simulated=True)
        self._lead_beacon: Beacon | None = None
        self._flown: list[FlightPlan] = []
        self._arrivals: dict[tuple[int, str], Arrival] = {}
        """By manoeuvre and robot."""

    @property
    def lead(self) -> Member:
        """The member that starts manoeuvres."""
        return (self.coordinator or self.agents[self.roster.lead]).member

    def restart(self, name: str) -> None:
        """Replace a robot's agent by one that remembers nothing."""
        self.off.discard(name)
        self._boot(name)
        if name == self.roster.lead:
            self.dispatcher = Dispatcher(self.lead, self._sightings, at_once, simulated=False)

    def step(self) -> None:
        """Run one control period."""
        now = self.now
        until = next_instant(
            self.world, self._lead_beacon, now, nanoseconds(1 / self.scenario.rate)
        )
        self.world.advance(now)
        for receiver, message in self.network.deliver(now):
            self._deliver(receiver, message)
        self.dispatcher.update(now)
        if not self.wait:
            self.dispatcher.start_unasked(now, waited=now / SECOND - 1)
        if self.coordinator is not None:
            if plan := self.coordinator.tick(now, until):
                self.network.publish(plan, self.agents, now)
            self._broadcast(self.coordinator.member)
        measurements = self.world.measure()
        for index, agent in enumerate(self.agents.values()):
            if agent.name in self.off:
                self.world.apply(index, Command.ZERO)
                continue
            if measurement := measurements[index]:
                agent.sense(measurement, now)
            phase, flown = agent.phase, agent.flown
            self.world.apply(index, agent.tick(now, until))
            if agent.flown and agent.flown is not flown:
                self._flown.append(agent.flown)
            if agent.flown and agent.phase == Phase.HOLDING and phase != Phase.HOLDING:
                self._measure_arrival(index, agent, agent.flown)
            self._broadcast(agent.member)
            if forecast := agent.pilot.filter.news():
                self.network.publish(forecast, self.agents, now)
        self.logbook.note([agent.fuel_used for agent in self.agents.values()])
        self.now = until

    def fly(self) -> Result:
        """Step until the scenario's goals are flown or one is aborted, and return how it went."""
        results = [self._fly_goal()]
        while self.dispatcher.goals_left and not results[-1].fault:
            flown = self.lead.round
            while self.lead.round is flown and not self.lead.fault:
                self.step()
            results.append(self._fly_goal())
        return overall(results) if self.scenario.goals else results[0]

    def _fly_goal(self) -> Result:
        """Step until the lead's manoeuvre has arrived or is aborted."""
        members = [self.lead, *(agent.member for agent in self.agents.values())]
        while not any(member.fault for member in members) and not self._arrived(self.lead.round):
            self.step()
        task, manoeuvre = self.lead.part.task, self.lead.round.manoeuvre if self.lead.round else 0
        arrivals = tuple(
            self._arrivals.get((manoeuvre, name))
            or Arrival(name, None, None, self.agents[name].fuel_used)
            for name in task.names
        )
        faults = [member.fault for member in members if member.fault]
        fault = min(faults, key=lambda fault: fault.stamp, default=None)
        flown = [plan for plan in self._flown if plan.manoeuvre == manoeuvre]
        return judge(task, flown, arrivals, fault)

    def _arrived(self, round_: Round | None) -> bool:
        agents = map(self.agents.__getitem__, self.lead.part.task.names)
        return all(a.phase == Phase.HOLDING and a.member.round == round_ for a in agents)

    def _boot(self, name: str) -> None:
        self.agents[name] = Agent(self.scenario, self.roster, name, next(self._instances))

    def _sightings(self, _: Goal, now: int) -> Sightings:
        running = (agent for name, agent in self.agents.items() if name not in self.off)
        offers = {agent.name: offer for agent in running if (offer := agent.offer(now))}
        truth = dict(zip(self.scenario.names, self.world.truth(), strict=True))
        return Sightings(
            offers, {name: truth[name].position[: self.scenario.axes] for name in self.off}
        )

    def _deliver(self, receiver: str, message: Message) -> None:
        agent = self.agents.get(receiver)
        if isinstance(message, Beacon):
            (agent.member if agent else self.lead).hear(message, self.now)
        elif isinstance(message, FlightPlan):
            self.agents[receiver].take(message, self.now)
        else:
            self.agents[receiver].pilot.filter.traffic.hear(message, self.now)

    def _broadcast(self, member: Member) -> None:
        if beacon := member.beacon(self.now):
            if member is self.lead:
                self._lead_beacon = beacon
            for neighbour in self.roster.neighbours[member.name]:
                self.network.send(beacon, neighbour, self.now)

    def _measure_arrival(self, index: int, agent: Agent, plan: FlightPlan) -> None:
        truth, axes = self.world.truth()[index], self.scenario.axes
        position, velocity = plan.legs[0].state((self.now - plan.start) / SECOND)
        self._arrivals[plan.manoeuvre, agent.name] = Arrival(
            agent.name,
            math.dist(truth.position[:axes], position),
            math.dist((truth.velocity or ())[:axes], velocity),
            agent.fuel_used,
        )
