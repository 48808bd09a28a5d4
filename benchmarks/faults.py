"""Agree under loss, delay, duplication, partitions and restarts, for many seeds."""

from __future__ import annotations

import argparse

from support.chaos import Tally, run_chaos

MODES = ("triplets", "neighbours")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    runs, tally, failures = parser.parse_args().runs, Tally(), 0
    for seed in range(runs):
        try:
            run_chaos(seed, MODES[seed % 2], tally)
        except AssertionError as error:
            failures += 1
            print(f"seed {seed}, {MODES[seed % 2]}: {error}", flush=True)
    print(
        f"{runs} runs, {failures} broke a promise. In {tally.retries} a round was retried, in "
        f"{tally.stayed_behind} a robot stayed behind, and {tally.aborts} aborted and began anew."
    )
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
