"""A random fleet of hovercraft with one mishap, judged by the plants' true paths."""

import copy
import math
import random
from dataclasses import dataclass, replace

import numpy as np

from damped_consensus_ros.core.errors import ConsensusError
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import Command, nanoseconds
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import load_scenario
from support.fleets import Rig
from support.flight import vary

HOVERCRAFT = load_scenario("hovercraft")
LONGEST = 40.0
"""s after the mishap by which every robot must hold its place, or have ended its thrust."""
QUIET, AMPLE = 15, 0.12
"""A flight also ends after so many ticks without thrust, if gliding on leaves so many m free."""


def push(rig, name, rng):
    size, angle = rng.uniform(0.5, 2.0), rng.uniform(0, math.tau)
    duration = rng.uniform(0.2, 1.0)
    rig.push(name, (size * math.cos(angle), size * math.sin(angle)), duration)
    return duration + 0.2


def dead_thruster(rig, name, rng):
    """All thrust fails, or that of one axis, or that of one direction."""
    axis, sign = rng.randrange(2), rng.choice([-1, 1])
    fails = rng.choice(
        [lambda i, f: True, lambda i, f: i == axis, lambda i, f: i == axis and f * sign > 0]
    )
    rig.actuators[name] = lambda command: replace(
        command, linear=tuple(0.0 if fails(i, f) else f for i, f in enumerate(command.linear))
    )
    return 1.0


def gap(rig, name, rng):
    duration = rng.uniform(0.1, 3.0)
    end = rig.now + nanoseconds(duration)
    rig.sensors[name] = lambda seen: seen if rig.now >= end else None
    return duration + 0.2


def frozen_pose(rig, name, rng):
    """The last pose comes again with new stamps, for a while or for good."""
    duration, first = rng.choice([rng.uniform(0.1, 3.0), LONGEST]), []
    end = rig.now + nanoseconds(duration)

    def freeze(seen):
        first.append(seen)
        return seen if rig.now >= end else replace(first[0], stamp=seen.stamp)

    rig.sensors[name] = freeze
    return duration + 0.2


def abort(rig, name, rng):
    member = rng.choice([rig.lead, rig.agents[name].member])
    member.abort(rig.now, Cause.REQUESTED, "the operator asks")
    return 0.2  # a fleet that holds its places has yet to hear of it


def lost_agent(rig, name, rng):
    """Its radio fails. Two times in three its process has died, and its guard sends zero."""
    rig.network.cut_off = {name}
    if rng.random() < 2 / 3:
        rig.off.add(name)
        cut = rig.now + nanoseconds(rig.scenario.safety.guard_timeout)
        last = rig.commands[name]
        rig.actuators[name] = lambda _: last if rig.now < cut else Command.ZERO
    return 2 * rig.scenario.safety.peer_timeout


MISHAPS = (push, dead_thruster, gap, frozen_pose, abort, lost_agent)
"""Each starts a mishap of one robot, and returns the seconds that it takes to play out."""


@dataclass
class Trial:
    """The least gaps of one flight, in m between outlines."""

    mishap: str
    healthy: float = math.inf
    """Between two healthy robots."""
    faulty: float = math.inf
    """Between a healthy robot and the one with the mishap."""
    edge: float = math.inf
    """Between a healthy robot and the arena's edge."""
    arrived: bool = False
    filtered: bool = False
    """Whether the filter changed any command."""


def random_fleet(rng):
    """Scatter 3 to 8 hovercraft over their table, to form a pattern or to take given places."""
    count, points = rng.randint(3, 8), []
    while len(points) < count:
        point = [rng.uniform(-2.2, 2.2), rng.uniform(-1.7, 1.7)]
        if all(math.dist(point, other) > 0.5 for other in points):
            points.append(point)
    agents = [{"name": f"h{i}", "position": point} for i, point in enumerate(points)]
    spacing = rng.uniform(0.45, 0.8)
    formation = {"shape": rng.choice(["circle", "grid", "line"][: 2 + (count < 6)])}
    formation |= {"spacing": spacing}
    if count <= 5 and rng.random() < 0.3:  # places that are not assigned make paths cross
        formation, radius = None, spacing / 2 / math.sin(math.pi / count)
        for i, agent in enumerate(agents):
            agent["offset"] = [radius * f(math.tau * i / count) for f in (math.cos, math.sin)]
    return vary(HOVERCRAFT, agents=agents, formation=formation, robot={"fuel": rng.uniform(6, 9)})


def take_off(seed, rng):
    """Return a fleet at its start. One in five agrees on a ring, without a coordinator."""
    while True:
        try:
            rig = Rig("neighbours" if seed % 5 == 4 else "central", random_fleet(rng), seed=seed)
        except ConsensusError:
            continue
        rig.until(lambda rig=rig: rig.in_phase(Phase.FLYING) or rig.lead.fault)
        if not rig.lead.fault:
            return rig
        assert rig.lead.fault.cause in (Cause.PLAN_UNSAFE, Cause.NO_CONSENSUS), rig.lead.fault


