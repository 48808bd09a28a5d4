"""Fit drag/mass and thrust/mass to a recorded flight, and print the scenario's `robot:` block.

Needs no ROS. The exit status is 1 if the data do not determine some robot's parameters.
"""

from __future__ import annotations

import argparse
import json
import statistics
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from damped_consensus_ros.cli.arguments import add_json
from damped_consensus_ros.cli.tables import format_table
from damped_consensus_ros.core.errors import InvalidInputError

if TYPE_CHECKING:
    from damped_consensus_ros.analysis.identify.fit import Fit, Uncertain
    from damped_consensus_ros.analysis.identify.record import Record

_BAG_SUFFIXES = (".mcap", ".db3", ".zstd")
_KEYS = {"mass": "kg", "drag": "N s/m", "max_thrust": "N"}
_LARGEST_THRUST = 1e12


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    parser.add_argument(
        "flight", type=Path, metavar="FLIGHT", help="a bag, or a CSV file such as time,fx,fy,x,y"
    )
    add_json(parser)
    parser.add_argument("--robot", metavar="NAME", help="fit this robot alone")
    parser.add_argument(
        "--scenario", help="names the topics and frames of a bag that was recorded without one"
    )
    parser.add_argument(
        "--max-thrust",
        type=_newtons,
        metavar="N",
        help="the full thrust of a CSV file's robots (default: the largest in it)",
    )


def execute(args: argparse.Namespace) -> int:
    """Print the fits, and for each robot that has none, the reason."""
    from damped_consensus_ros.analysis.identify.fit import UndeterminedError, fit

    records = _read(args)
    fits, problems = {}, {}
    for name, record in records.items():
        try:
            fits[name] = fit(record)
        except UndeterminedError as error:
            problems[name] = str(error)
            print(f"{_quoted(name)}: {error}", file=sys.stderr)
    if args.json:
        agents = [{"name": name, **_to_json(each)} for name, each in fits.items()]
        document = {"robot": _typical(fits) or None, "agents": agents, "undetermined": problems}
        print(json.dumps(document, indent=2))
    elif fits:
        unit = "mm/s" if any(record.is_velocity for record in records.values()) else "mm"
        print(_comment(fits, unit), _block(fits), sep="\n")
    return 1 if problems else 0


def _newtons(text: str) -> float:
    try:
        if 1 / _LARGEST_THRUST < (value := float(text)) < _LARGEST_THRUST:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive thrust in N, such as 0.4")


def _read(args: argparse.Namespace) -> dict[str, Record]:
    path = args.flight
    if path.is_dir() or path.suffix in _BAG_SUFFIXES:
        from damped_consensus_ros.analysis.identify.bags import read_bag
        from damped_consensus_ros.scenario import load_scenario

        if args.max_thrust:
            raise InvalidInputError("--max-thrust is for a CSV file; a bag's is in its scenario")
        records = read_bag(path, load_scenario(args.scenario) if args.scenario else None)
    else:
        from damped_consensus_ros.analysis.identify.tables import read_table

        if args.scenario:
            raise InvalidInputError(f"--scenario is for a bag, and {path} is not one")
        records = read_table(path, args.max_thrust)
    if args.robot is None:
        return records
    if args.robot not in records:
        known = ", ".join(map(_quoted, records))
        raise InvalidInputError(f"{path} has no robot {args.robot!r}; it has: {known}")
    return {args.robot: records[args.robot]}


def _to_json(fit: Fit) -> dict[str, Any]:
    return {
        "drag_per_mass": fit.drag_per_mass._asdict(),
        "thrust_per_mass": fit.thrust_per_mass._asdict(),
        **{key: getattr(fit, key) for key in (*_KEYS, "lag", "residual")},
        "drift": [axis._asdict() for axis in fit.drift] or None,
    }


def _typical(fits: dict[str, Fit]) -> dict[str, float]:
    """Return the `robot:` block: the fleet's median of each key."""
    values = fits.values()
    return {key: statistics.median(getattr(f, key) for f in values) for key in _KEYS if fits}


def _comment(fits: dict[str, Fit], unit: str) -> str:
    """Return the table as YAML comments, so that the whole output can go into a scenario."""
    header = "robot", "drag/mass (1/s)", "thrust/mass (m/s^2)", "lag (ms)", f"residual ({unit})"
    rows = [
        (
            _quoted(name),
            _interval(fit.drag_per_mass),
            _interval(fit.thrust_per_mass),
            str(round(1e3 * fit.lag)),
            f"{1e3 * fit.residual:.1f}",
        )
        for name, fit in fits.items()
    ]
    lines = [*format_table(header, rows).splitlines(), "95 % intervals, as far as the model holds."]
    lines += (
        f"{_quoted(name)}: the data cannot tell slope from thrust, so the floor is taken as level."
        for name, fit in fits.items()
        if not fit.drift
    )
    return "\n".join(f"# {line}" for line in lines)


def _block(fits: dict[str, Fit]) -> str:
    lines = ["robot:"]
    lines += (f"  {key}: {value:.4g}  # {_KEYS[key]}" for key, value in _typical(fits).items())
    if len(fits) > 1:
        lines.append("agents:")
        for name, fit in fits.items():
            own = ", ".join(f"{key}: {getattr(fit, key):.4g}" for key in _KEYS)
            lines.append(f"  - {{name: {_quoted(name)}, {own}}}")
    return "\n".join(lines)


def _interval(estimate: Uncertain) -> str:
    return f"{estimate.value:#.4g} +/- {estimate.uncertainty:#.2g}"


def _quoted(name: str) -> str:
    """Return a name from a file in a form that neither a terminal nor YAML acts on."""
    plain = name.isascii() and name.isidentifier() and yaml.safe_load(name) == name
    return name if plain else json.dumps(name)
