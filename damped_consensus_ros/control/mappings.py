"""How a thrust becomes the command that a driver takes: one class for each kind of robot."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from damped_consensus_ros.control.frames import turn
from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.motion import advance, clip, response
from damped_consensus_ros.control.tracker import bandwidth, tracking_frequency
from damped_consensus_ros.core.signals import ZERO, Command, Vector
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.robot import BASES

HEADING_SPAN = 0.3
"""rad of heading error at which the whole torque, or the top turn rate, is asked for."""
STEERING = 3.0
"""A differential base at rest turns at its top rate for a sideways thrust of 1/STEERING."""
SETTLED = 0.3
"""It doesn't turn on the spot for less than this part of the reserve: about 1 cm of error."""
TRIGGER = 0.6
"""The fraction of a pulse that must be owed. Above a half, no pulse calls for the opposite one."""
PULSE_SLACK = 1e-6
"""s by which a pulse may be short, so that rounding doesn't add a period to it."""


class Demand(NamedTuple):
    """What the pilot asks for during one control period. `_replace` gives a changed copy."""

    thrust: Vector
    """Fractions of full thrust on the body's axes, (3,), within the limits and the fuel."""
    duration: float
    """For how long, in s."""
    heading: float
    """In the middle of the period, in rad."""
    heading_error: float
    """From there to the heading that is to be held, in rad."""
    turn_rate: float
    """As estimated, in rad/s."""
    torque: float | None = None
    """The fraction of full torque, for a robot that steers. The others hold their heading."""


class Mapping(ABC):
    """Turns demands into commands in the body frame. `command.mapping` may name a subclass.

    Attributes:
        fuel: The tank. `fuel.affords(thrust, duration)` tells whether it holds enough for these
            (3,) fractions of full thrust, for that many s.
    """

    coasts: ClassVar[bool] = True
    """Whether the robot glides on after a zero command. If not, it stops."""

    def __init__(self, scenario: Scenario, robot: Robot, fuel: FuelMeter) -> None:
        self.scenario, self.robot, self.fuel = scenario, robot, fuel
        self.a, self.b = robot.max_thrust / robot.mass, robot.drag / robot.mass
        self.reset(ZERO, 0.0)

    def reset(self, velocity: Vector, heading: float) -> None:  # noqa: B027 (optional hook)
        """Forget past commands: the robot has this velocity, m/s, (3,), in the common frame."""

    @abstractmethod
    def drive(self, demand: Demand) -> tuple[Command, Vector]:
        """Return the `Command` for a `Demand`, and the thrust that it really gives.

        That thrust is in the demand's terms. It must not be more than was demanded, unless the tank
        affords it. The command must be of the scenario's `command.type`.
        """

    def burn(self, command: Command, given: Vector) -> Vector:
        """Return the fractions of full thrust, (3,), that the answer of `drive` is charged."""
        return given


class Wrench(Mapping):
    """The `Mapping` of a force on each axis, and of a torque that holds the heading."""

    def drive(self, demand: Demand) -> tuple[Command, Vector]:
        return self._wrench(demand.thrust, self._torque(demand)), demand.thrust

    def _torque(self, demand: Demand) -> float:
        """Return the fraction of full torque that a critically damped loop asks for."""
        if demand.torque is not None or not self.robot.max_torque:
            return demand.torque or 0.0
        full = self.robot.max_torque / self.robot.inertia
        w = bandwidth(full, HEADING_SPAN, self.scenario.rate)
        return clip(w * (w * demand.heading_error - 2 * demand.turn_rate) / full, 1.0)

    def _wrench(self, thrust: Vector, torque: float) -> Command:
        (x, y, z), full = thrust, self.robot.max_thrust
        return Command((full * x, full * y, full * z), self.robot.max_torque * torque)


@dataclass
class Valve:
    """One on/off thruster pair. Times are in s, and impulses in s at full thrust."""

    sign: float = 0.0
    owed: float = 0.0
    committed: float = 0.0
    """How much longer it must stay open."""

    def choose(self, pulse: float, dt: float) -> float:
        """Open when most of a pulse is owed, and stay open while half of a period is."""
        if self.committed > PULSE_SLACK:
            return self.sign
        sign = math.copysign(1.0, self.owed)
        return sign if abs(self.owed) > (dt / 2 if sign == self.sign else TRIGGER * pulse) else 0.0

    def hold(self, sign: float, min_pulse: float, dt: float) -> None:
        """Spend one period at this sign."""
        if sign != self.sign:
            self.sign, self.committed = sign, abs(sign) * min_pulse
        self.committed -= dt
        self.owed = clip(self.owed - sign * dt, min_pulse + 2 * dt)


