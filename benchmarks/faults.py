"""Agree under loss, delay, duplication, partitions and restarts, for many seeds.

The modes take turns. In every fourth run a robot is knocked off its leg, so the fleet re-plans.
Ctrl-C ends it early, with the figures so far.
"""

from __future__ import annotations

import argparse
from contextlib import suppress

from damped_consensus_ros.protocol.roster import MODES
from support.chaos import Tally, run_chaos


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args, tally, failures, runs = parser.parse_args(), Tally(), 0, 0
    with suppress(KeyboardInterrupt):
        for seed in range(args.first, args.first + args.runs):
            try:
                run_chaos(seed, MODES[seed % 3], tally, replan=seed % 4 == 3)
            except AssertionError as error:
                failures += 1
                print(f"seed {seed}, {MODES[seed % 3]}: {error}", flush=True)
            runs += 1
    print(
        f"{runs} runs, {failures} broke a promise. In {tally.retries} a round was retried, in "
        f"{tally.stayed_behind} a robot stayed behind, and {tally.aborts} aborted and began anew. "
        f"{tally.replans} flew a re-plan, {tally.gave_up} never agreed on one, and "
        f"{tally.mistaken} took a knock for a wrong thrust."
    )
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
