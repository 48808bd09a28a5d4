"""Write formulas.py from the derivation, so that a solve needs no sympy.

python -m damped_consensus_ros.algebra.generate
ruff format damped_consensus_ros/algebra/formulas.py
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import sympy as sp

from damped_consensus_ros.algebra import derivation
from damped_consensus_ros.algebra.derivation import STARTS, h, q, w, y
from damped_consensus_ros.algebra.patterns import Pattern, family, patterns
from damped_consensus_ros.planning.sets import ARC_SIGNS

HEADER = '''"""The results of derivation.py as plain arithmetic. Do not edit: see generate.py.

Each table has an entry for an arc, or for a family of patterns with its robots in that order.

    HEIGHT       y of a curved arc, given w
    FIRST_BURN   exp(b·t1) of the profile that ends at (w, y)
    BUDGET       the eliminant's coefficients if the fuel runs out, highest power of q first
    SPARE        the same with fuel to spare
    POINT        (w, y) of the contact, given a root q
"""

from collections.abc import Callable
from decimal import Decimal as D
'''


@dataclass(frozen=True)
class Formula:
    """One function of formulas.py, and its place in a table there."""

    table: str
    key: str | Pattern
    arguments: tuple[sp.Symbol, ...]
    value: sp.Expr | tuple[sp.Expr, ...]

    @property
    def name(self) -> str:
        arcs = self.key if isinstance(self.key, str) else "_".join(self.key)
        return f"_{self.table.lower()}_{arcs}"

    @property
    def returns(self) -> str:
        return "tuple[D, ...]" if isinstance(self.value, tuple) else "D"


def derive_formulas() -> Iterator[Formula]:
    """Everything that the triplet solver evaluates."""
    for name in ARC_SIGNS:
        arc = derivation.derive_arc(name)
        yield Formula("FIRST_BURN", name, (q, h, w, y, *STARTS[0]), arc.first_burn)
        if arc.height is not None:
            yield Formula("HEIGHT", name, (q, h, w, *STARTS[0]), arc.height)
    for table, spare in (("BUDGET", False), ("SPARE", True)):
        for arcs in _families(spare=spare):
            arguments = _starts(arcs) if spare else (h, *_starts(arcs))
            yield Formula(table, arcs, arguments, derivation.derive_eliminant(arcs, spare=spare))
    for arcs in _families(spare=False):
        yield Formula("POINT", arcs, (q, h, *_starts(arcs)), derivation.derive_point(arcs))


def render(formulas: Sequence[Formula]) -> str:
    """The source of formulas.py, before it is formatted."""
    parts = [HEADER, *map(_function, formulas)]
    for table in dict.fromkeys(formula.table for formula in formulas):
        parts.append(_table([formula for formula in formulas if formula.table == table]))
    return "\n\n".join(parts)


def _families(*, spare: bool) -> list[Pattern]:
    found = (family(pattern) for robots in (2, 3) for pattern in patterns(robots, spare=spare))
    return list(dict.fromkeys(found))


def _starts(arcs: Pattern) -> tuple[sp.Symbol, ...]:
    return sum(STARTS[: len(arcs)], ())


def _function(formula: Formula) -> str:
    arguments = ", ".join(f"{symbol}: D" for symbol in formula.arguments)
    return f"def {formula.name}({arguments}) -> {formula.returns}:\n    return {formula.value}\n"


def _table(formulas: Sequence[Formula]) -> str:
    first = formulas[0]
    key = "str" if isinstance(first.key, str) else "tuple[str, ...]"
    entries = "".join(f"{formula.key!r}: {formula.name}," for formula in formulas)
    return f"{first.table}: dict[{key}, Callable[..., {first.returns}]] = {{{entries}}}\n"


if __name__ == "__main__":
    source = render(list(derive_formulas()))
    Path(__file__).with_name("formulas.py").write_text(source, encoding="utf-8")
