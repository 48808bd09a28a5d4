"""Whether a robot can still make its meeting."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from damped_consensus_ros.control.motion import response
from damped_consensus_ros.scenario.settings import Tolerance

ANY_ERROR = 1e6
"""m or m/s: a slack that excuses everything."""


class Gap(NamedTuple):
    """On one axis, what thrust must add to the state that the robot would drift to."""

    position: float
    """m."""
    velocity: float
    """m/s."""


def within_reach(
    gaps: list[Gap], slack: Gap, *, a: float, b: float, time: float, fuel: float, shared: bool
) -> bool:
    """Return False only if no thrust closes every gap to within `slack` in `time` seconds.

    Thrust changes `velocity + b·position` by `a` times its net burn. For a given net burn, the
    robot gets furthest by pushing first and pulling last with all the fuel that it has.
    """
    burns = [(gap.velocity + b * gap.position) / a for gap in gaps]
    leeway = (slack.velocity + b * slack.position) / a
    least = [max(abs(burn) - leeway, 0.0) for burn in burns]
    for gap, burn, own in zip(gaps, burns, least, strict=True):
        budget = min(fuel - (sum(least) - own if shared else 0.0), time)
        if own > budget:
            return False
        for sign in (1, -1):
            furthest = a * _furthest(min(sign * burn + leeway, budget), budget, b, time)
            if sign * gap.position - slack.position > furthest:
                return False
    return True


def shortfall(reachable: Callable[[Gap], bool], slack: Gap, tolerance: Tolerance) -> str:
    """Say which tolerance a robot will miss, and by what figure at best.

    `reachable` is `within_reach` as a function of the slack, and is False for `slack`.
    """
    if reachable(Gap(slack.position, ANY_ERROR)):
        least = _least(lambda velocity: reachable(Gap(slack.position, velocity)), slack.velocity)
        name, limit, unit = "velocity", tolerance.velocity, "m/s"
    else:
        least = _least(lambda position: reachable(Gap(position, ANY_ERROR)), slack.position)
        name, limit, unit = "position", tolerance.position, "m"
    return f"at best {least:.3g} {unit} off, and tolerance.{name} is {limit:g} {unit}"


def _least(suffices: Callable[[float], bool], low: float) -> float:
    """Return the least slack that suffices, given one that does not."""
    high = ANY_ERROR
    while high > 1.0001 * low:
        middle = (low * high) ** 0.5
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def _furthest(net_burn: float, fuel: float, b: float, time: float) -> float:
    """Return the displacement of the profile (+1, 0, −1) at unit acceleration."""
    push, pull = (fuel + net_burn) / 2, (fuel - net_burn) / 2
    return response(b, time)[2] - response(b, time - push)[2] - response(b, pull)[2]
