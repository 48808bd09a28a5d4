"""MuJoCo as the physics: its joints, actuators, damping, gravity and contacts move the robots."""

from __future__ import annotations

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
# body's axes and one about z. Only robots with a radius collide.
BODY = """
<body>
  <joint type="slide" axis="1 0 0" damping="{drag}"/>
  <joint type="slide" axis="0 1 0" damping="{drag}"/>
  <joint type="slide" axis="0 0 1" damping="{drag}"/>
  <joint type="hinge" axis="0 0 1"/>
  <inertial pos="0 0 0" mass="{mass}" diaginertia="{inertia} {inertia} {inertia}"/>
  <geom size="{size}" contype="{solid}" conaffinity="{solid}" condim="1"/>
  <site name="hull{index}"/>
</body>"""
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
        self._lags = [Lag(body.lag, 4) for body in bodies]
        self._model = mujoco.MjModel.from_xml_string(_describe(scenario, bodies))
        self._data = mujoco.MjData(self._model)
        # Views of MuJoCo's own arrays, with one row (x, y, z, heading) for each robot.
        self._poses = self._data.qpos.reshape(-1, 4)
        self._rates = self._data.qvel.reshape(-1, 4)
        self._poses[:] = [(*body.start.position, body.start.heading) for body in bodies]
        self._rates[:] = [(*body.start.velocity, body.start.turn_rate) for body in bodies]

    def step(self, commands: Sequence[Command], dt: float) -> list[Motion]:
        """Hold one command for each robot during `dt` seconds, and return where they end."""
        motors = self._data.ctrl.reshape(-1, 4)
        headings = (self._poses[:, 3] + self._rates[:, 3] * dt / 2).tolist()
        for index, body in enumerate(self._bodies):
            force, torque = body.wrench(commands[index], headings[index])
            motors[index] = self._lags[index].follow((*force, torque), dt)
        steps = math.ceil(dt / MAX_STEP)
        self._model.opt.timestep = dt / steps
        for _ in range(steps):
            if self._quadratic_drag:
                self._apply_quadratic_drag()
            mujoco.mj_step(self._model, self._data)
        return [
            Motion(pose[:3], rate[:3], pose[3], rate[3])
            for pose, rate in zip(self._poses.tolist(), self._rates.tolist(), strict=True)
        ]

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
                inertia=body.robot.inertia,
                size=body.robot.radius or 1.0,
                solid=int(body.robot.radius > 0),
            )
            for index, body in enumerate(bodies)
        ),
        motors="".join(MOTORS.format(index=index) for index in range(len(bodies))),
    )
