"""Plans for a fleet with robots that cannot push sideways."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from damped_consensus_ros.core.errors import (
    ImpossiblePlanError,
    NoConsensusError,
    NoDetourFoundError,
    UnsafePlanError,
    round_up,
)
from damped_consensus_ros.core.records import FlightPlan, Leg, Meeting, Offer, Segment
from damped_consensus_ros.planning import Fleet, Plan, solve_fleet
from damped_consensus_ros.planning.clearance import check_paths
from damped_consensus_ros.planning.detour.proofs import reasons
from damped_consensus_ros.planning.detour.task import Task
from damped_consensus_ros.planning.runs import Craft, Pose, Run
from damped_consensus_ros.planning.space import Space
from damped_consensus_ros.planning.voyage import Voyage, choose_meeting, keep_clear
from damped_consensus_ros.scenario import Robot, Scenario

HEADING_SPAN = 0.1
"""rad of heading error at which the steering asks for the whole torque."""
MAX_FREQUENCY = 5.0
"""rad/s, of the steering."""
FREQUENCY_PER_RATE = 0.2
"""rad/s at most, for each Hz of the control rate."""
FREQUENCY_LAG = 1.0
"""The steering's frequency times the thrusters' lag, at most."""
BRISKEST = 0.8
"""The hardest push of one-way fans, in position tolerances times the frequency squared."""
SPIN_SPAN = 0.25
"""rad: a plan asks for no more torque than the steering does at this error, or lags would show."""
SETTLING = 3.0
"""A correction takes this many times the inverse of the steering's frequency."""
TURN_SHARE = 0.5
"""Of the turn rate at which linear drag would take all the torque. A hull's drag grows faster."""
RAMP_ANGLE = 0.9
"""rad through which one-way fans turn at most while they speed the turn up, and push the craft."""
GLIDER = 1.0
"""One-way fans leave the braking to drag if a half turn lasts this many of its time constants."""
CRAWL = 0.15
"""The fraction of the tolerances that a glide may use up, since drag never quite stops a craft."""
AMPLE_FUEL = 1e6
"""s."""
NEAR = 0.4
"""Within this fraction of the tolerance from its place, a robot is not worth turning."""


def steering_frequency(scenario: Scenario, robot: Robot) -> float:
    """Return the natural frequency of the heading loop of a robot that steers, in rad/s."""
    quickest = math.sqrt(robot.max_torque / robot.inertia / HEADING_SPAN)
    if robot.lag:
        quickest = min(quickest, FREQUENCY_LAG / robot.lag)
    return min(quickest, MAX_FREQUENCY, FREQUENCY_PER_RATE * scenario.rate)


def usable_share(scenario: Scenario, robot: Robot) -> float:
    """Return the fraction of full thrust that a robot flies on.

    It is less than 1 for one-way fans so strong that their errors would outrun the steering.
    """
    if robot.layout is None or not robot.steers or robot.layout.astern:
        return 1.0
    turning = 2 * SPIN_SPAN * half_turn(robot).distance / math.pi  # a turn loads one fan of two
    reach = max(BRISKEST * scenario.tolerance.position, turning / (1 - scenario.reserve))
    most = reach * steering_frequency(scenario, robot) ** 2
    return min(most * robot.mass / robot.max_thrust, 1.0)


class HalfTurn(NamedTuple):
    """What it takes a robot to face the other way, and how far its fans push it meanwhile."""

    time: float = 0.0
    """s."""
    speed: float = 0.0
    """m/s."""
    distance: float = 0.0
    """m."""


def half_turn(robot: Robot) -> HalfTurn:
    """Return a robot's half turn at full torque; zeros if it does not steer."""
    if robot.layout is None or not robot.steers:
        return HalfTurn()
    spin = robot.max_torque / robot.inertia
    rate = min(math.sqrt(math.pi * spin), robot.command.max_turn_rate)
    rate = min(rate, TURN_SHARE * robot.max_torque / robot.yaw_drag if robot.yaw_drag else rate)
    turn_push = robot.inertia / robot.mass * max(abs(each.force) for each in robot.layout.spins)
    return HalfTurn(math.pi / rate + rate / spin, turn_push * rate, turn_push * math.pi)


