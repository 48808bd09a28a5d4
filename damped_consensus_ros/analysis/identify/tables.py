"""Records from a CSV file: what its columns mean."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.analysis.identify.record import Record, Signal
from damped_consensus_ros.analysis.identify.sheet import Sheet, read_sheet
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.core.errors import InvalidInputError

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
_WANTED = "a time, a thrust and a position or velocity, such as: time,fx,fy,x,y"


class _Column(NamedTuple):
    quantity: str
    axis: str
    unit: str


def read_table(path: Path, max_thrust: float | None = None) -> dict[str, Record]:
    """Return the record of each name in the column `robot`, or else one named after the file.

    `max_thrust`, in N, defaults to each robot's largest thrust on any axis.
    """
    sheet = read_sheet(path, _is_header, _WANTED)
    columns = _columns(sheet)
    if not sheet.rows:
        raise InvalidInputError(f"{path} has no rows under its header")
    axes = [axis for axis in "xyz" if ("thrust", axis) in columns]
    motion = next(
        (q for q in ("position", "velocity") if all((q, axis) in columns for axis in axes)), None
    )
    if motion is None:
        raise InvalidInputError(
            f"{path} has thrust along {' and '.join(axes)}; "
            "add a position for each of these axes, or a velocity for each"
        )
    keys = [("time", "x"), *((quantity, axis) for quantity in ("thrust", motion) for axis in axes)]
    factors = [_factor(sheet, *columns[key]) for key in keys]
    table = np.array(sheet.numbers([columns[key][0] for key in keys])).T * factors
    for key, column in zip(keys, table.T, strict=True):
        if np.isnan(column).all():
            raise InvalidInputError(
                f"{path}: the column {sheet.header[columns[key][0]]!r} is empty"
            )
    times, thrust, moved = table[:, 0], table[:, 1 : 1 + len(axes)], table[:, 1 + len(axes) :]
    _check_times(sheet, table, has_unit=bool(columns[keys[0]][1].unit))
    times = times - np.nanmin(times)
    named = columns.get(("robot", "x"))
    names = np.array([row[named[0]] if named else path.stem for row in sheet.rows])
    records = {}
    for name in dict.fromkeys(names[~np.isnan(times)].tolist()):
        own = names == name
        pushed = _signal(sheet, own, times, thrust)
        full = max_thrust or float(np.abs(pushed.values).max(initial=0.0))
        records[name] = Record(
            pushed, _signal(sheet, own, times, moved), full, motion != "position"
        )
    return records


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


def _is_header(row: list[str]) -> bool:
    found = {column.quantity for cell in row if (column := _meaning(cell))}
    return {"time", "thrust"} <= found and bool({"position", "velocity"} & found)


def _columns(sheet: Sheet) -> dict[tuple[str, str], tuple[int, _Column]]:
    """Return each known column by quantity and axis. A row of units is taken off the sheet."""
    first = [cell.strip("()[] ").lower() for row in sheet.rows[:1] for cell in row]
    columns: dict[tuple[str, str], tuple[int, _Column]] = {}
    for index, heading in enumerate(sheet.header):
        if column := _meaning(heading):
            if twin := columns.get(key := (column.quantity, column.axis)):
                raise InvalidInputError(
                    f"{sheet.path}: the columns {sheet.header[twin[0]]!r} and {heading!r} "
                    f"are both the {column.quantity}; rename the one that is not to be used"
                )
            columns[key] = index, column
    if first and first[columns["time", "x"][0]] in _UNITS["time"]:
        del sheet.rows[0], sheet.lines[0]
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
