"""From the dynamics to one polynomial in the meeting time, by lexicographic Gröbner bases.

The substitution below makes every equation polynomial and absorbs the drag `b`:

    q = exp(−b·T)    w = exp(b²·x1/2)    y = b²·x2    h = exp(b·f/2)

Here (x1, x2) is the modal state per unit of acceleration, and f the fuel burnt. If the budget β
runs out, f = β and `h` is a parameter. With fuel to spare f = T, so `h` is one more unknown, tied
to the time by h²·q = 1. See docs/theory.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import sympy as sp

from damped_consensus_ros.algebra.patterns import Pattern, family
from damped_consensus_ros.planning.sets import ARC_SIGNS

q, w, h = sp.symbols("q w h", positive=True)
y = sp.Symbol("y", real=True)
STARTS = tuple((sp.Symbol(f"w_{n}", positive=True), sp.Symbol(f"y_{n}", real=True)) for n in "ijk")
"""The values of (w, y) at which the robots i, j and k start."""

_h1, _h2 = sp.symbols("h1 h2", positive=True)  # like h, for the first and the last burn alone


@dataclass(frozen=True)
class Arc:
    """One piece of the boundary of robot i's attainable set."""

    boundary: sp.Expr
    """The polynomial that vanishes on it."""
    height: sp.Expr | None
    """Its y as a function of w, or None for a wall, on which w is constant."""
    first_burn: sp.Expr
    """exp(b·t1) of the profile that ends at (w, y). It is admissible from 1 to h²."""


@cache
def derive_arc(name: str) -> Arc:
    """Eliminate the two switching times from the end state of the profiles `name`."""
    end_w, end_y = _end_state(*ARC_SIGNS[name])
    basis = _groebner([w - end_w, y - end_y, h - _h1 * _h2], [_h2, _h1, y, w])
    switch = next(element for element in basis if element.has(_h1) and not element.has(_h2))
    polynomial = _cleared(basis[-1])
    (first_burn,) = sp.solve(switch, _h1**2)
    if not polynomial.has(y):
        return Arc(polynomial, None, sp.factor(first_burn))
    (height,) = sp.solve(polynomial, y)
    return Arc(polynomial, sp.expand(height), sp.factor(first_burn.subs(y, height)))


@cache
def derive_eliminant(pattern: Pattern, *, spare: bool) -> tuple[sp.Expr, ...]:
    """The polynomial whose roots are the q at which these arcs touch, highest power first."""
    if pattern != family(pattern):  # the same equations as the family's, under other names
        robots = sorted(range(len(pattern)), key=pattern.__getitem__)
        return tuple(_rename(c, robots) for c in derive_eliminant(family(pattern), spare=spare))
    if spare:
        basis = _groebner([*_contact(pattern), h**2 * q - 1], [y, w, h, q])
    else:
        basis = _groebner(_contact(pattern), [y, w, q])
    return tuple(map(_tidy, sp.Poly(_cleared(basis[-1]), q).all_coeffs()))


@cache
def derive_point(pattern: Pattern) -> tuple[sp.Expr, sp.Expr]:
    """(w, y) of the contact, as functions of q and h, from two equations that meet only once."""
    for equations in combinations(_contact(pattern), 2):
        basis = _groebner(equations, [y, w])
        if all(sp.Poly(element, y, w).is_linear for element in basis):
            (solution,) = sp.linsolve(basis, [w, y])
            return sp.factor(solution[0]), sp.factor(solution[1])
    raise ValueError(f"no two of the arcs {pattern} fix a point")


def _end_state(first: int, last: int) -> tuple[sp.Expr, sp.Expr]:
    """(w, y) after the profile (first, 0, last), by variation of constants."""
    b, s, t1, t2, end = sp.symbols("b s t1 t2 T", positive=True)
    w_i, y_i = STARTS[0]
    flow = sp.diag(0, -b * s).exp()
    push = flow * sp.Matrix([1 / b, -1 / b])  # what thrust does to the state, s seconds later
    x1, x2 = (
        flow.subs(s, end) * sp.Matrix([2 * sp.log(w_i), y_i]) / b**2
        + first * push.integrate((s, end - t1, end))
        + last * push.integrate((s, 0, end - t2))
    )
    burns = {t1: 2 * sp.log(_h1) / b, t2: end - 2 * sp.log(_h2) / b}
    x1, x2 = (x.subs(burns).subs(end, -sp.log(q) / b) for x in (x1, x2))
    return sp.exp(sp.expand(b**2 * x1 / 2)), sp.expand(b**2 * x2)


def _contact(pattern: Pattern) -> list[sp.Expr]:
    """Three equations: three arcs through one point, or two arcs that are tangent there."""
    equations = [_rename(derive_arc(arc).boundary, [n]) for n, arc in enumerate(pattern)]
    if len(equations) == 2:
        equations.append(sp.diff(sp.resultant(*equations, y), w))
    return equations


def _groebner(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The reduced lexicographic basis, over the field of all other symbols, given that w ≠ 0."""
    inverse = sp.Symbol("z")
    polynomials = [_cleared(equation) for equation in (*equations, inverse * w - 1)]
    parameters = sp.Tuple(*polynomials).free_symbols - {inverse, *unknowns}
    field = sp.QQ.frac_field(*sorted(parameters, key=str))
    basis = sp.groebner(polynomials, inverse, *unknowns, order="lex", domain=field)
    return [element for element in basis.exprs if not element.has(inverse)]


def _cleared(expression: sp.Expr) -> sp.Expr:
    """The expression times its denominators."""
    return sp.expand(sp.numer(sp.cancel(sp.together(expression))))


def _rename(expression: sp.Expr, robots: Sequence[int]) -> sp.Expr:
    """The expression with the robots i, j and k replaced by those at these places in STARTS."""
    names = {STARTS[n][c]: STARTS[robot][c] for n, robot in enumerate(robots) for c in (0, 1)}
    return expression.xreplace(names)


def _tidy(polynomial: sp.Expr) -> sp.Expr:
    """The shorter of two forms: factorised, or grouped by the powers of h first."""
    groups = sp.collect(sp.expand(polynomial), h, sp.factor)
    return min(sp.factor(polynomial), sp.factor_terms(groups), key=sp.count_ops)
