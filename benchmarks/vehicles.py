"""Hovercraft, free-flyers and boats from random poses, on plants that differ from their models.

Run `python -m benchmarks.vehicles [FAMILY...] [--runs N]`. It ends with status 1 unless in each
family 95 % arrive, none touch, and the median time is at most twice the lower bound.
"""

import argparse
import statistics

from support.vehicles import HALF_WIDTH, drifts, trial

SHIPPED = ("twin_fans", "eight_valves", "otters")


def sweep(name: str, seeds: range) -> bool:
    """Print the flights that went wrong and a row of figures. Tell whether it meets the targets."""
    trials = []
    for seed in seeds:
        trials.append(each := trial(name, seed))
        if each.result.outcome != "arrived" or each.least_gap <= 0:
            print(f"  seed {seed}, gap {each.least_gap:.3f} m: {each.result.detail}", flush=True)
    results, ratios = [each.result for each in trials], [each.lateness for each in trials]
    seen = [a for result in results for a in result.agents if a.position_error is not None]
    arrived = sum(result.outcome == "arrived" for result in results)
    gap, median = min(each.least_gap for each in trials), statistics.median(ratios)
    print(
        f"{name:16} {arrived:3}/{len(results):<3}"
        f" {sum(result.replans > 0 for result in results):11}"
        f" {max(a.position_error for a in seen):8.4f}"
        f" {max(a.velocity_error for a in seen):10.4f}"
        f" {gap:10.3f} {median:11.2f} ({max(ratios):.2f})",
        flush=True,
    )
    return arrived >= 0.95 * len(results) and gap > 0 and median <= 2


def hold(name: str, seeds: range, seconds: float) -> None:
    """Print how far the robots stray from their places after the arrival."""
    found = [drift for seed in seeds for drift in drifts(name, seed, seconds)]
    print(f"{name}: median {statistics.median(found):.3f} m, worst {max(found):.3f} m", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=SHIPPED, help=f"of {', '.join(HALF_WIDTH)}")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    parser.add_argument("--hold", type=float, help="measure the drift over this many s instead")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.runs)
    if args.hold:
        for name in args.families:
            hold(name, seeds, args.hold)
        return 0
    print("family           arrived  re-planned  worst m  worst m/s  least gap  time/bound (max)")
    passed = [sweep(name, seeds) for name in args.families]
    return int(not all(passed))


if __name__ == "__main__":
    raise SystemExit(main())
