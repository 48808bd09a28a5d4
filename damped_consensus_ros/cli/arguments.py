"""Arguments that several subcommands share."""

from __future__ import annotations

import argparse
import math


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """Add the positional `scenario`."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a YAML file, or a shipped scenario such as paper"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print JSON alone, in full precision")


def seconds(text: str) -> float:
    """Read a positive, finite duration."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive time in s, such as 2.5")
    return value
