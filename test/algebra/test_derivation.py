import math
from itertools import product

import numpy as np
import pytest
import sympy as sp

from damped_consensus_ros.algebra import formulas
from damped_consensus_ros.algebra.derivation import STARTS, derive_arc, derive_eliminant, h, q, w, y
from damped_consensus_ros.algebra.generate import derive_formulas, render
from damped_consensus_ros.algebra.patterns import SCENARIOS, patterns
from damped_consensus_ros.cli import main
from support.contacts import DRAG, MASS, SIGNS, THRUST, TIME, fly, phases, touching_fleet

B, A = DRAG / MASS, THRUST / MASS
SYSTEMS = [
    (pattern, spare)
    for spare, robots in product((False, True), (2, 3))
    for pattern in patterns(robots, spare=spare)
]


def substituted(position, velocity):
    return math.exp(B * (velocity + B * position) / (2 * A)), -B * velocity / A


def test_scenarios_are_the_18_triples_with_an_s1_and_an_s3():
    expected = {arcs for arcs in product(SIGNS, repeat=3) if {"s1", "s3"} <= set(arcs)}
    assert len(SCENARIOS) == 18
    assert set(SCENARIOS) == expected
    assert (SCENARIOS[0], SCENARIOS[6]) == (("s1", "s3", "s1"), ("s3", "s2", "s1"))


@pytest.mark.parametrize("name", SIGNS)
def test_boundary_and_switching_time_hold_at_the_end_of_a_flown_profile(name):
    start, first_burn, burn = (0.3, -0.8), 0.35, 0.9
    values = {q: math.exp(-B * TIME), h: math.exp(B * burn / 2)}
    values |= dict(zip(STARTS[0], substituted(*start), strict=True))
    on, beside = (
        dict(zip((w, y), substituted(*fly(start, phases(name, first_burn, fuel))), strict=True))
        for fuel in (burn, 0.9 * burn)
    )
    arc = derive_arc(name)
    assert abs(arc.boundary.subs(values | on)) < 1e-13
    assert abs(arc.boundary.subs(values | beside)) > 1e-3
    assert math.log(arc.first_burn.subs(values | on)) / B == pytest.approx(first_burn, abs=1e-12)


@pytest.mark.parametrize(("pattern", "spare"), SYSTEMS)
def test_eliminant_has_a_root_at_the_time_of_a_constructed_contact(pattern, spare):
    fleet = touching_fleet(pattern, spare)
    values = {} if spare else {h: math.exp(B * fleet.fuel[0] / 2)}
    for symbols, p, v in zip(STARTS, fleet.position[:, 0], fleet.velocity[:, 0], strict=False):
        values |= dict(zip(symbols, substituted(p, v), strict=True))
    coefficients = [float(c.xreplace(values)) for c in derive_eliminant(pattern, spare=spare)]
    assert len(coefficients) <= 3
    assert np.abs(np.roots(coefficients) - math.exp(-B * TIME)).min() < 1e-10


def test_generated_formulas_are_current():
    """Compared as polynomials, since their spelling changes between versions of sympy."""
    derived = list(derive_formulas())
    fresh = {}
    exec(render(derived), fresh)
    tables = {formula.table for formula in derived}
    assert tables == {name for name in vars(formulas) if name.isupper()} - {"D"}
    for table in tables:
        assert getattr(formulas, table).keys() == fresh[table].keys()
    for formula in derived:
        kept, new = (
            sp.flatten([source[formula.table][formula.key](*formula.arguments)])
            for source in (vars(formulas), fresh)
        )
        signs = (1, -1) if formula.table in ("BUDGET", "SPARE") else (1,)
        assert any(
            all(sp.cancel(a - sign * b) == 0 for a, b in zip(kept, new, strict=True))
            for sign in signs
        ), f"{formula.name} is stale: run python -m damped_consensus_ros.algebra.generate"


def test_derive_prints_every_eliminant_in_a_form_that_parses_back(capsys):
    assert main(["derive"]) == 0
    blocks = [block.splitlines() for block in capsys.readouterr().out.split("\n\n")]
    printed = [lines for lines in blocks if lines and lines[0].startswith(("Pair", "Scenario"))]
    assert len(printed) == len(SYSTEMS) == 2 + 18 + 2 + 6
    names = {str(symbol): symbol for symbol in (h, *sp.flatten(STARTS))}
    for (caption, *rows), (pattern, spare) in zip(printed, SYSTEMS, strict=True):
        assert caption.endswith(f"({', '.join(pattern)})")
        constant = sp.sympify(rows[-1].partition("=")[2], locals=names)
        assert sp.expand(constant - derive_eliminant(pattern, spare=spare)[-1]) == 0


def test_derive_prints_balanced_latex_on_request(capsys):
    assert main(["derive", "--format", "latex"]) == 0
    latex = capsys.readouterr().out
    assert latex.count(r"\begin{align*}") == latex.count(r"\end{align*}") == 2 + 4 + len(SYSTEMS)
    assert latex.count("{") == latex.count("}")
    assert "**" not in latex
