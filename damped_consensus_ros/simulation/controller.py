"""A controller of the user's own, on the plant, sensors and limits of a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from damped_consensus_ros.control import Pilot
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.flight import Flight
from damped_consensus_ros.core.records import Leg, Segment
from damped_consensus_ros.core.signals import SECOND, nanoseconds
from damped_consensus_ros.manoeuvre.plans import start_offers
from damped_consensus_ros.planning import plan as planning
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.simulation.fleet import check_arguments
from damped_consensus_ros.simulation.logbook import Logbook
from damped_consensus_ros.simulation.world import World

Controller = Callable[[float, Array, Array], ArrayLike]


def fly_controller(
    scenario: Scenario, controller: Controller, duration: float, seed: int = 0
) -> Flight:
    """Fly your own control law on the plant that `simulate` flies with the same seed.

    The robots keep their estimators, thrust limits, actuators and tanks. Nothing keeps them apart.

    Args:
        scenario: The robots, their plant and their control rate.
        controller: Called at each tick with the time in s, and the estimated positions (m) and
            velocities (m/s). It returns the forces in N. Each array is (N, D) in the common frame.
        duration: How long to fly, in s.
        seed: Of the plant's mismatch and noise.
    """
    check_arguments(scenario, seed)
    end, period = (
        nanoseconds(planning.duration("duration", duration)),
        nanoseconds(1 / scenario.rate),
    )
    world, offers = World(scenario, seed), start_offers(scenario)
    pilots, logbook = (
        [Pilot(scenario, robot) for robot in scenario.robots],
        Logbook(world, scenario.axes),
    )
    for pilot, offer in zip(pilots, offers, strict=True):
        pilot.fly(Leg(offer, (Segment(0.0, (0.0,) * scenario.axes),)), SECOND, held=True)
    world.release(SECOND)
    for now in range(SECOND, SECOND + end + period, period):
        world.advance(now)
        logbook.note([pilot.fuel_used for pilot in pilots])
        for pilot, measurement in zip(pilots, world.measure(), strict=True):
            if measurement:
                pilot.sense(measurement, now)
        position, velocity = np.array([pilot.belief(now) for pilot in pilots]).swapaxes(0, 1)
        time = (now - SECOND) / SECOND
        forces = _checked(controller(time, position, velocity), position.shape, time)
        for index, (pilot, offer) in enumerate(zip(pilots, offers, strict=True)):
            world.apply(index, pilot.obey((forces[index] / offer.mass).tolist(), now, now + period))
    return logbook.flight()


def _checked(answer: ArrayLike, shape: tuple[int, ...], time: float) -> Array:
    try:
        forces = np.asarray(answer, dtype=np.float64)
    except (TypeError, ValueError):
        forces = np.array(math.nan)
    if forces.shape != shape or not np.isfinite(forces).all():
        raise InvalidInputError(
            f"at {time:g} s the controller returned {answer!r}; "
            f"it must return finite forces of shape {shape}"
        )
    return forces
