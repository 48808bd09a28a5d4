"""A sheet with one column for each thruster, and the robot's heading."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from damped_consensus_ros.analysis.identify.sheet import Sheet
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.scenario import Robot
from damped_consensus_ros.scenario.thrusters import MAX_ANGLE

_HEADINGS = ("heading", "yaw", "theta", "psi")
_ANGLES = {"": 1.0, "rad": 1.0, "deg": math.pi / 180, "°": math.pi / 180}
_FORCES = {"": 1.0, "n": 1.0, "mn": 1e-3, "kn": 1e3}
_TITLE = re.compile(r"(.*?)(?:\s*[(\[](.*)[)\]]|[_ ](rad|deg|n|mn|kn))?", re.DOTALL)


def thruster_columns(header: Sequence[str], robot: Robot) -> list[int] | None:
    """Return the column of each of the robot's thrusters, if the header has them all."""
    words = [_title(cell)[0] for cell in header]
    topics = [thruster.topic or "" for thruster in robot.command.thrusters]
    namings = [
        topics,
        [topic.strip("/").partition("/")[0] for topic in topics],
        *([f"thruster{first + i}" for i in range(len(topics))] for first in (0, 1)),
    ]
    for naming in namings:
        names = [_title(name)[0] for name in naming]
        if names and all(name and names.count(name) == words.count(name) == 1 for name in names):
            return [words.index(name) for name in names]
    return None


def read_thrusts(sheet: Sheet, robot: Robot, columns: Sequence[int]) -> Array:
    """Return the commands in N, (rows, T), with NaN for none. A bare number is as the driver's."""
    table = np.array(sheet.numbers(columns)).T
    for values, column, thruster in zip(table.T, columns, robot.command.thrusters, strict=True):
        unit = _unit(sheet, column, _FORCES)
        values *= _FORCES[unit]
        if robot.command.normalised and not unit:
            values *= np.where(values < 0, -thruster.min, thruster.max)
        if (beyond := np.abs(values) > 2 * max(thruster.max, -thruster.min)).any():
            kind = "fractions of it" if robot.command.normalised and not unit else "N"
            raise sheet.error(
                int(beyond.argmax()),
                f"{sheet.header[column]!r} asks for more than twice the thruster's `max`; "
                f"give the commands in {kind}",
            )
    return table


def read_heading(sheet: Sheet) -> Array:
    """Return the heading in rad, (rows,), with NaN for none."""
    found = [i for i, cell in enumerate(sheet.header) if _title(cell)[0] in _HEADINGS]
    if len(found) != 1:
        raise InvalidInputError(
            f"{sheet.path}: thrusters turn with the robot, so give one column `heading`, "
            "anticlockwise from the x axis"
        )
    unit, heading = _unit(sheet, found[0], _ANGLES), np.array(sheet.numbers(found)[0])
    if not unit and (beyond := np.abs(heading) > MAX_ANGLE).any():
        raise sheet.error(
            int(beyond.argmax()),
            "the heading is more than a whole turn; write `heading [deg]` or `heading [rad]`",
        )
    heading *= _ANGLES[unit]
    return heading


def _title(cell: str) -> tuple[str, str]:
    """Split a column's title into its letters and digits, and its unit."""
    match = _TITLE.fullmatch(cell.lower())
    assert match
    return re.sub(r"[\W_]", "", match[1]), (match[2] or match[3] or "").strip()


def _unit(sheet: Sheet, column: int, units: dict[str, float]) -> str:
    unit = sheet.units[column] or _title(sheet.header[column])[1]
    if unit not in units:
        raise InvalidInputError(
            f"{sheet.path}: the column {sheet.header[column]!r} is in {unit!r}; "
            f"give it in one of: {', '.join(filter(None, units))}"
        )
    return unit
