"""The planner's entry points."""

from __future__ import annotations

from numpy.typing import ArrayLike

from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.line import solve_line
from damped_consensus_ros.planning.plan import Plan, duration, plan_to, point


def solve(
    position: ArrayLike,
    velocity: ArrayLike,
    *,
    drag: ArrayLike,
    fuel: ArrayLike,
    mass: ArrayLike = 1.0,
    max_thrust: ArrayLike = 1.0,
    offset: ArrayLike | None = None,
    arrival: str = "free",
    tank: str = "shared",
    heading: ArrayLike = 0.0,
    deadline: float | None = None,
    destination: ArrayLike | None = None,
) -> Plan:
    """Plan the earliest meeting of N robots on D axes of one inertial frame.

    Each axis obeys mass·p'' = −drag·p' + max_thrust·u, with |u| ≤ 1 and ∫|u| dt ≤ fuel. The robots
    are points. Drag, fuel, mass, thrust and heading are each one number for all, or (N,).

    Args:
        position: Where the robots start, in m: (N,) on one axis, or (N, D).
        velocity: At the start, in m/s: a number, or shaped like `position`.
        drag: Force over speed, in N·s/m. It may be zero.
        fuel: The budget, in s at full thrust on one axis.
        mass: In kg.
        max_thrust: The limit on each axis, in N.
        offset: Places in a formation, shaped like `position`, in m. The fleet agrees on
            position − offset.
        arrival: "free" for any common velocity, or "rest". Mixed drag/mass needs "rest".
        tank: "shared" if a robot's axes draw on one budget, "per_axis" if each has `fuel`.
        heading: In rad about z. Thrust and fuel count on the axes that are turned by it.
        deadline: Meet at this time in s instead, on the least fuel.
        destination: (D,) the common position − offset to meet at, in m. Left out, it is chosen.

    Raises:
        InvalidInputError: An argument is malformed, or out of range (`OutOfRangeError`).
        NoConsensusError: The robots cannot meet.
        VerificationError: The plan failed the planner's own check.
    """
    fleet = Fleet(
        position,
        velocity,
        drag=drag,
        fuel=fuel,
        mass=mass,
        max_thrust=max_thrust,
        offset=offset,
        arrival=arrival,
        tank=tank,
        heading=heading,
    )
    return solve_fleet(fleet, deadline, destination)


def solve_fleet(
    fleet: Fleet, deadline: float | None = None, destination: ArrayLike | None = None
) -> Plan:
    """Do what `solve` does, for a fleet that is already built."""
    if deadline is not None:
        deadline = duration("deadline", deadline)
    elif destination is None and fleet.axes == 1 and fleet.arrival == "free" and fleet.identical:
        return solve_line(fleet)

    from damped_consensus_ros.planning.coupled import meet

    place = None if destination is None else point("destination", destination, fleet.axes)
    return plan_to(fleet, *meet(fleet, deadline, place))
