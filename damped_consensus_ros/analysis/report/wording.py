"""Results in words and rounded figures, for people."""

from __future__ import annotations

from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.scenario.errors import some_of

CUT_SHORT = "The bag was cut short: its recorder never closed it. What follows is what it holds."
_PREFIXES = ((1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))


def quantity(value: float | None, unit: str) -> str:
    """Return three digits with an SI prefix, such as `1.25 mm`, or a dash if unknown."""
    if value is None:
        return "–"
    for size, prefix in _PREFIXES:
        if (rounded := float(f"{value / size:.3g}")) >= 1:
            return f"{rounded:g} {prefix}{unit}"
    return f"< 1 n{unit}"


def verdict(review: Review) -> str:
    """Return the outcome, but "incomplete" for a miss that only comes of what the bag lacks."""
    unproven = review.result.outcome == "missed" and not stray_robots(review)
    return "incomplete" if unproven else review.result.outcome


def headline(review: Review) -> str:
    """Return the verdict in one sentence."""
    manoeuvre, result = review.manoeuvre, review.result
    if manoeuvre.fault:
        cause = manoeuvre.fault.cause.name.lower().replace("_", " ")
        if not manoeuvre.plans:
            return f"Aborted before anyone moved: {cause}"
        time = (manoeuvre.fault.stamp - manoeuvre.plans[0].start) / SECOND
        return f"Aborted {abs(time):.3f} s {'after' if time >= 0 else 'before'} the start: {cause}"
    if not manoeuvre.plans:
        return "The bag ends before anyone moved"
    count, duration = len(result.agents), review.tracks[0].duration
    if result.outcome == "arrived":
        return f"{count} {'robot arrived' if count == 1 else 'robots met'} in {duration:.3f} s"
    if strays := stray_robots(review):
        return f"{len(strays)} of {count} robots missed the meeting at {duration:.3f} s"
    return f"The bag does not show the meeting at {duration:.3f} s"


def explanation(review: Review) -> str:
    """Return what stands behind the verdict."""
    manoeuvre, tolerance = review.manoeuvre, review.manoeuvre.setup.scenario.tolerance
    if manoeuvre.fault:
        return f"Detected by {manoeuvre.fault.robot}: {manoeuvre.fault.detail}"
    if not manoeuvre.plans:
        return "A manoeuvre was requested, but no robot began to fly a plan."
    bounds = f"{quantity(tolerance.position, 'm')} and {quantity(tolerance.velocity, 'm/s')}"
    if review.result.outcome == "arrived":
        return f"At the planned time every robot was within the tolerance of {bounds}."
    unseen = [agent.name for agent in review.result.agents if agent.position_error is None]
    groups = {
        f"Outside the tolerance of {bounds}": stray_robots(review),
        "Not seen at the planned time": unseen,
    }
    return " ".join(f"{what}: {some_of(names)}." for what, names in groups.items() if names)


def goal(review: Review) -> str:
    """Return what the fleet was asked for; empty if that was the scenario's own goal."""
    asked = review.manoeuvre.task.goal
    others = some_of([each.name for each in asked.bystanders])
    around = f" The plan keeps clear of {others}, which took no part." if others else ""
    return f"The goal: {asked}.{around}" if asked.to_json() else ""


def stray_robots(review: Review) -> list[str]:
    """Return the names of the robots that were seen outside the tolerance."""
    tolerance = review.manoeuvre.setup.scenario.tolerance
    return [
        agent.name
        for agent in review.result.agents
        if (agent.position_error or 0.0) > tolerance.position
        or (agent.velocity_error or 0.0) > tolerance.velocity
    ]
