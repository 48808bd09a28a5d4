"""The derivation's results, set out for a reader as plain text or as LaTeX."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from damped_consensus_ros.algebra.derivation import derive_arc, derive_eliminant, h, q, w, y
from damped_consensus_ros.algebra.patterns import patterns
from damped_consensus_ros.planning.sets import ARC_SIGNS


@dataclass(frozen=True)
class Section:
    """A caption and the equations under it. With none, the caption is a heading."""

    caption: str
    equations: tuple[tuple[sp.Expr, sp.Expr], ...] = ()


def as_text() -> Iterator[str]:
    """The listing line by line, each as soon as it is derived."""
    for block in _blocks():
        yield block.caption if block.equations else f"{block.caption}\n{'=' * len(block.caption)}"
        yield from (f"    {left} = {right}" for left, right in block.equations)
        yield ""


def as_latex() -> Iterator[str]:
    """The same as a fragment for a LaTeX document that uses amsmath."""
    for block in _blocks():
        if not block.equations:
            yield f"\\section*{{{block.caption}}}\n"
            continue
        rows = (f"  {sp.latex(left)} &= {sp.latex(right)}" for left, right in block.equations)
        yield f"\\noindent {block.caption}\n\\begin{{align*}}"
        yield " \\\\\n".join(rows)
        yield "\\end{align*}\n"


def _blocks() -> Iterator[Section]:
    yield from _notation()
    yield Section("Boundary of the attainable set of robot i")
    for name, (first, last) in ARC_SIGNS.items():
        polynomial = sp.collect(derive_arc(name).boundary, [y, w], sp.factor)
        yield Section(f"Arc {name}, thrust ({first:+d}, 0, {last:+d})", ((sp.S.Zero, polynomial),))
    yield Section("Eliminants when the fuel runs out")
    yield from _eliminants(spare=False)
    yield Section("Eliminants with fuel to spare")
    yield from _eliminants(spare=True)


def _notation() -> Iterator[Section]:
    a, b, beta, end, x1, x2, c0, c1, c2 = sp.symbols("a b beta T x1 x2 c0 c1 c2")
    yield Section("Notation")
    yield Section(
        "The meeting at time T in modal coordinates, for thrust over mass a, drag over mass b and "
        "fuel beta. With an index, w and y are a robot's start.",
        (
            (q, sp.exp(-b * end)),
            (w, sp.exp(b**2 * x1 / (2 * a))),
            (y, b**2 * x2 / a),
            (h, sp.exp(b * sp.Min(beta, end) / 2)),
        ),
    )
    yield Section(
        "Each eliminant, for robots i, j and k on the arcs named, is",
        ((sp.S.Zero, c2 * q**2 + c1 * q + c0),),
    )


def _eliminants(*, spare: bool) -> Iterator[Section]:
    for robots, title in ((2, "Pair case"), (3, "Scenario")):
        for number, pattern in enumerate(patterns(robots, spare=spare), start=1):
            coefficients = (sp.S.Zero, *derive_eliminant(pattern, spare=spare))[-3:]
            equations = tuple(zip(sp.symbols("c2 c1 c0"), coefficients, strict=True))
            yield Section(f"{title} {number}: ({', '.join(pattern)})", equations)
