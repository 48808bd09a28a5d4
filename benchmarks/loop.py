"""How early wrong wiring is stopped, and whether a push is ever taken for it.

Run `python -m benchmarks.loop [--runs N]`. It flies two hovercraft on the tests' own plant, with
1 mm of noise at 50 Hz, and ends with status 1 if a wiring is stopped late.
"""

from __future__ import annotations

import argparse
import cmath
import math
import random

from damped_consensus_ros.core.faults import Cause
from support.floor import WIRINGS, Trial, y_up

LIMIT = 0.25
"""m/s below which the thrust must end."""
PUSHES = 10
"""For each run of a wiring."""


def trial(seed: int) -> Trial:
    """Return the pair, tracked by odometry and by poses in turn."""
    kind = ("odometry", "pose")[seed % 2]
    return Trial(seed=seed, version=2, robot={"odometry": {"type": kind}})


def is_blamed(flight: Trial) -> bool:
    """Fly, and tell whether the loop was found not to close."""
    fault = flight.fly().fault
    return fault is not None and fault.cause == Cause.LOOP_NOT_CLOSED


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="seeds for each wiring")
    runs, sound = parser.parse_args().runs, True
    flaws = {name: {"wiring": wiring} for name, wiring in WIRINGS.items()}
    print("| Flaw | Named | Highest speed under thrust (m/s) |\n|---|---|---|")
    for name, flaw in {**flaws, "y up": {"sensor": y_up}}.items():
        flights = [trial(seed) for seed in range(runs)]
        for flight in flights:
            vars(flight.pucks[0]).update(flaw)
        named = sum(map(is_blamed, flights))
        speed = max(flight.pucks[0].fastest_under_thrust for flight in flights)
        print(f"| {name} | {named} of {runs} | {speed:.2f} |", flush=True)
        sound &= named == runs and speed < LIMIT
    blamed = 0
    for seed in range(PUSHES * runs):
        rng, flight = random.Random(seed), trial(seed)
        begin, length = rng.uniform(0, 2.8), rng.uniform(0.1, 1.5)
        push = cmath.rect(rng.uniform(0.3, 2.0), rng.uniform(0, math.tau))
        if is_blamed(flight.during(begin, begin + length, flight.pucks[0], push=push)):
            blamed += 1
            print(f"Seed {seed}: {push:.2f} N from {begin:.2f} s for {length:.2f} s", flush=True)
    print(f"\n{blamed} of {PUSHES * runs} pushes of 0.3 to 2 N were taken for a wrong loop.")
    return int(not sound)


if __name__ == "__main__":
    raise SystemExit(main())
