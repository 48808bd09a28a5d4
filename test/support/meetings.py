"""Compare meetings, and find one the way that robots without a coordinator do."""

from functools import cache

import numpy as np

from damped_consensus_ros.planning import solve_fleet


def difference(plan, other):
    """Return how far two meetings are apart, as a share of the first's time, length or speed."""
    fleet, time = plan.fleet, plan.time
    if time == 0.0:
        return other.time + np.abs(plan.position - other.position).max()
    length = (
        np.ptp(fleet.position - fleet.offset, axis=0).max() + np.abs(fleet.velocity).max() * time
    )
    rounding = 4 * np.spacing(np.abs(fleet.position).max())
    return max(
        abs(other.time - time) / time,
        (np.abs(other.position - plan.position).max() - rounding) / length,
        np.abs(other.velocity - plan.velocity).max() * time / length,
    )


def thirst(plan):
    """Return the most fuel that any one tank gives, in s."""
    return plan.fuel.max() if plan.fleet.tank == "shared" else plan.profiles.fuel.max()


def parts_difference(plan, rng, **options):
    """Return the largest `difference` to the fleet shuffled, the support, and a set between."""
    size = len(plan.fleet)
    between = np.union1d(plan.support, rng.integers(size, size=3))
    parts = rng.permutation(size), plan.support, rng.permutation(between)
    return max(difference(plan, solve_fleet(plan.fleet.subset(part), **options)) for part in parts)


def gossip(fleet, reach=1, **options):
    """Return each robot's plan once no support changes, on a ring with `reach` links each way.

    In every round a robot solves for itself, its own support and its neighbours' supports.
    """

    @cache
    def solved(pool):
        plan = solve_fleet(fleet.subset(pool), **options)
        return plan, {pool[robot] for robot in plan.support}

    size = len(fleet)
    supports = [set()] * size
    for _ in range(10 * size):
        heard = ([supports[(i + k) % size] for k in range(-reach, reach + 1)] for i in range(size))
        found = [solved(tuple(sorted({i}.union(*some)))) for i, some in enumerate(heard)]
        before, supports = supports, [support for _, support in found]
        if supports == before:
            break
    return [plan for plan, _ in found]
