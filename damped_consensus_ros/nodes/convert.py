"""Between the protocol's records and ROS messages. `transport.decode` reads the smaller parts."""

from __future__ import annotations

import math
from typing import Any

from builtin_interfaces.msg import Time
from std_msgs.msg import Header

from damped_consensus_ros import msg
from damped_consensus_ros.core.faults import Fault
from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.core.records import FlightPlan, Meeting, Offer
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.messages import Beacon, Candidate, Phase, Progress, Round, Share
from damped_consensus_ros.protocol.result import Arrival
from damped_consensus_ros.protocol.status import FleetStatus
from damped_consensus_ros.transport import decode


def to_time(instant: int) -> Time:
    """Return an instant in ns as a message."""
    sec, nanosec = divmod(instant, SECOND)
    return Time(sec=sec, nanosec=nanosec)


def to_header(instant: int, frame: str = "") -> Header:
    """Return a header for an instant in ns."""
    return Header(stamp=to_time(instant), frame_id=frame)


def to_state(offer: Offer, header: Header) -> msg.AgentState:
    """Return an offer as a message."""
    return msg.AgentState(
        header=header,
        name=offer.name,
        position=offer.position,
        velocity=offer.velocity,
        offset=offer.offset,
        mass=offer.mass,
        drag=offer.drag,
        max_thrust=offer.max_thrust,
        fuel=offer.fuel,
        heading=offer.heading,
    )


def to_status(agent: Agent, now: int) -> msg.AgentStatus:
    """Return what an agent is doing."""
    member = agent.member
    return msg.AgentStatus(
        header=to_header(now),
        name=agent.name,
        phase=int(agent.phase),
        obstacle=member.blocker,
        manoeuvre=to_time(member.round.manoeuvre if member.round else 0),
        start_time=to_time(member.round.start if member.round else 0),
        plan_id=member.plan.id if member.plan else "",
        fuel_used=float(agent.fuel_used),
        fuel_budget=agent.robot.fuel,
        fuel_left=float(agent.pilot.fuel_left),
        position_error=agent.errors[0],
        velocity_error=agent.errors[1],
        fault=to_fault(agent.fault),
        braking=agent.pilot.braking,
        warning=agent.pilot.warning or "",
    )


def to_fleet_status(status: FleetStatus, now: int, bag: str) -> msg.FleetStatus:
    """Return what the fleet is doing."""
    round_, plan, result = status.round, status.plan, status.result
    return msg.FleetStatus(
        header=to_header(now),
        phase=int(status.phase),
        ready=status.ready,
        waiting_for=status.waiting_for,
        bag=bag,
        manoeuvre=to_time(round_.manoeuvre if round_ else 0),
        goal=to_goal(round_.goal if round_ else Goal()),
        goals_left=status.goals_left,
        start_time=to_time(round_.start if round_ else 0),
        plan_id=plan.id if plan else "",
        meeting=[_to_meeting(plan.meeting)] if plan else [],
        worst=[to_arrival(status.worst)] if status.worst else [],
        fault=to_fault(status.fault),
        judged=to_time(status.judged),
        outcome=result.outcome if result else "",
        detail=result.detail if result else "",
        arrivals=[to_arrival(agent) for agent in result.agents] if result else [],
    )


def to_arrival(arrival: Arrival) -> msg.Arrival:
    """Return a robot's figures as a message."""
    position, velocity = (
        math.nan if error is None else float(error)
        for error in (arrival.position_error, arrival.velocity_error)
    )
    return msg.Arrival(
        name=arrival.name,
        position_error=position,
        velocity_error=velocity,
        fuel=float(arrival.fuel),
    )


def from_arrival(message: Any) -> Arrival:
    """Read an `Arrival`."""
    position, velocity = (
        None if math.isnan(error) else error
        for error in (message.position_error, message.velocity_error)
    )
    return Arrival(message.name, position, velocity, message.fuel)


def to_goal(goal: Goal, kind: Any = msg.Goal) -> Any:
    """Return a goal as a `Goal`, or as the `kind` of request that `Meet` or `Preview` takes."""
    message = kind(
        shape=goal.shape,
        spacing=float(goal.spacing),
        rotation=float(goal.rotation),
        places=[msg.Place(offset=list(map(float, place))) for place in goal.places],
        destination=list(map(float, goal.destination)),
        deadline=float(goal.deadline),
        robots=goal.robots,
    )
    if kind is msg.Goal:
        message.bystanders = [msg.Bystander(**each._asdict()) for each in goal.bystanders]
    return message