def plan_voyages(scenario: Scenario, offers: Sequence[Offer], space: Space) -> FlightPlan:
    """Return a checked plan for offers that have their places, with a lower bound on its time.

    Raises:
        NoConsensusError: with the fuel in the offers' terms.
        UnsafePlanError: if no runs were found that keep clear, and to any deadline.
    """
    bound = _lower_bound(scenario, offers)
    try:
        return _search(scenario, offers, space, bound)
    except (NoConsensusError, UnsafePlanError):
        for reason, robots in reasons(Task(bound, space, scenario.destination is not None)):
            raise ImpossiblePlanError(f"a safe plan is impossible: {reason}", robots) from None
        raise


def _search(scenario: Scenario, offers: Sequence[Offer], space: Space, bound: Plan) -> FlightPlan:
    deadline = scenario.deadline
    crafts = [_craft(scenario, offer) for offer in offers]
    starts = [_pose(scenario.robot(offer.name), offer) for offer in offers]
    offsets = [complex(*offer.offset) for offer in offers]
    near, point = NEAR * scenario.tolerance.position, complex(*bound.position)
    if not scenario.destination:
        point = choose_meeting(crafts, starts, offsets, point, space, near)
    voyages = [
        Voyage(craft, start, point + offset, near, space)
        for craft, start, offset in zip(crafts, starts, offsets, strict=True)
    ]
    slowest = int(np.argmax([voyage.time for voyage in voyages]))
    time = voyages[slowest].time
    if time == math.inf:
        raise _short_of_fuel(voyages, offers, slowest, near, space)
    if deadline is not None and deadline < time:
        proved = deadline < bound.time
        verdict = "is impossible" if proved else "was not found"
        raise (ImpossiblePlanError if proved else NoDetourFoundError)(
            f"a plan {verdict}: the deadline of {deadline:g} s is too early for "
            f"{offers[slowest].name}; the earliest meeting found takes {round_up(time):g} s",
            (slowest,),
        )
    detour, fixed = scenario.on_conflict == "detour", deadline is not None
    for runs in keep_clear(voyages, space, deadline or time, detour=detour, fixed=fixed):
        end = deadline or runs[0].time
        legs = tuple(
            _leg(offer, run, end, scenario.robot(offer.name).steers)
            for offer, run in zip(offers, runs, strict=True)
        )
        binding = () if fixed else (offers[slowest].name,)
        meeting = Meeting(end, (point.real, point.imag), (0.0, 0.0), binding, float(bound.time))
        plan = FlightPlan(meeting, legs)
        try:
            check_paths(plan.trajectory, np.zeros(2), space)
        except UnsafePlanError as error:
            refusal = error
        else:
            return plan
    if not detour:
        raise refusal
    hint = ". More `fuel`" + " or a later `deadline`" * fixed + " may also help"
    raise NoDetourFoundError(
        f"a detour was not found, though one may exist. On the direct way, {refusal}{hint}",
        refusal.robots,
        refusal.time,
    )


def _lower_bound(scenario: Scenario, offers: Sequence[Offer]) -> Plan:
    """Return the earliest meeting of robots that can do all that these can, without a turn.

    Each has its greatest force on both of two axes, one of which lies along the longest way, and
    all the fuel that it could use.
    """
    points = [complex(*offer.position) - complex(*offer.offset) for offer in offers]
    middle = complex(*scenario.destination) if scenario.destination else sum(points) / len(points)
    furthest = max(points, key=lambda point: abs(point - middle))
    other = middle if scenario.destination else max(points, key=lambda p: abs(p - furthest))
    robots = [scenario.robot(offer.name) for offer in offers]
    gains = [r.layout.strongest / r.max_thrust if r.layout else math.sqrt(2) for r in robots]
    fleet = Fleet(
        [offer.position for offer in offers],
        [offer.velocity for offer in offers],
        offset=[offer.offset for offer in offers],
        mass=[offer.mass for offer in offers],
        drag=[offer.drag for offer in offers],
        max_thrust=np.multiply(gains, [offer.max_thrust for offer in offers]),
        fuel=AMPLE_FUEL,
        arrival="rest",
        tank="per_axis",
        heading=cmath.phase(furthest - other),
    )
    return solve_fleet(fleet, None, scenario.destination)


