"""Fly random hovercraft fleets with one mishap each. Prints a table of docs/benchmarks.md.

It ends with status 1 if, with the filter on, two healthy robots touch or one leaves the arena, if
a healthy robot touches the faulty one in 1 % of the flights, or if a flight does not end. Ctrl-C
prints the table so far.
"""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress

from support.trials import MISHAPS, Trial, fly_fleet


def row(name: str, pairs: list[tuple[Trial, Trial | None]]) -> str:
    """Count the flights that arrived, and those with each contact, filtered and unfiltered."""
    counts = [len(pairs), sum(on.arrived for on, _ in pairs), sum(on.filtered for on, _ in pairs)]
    contacts, unfiltered = [], [off for _, off in pairs if off]
    for gap in ("healthy", "edge", "faulty"):
        without = f" ({sum(getattr(off, gap) < 0 for off in unfiltered)})" if unfiltered else ""
        contacts.append(f"{sum(getattr(on, gap) < 0 for on, _ in pairs)}{without}")
    return f"| {name} | {' | '.join(map(str, counts + contacts))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=334, help="each flies into six mishaps")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--filter-on", action="store_true", help="skip the flights without it")
    args = parser.parse_args()
    if args.fleets < 1 or args.first < 0:
        parser.error("--fleets must be at least 1, and --first at least 0")
    pairs, unfinished = [], 0
    with suppress(KeyboardInterrupt):
        for seed in range(args.first, args.first + args.fleets):
            try:
                for trial, unfiltered in fly_fleet(seed, unfiltered=not args.filter_on):
                    pairs.append((trial, unfiltered))
                    if min(trial.healthy, trial.edge, trial.faulty) < 0:
                        print(f"seed {seed}: {trial}", flush=True)
            except AssertionError as error:
                unfinished += 1
                print(f"seed {seed}: a flight did not begin or end: {error}", flush=True)
            print(f"{len(pairs)} flights", end="\r", file=sys.stderr, flush=True)
    if not pairs:
        return 1
    print("Flights with each kind of contact; in brackets, with the filter off.")
    print("| Mishap | Flights | Arrived | Filter acted | Two healthy | Edge | With the faulty |")
    print("|---|---|---|---|---|---|---|")
    for name in (mishap.__name__ for mishap in MISHAPS):
        print(row(name, [pair for pair in pairs if pair[0].mishap == name]))
    print(row("all", pairs))
    healthy, edge = min(on.healthy for on, _ in pairs), min(on.edge for on, _ in pairs)
    print(f"Healthy robots came within {healthy:.3f} m of each other, {edge:.3f} m of the edge.")
    rare = sum(on.faulty < 0 for on, _ in pairs) < len(pairs) / 100
    return 0 if min(healthy, edge) >= 0 and rare and not unfinished else 1


if __name__ == "__main__":
    raise SystemExit(main())