def to_plan(plan: FlightPlan, now: int, frame: str) -> msg.Plan:
    """Return a plan as a message."""
    at_start = to_header(plan.start, frame)
    return msg.Plan(
        header=to_header(now, frame),
        id=plan.id,
        manoeuvre=to_time(plan.manoeuvre),
        start_time=at_start.stamp,
        goal=to_goal(plan.goal),
        meeting=_to_meeting(plan.meeting),
        legs=[
            msg.Leg(
                start=to_state(leg.offer, at_start),
                axes=[msg.Burn(**profile._asdict()) for profile in leg.axes],
                segments=[msg.Segment(**segment._asdict()) for segment in leg.segments],
                turns=leg.turns,
            )
            for leg in plan.legs
        ],
    )


def to_beacon(beacon: Beacon) -> msg.Beacon:
    """Return a beacon as a message."""
    share, candidate, progress = beacon.share, beacon.share.candidate, beacon.progress
    at_start = to_header(beacon.round.start if beacon.round else 0)
    return msg.Beacon(
        header=to_header(beacon.stamp, beacon.frame),
        sender=beacon.sender,
        instance=beacon.instance,
        sequence=beacon.sequence,
        setup=beacon.setup,
        sim_time=beacon.sim_time,
        position=beacon.position,
        velocity=beacon.velocity,
        clear=beacon.clear,
        obstacle=beacon.blocker,
        unfit=beacon.unfit,
        phase=int(beacon.phase),
        round=[_to_round(beacon.round)] if beacon.round else [],
        plan_id=beacon.plan_id,
        accepted=beacon.accepted,
        arrival=beacon.arrival,
        fault=to_fault(beacon.fault),
        flood=[to_state(offer, at_start) for offer in share.flood],
        known=_to_bytes(share.known),
        candidate=[_to_meeting(candidate.meeting)] if candidate else [],
        support=[to_state(offer, at_start) for offer in candidate.support] if candidate else [],
        settled=share.settled,
        plan=[to_plan(share.plan, beacon.stamp, beacon.frame)] if share.plan else [],
        informed=share.informed,
        halted=beacon.halted,
        worst=[to_arrival(progress.worst)] if progress.worst else [],
        ended=progress.manoeuvre,
        arrivals=[to_arrival(arrival) for arrival in progress.arrivals],
        reported=_to_bytes(progress.known),
    )


def from_beacon(message: Any) -> Beacon:
    """Read a `Beacon`."""
    support = tuple(map(decode.offer, message.support))
    candidates = (Candidate(decode.meeting(meeting), support) for meeting in message.candidate)
    rounds = (
        Round(
            r.manoeuvre,
            r.replans,
            r.attempt,
            r.opened,
            r.start,
            r.caller,
            r.held,
            decode.goal(r.goal),
        )
        for r in message.round
    )
    return Beacon(
        sender=message.sender,
        instance=message.instance,
        sequence=message.sequence,
        stamp=decode.instant(message.header.stamp),
        setup=message.setup,
        sim_time=message.sim_time,
        frame=message.header.frame_id,
        position=tuple(message.position),
        velocity=tuple(message.velocity),
        clear=message.clear,
        blocker=message.obstacle,
        unfit=message.unfit,
        phase=Phase(message.phase),
        round=next(rounds, None),
        share=Share(
            flood=tuple(map(decode.offer, message.flood)),
            known=int.from_bytes(message.known, "little"),
            candidate=next(candidates, None),
            settled=message.settled,
            plan=next(map(decode.plan, message.plan), None),
            informed=message.informed,
        ),
        plan_id=message.plan_id,
        accepted=message.accepted,
        arrival=message.arrival,
        halted=message.halted,
        fault=decode.fault(message.fault),
        progress=Progress(
            worst=next(map(from_arrival, message.worst), None),
            manoeuvre=message.ended,
            arrivals=tuple(map(from_arrival, message.arrivals)),
            known=int.from_bytes(message.reported, "little"),
        ),
    )


def _to_bytes(bits: int) -> list[int]:
    return list(bits.to_bytes((bits.bit_length() + 7) // 8, "little"))


def _to_round(round_: Round) -> msg.Round:
    return msg.Round(**vars(round_) | {"goal": to_goal(round_.goal)})


def _to_meeting(meeting: Meeting) -> msg.Meeting:
    return msg.Meeting(**vars(meeting))


def to_fault(fault: Fault | None) -> msg.Fault:
    """Return a fault, or its absence, as a message."""
    if fault is None:
        return msg.Fault()
    return msg.Fault(
        stamp=to_time(fault.stamp), cause=int(fault.cause), robot=fault.robot, detail=fault.detail
    )
