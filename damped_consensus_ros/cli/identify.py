"""Fit drag, thrust and lag to recorded flights, and print the scenario's `robot:` block.

Needs no ROS. The flights of one robot are fitted together. The exit status is 1 if they do not
determine some robot's parameters; its best estimate is then printed with a warning.
"""

from __future__ import annotations

import argparse
import json
import math
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from damped_consensus_ros.cli.arguments import add_json
from damped_consensus_ros.cli.tables import format_table
from damped_consensus_ros.core.errors import InvalidInputError

if TYPE_CHECKING:
    from damped_consensus_ros.analysis.identify.record import Record
    from damped_consensus_ros.analysis.identify.regression import Fit, Uncertain

_BAG_SUFFIXES = (".mcap", ".db3", ".zstd")
_KEYS = {"mass": "kg", "drag": "N s/m", "max_thrust": "N", "lag": "s"}
_LARGEST_THRUST = 1e12
_NOTABLE_TURN = math.radians(3)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    parser.add_argument(
        "flights",
        type=Path,
        nargs="+",
        metavar="FLIGHT",
        help="a bag, or a CSV file such as time,fx,fy,x,y",
    )
    add_json(parser)
    parser.add_argument("--robot", metavar="NAME", help="fit this robot alone")
    parser.add_argument(
        "--scenario", help="names the topics, frames and thrusters, if the flights hold none"
    )
    parser.add_argument(
        "--max-thrust",
        type=_newtons,
        metavar="N",
        help="the full thrust on one axis, for CSV files (default: the largest that they show)",
    )


def execute(args: argparse.Namespace) -> int:
    """Print the fits, and for each robot that has none or a weak one, the reason."""
    from damped_consensus_ros.analysis.identify.fit import UndeterminedError, fit, flaw

    robots = _read(args)
    fits, problems = {}, {}
    for name, flights in robots.items():
        for path, record in flights.items():
            if len(flights) > 1 and (reason := flaw(record)):
                print(f"{_quoted(name)}: {path} is left out: {reason}", file=sys.stderr)
        try:
            fits[name] = fit(*flights.values())
            problem = fits[name].warning
        except UndeterminedError as error:
            problem = str(error)
        if problem:
            problems[name] = problem
            print(f"{_quoted(name)}: {'warning: ' * (name in fits)}{problem}", file=sys.stderr)
    if args.json:
        agents = [{"name": name, **_to_json(each)} for name, each in fits.items()]
        document = {"robot": _typical(fits) or None, "agents": agents, "undetermined": problems}
        print(json.dumps(document, indent=2))
    elif fits:
        speeds = all(r.is_velocity for flights in robots.values() for r in flights.values())
        print(_comment(fits, "mm/s" if speeds else "mm"), _block(fits), sep="\n")
    return 1 if problems else 0


def _newtons(text: str) -> float:
    try:
        if 1 / _LARGEST_THRUST < (value := float(text)) < _LARGEST_THRUST:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive thrust in N, such as 0.4")


def _read(args: argparse.Namespace) -> dict[str, dict[Path, Record]]:
    """Return each robot's flights. A sheet that names no robot is of the one at hand."""
    from damped_consensus_ros.analysis.identify.tables import read_table
    from damped_consensus_ros.scenario import load_scenario
    from damped_consensus_ros.transport.errors import refuse_ros1

    paths = {path.resolve(): path for path in args.flights}.values()
    bags = [path for path in paths if path.is_dir() or path.suffix in _BAG_SUFFIXES]
    sheets = [path for path in paths if path not in bags]
    if args.max_thrust and bags:
        raise InvalidInputError("--max-thrust is for CSV files; a bag's is in its scenario")
    scenario = load_scenario(args.scenario) if args.scenario else None
    robots: dict[str, dict[Path, Record]] = {}
    for path in bags:
        from damped_consensus_ros.analysis.identify.bags import read_bag

        for name, record in read_bag(path, scenario).items():
            robots.setdefault(name, {})[path] = record
    for path in sheets:
        refuse_ros1(path)
        at_hand = args.robot or (next(iter(robots)) if len(robots) == 1 else sheets[0].stem)
        for name, record in read_table(path, args.max_thrust, scenario, at_hand).items():
            robots.setdefault(name, {})[path] = record
    if args.robot is not None:
        if args.robot not in robots:
            known = ", ".join(map(_quoted, robots))
            where = f"{next(iter(paths))} has" if len(paths) == 1 else "the recording has"
            raise InvalidInputError(f"{where} no robot {args.robot!r}; it has: {known}")
        robots = {args.robot: robots[args.robot]}
    for flights in robots.values():
        axes = {record.motion.values.shape[1]: path for path, record in flights.items()}
        if len(axes) > 1:
            counts = " and ".join(f"{path} has {count}" for count, path in axes.items())
            raise InvalidInputError(
                f"flights that are fitted together need the same axes; {counts}"
            )
    return robots


