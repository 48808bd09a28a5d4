"""The built-in physics: exact for the linear model, in short steps for everything else."""

from __future__ import annotations

import math
from collections.abc import Sequence

from damped_consensus_ros.control.frames import turn
from damped_consensus_ros.control.lag import Lag
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.control.motion import advance, clip, response
from damped_consensus_ros.core.dynamics import propagate
from damped_consensus_ros.core.signals import ZERO, Command
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.simulation.bodies import Body, Motion, slope_acceleration
from damped_consensus_ros.simulation.hull import Hull

MAX_STEP = 0.01
"""s, while the motion is not linear: the robot turns, lags, or has quadratic drag."""
HULL_STEP = 0.025
"""s at most, and a tenth of the hull's shortest time constant."""
WHEEL_LAG = 0.05
"""s, the time constant with which a base takes up a velocity, if it has no `lag`."""


class ExactBackend:
    """Free-floating bodies pushed by thrusters, and bases that follow a velocity."""

    def __init__(self, scenario: Scenario, bodies: Sequence[Body]) -> None:
        self._bodies = bodies
        self._motions = [body.start for body in bodies]
        self._lags = {body.robot.name: Lag(body.lag, 4) for body in bodies}
        self._slope = slope_acceleration(scenario)
        self._quadratic_drag = scenario.plant.quadratic_drag

    def step(self, commands: Sequence[Command], dt: float) -> list[Motion]:
        """Hold one command for each robot during `dt` seconds, and return where they end."""
        motions = []
        for body, motion, command in zip(self._bodies, self._motions, commands, strict=True):
            if body.hull and takes_force(body.robot):
                motions.append(self._sail(body, body.hull, motion, command, dt))
                continue
            move = self._float if takes_force(body.robot) else _roll
            linear = not (motion.turn_rate or command.angular or self._quadratic_drag or body.lag)
            steps = 1 if linear else math.ceil(dt / MAX_STEP)
            for _ in range(steps):
                motion = move(body, motion, command, dt / steps)
            motions.append(motion)
        self._motions = motions
        return motions

    def _sail(self, body: Body, hull: Hull, motion: Motion, command: Command, dt: float) -> Motion:
        """Move a hull by the midpoint rule. Any third axis stays a damped mass."""
        (x, y, z), (vx, vy, vz), heading, rate = motion
        position, velocity, slope = complex(x, y), complex(vx, vy), complex(*self._slope[:2])
        steps = math.ceil(dt / min(HULL_STEP, hull.quickest / 10) - 1e-6) or 1
        force, torque = body.wrench(command, heading + rate * dt / 2)
        wanted, dt = (*force, torque), dt / steps
        for _ in range(steps):
            fx, fy, fz, torque = self._lags[body.robot.name].follow(wanted, dt)
            push, spin = hull.accelerations(velocity, heading, rate, complex(fx, fy), torque)
            midway = (
                velocity + (push + slope) * dt / 2,
                heading + rate * dt / 2,
                rate + spin * dt / 2,
            )
            push, spin = hull.accelerations(*midway, complex(fx, fy), torque)
            position, velocity = position + midway[0] * dt, velocity + (push + slope) * dt
            heading, rate = heading + midway[2] * dt, rate + spin * dt
            if fz or vz or self._slope[2]:
                z, vz = propagate(z, vz, fz / body.mass + self._slope[2], body.drag / body.mass, dt)
        return Motion(
            (position.real, position.imag, z), (velocity.real, velocity.imag, vz), heading, rate
        )

    def _float(self, body: Body, motion: Motion, command: Command, dt: float) -> Motion:
        position, velocity, heading, turn_rate = motion
        midway = heading + turn_rate * dt / 2
        force, torque = body.wrench(command, midway)
        if body.lag:
            x, y, z, torque = self._lags[body.robot.name].follow((*force, torque), dt)
            force = x, y, z
        (fx, fy, fz), (gx, gy, gz), mass = turn(force, midway), self._slope, body.mass
        push = fx / mass + gx, fy / mass + gy, fz / mass + gz
        b = body.drag / mass
        if self._quadratic_drag:
            # Over one step, quadratic drag is linear drag at the speed half-way through.
            per_speed = self._quadratic_drag / mass
            first_guess = b + per_speed * math.hypot(*velocity)
            b += per_speed * math.hypot(
                *advance(ZERO, velocity, push, first_guess, dt / 2).velocity
            )
        spun = torque / body.robot.inertia * dt
        moved = advance(position, velocity, push, b, dt)
        return Motion(*moved, heading + (turn_rate + spun / 2) * dt, turn_rate + spun)


def _roll(body: Body, motion: Motion, command: Command, dt: float) -> Motion:
    """Move a base. Its wheels carry the slope and the drag, and keep it within its limits."""
    position, velocity, heading, turn_rate = motion
    robot, lag = body.robot, body.lag or WHEEL_LAG
    decay, lagging, _ = response(1 / lag, dt)
    wanted_rate = clip(body.gain * command.angular, robot.command.max_turn_rate)
    turned = wanted_rate * dt + (turn_rate - wanted_rate) * lagging
    midway = heading + turned / 2
    wanted = command.linear if robot.command.frame == "world" else turn(command.linear, midway)
    if robot.command.type == "differential":
        # A unicycle: whatever speed it has points where it is heading.
        wanted = turn((turn(wanted, -midway)[0], 0.0, 0.0), midway)
        velocity = turn((turn(velocity, -heading)[0], 0.0, 0.0), midway)
    top, speed = robot.max_speed or math.inf, body.gain * math.hypot(*wanted)
    scale = body.gain * (top / speed if speed > top else 1.0) / lag
    position, velocity = advance(position, velocity, [scale * v for v in wanted], 1 / lag, dt)
    if robot.command.type == "differential":
        velocity = turn(velocity, turned / 2)
    return Motion(
        position, velocity, heading + turned, wanted_rate + (turn_rate - wanted_rate) * decay
    )