class OnOff(Wrench):
    """Each axis, and the torque, is full or off, and stays on for at least `min_pulse`."""

    def reset(self, velocity: Vector, heading: float) -> None:
        self._valves = [Valve() for _ in range(4)]

    def drive(self, demand: Demand) -> tuple[Command, Vector]:
        dt, min_pulse, valves = demand.duration, self.robot.command.min_pulse, self._valves
        pulse = dt * max(math.ceil((min_pulse - PULSE_SLACK) / dt), 1)
        # Feedback asks again for an impulse that is still owed. Forgetting debts at the rate of
        # its velocity gain counts each once, and leaves a dead band in which no gas is spent.
        kept = math.exp(-2 * tracking_frequency(self.scenario, self.robot) * dt)
        for valve, wanted in zip(valves, (*demand.thrust, self._torque(demand)), strict=True):
            valve.owed = kept * valve.owed + wanted * dt
        *chosen, torque = (valve.choose(pulse, dt) for valve in valves)
        thrust = tuple(chosen)
        if not self.fuel.affords(thrust, pulse):
            # Start no pulse that the tank cannot finish. Those under way were paid for.
            thrust = tuple(v.sign if v.committed > PULSE_SLACK else 0.0 for v in valves[:3])
            thrust = thrust if self.fuel.affords(thrust, dt) else ZERO
        for valve, sign in zip(valves, (*thrust, torque), strict=True):
            valve.hold(sign, min_pulse, dt)
        return self._wrench(thrust, torque), thrust


class Holonomic(Mapping):
    """A base that takes a velocity in any direction, and is driven as the planned mass moves."""

    coasts = False

    def reset(self, velocity: Vector, heading: float) -> None:
        self._velocity = velocity

    def drive(self, demand: Demand) -> tuple[Command, Vector]:
        before, dt = self._velocity, demand.duration
        push = [self.a * u for u in turn(demand.thrust, demand.heading)]
        after = advance(ZERO, before, push, self.b, dt).velocity
        thrust, top = demand.thrust, self.robot.max_speed or math.inf
        if (speed := math.hypot(*after)) > top:
            # Give up the part of the push that would take the base past its limit.
            coasting = advance(ZERO, before, ZERO, self.b, dt).velocity
            room = top - math.hypot(*coasting)
            share = room / (speed - top + room) if room > 0 else 0.0
            after = [c + share * (v - c) for c, v in zip(coasting, after, strict=True)]
            thrust = tuple(share * u for u in thrust)
        self._velocity = tuple(after)
        mean = [(v0 + v1) / 2 for v0, v1 in zip(before, after, strict=True)]
        turn_rate = self.robot.command.max_turn_rate * clip(demand.heading_error, 1.0)
        return Command(turn(mean, -demand.heading), turn_rate), thrust


class Differential(Mapping):
    """A base on two wheels. Forward thrust changes its speed; sideways thrust is had by turning."""

    coasts = False

    def reset(self, velocity: Vector, heading: float) -> None:
        self._speed = turn(velocity, -heading)[0]

    def drive(self, demand: Demand) -> tuple[Command, Vector]:
        forward, sideways, _ = demand.thrust
        decay, gained, _ = response(self.b, demand.duration)
        coasting, top = decay * self._speed, self.robot.max_speed or math.inf
        after = clip(coasting + gained * self.a * forward, top)
        speed, self._speed = (self._speed + after) / 2, after
        # The sideways acceleration is speed × turn rate. Near rest that asks for an endless rate.
        top_rate = self.robot.command.max_turn_rate
        crawl = self.a / (STEERING * top_rate)
        if abs(speed) < crawl and abs(sideways) < SETTLED * self.scenario.reserve:
            sideways = 0.0
        turn_rate = clip(self.a * sideways / math.copysign(max(abs(speed), crawl), speed), top_rate)
        given = (after - coasting) / (gained * self.a), speed * turn_rate / self.a, 0.0
        return Command((speed, 0.0, 0.0), turn_rate), given


def takes_force(robot: Robot) -> bool:
    """Tell whether the robot's commands are forces. If not, they are twists."""
    return robot.command.type not in BASES
