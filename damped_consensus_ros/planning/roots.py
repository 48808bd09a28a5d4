"""A bracketed root search that keeps both ends of its bracket.

SciPy's solvers return one point, on either side of the root. The planner needs the last point
before the root and the first one after it, and a first plan should not wait for SciPy's import.
"""

from __future__ import annotations

from collections.abc import Callable

from damped_consensus_ros.planning.tolerances import EPSILON


def narrow(
    function: Callable[[float], float], low: float, at_low: float, high: float, at_high: float
) -> tuple[float, float]:
    """Shrink 0 ≤ low < high, with at_low < 0 ≤ at_high, to a few float steps around the root.

    This is Chandrupatla's method: inverse quadratic interpolation where the last three points
    make it safe, and bisection elsewhere.
    """
    new, at_new, far, at_far = high, at_high, low, at_low
    share = at_high / (at_high - at_low)
    while (least := 2.0 * EPSILON * max(new, far) / abs(far - new)) < 0.5:
        point = new + min(max(share, least), 1.0 - least) * (far - new)
        value = function(point)
        if (value < 0.0) == (at_new < 0.0):
            old, at_old = new, at_new
        else:
            old, at_old, far, at_far = far, at_far, new, at_new
        new, at_new = point, value

        along, rise = (new - far) / (old - far), (at_new - at_far) / (at_old - at_far)
        share = 0.5
        if rise * rise < along and (1.0 - rise) * (1.0 - rise) < 1.0 - along:
            to_far = at_old / (at_far - at_old) / (at_far - at_new)
            to_old = at_far / (at_old - at_far) / (at_old - at_new)
            share = at_new * (to_far + to_old * (old - new) / (far - new))
    return min(new, far), max(new, far)