def _keys(fit: Fit) -> dict[str, float]:
    """Return the scenario's keys. Thrust that seems to come early is a clock's error, not a lag."""
    lag = round(max(fit.lag.value, 0.0), 3)
    return {"mass": fit.mass, "drag": fit.drag, "max_thrust": fit.max_thrust, "lag": lag}


def _to_json(fit: Fit) -> dict[str, Any]:
    return {
        "drag_per_mass": fit.drag_per_mass._asdict(),
        "thrust_per_mass": fit.thrust_per_mass._asdict(),
        **_keys(fit),
        "lag": fit.lag.value,
        "lag_uncertainty": fit.lag.uncertainty,
        "residual": fit.residual,
        "drift": [axis._asdict() for axis in fit.drift] or None,
        "turn": fit.turn._asdict(),
        "warning": fit.warning,
    }


def _typical(fits: dict[str, Fit]) -> dict[str, float]:
    """Return the `robot:` block: the median of each key, among the sound fits if there are any."""
    rows = [_keys(f) for f in [f for f in fits.values() if not f.warning] or fits.values()]
    return {key: statistics.median(row[key] for row in rows) for key in _KEYS if rows}


def _comment(fits: dict[str, Fit], unit: str) -> str:
    """Return the table as YAML comments, so that the whole output can go into a scenario."""
    header = "robot", "drag/mass (1/s)", "thrust/mass (m/s^2)", "lag (ms)", f"residual ({unit})"
    rows = [
        (
            _quoted(name),
            _interval(fit.drag_per_mass),
            _interval(fit.thrust_per_mass),
            f"{round(1e3 * fit.lag.value)} +/- {math.ceil(1e3 * fit.lag.uncertainty)}",
            f"{1e3 * fit.residual:.1f}",
        )
        for name, fit in fits.items()
    ]
    lines = [*format_table(header, rows).splitlines(), "95 % intervals, as far as the model holds."]
    lines += (f"{_quoted(name)}: {note}." for name, fit in fits.items() for note in _notes(fit))
    return "\n".join(f"# {line}" for line in lines)


def _notes(fit: Fit) -> Iterator[str]:
    from damped_consensus_ros.analysis.identify.fit import weakness

    if fit.warning:
        yield "WARNING, this is only the best estimate; fly it with a generous reserve"
    elif weakness(fit):
        yield "the intervals are wide because a slope or a gradual lag cannot be ruled out"
    if not fit.drift:
        yield "the data cannot tell slope from thrust, so the floor is taken as level"
    turn, uncertainty = fit.turn
    if abs(turn) > max(uncertainty, _NOTABLE_TURN) and uncertainty:
        yield f"it accelerates {turn:.2f} +/- {uncertainty:.2f} rad anticlockwise of its thrust"


def _block(fits: dict[str, Fit]) -> str:
    lines = ["robot:"]
    lines += (f"  {key}: {value:.4g}  # {_KEYS[key]}" for key, value in _typical(fits).items())
    if len(fits) > 1:
        lines.append("agents:")
        for name, fit in fits.items():
            own = ", ".join(f"{key}: {value:.4g}" for key, value in _keys(fit).items())
            lines.append(f"  - {{name: {_quoted(name)}, {own}}}")
    return "\n".join(lines)


def _interval(estimate: Uncertain) -> str:
    return f"{estimate.value:#.4g} +/- {estimate.uncertainty:#.2g}"


def _quoted(name: str) -> str:
    """Return a name from a file in a form that neither a terminal nor YAML acts on."""
    plain = name.isascii() and name.isidentifier() and yaml.safe_load(name) == name
    return name if plain else json.dumps(name)
