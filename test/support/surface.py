"""What the package offers to programs, as sets of lines that a later release may only add to.

`test/release/surface.json` is the output of `python -m support.surface` at the last release.
"""

import argparse
import ast
import contextlib
import inspect
import io
import json
import re
import tempfile
from importlib import import_module
from pathlib import Path

from damped_consensus_ros import cli
from support.imports import PACKAGE, ROOT
from support.records import fly

RELEASE = ROOT / "test/release"
API = {
    "algebra": "solve_triplets",
    "analysis": "BagError Recording Recording.write_report read_bag",
    "planning": """AttainableSet AttainableSet.arcs AttainableSet.contains AttainableSet.least_fuel
        AttainableSet.limit AttainableSet.outline ConsensusError Fleet Fleet.subset
        InvalidInputError LimitRegion LimitRegion.contains LimitRegion.outline NoConsensusError
        NoConsensusError.describe OutOfRangeError Plan.states Profiles.mean ReachableSet
        ReachableSet.arcs ReachableSet.contains ReachableSet.least_fuel ReachableSet.outline
        VerificationError plan_to solve solve_fleet""",
    "planning.clearance": "UnsafePlanError check_plan closest_approach extent",
    "planning.formation": "formation_offsets",
    "planning.tradeoff": "tradeoff",
    "scenario": "Scenario ScenarioError load_scenario parse_scenario",
    "scenario.plans": "plan_manoeuvre",
    "simulation": "simulate",
}
NOT_CONSTRUCTED = {"Recording", "Scenario"}
UNDOCUMENTED_ARGUMENTS = {"binding", "support", "offers", "progress"}


def api():
    """Yield each name, each error's bases, and each argument with its place and default."""
    for module, names in API.items():
        for name in names.split():
            found = import_module(f"{PACKAGE}.{module}")
            for part in name.split("."):
                found = getattr(found, part)
            yield (label := f"{module}.{name}")
            if inspect.isclass(found) and issubclass(found, Exception):
                yield from (f"{label} is a {base.__name__}" for base in found.__mro__[1:])
            elif name not in NOT_CONSTRUCTED:
                yield from _arguments(label, found)


def _arguments(label, function):
    for place, (name, given) in enumerate(inspect.signature(function).parameters.items()):
        if name not in UNDOCUMENTED_ARGUMENTS:
            default = "" if given.default is given.empty else f"={given.default!r}"
            yield f"{label}({name}{default})"
            if given.kind is not given.KEYWORD_ONLY:
                yield f"{label} takes {name} at {place}"


def flags():
    """Yield each subcommand's flags, with their choices and defaults."""
    for name in cli.SUBCOMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"{PACKAGE}.cli.{name}").configure(parser)
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"{name} {flag} (default {action.default})"
                yield from (f"{name} {flag} {choice}" for choice in action.choices or ())


def json_keys():
    """Yield the path and the type of every value that the subcommands print."""
    with tempfile.TemporaryDirectory() as folder:
        sheet, stray = Path(folder, "cart.csv"), Path(folder, "stray.yaml")
        rows = (f"{t},{f},{p:.4f}\n" for t, f, p, _ in zip(*fly(), strict=True))
        sheet.write_text("time,fx,x\n" + "".join(rows))
        paper = RELEASE / "scenarios/paper.yaml"
        stray.write_text(paper.read_text() + "plant: {drop: 0.9}\n")
        for words in (
            ("solve", paper),
            ("tradeoff", paper),
            ("simulate", paper, "--runs", 2),
            ("simulate", stray),
            ("report", ROOT / "test/bags/paper"),
            ("identify", sheet),
        ):
            yield from _paths(words[0], printed(*words))


def printed(*words):
    """Return the JSON that a subcommand prints."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        cli.main([*map(str, words), "--json"])
    return json.loads(out.getvalue())


def _paths(path, value):
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _paths(f"{path}.{key}", each)
    elif isinstance(value, list):
        for each in value:
            yield from _paths(f"{path}[]", each)
    elif value is not None:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


def messages():
    """Yield each field and constant. The number of the bag format is meant to rise."""
    for file in (ROOT / "msg").glob("*.msg"):
        for line in file.read_text(encoding="utf-8").splitlines():
            if field := " ".join(line.partition("#")[0].split()):
                yield f"{file.stem}: {re.sub('FORMAT=.*', 'FORMAT', field)}"


def launch_arguments():
    """Yield the names that each launch file lists."""
    for file in (ROOT / "launch").glob("*.launch.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.List):
                names = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
                yield from (f"{file.name} {name}" for name in names)


PARTS = (api, flags, json_keys, messages, launch_arguments)

if __name__ == "__main__":
    print(json.dumps({part.__name__: sorted(set(part())) for part in PARTS}, indent=0))
