"""The mapping of a robot that takes one command for each thruster."""

from __future__ import annotations

import math

from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.mappings import PULSE_SLACK, TRIGGER, Demand, Wrench
from damped_consensus_ros.control.tracker import tracking_frequency
from damped_consensus_ros.core.signals import Command, Vector
from damped_consensus_ros.scenario import Robot, Scenario
from damped_consensus_ros.scenario.thrusters import layout_of


class Thrusters(Wrench):
    """The `Mapping` of single thrusters, which shares force and torque out on the least fuel.

    The torque comes first if not all can be had. A valve, or a fan with a dead band, gives more or
    less than its share. The difference is owed, and is added to the next demand.
    """

    def __init__(self, scenario: Scenario, robot: Robot, fuel: FuelMeter) -> None:
        self._thrusters = robot.command.thrusters
        self._layout = layout_of(self._thrusters)
        self._allocator = self._layout.allocator()
        self._valves = any(thruster.on_off for thruster in self._thrusters)
        self._coarse = self._valves or any(thruster.dead_band for thruster in self._thrusters)
        self._forgetting = tracking_frequency(scenario, robot)
        super().__init__(scenario, robot, fuel)

    def reset(self, velocity: Vector, heading: float) -> None:
        self._owed_force, self._owed_torque = 0j, 0.0
        """N·s in the body's frame, and N·m·s."""
        self._last = [0.0] * len(self._thrusters)
        self._committed = [0.0] * len(self._thrusters)
        """s for which each valve must stay open."""

    def drive(self, demand: Demand) -> tuple[Command, Vector]:
        robot, layout, dt = self.robot, self._layout, demand.duration
        periods = math.ceil((robot.command.min_pulse - PULSE_SLACK) / dt) if self._valves else 1
        pulse = max(dt * periods, dt, 1 / self.scenario.rate)
        force = robot.max_thrust * complex(*demand.thrust[:2]) + self._owed_force / pulse
        torque = robot.max_torque * self._torque(demand) + self._owed_torque / pulse
        shares = layout.share(self._allocator, force, torque)
        thrusts = self._afforded(self._rounded(shares), dt, pulse)
        force, torque = layout.wrench(thrusts)
        if self._coarse:
            self._note(shares, thrusts, dt, pulse)
        given = force.real / robot.max_thrust, force.imag / robot.max_thrust, 0.0
        return Command((force.real, force.imag, 0.0), torque, tuple(thrusts)), given

    def burn(self, command: Command, given: Vector) -> Vector:
        return burn_of(self.robot, command.thrusts)

    def _rounded(self, shares: list[float]) -> list[float]:
        """Return the nearest thrusts that the thrusters can give."""
        if not self._coarse:
            return shares
        thrusts = []
        for i, (share, thruster) in enumerate(zip(shares, self._thrusters, strict=True)):
            least = thruster.limit(share) if thruster.on_off else thruster.dead_band
            threshold = 1 - TRIGGER if share * self._last[i] > 0 else TRIGGER
            if self._committed[i] > PULSE_SLACK:
                thrusts.append(self._last[i])
            elif abs(share) > threshold * least:
                thrusts.append(math.copysign(max(abs(share), least), share))
            else:
                thrusts.append(0.0)
        return thrusts

    def _afforded(self, thrusts: list[float], dt: float, pulse: float) -> list[float]:
        burn = burn_of(self.robot, thrusts)
        if self.fuel.affords(burn, pulse):
            return thrusts
        if not self._coarse:
            allowed = self.fuel.ration(burn, pulse)
            share = min(a / b for a, b in zip(allowed, burn, strict=True) if b)
            return [share * thrust for thrust in thrusts]
        # Start no pulse that the tank cannot finish. Those under way were paid for.
        begun = [f * (left > PULSE_SLACK) for f, left in zip(thrusts, self._committed, strict=True)]
        return begun if self.fuel.affords(burn_of(self.robot, begun), dt) else [0.0] * len(begun)

    def _note(self, shares: list[float], thrusts: list[float], dt: float, pulse: float) -> None:
        """Carry over what was not given. Feedback asks for it again, so it fades meanwhile."""
        force, torque = self._layout.wrench([s - f for s, f in zip(shares, thrusts, strict=True)])
        kept, unasked = math.exp(-self._forgetting * dt), 1 - dt / pulse
        self._owed_force = kept * (unasked * self._owed_force + force * dt)
        self._owed_torque = kept * (unasked * self._owed_torque + torque * dt)
        for i, (thrust, thruster) in enumerate(zip(thrusts, self._thrusters, strict=True)):
            if thruster.on_off and thrust and thrust != self._last[i]:
                self._committed[i] = self.robot.command.min_pulse
            self._committed[i] -= dt
        self._last = thrusts


def burn_of(robot: Robot, thrusts: Vector | list[float]) -> Vector:
    """Return the sum of the thrusts (N) in units of `max_thrust`, on the axes that they push along.

    So torque costs fuel, and so do thrusters that work against each other.
    """
    x = y = 0.0
    for thrust, thruster in zip(thrusts, robot.command.thrusters, strict=False):
        if thrust:
            across = math.sin(thruster.angle) ** 2
            x, y = x + abs(thrust) * (1 - across), y + abs(thrust) * across
    return x / robot.max_thrust, y / robot.max_thrust, 0.0
