"""Records from a CSV file: what its columns mean."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.analysis.identify.record import Record, Signal, body_force
from damped_consensus_ros.analysis.identify.sheet import Sheet, read_sheet
from damped_consensus_ros.analysis.identify.thruster_columns import (
    read_heading,
    read_thrusts,
    thruster_columns,
)
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.scenario import Robot, Scenario

SLOWEST = 2.0
"""s between rows, from which a time without a unit is suspected of not being in seconds."""

_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
_UNITS = {
    "time": {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9},
    "thrust": {"n": 1.0, "mn": 1e-3, "kn": 1e3},
    "position": _LENGTHS,
    "velocity": {f"{length}/s": factor for length, factor in _LENGTHS.items()},
    "robot": {},
}
_NAMES = {
    "time": ("time", "t", "stamp", "timestamp"),
    "thrust": ("thrust", "force", "f"),
    "position": ("position", "pos", "p", ""),
    "velocity": ("velocity", "vel", "v"),
    "robot": ("robot",),
}
_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_WANTED = (
    "a time, a thrust and a position or velocity, such as: time,fx,fy,x,y. With a --scenario "
    "that lists its thrusters, the thrust may also be: thruster1,thruster2,...,heading"
)


class _Column(NamedTuple):
    quantity: str
    axis: str
    unit: str


def read_table(
    path: Path,
    max_thrust: float | None = None,
    scenario: Scenario | None = None,
    name: str | None = None,
) -> dict[str, Record]:
    """Return the record of each name in the column `robot`, or else one under `name`.

    `name` defaults to the file's. `scenario` gives the thrusters, and the default of `max_thrust`.
    """
    robots = scenario.robots if scenario else ()

    def thrusters_in(row: list[str]) -> set[int]:
        return {i for robot in robots for i in thruster_columns(row, robot) or ()}

    sheet = read_sheet(path, lambda row: _is_header(row, bool(thrusters_in(row))), _WANTED)
    taken = thrusters_in(sheet.header)
    columns = _columns(sheet, taken)
    if not sheet.rows:
        raise InvalidInputError(f"{path} has no rows under its header")
    axes = ["x", "y"] if taken else [axis for axis in "xyz" if ("thrust", axis) in columns]
    motion = next(
        (q for q in ("position", "velocity") if all((q, axis) in columns for axis in axes)), None
    )
    if motion is None:
        raise InvalidInputError(
            f"{path} has thrust along {' and '.join(axes)}; "
            "add a position for each of these axes, or a velocity for each"
        )
    quantities = [motion] if taken else [motion, "thrust"]
    keys = [("time", "x"), *((quantity, axis) for quantity in quantities for axis in axes)]
    table = _numbers(sheet, [columns[key] for key in keys])
    times, moved, thrust = np.split(table, [1, 1 + len(axes)], axis=1)
    times = times[:, 0] - np.nanmin(times)
    named = columns.get(("robot", "x"))
    names = np.array([row[named[0]] if named else name or path.stem for row in sheet.rows])
    records = {}
    for each in dict.fromkeys(names[~np.isnan(times)].tolist()):
        own = (names == each) & ~np.isnan(times)
        robot = _robot(scenario, each) if scenario else None
        seen = _signal(sheet, own, times, moved)
        full = max_thrust or (robot.max_thrust if robot else None)
        record = Record(_signal(sheet, own, times, thrust), seen, full, motion != "position")
        records[each] = (
            _by_thrusters(record, sheet, own, times, robot) if taken and robot else record
        )
    return records


def _robot(scenario: Scenario, name: str) -> Robot:
    """Return the scenario's robot of this name, or any if their thrust is alike."""
    if name in scenario.names:
        return scenario.robots[scenario.names.index(name)]
    if len({(robot.max_thrust, robot.command) for robot in scenario.robots}) > 1:
        raise InvalidInputError(
            f"the robots of {scenario.source} differ, and none is called {name!r}; "
            f"add --robot with one of: {', '.join(scenario.names)}"
        )
    return scenario.robots[0]


def _by_thrusters(
    record: Record, sheet: Sheet, own: NDArray[np.bool_], times: Array, robot: Robot
) -> Record:
    """Give a record the thrust of its thrusters, each of which holds its last command."""
    if (columns := thruster_columns(sheet.header, robot)) is None:
        raise InvalidInputError(f"{sheet.path} has no column for each thruster of {robot.name}")
    each = [_signal(sheet, own, times, c[:, None]) for c in read_thrusts(sheet, robot, columns).T]
    told = np.unique(np.concatenate([signal.times for signal in each]))
    held = [np.append(0.0, values)[np.searchsorted(at, told, "right")] for at, values in each]
    at, heading = _signal(sheet, own, times, read_heading(sheet)[:, None])
    if not len(at):
        raise InvalidInputError(f"{sheet.path}: the heading of {robot.name} is empty")
    return replace(
        record,
        thrust=Signal(told, body_force(robot, np.column_stack(held))),
        heading=np.interp(record.motion.times, at, np.unwrap(heading[:, 0])),
        in_body=True,
    )


