"""Arguments that several subcommands share."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """Add the positional `scenario`."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a YAML file, or a shipped scenario such as paper"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON document instead")


def add_flight(parser: argparse.ArgumentParser) -> None:
    """Add what `simulate` and `run` share: `--mode` and `--seed`."""
    parser.add_argument(
        "--mode",
        choices=("central", "triplets", "neighbours"),
        default="central",
        help="who plans: a coordinator (default), or the robots among themselves",
    )
    add_seed(parser)


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Add `--seed`."""
    parser.add_argument(
        "--seed", type=whole(0), default=0, help="the seed of the mismatch and noise (default 0)"
    )


def whole(least: int) -> Callable[[str], int]:
    """Return a reader of whole numbers from `least` on."""

    def read(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) < 2**62):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} on")
        return int(text)

    return read


def seconds(text: str) -> float:
    """Read a positive, finite duration."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive time in s, such as 2.5")
    return value
