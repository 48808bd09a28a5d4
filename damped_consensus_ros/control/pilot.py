"""One robot's control loop."""

from __future__ import annotations

import math
from dataclasses import replace

from damped_consensus_ros.control.brake import Brake
from damped_consensus_ros.control.checks import ObstacleWatch, check_arena, check_form, check_limits
from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.follower import Follower
from damped_consensus_ros.control.helm import Helm
from damped_consensus_ros.control.motion import advance, clip
from damped_consensus_ros.control.navigator import DOUBT, Navigator
from damped_consensus_ros.control.prediction import Situation
from damped_consensus_ros.control.propulsion import Propulsion
from damped_consensus_ros.control.prospect import Prospect
from damped_consensus_ros.control.safety_filter import SafetyFilter
from damped_consensus_ros.control.station import StationWatch
from damped_consensus_ros.core.records import Leg, Offer
from damped_consensus_ros.core.signals import SECOND, Command, Measurement, State
from damped_consensus_ros.manoeuvre.plans import make_offer
from damped_consensus_ros.scenario import Robot, Scenario

HEADING_STEP = math.tau / 2**14
"""rad to which an offer's heading is rounded. Axes that are all but parallel would leave the
meeting to rounding errors, on which the robots could disagree."""


class Pilot:
    """Everything one robot does between odometry and command. States are in the common frame."""

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._scenario, self._robot = scenario, robot
        self._a, self._b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self._navigator = navigator = Navigator(scenario, robot)
        self._estimator, self._heading_filter = navigator.estimator, navigator.heading_filter
        self._watchdog = navigator.watchdog
        self._helm = Helm(scenario, robot) if robot.steers else None
        self._follower = Follower(scenario, robot, navigator, self._helm)
        self.filter = SafetyFilter(scenario, robot)
        self._propulsion = Propulsion(scenario, robot, navigator, self._helm)
        self._fuel, self._anticipation = self._propulsion.fuel, self._propulsion.anticipation
        self._prospect = Prospect(scenario, robot, navigator, self._fuel)
        self._obstacles = ObstacleWatch(scenario, robot)
        self._leg: Leg | None = None
        self._flown: tuple[Leg, int] | None = None
        """The last leg of a plan, and its start."""
        self._station = StationWatch(scenario, robot)
        self._start = 0
        self._next_tick = 0
        self._held = False
        self._brake: Brake | None = None

    def sense(self, measurement: Measurement, now: int) -> None:
        """Take in odometry received at `now`. Raise FaultError if it is invalid or has jumped.

        Repeated and overtaken messages are ignored. Good data after a fault starts a new estimate.
        """
        self._navigator.sense(measurement, now)

    def blocker(self, now: int) -> str | None:
        """Return why this robot could not start at `now`, or None if it could."""
        return "it is still braking" if self.braking else self._navigator.blocker(now)

    def objection(self, now: int) -> str | None:
        """Like `blocker`, but ask also whether its sensor would last through a flight."""
        return "it is still braking" if self.braking else self._navigator.objection(now)

    @property
    def warning(self) -> str | None:
        """What is wrong with the odometry, though the robot can fly without it."""
        return self._navigator.warning

    @property
    def frame(self) -> str:
        """The name of the frame that the states are in."""
        last = self._navigator.last
        return last.frame if last and self._robot.odometry.origin is None else self._scenario.frame

    @property
    def fuel_used(self) -> float:
        """s at full thrust, summed over the body's axes, to the end of the last command."""
        return self._fuel.used

    @property
    def fuel_left(self) -> float:
        """s at full thrust in the shared tank, or in the emptiest axis's own."""
        return self._fuel.left

    @property
    def on_leg(self) -> bool:
        """Whether it follows a leg, or holds the end of one."""
        return self._leg is not None

    @property
    def braking(self) -> bool:
        """Whether it is still slowing down after `stop`, or may soon have to make way."""
        return self._brake is not None and (not self._brake.over or self.filter.needed)

    def state(self, now: int) -> State | None:
        """Return its state; None without trusted odometry."""
        if self._navigator.problem(now):
            return None
        estimate = self._estimator.at(now)
        return State(tuple(estimate.position), tuple(estimate.velocity))

    def offer(self, at: int) -> Offer:
        """Return the state that the robot will be in at `at`, and the limits left by then.

        With feedback, thrusters that have proved weak offer only what they give: a re-plan on the
        nominal thrust would fail as the plan before it did. A robot that has dropped its leg offers
        all again, since a push may have misled it, and only thrust could show that.
        """
        position, velocity, drift, gain = self._estimator.at(self._next_tick)
        since, fuel = max(self._next_tick, self._estimator.stamp), self._fuel.left
        if self._leg and not self._is_parked(self._leg, at):
            state, fuel = self._follower.predict(self._leg, self._start, self._fuel, since, at)
            position, velocity = state
        elif self._propulsion.coasts:
            position, velocity = advance(position, velocity, drift, self._b, (at - since) / SECOND)
        else:
            velocity = [0.0] * self._scenario.axes
        heading = self._heading_filter.at(self._estimator.stamp)
        if self._scenario.version > 1 and not self._robot.steers:
            heading = round(heading / HEADING_STEP) * HEADING_STEP
        offer = make_offer(
            self._scenario, self._robot, tuple(position), tuple(velocity), heading, fuel
        )
        if self._scenario.reserve and self._leg and gain < 1:
            return replace(offer, max_thrust=gain * offer.max_thrust)
        return offer

    def refuel(self) -> None:
        """Begin a new manoeuvre, with the whole budget."""
        self._fuel.refuel()

    def carry_over(self) -> None:
        """Begin a new manoeuvre, with the fuel that is left."""
        self._fuel.carry_over()

    def check(self, leg: Leg) -> None:
        """Raise FaultError unless the leg is well formed, and within the limits and fuel left."""
        check_form(leg, self._scenario, self._robot)
        heading = self._heading_filter.at(self._estimator.stamp)
        check_limits(leg, self._scenario, self._robot, heading, self._fuel.left)

    def check_state(self, now: int) -> None:
        """Raise FaultError if the odometry is not to be trusted, or the robot is out of bounds."""
        self._checked_estimate(now)

    def check_station(self, now: int) -> None:
        """Raise FaultError if a robot that has arrived drifts off, or needs its fuel to stop."""
        if self._leg is None or self._is_parked(self._leg, now):
            return
        estimate = self._checked_estimate(now)
        self._station.check_place(self.errors(now)[0], now)
        if self._scenario.reserve and self._propulsion.coasts:
            self._station.check_fuel(self._fuel.left, estimate.velocity)

    def fly(self, leg: Leg, start: int, held: bool = False) -> None:
        """Follow a leg from the instant `start`.

        `held` says that a simulator keeps the robot frozen in the leg's first state until then.
        """
        offer = leg.offer
        if held:
            self._navigator.restart(start, offer.position, offer.velocity, self._robot.heading)
        self._estimator.doubt_gain()
        heading = self._heading_filter.at(self._estimator.stamp)
        self._watchdog.begin(offer.velocity, heading)
        self._leg, self._start, self._held = leg, start, held
        self._flown, self._station = (leg, start), StationWatch(self._scenario, self._robot)
        self._brake = None
        self._prospect.reset()
        self.filter.reset(start)
        self._propulsion.begin(offer.velocity, heading)

    def give_up(self, now: int) -> None:
        """Stop chasing the leg: make the burns that remain of it from where the robot is now.

        That leaves the feedback its reserve, so the state that the robot offers will come true.
        """
        if self._leg is not None:
            rest = self._follower.remainder(self._leg, self._start, now)
            self._leg, self._start, self._held = rest, now, False

    def coast(self) -> None:
        """Drop the leg, and command zero from now on."""
        self.stop(brake=False)

    def stop(self, brake: bool, stay: bool = False) -> None:
        """Drop the leg. With `brake`, slow down while the fuel lasts and the state is trusted.

        With `stay` too, go on braking against a slope.
        """
        self._leg, brake = None, brake and self._propulsion.coasts
        self._brake = Brake(self._scenario, self._robot, stay) if brake else None
        if not brake:  # no pause may outlive the flight, and end the next one
            self._watchdog.reset()
        if self._helm:
            self._helm.leave_course()
        self._propulsion.reset()
        self.filter.reset()

    def command(self, now: int, until: int) -> Command:
        """Return the command to hold over [now, until).

        With a leg, raise FaultError if the odometry is not to be trusted or it is out of bounds.
        Without one, raise it if braking raises the speed.
        """
        self._next_tick = until
        self._fuel.settle(now)
        if self._held:
            now = max(now, self._start)
        self._estimator.record(now, [0.0] * self._scenario.axes)
        self._watchdog.check()
        if until <= now:
            return Command.ZERO
        if self._watchdog.paused and not self._navigator.problem(now):
            if self._leg is not None:
                self.check_state(now)
            return self._idle(now)
        if self._leg is not None:
            return self._fly(self._leg, now, until)
        if braking := self._slow(now, until):
            return self._propulsion.command(braking, now, until) if any(braking) else Command.ZERO
        self._brake, self._held = None, False
        self._watchdog.reset()
        return self._idle(now)

    def belief(self, now: int) -> State:
        """Return the estimated state, however old the odometry is."""
        return State(*self._estimator.at(max(now, self._estimator.stamp))[:2])

    def obey(self, acceleration: list[float], now: int, until: int) -> Command:
        """Like `command`, for another controller's acceleration (m/s²), within the limits."""
        self._fuel.settle(now)
        return self._propulsion.command(acceleration, now, until)

    def errors(self, now: int) -> tuple[float, float]:
        """Return the estimated distance from the last leg, in m and in m/s; zeros before any."""
        return self._prospect.errors(*self._flown, now) if self._flown else (0.0, 0.0)

    def can_arrive(self, now: int) -> bool:
        """Return False once no thrust within the limits could make the meeting within tolerance."""
        return self._leg is None or self._prospect.can_arrive(self._leg, self._start, now)

    def shortfall(self, leg: Leg, now: int) -> str:
        """Say which tolerance it will miss and by what figure, once it cannot arrive."""
        return self._prospect.shortfall(leg, self._start, now)

    def _elapsed(self, now: int) -> float:
        return (now - self._start) / SECOND

    def _checked_estimate(self, now: int) -> Estimate:
        if problem := self._navigator.problem(now):
            raise problem
        estimate = self._estimator.at(max(now, self._estimator.stamp))
        check_arena(estimate.position, self._scenario, self._robot)
        self._obstacles.check(estimate.position, DOUBT * self._estimator.noise)
        return estimate

    def _fly(self, leg: Leg, now: int, until: int) -> Command:
        ahead = self._anticipation.ahead(self._checked_estimate(now), now)
        lead = self._anticipation.lead
        acceleration = self._follower.follow(leg, self._start, ahead, now + lead, until + lead)
        acceleration = self._watchdog.probe(acceleration, (until - now) / SECOND)
        if self._is_parked(leg, now):
            return self._idle(now)
        cleared = self._flown is not None and leg is self._flown[0]
        own, elapsed = self._situation(now), self._elapsed(now)
        acceleration = self.filter.follow(own, acceleration, leg, elapsed, cleared)
        if self._helm and self.filter.avoiding:
            self._helm.leave_course()
        return self._propulsion.command(acceleration, now, until)

    def _is_parked(self, leg: Leg, now: int) -> bool:
        """Tell whether this is a base that has arrived, and has no feedback left to drive with."""
        if self._propulsion.coasts or self._elapsed(now) < leg.time - 1 / SECOND:
            return False
        return not self._scenario.reserve or self._fuel.empty

    def _slow(self, now: int, until: int) -> list[float] | None:
        brake, navigator = self._brake, self._navigator
        if brake is None or navigator.problem(now) or not navigator.settled or self._fuel.empty:
            return None
        estimate = self._anticipation.ahead(self._estimator.at(now), now)
        own = self._situation(now)
        acceleration = self.filter.stop(own, brake, estimate)
        # Thrust that the tank cuts short is not to blame for what a slope then does.
        duration = (until - now) / SECOND
        whole = self._propulsion.affords(acceleration, duration)
        change = [clip(a, self._a) * duration * whole for a in acceleration]
        brake.check(estimate.velocity, change, DOUBT * self._estimator.deviations()[0])
        return None if brake.over and not self.filter.keeps_watch(now) else acceleration

    def _idle(self, now: int) -> Command:
        if self.filter.on:
            trusted = self._navigator.settled and not self._navigator.problem(now)
            self.filter.drift(now, State(*self._situation(now).estimate[:2]) if trusted else None)
        return Command.ZERO

    def _situation(self, now: int) -> Situation:
        estimate, doubted = self._estimator.at(now), self._watchdog.contradicted
        if (doubted or self._watchdog.paused) and (seen := self._watchdog.velocity):
            estimate = estimate._replace(velocity=seen)  # the estimator believes in the thrust
        return Situation(now, estimate, self._heading_filter.at(now), self._fuel.left, doubted)