def _craft(scenario: Scenario, offer: Offer) -> Craft:
    robot, ahead = scenario.robot(offer.name), offer.max_thrust / offer.mass
    steering = [each for each in (robot, *scenario.robots) if each.steers]
    craft = Craft(
        b=offer.drag / offer.mass,
        ahead=ahead,
        astern=ahead,
        fuel=offer.fuel * ahead,
        max_speed=robot.max_speed or math.inf,
        settle=SETTLING / steering_frequency(scenario, steering[0]),
    )
    if (layout := robot.layout) is None or not layout.steers:
        return craft._replace(fuel=craft.fuel / math.sqrt(2))  # a slanted push takes two axes
    if not layout.astern and craft.b * half_turn(robot).time > GLIDER:
        allowed = min(craft.b * scenario.tolerance.position, scenario.tolerance.velocity)
        craft = craft._replace(crawl=CRAWL * allowed)
    ahead *= usable_share(scenario, robot)
    spin = robot.max_torque / robot.inertia * (1 - scenario.reserve)
    spin = min(spin, SPIN_SPAN * steering_frequency(scenario, robot) ** 2)
    yaw_b, gyration = (robot.yaw_drag or 0.0) / robot.inertia, robot.inertia / robot.mass
    left, right = (gyration * each.force / layout.axis for each in layout.spins)
    rate = min(robot.command.max_turn_rate, TURN_SHARE * spin / yaw_b if yaw_b else math.inf)
    if turn_push := max(abs(left), abs(right)):
        spin = min(spin, ahead / turn_push)
        rate = min(rate, math.sqrt(2 * spin * RAMP_ANGLE))
    return craft._replace(
        ahead=ahead,
        astern=ahead * min(layout.astern / robot.max_thrust, 1.0),
        spin=spin - yaw_b * rate * (1 if turn_push else 0.5),
        torque=spin,
        turn_rate=rate,
        yaw_b=yaw_b,
        turn_pushes=(left, right),
        turn_cost=gyration * max(each.effort for each in layout.spins),
    )


def _pose(robot: Robot, offer: Offer) -> Pose:
    heading = offer.heading + (cmath.phase(robot.layout.axis) if robot.layout else 0.0)
    return Pose(complex(*offer.position), complex(*offer.velocity), heading)


def _leg(offer: Offer, run: Run, time: float, steers: bool) -> Leg:
    ends = [*accumulate(piece.time for piece in run.pieces[:-1]), time]
    segments = tuple(
        Segment(min(end, time), (offer.mass * piece.push.real, offer.mass * piece.push.imag))
        for end, piece in zip(ends, run.pieces, strict=True)
    )
    return Leg(offer, segments, turns=tuple(piece.spin for piece in run.pieces) if steers else ())


def _short_of_fuel(
    voyages: Sequence[Voyage], offers: Sequence[Offer], index: int, near: float, space: Space
) -> NoConsensusError:
    """Name the craft that has no run, and ask for the fuel that the thirstiest one needs."""
    needs = [_fuel_needed(*pair, near, space) for pair in zip(voyages, offers, strict=True)]
    if math.inf in needs:
        stuck = [needs.index(math.inf)]
        return NoConsensusError(stuck, math.inf, "cannot be steered to the meeting")
    return NoConsensusError([index], max(needs), "cannot turn and drive to the meeting")


def _fuel_needed(voyage: Voyage, offer: Offer, near: float, space: Space) -> float:
    unlimited = Voyage(voyage.craft._replace(fuel=math.inf), voyage.start, voyage.goal, near, space)
    run = next(unlimited.options(unlimited.time, []), None)
    slanted = 1.0 if voyage.craft.spin < math.inf else math.sqrt(2)
    return slanted * run.fuel * offer.mass / offer.max_thrust if run else math.inf
