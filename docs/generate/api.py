"""The Python API, from the docstrings. A name is public because it is listed here."""

import ast
import re
from collections.abc import Iterator

from markup import code, table
from sources import PACKAGE, attribute_docstrings, find

INTRODUCTION = f"""# Python API

This page lists the whole public API; any other module, name, argument or attribute may change
in any release. [Using Python](../python.md) shows the calls at work. Modules are named without
their prefix `{PACKAGE}.`, and only `nodes` needs ROS.

Quantities are in SI units and in one inertial frame. Fuel is counted in seconds at full thrust
on one axis. N is the number of robots, and D is the number of axes, from 1 to 3."""

_SET = "() contains outline arcs least_fuel"
PUBLIC = {
    "Planning": {
        "planning.solve": "",
        "planning.Plan": "fleet time position velocity binding support fuel profiles trajectory "
        "states",
        "planning.Profiles": "first t1 t2 last fuel mean",
        "planning.Trajectory": "() time knots thrust states mean_thrust",
        "planning.Fleet": "() position velocity offset mass drag max_thrust fuel heading arrival "
        "tank axes subset",
        "planning.solve_fleet": "",
        "planning.plan_to": "",
        "planning.tradeoff.tradeoff": "",
        "planning.tradeoff.Tradeoff": "fuel time least_fuel",
        "algebra.solve_triplets": "",
    },
    "Formations, clearance and detours": {
        "planning.formation.formation_offsets": "",
        "planning.formation.fastest_offsets": "",
        "planning.clearance.check_plan": "",
        "planning.clearance.closest_approach": "",
        "planning.clearance.Approach": "gap distance time robots",
        "planning.clearance.extent": "",
        "planning.clearance.Extent": "low high",
        "planning.detour.solve_around": "",
        "planning.detour.Obstacle": "() center radius size",
    },
    "Sets of states": {
        "planning.AttainableSet": f"{_SET} limit",
        "planning.ReachableSet": _SET,
        "planning.LimitRegion": "() empty contains outline",
    },
    "Scenarios": {
        "scenario.load_scenario": "",
        "scenario.parse_scenario": "",
        "scenario.Scenario": "names",
        "manoeuvre.plan_manoeuvre": "",
        "manoeuvre.fleet_of": "",
        "manoeuvre.plan_of": "",
        "core.records.FlightPlan": "meeting trajectory to_json",
        "core.records.Meeting": "time position velocity binding lower_bound gap",
    },
    "Simulation": {
        "simulation.simulate": "",
        "protocol.result.Result": "outcome detail agents plan goals flight to_json",
        "protocol.result.Arrival": "name position_error velocity_error fuel",
        "simulation.fly_controller": "",
        "simulation.Flight": "time position velocity fuel",
        "analysis.comparison.compare": "",
        "analysis.comparison.Comparison": "methods to_json",
        "analysis.comparison.Contender": "name flight time most_fuel total_fuel clearance detail",
    },
    "Bags and figures": {
        "analysis.read_bag": "",
        "analysis.Recording": "results cut_short figures write_report",
        "analysis.figures.plan_figure": "",
        "analysis.figures.flight_figure": "",
        "analysis.figures.tradeoff_figure": "",
        "analysis.figures.comparison_figure": "",
        "analysis.figures.save_figure": "",
    },
    "Sending goals": {"nodes.client.FleetClient": "() meet preview refill close"},
    "Command mappings": {
        "control.mappings.Mapping": "fuel coasts drive reset",
        "control.mappings.Wrench": "",
        "control.thrusters.Thrusters": "",
        "control.mappings.Demand": "thrust duration heading heading_error turn_rate torque",
        "control.Command": "() linear angular thrusts",
    },
    "Errors": {
        "planning.ConsensusError": "",
        "planning.InvalidInputError": "",
        "planning.OutOfRangeError": "",
        "scenario.ScenarioError": "",
        "analysis.BagError": "",
        "planning.NoConsensusError": "robots fuel_needed describe",
        "planning.VerificationError": "",
        "planning.clearance.UnsafePlanError": "robots time",
        "planning.detour.ImpossiblePlanError": "",
        "planning.detour.NoDetourFoundError": "",
        "nodes.client.NoLeadError": "",
    },
}
"""By section, each name with its public members. `()` says that users construct the class."""
RESULTS = ("core.records.", "protocol.result.")
"""Their classes are only ever returned, so where they live is not promised."""
PRIVATE_ARGUMENTS = {"self", "binding", "support", "offers", "bag"}
WIDTH = 100


def paragraphs() -> Iterator[str]:
    yield INTRODUCTION
    for title, names in PUBLIC.items():
        yield f"## {title}"
        for path, members in names.items():
            yield f"### `{path.rpartition('.')[2] if path.startswith(RESULTS) else path}`"
            if not (found := find(*path.rsplit(".", 1))):
                raise LookupError(f"{path} is public, but does not exist")
            module, node = found
            if isinstance(node, ast.FunctionDef):
                yield from _function(node.name, node)
            else:
                yield from _class(list(_lineage(module, node)), members.split())


