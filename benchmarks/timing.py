"""Timing that other load on the machine hardly disturbs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from itertools import product


def best_time(function: Callable[[], object], repeats: int = 5) -> float:
    """Return the least CPU time of `repeats` calls, in s."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def best_times(
    *functions: Callable[[], object], rounds: int = 5, least: float = 0.005
) -> list[float]:
    """Return each function's least CPU time in s. They take turns, so that load hits all alike.

    In each round, a function is called once, and again until `least` s are spent.
    """
    best = [math.inf] * len(functions)
    for _, (index, function) in product(range(rounds), enumerate(functions)):
        spent = 0.0
        while spent < least:
            spent += (cost := best_time(function, 1))
            best[index] = min(best[index], cost)
    return best
