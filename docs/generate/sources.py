"""Definitions and docstrings, read from the source: attributes have theirs nowhere else."""

import ast
import inspect
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path

PACKAGE = "damped_consensus_ros"
ROOT = Path(__file__).resolve().parents[2]


@cache
def parse(module: str) -> ast.Module:
    """Return the tree of a module, which is named without the package."""
    path = ROOT.joinpath(PACKAGE, *module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return ast.parse(path.read_text(encoding="utf-8"))


def find(module: str, name: str) -> tuple[str, ast.ClassDef | ast.FunctionDef] | None:
    """Return the module that defines a name and its definition, by following the imports."""
    for node in parse(module).body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name == name:
            return module, node
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            package, _, origin = (node.module or "").partition(".")
            return find(origin, name) if package == PACKAGE else None
    return None


def attribute_docstrings(body: list[ast.stmt]) -> Iterator[tuple[str, str]]:
    """Yield each assigned name that a string follows, and that string."""
    for node, after in pairwise(body):
        match node, after:
            case (
                ast.Assign(targets=[target]) | ast.AnnAssign(target=target),
                ast.Expr(value=ast.Constant(value=str(text))),
            ):
                yield ast.unparse(target).removeprefix("self."), inspect.cleandoc(text)
