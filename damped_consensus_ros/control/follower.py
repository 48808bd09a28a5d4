"""The acceleration that keeps a robot on a leg, and where that will take it."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.frames import turn
from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.helm import Helm, carry_on, predict
from damped_consensus_ros.control.motion import advance
from damped_consensus_ros.control.navigator import Navigator
from damped_consensus_ros.control.propulsion import on_body
from damped_consensus_ros.control.tracker import Tracker
from damped_consensus_ros.core.records import Leg, Segment
from damped_consensus_ros.core.signals import SECOND, State
from damped_consensus_ros.scenario import Robot, Scenario

PREDICTION_STEP = 50_000_000
"""ns, the longest step in which a robot works out where its leg will have taken it."""


class Follower:
    """Follows a leg that began at the instant `start`: by the helm if the robot has one."""

    def __init__(
        self, scenario: Scenario, robot: Robot, navigator: Navigator, helm: Helm | None
    ) -> None:
        self._scenario, self._robot, self._helm = scenario, robot, helm
        self._estimator, self._heading_filter = navigator.estimator, navigator.heading_filter
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._tracker = Tracker(scenario, robot)

    def follow(self, leg: Leg, start: int, estimate: Estimate, now: int, until: int) -> list[float]:
        """Return the acceleration to hold over [now, until), in m/s², (D,)."""
        elapsed = (now - start) / SECOND
        if self._helm:
            return self._helm.track(estimate, leg, elapsed, (until - now) / SECOND)
        thrust = leg.trajectory.mean_thrust(elapsed, (until - start) / SECOND).tolist()
        planned = [f / self._robot.mass for f in thrust]
        if not self._scenario.reserve:
            return planned
        target = leg.state((max(now, self._estimator.stamp) - start) / SECOND)
        self._tracker.allow_for(self._estimator.noise)
        return self._tracker.track(estimate, target, planned)

    def predict(
        self, leg: Leg, start: int, fuel: FuelMeter, since: int, at: int
    ) -> tuple[State, float]:
        """Follow the leg on the model. Return the state at `at`, and the fuel (s) left by then."""
        estimate, fuel = self._estimator.at(since), copy(fuel)
        if self._helm:
            span = (since - start) / SECOND, (at - start) / SECOND
            return predict(estimate, leg, *span), max(fuel.left - self._helm.burn(leg, *span), 0.0)
        heading = self._heading_filter.at(since)
        for now in range(since, at, PREDICTION_STEP):
            until = min(now + PREDICTION_STEP, at)
            duration = (until - now) / SECOND
            wanted = on_body(self.follow(leg, start, estimate, now, until), self._a, heading)
            fuel.charge(thrust := fuel.ration(wanted, duration), now, until)
            position, velocity, drift, gain = estimate
            push = [gain * self._a * u + d for u, d in zip(turn(thrust, heading), drift)]  # noqa: B905
            estimate = Estimate(*advance(position, velocity, push, self._b, duration), drift, gain)
        return State(estimate.position, estimate.velocity), fuel.left

    def remainder(self, leg: Leg, start: int, now: int) -> Leg:
        """Return the burns that remain of the leg, as a leg from where the robot is `now`."""
        (position, velocity, _, gain), elapsed = self._estimator.at(now), (now - start) / SECOND
        remaining = tuple(
            Segment(max(until - elapsed, 0.0), tuple(min(gain, 1.0) * f for f in thrust))
            for until, thrust in leg.segments
        )
        offer = replace(leg.offer, position=tuple(position), velocity=tuple(velocity))
        rest = Leg(offer, remaining, turns=leg.turns)
        if self._helm:
            return carry_on(rest, leg.yaw.states(elapsed)[0].item(), self._heading_filter.at(now))
        return rest
