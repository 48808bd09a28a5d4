"""Agree under loss, delay, duplication, partitions and restarts, for many seeds.

The modes take turns. In every fourth run a robot is knocked off its leg, so the fleet re-plans.
"""

from __future__ import annotations

import argparse

from damped_consensus_ros.protocol.roster import MODES
from support.chaos import Tally, run_chaos


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    runs, tally, failures = parser.parse_args().runs, Tally(), 0
    for seed in range(runs):
        try:
            run_chaos(seed, MODES[seed % 3], tally, replan=seed % 4 == 3)
        except AssertionError as error:
            failures += 1
            print(f"seed {seed}, {MODES[seed % 3]}: {error}", flush=True)
    print(
        f"{runs} runs, {failures} broke a promise. In {tally.retries} a round was retried, in "
        f"{tally.stayed_behind} a robot stayed behind, and {tally.aborts} aborted and began anew. "
        f"{tally.replans} flew a re-plan."
    )
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
