"""Derive the boundary polynomials and their Gröbner eliminants, and print them."""

from __future__ import annotations

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("text", "latex"),
        default="text",
        help="plain text (default), or a fragment for amsmath",
    )


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.algebra import listing

    for line in listing.as_latex() if args.format == "latex" else listing.as_text():
        print(line, flush=True)
    return 0
