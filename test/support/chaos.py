"""A random fleet on a bad network, watched at every tick for what the protocol promises."""

import json
import random
from dataclasses import dataclass

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import SECOND, nanoseconds
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.searches import levelled
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation.network import Network
from support.fleets import Rig
from support.flight import vary

RATE = 20
TROUBLE = 5.0
"""s in which partitions begin and robots restart. Loss, delay and duplication never end."""
LONGEST_PARTITION = 3.0
PATIENCE = 120 * SECOND
EXPECTED = {Cause.ROBOT_LOST, Cause.STAYED_BEHIND}
KNOCK = 1.0
"""N at most, which is a robot's thrust."""
AFTER_A_KNOCK = {Cause.NO_AGREEMENT, Cause.NO_CONSENSUS, Cause.CANNOT_ARRIVE}
"""A re-plan may run out of time, fuel or attempts."""


@dataclass
class Tally:
    retries: int = 0
    """Runs in which a round ran out of time."""
    stayed_behind: int = 0
    """Runs in which some robots took off and others did not."""
    aborts: int = 0
    """Runs that needed a second request to start."""
    replans: int = 0
    """Runs in which a re-plan was flown."""
    mistaken: int = 0
    """Runs in which a robot took a knock in its very first burn for a wrong thrust, and stopped."""
    gave_up: int = 0
    """Runs in which the fleet started again and again, and never agreed on a re-plan in time."""


def random_scenario(rng, mode):
    names = [f"r{i}" for i in range(rng.randint(2, 7))]
    tree = [[name, rng.choice(names[:i])] for i, name in enumerate(names) if i]
    axes = 2 if mode != "triplets" and rng.random() < 0.15 else 1
    agents = [
        {
            "name": name,
            "position": [rng.uniform(-3, 3) for _ in range(axes)],
            "velocity": [rng.uniform(-0.3, 0.3) for _ in range(axes)],
        }
        for name in rng.sample(names, len(names))
    ]
    keys = {
        "robot": {"drag": 1, "fuel": rng.uniform(4, 6) * axes},
        "rate": RATE,
        "graph": {"edges": tree + [rng.sample(names, 2) for _ in range(rng.randint(0, 3))]},
        "agents": agents,
    }
    return parse_scenario(json.dumps(keys))


def random_events(rng, fleet):
    """Return (instant, action) pairs, the latest first."""
    names, network, events = fleet.scenario.names, fleet.network, []
    for _ in range(rng.randint(0, 2)):
        part, begin = rng.sample(names, rng.randint(1, len(names) - 1)), rng.uniform(0, TROUBLE)
        events.append((begin, lambda part=part: network.cut_off.update(part)))
        events.append((begin + rng.uniform(0, LONGEST_PARTITION), network.cut_off.clear))
    for name in rng.choices(names, k=rng.randint(0, 2)):
        events.append((rng.uniform(0, TROUBLE), lambda name=name: fleet.restart(name)))
    return sorted(((fleet.now + nanoseconds(t), act) for t, act in events), key=lambda e: -e[0])


def run_chaos(seed, mode, tally, replan=False):
    """Fly until every robot is on the central plan after the last event, asserting on the way.

    With `replan` the robots have feedback, and in each manoeuvre one is knocked and asks for a
    new plan. The run then goes on until they all fly a re-plan.
    """
    rng = random.Random(seed)
    scenario = random_scenario(rng, mode)
    if replan:
        scenario = vary(scenario, reserve=0.25, robot={"fuel": 2 * scenario.robots[0].fuel})
    fleet = Rig(mode, scenario, seed)
    fleet.network = Network(rng.uniform(0, 0.3), rng.uniform(0, 0.15), rng.uniform(0, 0.3), seed)
    events = random_events(rng, fleet)
    hop = nanoseconds(scenario.safety.peer_timeout + 1 / RATE)
    flown, deserted, knocked, held = {}, {}, set(), set()
    retried = behind = aborted = mistaken = False
    unagreed = set()
    while True:
        while events and events[-1][0] <= fleet.now:
            events.pop()[1]()
        now = fleet.now
        if now >= PATIENCE and len(unagreed) > 1:  # a re-plan has only three attempts
            tally.gave_up += 1
            return
        assert now < PATIENCE, f"no agreement: {fleet.lead.fault or fleet.lead.blocker}"
        if fleet.lead.phase == Phase.ABORTED:  # the operator asks again
            fault = fleet.lead.fault
            if fault.cause != Cause.LOOP_NOT_CLOSED:
                assert fault.cause in EXPECTED or (knocked and fault.cause in AFTER_A_KNOCK), fault
            elif fault.robot not in held:
                assert fault.robot in knocked, fault
                mistaken = True
            if fault.cause == Cause.NO_AGREEMENT and fleet.lead.round.replans:
                unagreed.add(fault)
            aborted |= not fleet.lead.start(now)
        fleet.step()
        agents = fleet.agents.values()
        retried |= any(agent.member.round and agent.member.round.attempt for agent in agents)
        for agent in agents:
            round_ = agent.member.round
            if agent.phase.active and agent.flown and agent.flown.manoeuvre == round_.manoeuvre:
                assert agent.pilot.on_leg, "a robot drops its leg in order to re-plan"
        flying = [agent for agent in agents if agent.phase.airborne]
        if not flying:
            continue
        plan, round_ = flying[0].flown, flying[0].member.round
        if not fleet.world._moving and fleet.world._start != plan.start:
            # The simulator goes on holding those that take off without the lead. They learn that
            # they stand still whatever they do, which their release then contradicts.
            held.update(agent.name for agent in flying)
        assert len({agent.flown.id for agent in flying}) == 1, "two plans are flown at once"
        stage = round_.manoeuvre, round_.replans
        behind |= stage not in flown and len(flying) < len(agents)
        assert flown.setdefault(stage, plan.id) == plan.id, "a manoeuvre has two plans"
        if len(flying) < len(agents):
            since = max(deserted.setdefault(plan.id, now), plan.start)
            assert now - since <= fleet.roster.diameter * hop, "robots fly on without the others"
        elif replan and not round_.replans:
            victim = rng.choice(flying)
            knocked.add(victim.name)
            fleet.push(victim.name, (rng.uniform(-KNOCK, KNOCK), 0.0), duration=0.3)
            victim.pilot.give_up(now)
            victim.member.replan(now)
        elif not events:
            break
    offers = [agent.flown.legs[0].offer for agent in flying]
    central = plan_manoeuvre(scenario, levelled(offers) if mode == "triplets" else offers).meeting
    assert numbers(plan.meeting) == pytest.approx(numbers(central), abs=1e-9)
    tally.retries += retried
    tally.stayed_behind += behind
    tally.aborts += aborted
    tally.mistaken += mistaken
    tally.replans += any(replans for _, replans in flown)


def numbers(meeting):
    return [meeting.time, *meeting.position, *meeting.velocity]
