"""MuJoCo as the physics: its joints, actuators, damping, gravity and contacts move the robots."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import mujoco
import numpy as np

from damped_consensus_ros.control.lag import Lag
from damped_consensus_ros.control.mappings import takes_force
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.signals import Command
from damped_consensus_ros.scenario import Scenario
from damped_consensus_ros.simulation.bodies import Body, Motion, slope_acceleration

MAX_STEP = 0.002  # s

# Each robot is a ball that slides along x, y and z and turns about z, with a motor on each of the
# body's axes and one about z, or one at each of its thrusters.
# Only robots with a radius collide.
BODY = """
<body>
  <joint type="slide" axis="1 0 0" damping="{drag}"/>
  <joint type="slide" axis="0 1 0" damping="{drag}"/>
  <joint type="slide" axis="0 0 1" damping="{drag}"/>
  <joint type="hinge" axis="0 0 1"/>
  <inertial pos="0 0 0" mass="{mass}" diaginertia="{inertia} {inertia} {inertia}"/>
  <geom size="{size}" contype="{solid}" conaffinity="{solid}" condim="1"/>
  <site name="hull{index}"/>{sites}
</body>"""
SITE = '<site name="thruster{index}_{number}" pos="{x} {y} 0" axisangle="0 0 1 {degrees}"/>'
THRUSTER = '<motor site="thruster{index}_{number}" gear="1 0 0 0 0 0"/>'
MOTORS = """
<motor site="hull{index}" gear="1 0 0 0 0 0"/>
<motor site="hull{index}" gear="0 1 0 0 0 0"/>
<motor site="hull{index}" gear="0 0 1 0 0 0"/>
<motor site="hull{index}" gear="0 0 0 0 0 1"/>"""
MODEL = """
<mujoco>
  <option integrator="RK4" gravity="{gravity}"/>
  <worldbody>{bodies}</worldbody>
  <actuator>{motors}</actuator>
</mujoco>"""


class MujocoBackend:
    """Robots with thrusters, as rigid bodies of one MuJoCo model."""

    def __init__(self, scenario: Scenario, bodies: Sequence[Body]) -> None:
        for body in bodies:
            if not takes_force(body.robot):
                raise InvalidInputError(
                    f"plant.backend mujoco has no wheels, and robot {body.robot.name!r} is a "
                    f"{body.robot.command.type} base: use the exact back end"
                )
        self._bodies = bodies
        self._quadratic_drag = scenario.plant.quadratic_drag
        self._lags = [Lag(body.lag, len(body.gains) or 4) for body in bodies]
        self._model = mujoco.MjModel.from_xml_string(_describe(scenario, bodies))
        self._data = mujoco.MjData(self._model)
        # Views of MuJoCo's own arrays, with one row (x, y, z, heading) for each robot.
        self._poses = self._data.qpos.reshape(-1, 4)
        self._rates = self._data.qvel.reshape(-1, 4)
        self._poses[:] = [(*body.start.position, body.start.heading) for body in bodies]
        self._rates[:] = [(*body.start.velocity, body.start.turn_rate) for body in bodies]

    def step(self, commands: Sequence[Command], dt: float) -> list[Motion]:
        """Hold one command for each robot during `dt` seconds, and return where they end."""
        controls: list[float] = []
        wrenches = []
        headings = (self._poses[:, 3] + self._rates[:, 3] * dt / 2).tolist()
        for index, body in enumerate(self._bodies):
            if layout := body.robot.layout:
                given = self._lags[index].follow(body.thrusts(commands[index]), dt)
                wrenches.append(layout.wrench(given))
            else:
                force, torque = body.wrench(commands[index], headings[index])
                given = self._lags[index].follow((*force, torque), dt)
                wrenches.append((complex(*given[:2]), given[3]))
            controls += given
        self._data.ctrl[:] = controls
        steps = math.ceil(dt / MAX_STEP)
        self._model.opt.timestep = dt / steps
        for _ in range(steps):
            if self._quadratic_drag:
                self._apply_quadratic_drag()
            self._apply_water(wrenches)
            mujoco.mj_step(self._model, self._data)
        return [
            Motion(pose[:3], rate[:3], pose[3], rate[3])
            for pose, rate in zip(self._poses.tolist(), self._rates.tolist(), strict=True)
        ]

    def _apply_water(self, wrenches: Sequence[tuple[complex, float]]) -> None:
        """Add what a hull feels beyond the motors and the joints' damping, which MuJoCo has."""
        applied = self._data.qfrc_applied.reshape(-1, 4)
        for index, (body, (force, torque)) in enumerate(zip(self._bodies, wrenches, strict=True)):
            if hull := body.hull:
                heading, (vx, vy, _, rate) = self._poses.item(index, 3), self._rates[index].tolist()
                velocity = complex(vx, vy)
                push, spin = hull.accelerations(velocity, heading, rate, force, torque)
                extra = hull.mass * push + hull.drag * velocity - force * cmath.rect(1, heading)
                applied[index, [0, 1, 3]] = extra.real, extra.imag, hull.inertia * spin - torque

    def _apply_quadratic_drag(self) -> None:
        velocity = self._rates[:, :3]
        speed = np.linalg.norm(velocity, axis=1, keepdims=True)
        self._data.qfrc_applied.reshape(-1, 4)[:, :3] = -self._quadratic_drag * speed * velocity


def _describe(scenario: Scenario, bodies: Sequence[Body]) -> str:
    return MODEL.format(
        gravity=" ".join(map(str, slope_acceleration(scenario))),
        bodies="".join(
            BODY.format(
                index=index,
                mass=body.mass,
                drag=body.drag,
                inertia=body.hull.inertia if body.hull else body.robot.inertia,
                sites=_for_each_thruster(SITE, index, body),
                size=body.robot.radius or 1.0,
                solid=int(body.robot.radius > 0),
            )
            for index, body in enumerate(bodies)
        ),
        motors="".join(
            _for_each_thruster(THRUSTER, index, body) or MOTORS.format(index=index)
            for index, body in enumerate(bodies)
        ),
    )


def _for_each_thruster(template: str, index: int, body: Body) -> str:
    return "".join(
        template.format(index=index, number=number, x=x, y=y, degrees=math.degrees(thruster.angle))
        for number, thruster in enumerate(body.robot.command.thrusters)
        for x, y in [thruster.position]
    )
