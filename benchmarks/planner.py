"""Time whole plans on one axis beside IPOPT, HiGHS and one NumPy pass, and check that they agree.

Run from the repository's root: python -m benchmarks.planner
"""

from __future__ import annotations

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.peers import Ipopt, grid_time
from benchmarks.timing import best_time, best_times
from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning import Fleet, Plan, Profiles, solve

FUEL = 0.7
FLEETS = {6: 21, 100: 9, 1000: 5}
"""How many fleets of each size are compared."""
FAMILIES = {"tight": 1.0, "ample": 0.2}
"""The scale of `family` at which the fuel is nearly used up, and one at which it is not."""
IPOPT_AGREES = 1e-6
"""The relative difference in time that IPOPT's default tolerances allow."""
STATE_AGREES = 1e-5
"""Likewise for the meeting state, in m and m/s."""
GRID_LARGEST = 100
"""The largest fleet that HiGHS is given: 1,000 robots would take longer than all the rest."""
GRID_AGREES = 2e-3
"""How much later the grid of 100 steps may be, as a share of the time."""


def family(size: int, seed: int, scale: float) -> tuple[Array, Array]:
    """Draw v uniformly from ±1 m/s and v + p from 0 to 0.8, and scale both."""
    rng = np.random.default_rng(seed)
    velocity = rng.uniform(-1.0, 1.0, size)
    return scale * (rng.uniform(0.0, 0.8, size) - velocity), scale * velocity


def cloud(size: int, seed: int = 0) -> tuple[Array, Array]:
    """Draw positions (m) and velocities (m/s) uniformly from a disc."""
    rng = np.random.default_rng(seed)
    radius, angle = 0.4 * np.sqrt(rng.random(size)), 2 * np.pi * rng.random(size)
    return radius * np.cos(angle), radius * np.sin(angle)


def hull(size: int) -> tuple[Array, Array]:
    """Put every robot on the convex hull of the fleet's states."""
    angle = np.linspace(0.0, 2 * np.pi, size, endpoint=False)
    return 0.4 * np.cos(angle), 0.4 * np.sin(angle)


def plan(position: Array, velocity: Array, drag: float = 1.0) -> Plan:
    return solve(position, velocity, drag=drag, fuel=FUEL)


def profiles(position: Array, velocity: Array, drag: float = 1.0) -> Profiles:
    return plan(position, velocity, drag).profiles


def against_peers(size: int, name: str) -> bool:
    """Print the medians over some fleets of a family, and tell whether all answers agree."""
    states = [family(size, seed, FAMILIES[name]) for seed in range(FLEETS[size])]
    plans = [plan(*state) for state in states]
    ipopt = Ipopt(plans[0].fleet)
    rows = []
    for state, found in zip(states, plans, strict=True):
        time, position, velocity = ipopt.solve(found.fleet)
        ours, theirs = best_times(
            partial(profiles, *state), partial(ipopt.solve, found.fleet), rounds=3
        )
        apart = np.abs([position - found.position, velocity - found.velocity]).max()
        rows.append((ours, theirs, theirs / ours, abs(time / found.time - 1.0), apart))
    ours, theirs, ratio, _, _ = np.median(rows, axis=0)
    off_time, off_state = np.max(rows, axis=0)[3:]
    print(
        f"N = {size}, {name} fuel: solve with all profiles {ours * 1e3:.3f} ms\n"
        f"  IPOPT {theirs * 1e3:.1f} ms, {ratio:.0f} times slower"
        f" (at least {np.min(rows, axis=0)[2]:.0f});"
        f" time differs by {off_time:.0e}, state by {off_state:.0e}",
        flush=True,
    )
    grid_agrees = size > GRID_LARGEST or against_grid(plans[0].fleet, plans[0].time, rows[0][0])
    return bool(off_time <= IPOPT_AGREES and off_state <= STATE_AGREES and grid_agrees)


def against_grid(fleet: Fleet, time: float, ours: float) -> bool:
    found: list[float | None] = []
    theirs = best_time(lambda: found.append(grid_time(fleet)), 1)
    later = (found[0] or np.inf) / time - 1.0
    print(f"  HiGHS {theirs * 1e3:.0f} ms, {theirs / ours:.0f} times slower, later by {later:.0e}")
    return 0.0 <= later <= GRID_AGREES


def against_numpy(name: str, position: Array, velocity: Array, drag: float) -> None:
    ours = best_time(partial(plan, position, velocity, drag), 20)
    unit = best_time(lambda: np.exp(position + velocity), 30)
    whole = best_time(partial(profiles, position, velocity, drag), 2)
    given = position.nbytes + velocity.nbytes
    memory = [peak_memory(partial(f, position, velocity, drag)) / given for f in (plan, profiles)]
    print(
        f"{name}, N = {len(position)}, drag {drag:g}: solve {ours * 1e3:.1f} ms,"
        f" {ours / unit:.1f} times np.exp(p + v), {memory[0]:.1f} times their memory\n"
        f"  with profiles {whole * 1e3:.0f} ms, {memory[1]:.1f} times their memory"
    )


def peak_memory(function: Callable[[], object]) -> int:
    """Return the most bytes that a call holds at once."""
    tracemalloc.start()
    function()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main() -> int:
    # Freeing one large block makes glibc keep its pages, so that np.exp pays no page faults.
    np.ones(4_000_000)
    for drag in (1.0, 0.05, 0.0):
        against_numpy("disc", *cloud(1_000_000), drag)
    for size in (10_000, 100_000, 1_000_000):
        against_numpy("hull", *hull(size), 1.0)
    agreed = [against_peers(size, name) for size in FLEETS for name in FAMILIES]
    print("the answers agree" if all(agreed) else "THE ANSWERS DIFFER")
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
