"""Hovercraft, free-flyers and boats from random poses, on plants that differ from their models."""

import argparse
import statistics

from support.vehicles import HALF_WIDTH, trial


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(HALF_WIDTH), help="default: all")
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    print("family           arrived  re-planned  worst m  worst m/s  least gap  time/bound (max)")
    for name in arguments.families:
        trials = [trial(name, seed) for seed in range(arguments.runs)]
        results = [each.result for each in trials]
        seen = [a for result in results for a in result.agents if a.position_error is not None]
        ratios = [each.lateness for each in trials]
        print(
            f"{name:16} {sum(r.outcome == 'arrived' for r in results):3}/{len(results):<3}"
            f" {sum(r.replans > 0 for r in results):11}"
            f" {max(a.position_error for a in seen):8.4f}"
            f" {max(a.velocity_error for a in seen):10.4f}"
            f" {min(each.least_gap for each in trials):10.3f}"
            f" {statistics.median(ratios):11.2f} ({max(ratios):.2f})",
            flush=True,
        )
        for seed, result in enumerate(results):
            if result.outcome != "arrived":
                print(f"  seed {seed}: {result.fault or result.outcome}", flush=True)


if __name__ == "__main__":
    main()