def _function(name: str, node: ast.FunctionDef) -> Iterator[str]:
    returns = ast.unparse(node.returns) if node.returns else "Any"
    yield _signature(name, _arguments(node), "" if returns in ("Any", "None") else f" -> {returns}")
    yield from _prose(node)


def _class(lineage: list[ast.ClassDef], members: list[str]) -> Iterator[str]:
    node, methods, attributes = lineage[0], {}, {}
    for each in reversed(lineage):
        attributes |= _entries(_sections(each).get("Attributes", ""))
        attributes |= attribute_docstrings(each.body)
        for item in each.body:
            if isinstance(item, ast.FunctionDef):
                if any("property" in ast.unparse(d) for d in item.decorator_list):
                    attributes[item.name] = ast.get_docstring(item) or ""
                else:
                    methods[item.name] = item
    init = methods.get("__init__")
    attributes |= attribute_docstrings(init.body if init else [])
    if "()" in members:
        yield _signature(node.name, _arguments(init) if init else _fields(lineage))
    yield from _prose(node)
    if node.name.endswith("Error"):
        yield f"It derives from {' and '.join(code(ast.unparse(base)) for base in node.bases)}."
    plain = [name for name in members if name != "()" and name not in methods]
    if missing := [name for name in plain if not attributes.get(name)]:
        raise LookupError(f"{node.name} does not document {', '.join(missing)}")
    yield table(("Attribute", "Meaning"), ((code(name), attributes[name]) for name in plain))
    for name in filter(methods.__contains__, members):
        yield from _function(f"{node.name}.{name}", methods[name])


def _lineage(module: str, node: ast.ClassDef) -> Iterator[ast.ClassDef]:
    yield node
    for base in node.bases:
        if (found := find(module, ast.unparse(base))) and isinstance(found[1], ast.ClassDef):
            yield from _lineage(*found)


def _arguments(node: ast.FunctionDef) -> Iterator[str]:
    given = node.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    pairs = [*zip(given.args, defaults, strict=True)]
    pairs += [(ast.arg("*"), None)] * bool(given.kwonlyargs)
    pairs += zip(given.kwonlyargs, given.kw_defaults, strict=True)
    yield from (_argument(a.arg, default) for a, default in pairs if a.arg not in PRIVATE_ARGUMENTS)
    if given.kwarg:
        yield f"**{given.kwarg.arg}"


def _fields(lineage: list[ast.ClassDef]) -> Iterator[str]:
    """Yield the arguments of a dataclass."""
    for item in (item for each in reversed(lineage) for item in each.body):
        if isinstance(item, ast.AnnAssign) and "ClassVar" not in ast.unparse(item.annotation):
            name = ast.unparse(item.target)
            yield "*" if name == "_" else _argument(name, item.value)


def _argument(name: str, default: ast.expr | None) -> str:
    return name if default is None else f"{name}={ast.unparse(default)}"


def _signature(name: str, arguments: Iterator[str], returns: str = "") -> str:
    lines = [f"{name}("]
    for word in (f"{argument}, " for argument in arguments):
        if len(lines[-1] + word + returns) > WIDTH:
            lines.append("    ")
        lines[-1] += word
    text = "\n".join(line.rstrip() for line in lines).removesuffix(",")
    return f"```text\n{text}){returns}\n```"


def _prose(node: ast.ClassDef | ast.FunctionDef) -> Iterator[str]:
    sections = _sections(node)
    if not sections[""]:
        raise LookupError(f"{node.name} is public, but has no docstring")
    yield sections[""]
    for title, header in (("Args", ("Argument", "Meaning")), ("Raises", ("Raises", "When"))):
        entries = _entries(sections.get(title, "")).items()
        yield table(header, ((code(k), text) for k, text in entries if k not in PRIVATE_ARGUMENTS))
    if "Returns" in sections:
        yield f"**Returns:** {' '.join(sections['Returns'].split())}"


def _sections(node: ast.ClassDef | ast.FunctionDef) -> dict[str, str]:
    """Split a docstring at headings such as `Args:`. The text before them has the key ""."""
    docstring = ast.get_docstring(node) or ""
    first, *rest = re.split(r"^(Args|Attributes|Raises|Returns):$", docstring, flags=re.MULTILINE)
    return {"": first.strip(), **dict(zip(rest[::2], rest[1::2], strict=True))}


def _entries(section: str) -> dict[str, str]:
    _, *rest = re.split(r"^    (\w+): ", section, flags=re.MULTILINE)
    return dict(zip(rest[::2], rest[1::2], strict=True))