def _numbers(sheet: Sheet, columns: list[tuple[int, _Column]]) -> Array:
    """Return these columns in SI units, with NaN for an empty cell. The first is the time."""
    factors = [_factor(sheet, *column) for column in columns]
    table: Array = np.array(sheet.numbers([index for index, _ in columns])).T * factors
    for (index, _), values in zip(columns, table.T, strict=True):
        if np.isnan(values).all():
            raise InvalidInputError(f"{sheet.path}: the column {sheet.header[index]!r} is empty")
    _check_times(sheet, table, has_unit=bool(columns[0][1].unit))
    return table


def _meaning(heading: str) -> _Column | None:
    """Read a heading such as `Fx`, `position_y`, `Time [ms]` or `x_mm`."""
    match = _HEADING.fullmatch(heading.lower())
    name, unit = (match[1], (match[2] or "").strip()) if match else ("", "")
    readings = [(name, unit)]
    if not unit and (suffixed := re.fullmatch(r"(.+?)[_ /]+([^_ ]+)", name)):
        readings.append((suffixed[1], suffixed[2]))
    for index, (name, unit) in enumerate(readings):
        word = re.sub(r"[\W_]", "", name)
        for quantity, stems in _NAMES.items():
            axes = ("", "x", "y", "z") if quantity not in ("time", "robot") else ("",)
            for axis in axes:
                known = word and any(word in (stem + axis, axis + stem) for stem in stems)
                if known and (index == 0 or unit in _UNITS[quantity]):
                    return _Column(quantity, axis or "x", unit)
    return None


def _is_header(row: list[str], has_thrusters: bool) -> bool:
    found = {column.quantity for cell in row if (column := _meaning(cell))}
    pushes = has_thrusters or "thrust" in found
    return pushes and "time" in found and bool({"position", "velocity"} & found)


def _columns(sheet: Sheet, taken: set[int]) -> dict[tuple[str, str], tuple[int, _Column]]:
    """Return the known columns not `taken`, by quantity and axis. Take off any row of units."""
    first = [cell.strip("()[] ").lower() for row in sheet.rows[:1] for cell in row]
    columns: dict[tuple[str, str], tuple[int, _Column]] = {}
    for index, heading in enumerate(sheet.header):
        if index not in taken and (column := _meaning(heading)):
            if twin := columns.get(key := (column.quantity, column.axis)):
                raise InvalidInputError(
                    f"{sheet.path}: the columns {sheet.header[twin[0]]!r} and {heading!r} "
                    f"are both the {column.quantity}; rename the one that is not to be used"
                )
            columns[key] = index, column
    if first and first[columns["time", "x"][0]] in _UNITS["time"]:
        del sheet.rows[0], sheet.lines[0]
        sheet.units[:] = [unit.strip("-") for unit in first]
        return {key: (i, c._replace(unit=first[i] or c.unit)) for key, (i, c) in columns.items()}
    return columns


def _factor(sheet: Sheet, index: int, column: _Column) -> float:
    units = _UNITS[column.quantity]
    if column.unit and column.unit not in units:
        raise InvalidInputError(
            f"{sheet.path}: the column {sheet.header[index]!r} is in {column.unit!r}; "
            f"give the {column.quantity} in one of: {', '.join(units)}"
        )
    return units.get(column.unit, 1.0)


def _check_times(sheet: Sheet, table: Array, has_unit: bool) -> None:
    missing = np.isnan(table)
    if (untimed := missing[:, 0] & ~missing.all(axis=1)).any():
        raise sheet.error(int(untimed.argmax()), "has no time")
    steps = np.diff(np.unique(table[~missing[:, 0], 0]))
    if not has_unit and len(steps) and (step := float(np.median(steps))) >= SLOWEST:
        raise InvalidInputError(
            f"{sheet.path}: the time goes up by {step:g} a row; "
            "give its unit in the header, as in `time [ms]`"
        )


def _signal(sheet: Sheet, own: NDArray[np.bool_], times: Array, values: Array) -> Signal:
    """Return those of a robot's rows that have all of these values, in the order of time."""
    rows = np.flatnonzero(own & ~np.isnan(values).any(axis=1))
    rows = rows[np.argsort(times[rows], kind="stable")]
    repeated = np.diff(times[rows]) == 0
    if (clashes := repeated & np.diff(values[rows], axis=0).any(axis=1)).any():
        first, second = rows[clashes.argmax() :][:2]
        raise sheet.error(
            second,
            f"has the time of line {sheet.lines[first]} and other values; save the times with "
            "all their digits, and tell robots apart by a column `robot`",
        )
    rows = np.delete(rows, np.flatnonzero(repeated))
    return Signal(times[rows], values[rows])
