"""Fly the shipped scenarios with nothing amiss, and count the alarms. For docs/benchmarks.md.

A fleet with feedback gets a flawed plant if its file has none. An alarm is a fault, a miss, a
re-plan, a warning, or a command that the safety filter changes. Any ends this with status 1.
"""

from __future__ import annotations

import argparse
from collections import Counter

import numpy as np

from damped_consensus_ros.scenario.shipped import shipped_scenarios
from support.trials import fly_nominal, with_flaws

SHARES = {"hovercraft": 4, "swap": 0.5, "swarm": 0.1}
"""How often a scenario is flown, beside the others' once."""


def main() -> int:
    names = sorted(shipped_scenarios())
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SCENARIO", help=", ".join(names))
    parser.add_argument("--runs", type=int, default=1000, help="in all")
    args = parser.parse_args()
    if unknown := set(args.names) - set(names):
        parser.error(f"no such scenario: {', '.join(sorted(unknown))}")
    shares = {name: SHARES.get(name, 1) for name in args.names or names}
    print("| Scenario | Flights | Alarms | mm, 95 % | mm, worst | mm/s, 95 % | mm/s, worst |")
    print("|---|---|---|---|---|---|---|")
    total = 0
    for name, share in shares.items():
        scenario, runs = with_flaws(name), max(-(-args.runs * share // sum(shares.values())), 1)
        alarms: Counter[str] = Counter()
        errors = [(0.0, 0.0)]
        for seed in range(int(runs)):
            result, raised = fly_nominal(scenario, seed)
            alarms.update(f"seed {seed}: {alarm}" for alarm in raised)
            if not result.fault:
                errors += [(each.position_error, each.velocity_error) for each in result.agents]
        most, every = np.percentile(errors, 95, axis=0), np.max(errors, axis=0)
        figures = " | ".join(f"{1e3 * e:.1f}" for e in (most[0], every[0], most[1], every[1]))
        print(
            f"| `{name}` | {int(runs)} | {len(alarms)} | {figures} |", *alarms, sep="\n", flush=True
        )
        total += len(alarms)
    return int(total > 0)


if __name__ == "__main__":
    raise SystemExit(main())