def fly_fleet(seed, mishaps=MISHAPS, watch=None, unfiltered=True):
    """Fly one random fleet into each mishap, and yield a trial with the filter and one without.

    A mishap comes between the start and 1 s after the planned arrival. Up to then the flights are
    the same, so that part is flown once and copied. Without `unfiltered`, the second is None.
    """
    rng = random.Random(seed)
    rig, path = take_off(seed, rng), []
    span = rig.lead.plan.meeting.time + 1
    draws = [(rig.now + nanoseconds(rng.uniform(0, span)), rng.random(), m) for m in MISHAPS]
    for instant, luck, mishap in sorted(draw for draw in draws if draw[2] in mishaps):
        while rig.now < instant:
            rig.step()
            path.append(positions(rig))
        trial = suffer(twin(rig), list(path), mishap, random.Random(luck), watch)
        if not (unfiltered and trial.filtered):  # a filter that was idle has changed nothing
            yield trial, trial if unfiltered else None
            continue
        unguarded = twin(rig)
        for agent in unguarded.agents.values():
            agent.pilot.filter.on = False
        yield trial, suffer(unguarded, list(path), mishap, random.Random(luck))


def twin(rig):
    """Return a copy of a fleet in flight. What cannot change is shared."""
    plans = [agent.flown for agent in rig.agents.values()]
    legs = [leg for plan in plans if plan for leg in plan.legs]
    fixed = [rig.scenario, *rig.scenario.robots, rig.roster, rig.lead.plan, *plans, *legs]
    return copy.deepcopy(rig, {id(each): each for each in fixed})


def suffer(rig, path, mishap, rng, watch=None):
    """Fly from a mishap on, until the robots hold their places or have ended their thrust."""
    name = rng.choice(rig.scenario.names)
    played_out = rig.now + nanoseconds(mishap(rig, name, rng))
    agents = [agent for agent in rig.agents.values() if agent.name not in rig.off]
    faulty = np.array([each == name and mishap is not abort for each in rig.agents])
    trial, quiet = Trial(mishap.__name__), []

    def idle():
        return not any(agent.pilot.braking for agent in agents)

    def is_over():
        path.append(positions(rig))
        trial.filtered |= any(agent.pilot.filter.avoiding for agent in agents)
        if watch:
            watch(rig, name)
        if rig.in_phase(Phase.HOLDING):
            return rig.now >= played_out and all(max(agent.errors) < 0.03 for agent in agents)
        if not all(agent.fault for agent in agents) or (mishap is push and rig.now < played_out):
            return False
        quiet.append(not rig.thrusting())
        if len(quiet) % QUIET == 0 and all(quiet[-QUIET:]):  # do those who stand by matter?
            return min(least_gaps(rig.scenario, glide_to_rest(rig), faulty)) > AMPLE or idle()
        return quiet[-1] and idle()

    rig.until(is_over, LONGEST)
    trial.arrived = rig.in_phase(Phase.HOLDING)
    if not trial.arrived:
        path += list(glide_to_rest(rig))
    trial.healthy, trial.faulty, trial.edge = least_gaps(rig.scenario, np.array(path), faulty)
    return trial


def positions(rig):
    return [motion.position[:2] for motion in rig.world.motions]


def glide_to_rest(rig):
    """Return where the robots coast from here, in closed form."""
    truths, times = rig.world.truth(), np.arange(0, 30, 0.02)[:, None, None]
    b = np.array([[body.drag / body.mass] for body in rig.world.bodies])
    position = np.array([truth.position[:2] for truth in truths])
    velocity = np.array([truth.velocity[:2] for truth in truths])
    return position - velocity * np.expm1(-b * times) / b


def least_gaps(scenario, path, faulty):
    radius, arena = scenario.robots[0].radius, scenario.arena
    first, second = np.triu_indices(len(faulty), 1)
    gaps = np.linalg.norm(path[:, first] - path[:, second], axis=-1).min(axis=0) - 2 * radius
    involved = faulty[first] | faulty[second]
    edge = np.minimum(path - arena.min, arena.max - path)[:, ~faulty].min() - radius
    return gaps[~involved].min(), gaps[involved].min(initial=math.inf), edge


def with_flaws(name):
    """Return a shipped scenario; one with feedback and a perfect plant is given some flaws."""
    scenario = load_scenario(name)
    if not scenario.reserve or scenario.plant.mismatch:
        return scenario
    return vary(scenario, plant={"mismatch": 0.05, "noise": 0.001, "delay": 0.02})


def fly_nominal(scenario, seed, hold=0.3):
    """Fly with nothing amiss, and hold for a while (s). Return the result, and every alarm."""
    rig, alarms = Rig(scenario=scenario, seed=seed), set()
    step = rig.step

    def watched_step():
        step()
        for agent in rig.agents.values():
            if agent.pilot.filter.avoiding:
                alarms.add(f"{agent.name} gives way to {agent.pilot.filter.avoiding}")
            if agent.pilot.warning:
                alarms.add(agent.pilot.warning)

    rig.step = watched_step
    result = rig.fly()
    if rig.run(hold).lead.fault:
        alarms.add(str(rig.lead.fault))
    if result.replans or result.outcome != "arrived":
        alarms.add(f"{result.outcome} after {result.replans} re-plans")
    return result, alarms
