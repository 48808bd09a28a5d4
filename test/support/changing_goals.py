"""The bad network of `chaos`, while goals come and go and robots are switched off and on."""

import math
import random
from collections import Counter
from functools import partial

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan
from damped_consensus_ros.core.signals import nanoseconds
from damped_consensus_ros.protocol.coordinator import Coordinator
from damped_consensus_ros.protocol.dispatch import Dispatcher
from damped_consensus_ros.protocol.work import at_once
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from damped_consensus_ros.simulation.network import Network
from support.chaos import LONGEST_PARTITION, PATIENCE, random_scenario

TROUBLE = 12.0
"""s in which goals are sent and cancelled, partitions begin, and members restart or go off."""
EXPECTED = {
    *(Cause.ROBOT_LOST, Cause.STAYED_BEHIND, Cause.NO_AGREEMENT, Cause.NOT_READY),
    *(Cause.CANCELLED, Cause.SUPERSEDED, Cause.BAD_GOAL, Cause.NO_CONSENSUS),
}


class ReliablePlans(Network):
    """`consensus/plan` is a reliable topic, so a plan is late at worst, short of a partition."""

    def publish(self, message, robots, now):
        loss, self.loss = self.loss, 0.0 if isinstance(message, FlightPlan) else self.loss
        super().publish(message, robots, now)
        self.loss = loss


class Operated(SimulatedFleet):
    """A fleet whose robots move from the first instant, and an operator who is never content."""

    def __init__(self, seed, mode):
        self.rng = rng = random.Random(seed)
        scenario = random_scenario(rng, mode)
        network = ReliablePlans(
            rng.uniform(0, 0.3), rng.uniform(0, 0.15), rng.uniform(0, 0.3), seed
        )
        super().__init__(scenario, seed, mode, network, wait=True)
        self.world.release(self.now)
        self.tickets, self.sent = [], []
        self.replace_lead()

    def replace_lead(self):
        """Its callers lose their tickets with it."""
        if self.coordinator:
            self.coordinator = Coordinator(self.scenario, self.roster, self.rng.getrandbits(64))
        else:
            self.restart(self.roster.lead)
        self.dispatcher = Dispatcher(self.lead, self._sightings, at_once, simulated=False)
        self.tickets = [ticket for ticket in self.tickets if ticket.done]

    def send(self, goal):
        self.tickets.append(self.dispatcher.send(goal, self.now))
        self.sent.append(self.tickets[-1])
        return self.tickets[-1]

    def send_any(self):
        rng, names = self.rng, self.scenario.names
        part = rng.sample(names, rng.randint(1, len(names))) if rng.random() < 0.6 else ()
        place = [rng.uniform(-2, 2) for _ in range(self.scenario.axes * (rng.random() < 0.6))]
        self.send(Goal(robots=tuple(part), destination=tuple(place)))

    def cancel_last(self):
        for ticket in self.tickets[-1:]:
            self.dispatcher.cancel(ticket, self.now)

    def events(self):
        """Return (instant, action) pairs, the latest first."""
        rng, cut_off = self.rng, self.network.cut_off
        names = self.scenario.names
        followers = [name for name in names if name != self.roster.lead]
        once = [self.send_any] * rng.randint(3, 7) + [self.cancel_last] * rng.randint(0, 1)
        once += [self.replace_lead] * (rng.random() < 0.3)
        events = [(rng.uniform(0, TROUBLE), action) for action in once]
        spells = [
            (
                partial(cut_off.update, rng.sample(names, rng.randint(1, len(names) - 1))),
                cut_off.clear,
            )
            for _ in range(rng.randint(0, 2))
        ] + [
            (partial(self.off.add, name), partial(self.restart, name))
            for name in rng.choices(followers, k=rng.randint(0, 2))
        ]
        for begin, end in spells:
            at = rng.uniform(0, TROUBLE)
            events += [(at, begin), (at + rng.uniform(0, LONGEST_PARTITION), end)]
        return sorted(((self.now + nanoseconds(t), act) for t, act in events), key=lambda e: -e[0])


def run_changing_goals(seed, mode):
    """Fly until the whole fleet is on a last goal, asserting on the way. Count what happened."""
    fleet = Operated(seed, mode)
    events, last, flown = fleet.events(), None, {}
    while True:
        while events and events[-1][0] <= fleet.now:
            events.pop()[1]()
        if not events and (last is None or last.done):
            last = fleet.send(Goal())
        assert fleet.now < PATIENCE, f"no agreement: {fleet.lead.fault or fleet.lead.blocker}"
        fleet.step()
        running = [agent for name, agent in fleet.agents.items() if name not in fleet.off]
        on_legs = [agent for agent in running if agent.pilot.on_leg]
        assert len({agent.flown.id for agent in on_legs}) < 2, "two goals are flown at once"
        for agent in on_legs:
            if agent.flown.manoeuvre not in flown:
                check_plan(agent.flown, fleet.sent)
            assert agent.flown.goal.includes(agent.name), "a robot flies another's goal"
            known = flown.setdefault(agent.flown.manoeuvre, agent.flown)
            assert known.id == agent.flown.id, "a goal has two plans"
        on_last = [agent for agent in on_legs if last and agent.flown.manoeuvre == last.manoeuvre]
        if len(on_last) == len(fleet.agents) and all(each.done for each in fleet.tickets[:-1]):
            break
    counts = Counter("flown by a part" if p.goal.robots else "flown by all" for p in flown.values())
    for ticket in fleet.tickets[:-1]:
        fault = ticket.result.fault
        assert fault is None or fault.cause in EXPECTED, fault
        counts[fault.cause.name.lower() if fault else ticket.result.outcome] += 1
    return counts


def check_plan(plan, tickets):
    """A plan that is flown is for a goal that was sent, and leads to its destination."""
    (goal,) = {ticket.goal for ticket in tickets if ticket.manoeuvre == plan.manoeuvre}
    assert plan.goal == goal
    if goal.destination:
        (leg,) = plan.legs
        end = leg.state(leg.time).position
        assert math.dist(end, goal.destination) == pytest.approx(0, abs=1e-6)
