"""Whether identical robots on a line can meet, from the textbook formulas in 80-digit arithmetic.

It shares nothing with the planner: no change of coordinates, no envelopes, and no binding set.
"""

from decimal import Decimal, localcontext
from itertools import product

DIGITS = 80
TOUCHING = Decimal("1." + "0" * 74 + "1")
"""Intervals that share just one point must do so in spite of rounding."""


def can_meet(fleet, time):
    """Tell whether the robots' attainable sets have a common point at `time`.

    With w = exp(b·k/2) for the common k = (v + b·p)/a, each robot bounds b·v/a from below by a
    line in w, and from above by a line in 1/w. So each pair allows an interval of w, between the
    roots of a quadratic, and the fleet can meet if those intervals overlap.
    """
    with localcontext() as context:
        context.prec, context.Emax, context.Emin = DIGITS, 10**17, -(10**17)
        time, a = Decimal(time), Decimal(fleet.a[0])
        b = Decimal(fleet.b[0]) or Decimal("1e-22") / time
        burn = min(Decimal(fleet.fuel[0]), time)
        q = (-b * time).exp()
        c = (-b * (time - burn / 2)).exp() + (-b * burn / 2).exp()
        origin = Decimal(fleet.position[0, 0])
        robots = []
        for p, v in zip(fleet.position[:, 0], fleet.velocity[:, 0], strict=True):
            k = (Decimal(v) + b * (Decimal(p) - origin)) / a
            robots.append(((b * k / 2).exp(), b * q * Decimal(v) / a))

        stretch = (b * burn / 2).exp()
        intervals = [(w / stretch, w * stretch) for w, _ in robots]
        for (w_i, e_i), (w_j, e_j) in product(robots, repeat=2):
            room = (e_j - e_i + 2 * (1 + q)) / c
            discriminant = room * room - 4 * w_j / w_i
            if room < 0 or discriminant < 0:
                return False
            far = (room + discriminant.sqrt()) / 2
            intervals.append((w_j / far, w_i * far))
        return max(low for low, _ in intervals) <= min(high for _, high in intervals) * TOUCHING


def assert_earliest(plan, tolerance=1e-6):
    """Check that the sets first touch within this share of the plan's time."""
    assert can_meet(plan.fleet, plan.time * (1 + tolerance))
    assert not can_meet(plan.fleet, plan.time * (1 - tolerance))
