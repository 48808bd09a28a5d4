"""Choosing a robot's mapping: one of the package's, or a lab's own by its import path.

Only a pilot imports that path. Reading a scenario never does, so the one inside a bag runs no code.
"""

from __future__ import annotations

import inspect
from pkgutil import resolve_name

from damped_consensus_ros.control.fuel import FuelMeter
from damped_consensus_ros.control.mappings import Differential, Holonomic, Mapping, OnOff, Wrench
from damped_consensus_ros.control.thrusters import Thrusters
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.scenario import Robot, Scenario

MAPPINGS: dict[str, type[Mapping]] = {
    "wrench": Wrench,
    "on_off": OnOff,
    "thrusters": Thrusters,
    "holonomic": Holonomic,
    "differential": Differential,
}
"""The class for each value of the scenario's `command.type`."""


def make_mapping(scenario: Scenario, robot: Robot, fuel: FuelMeter) -> Mapping:
    """Return the mapping that a robot's `command` block names.

    Raises:
        InvalidInputError: if `command.mapping` cannot be imported, or is no mapping.
    """
    path = robot.command.mapping
    if path is None:
        return MAPPINGS[robot.command.type](scenario, robot, fuel)
    subject = f"{scenario.source}: the command.mapping of {robot.name}, {path},"
    try:
        found = resolve_name(path)
    except Exception as error:  # a lab's module may raise anything
        raise InvalidInputError(
            f"{subject} cannot be imported ({type(error).__name__}: {error}); "
            "install its package, or put its folder on PYTHONPATH"
        ) from error
    if not (inspect.isclass(found) and issubclass(found, Mapping)) or inspect.isabstract(found):
        raise InvalidInputError(
            f"{subject} is no mapping; name a subclass of {Mapping.__module__}.Mapping with `drive`"
        )
    return found(scenario, robot, fuel)
