"""The command `damped-consensus`. Each subcommand is one module of this package."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from damped_consensus_ros.core.errors import (
    ConsensusError,
    InvalidInputError,
    NoConsensusError,
    UnsafePlanError,
)
from damped_consensus_ros.version import VERSION

PROGRAM = "damped-consensus"
SUBCOMMANDS = (
    "solve",
    "tradeoff",
    "simulate",
    "compare",
    "check",
    "run",
    "meet",
    "report",
    "identify",
    "derive",
    "figures",
)

FAILED = 1
BAD_INPUT = 2
NO_CONSENSUS = 3
_SIGNALLED = 128
"""Plus the signal's number, as shells report it."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return the exit status. An expected failure prints one message."""
    words = sys.argv[1:] if argv is None else list(argv)
    try:
        args = _parser(words).parse_args(words)
        status: int = args.execute(args)
        sys.stdout.flush()
    except ConsensusError as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        return _status_of(error)
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except BrokenPipeError:  # the reader has gone, as `head` does; keep the last flush quiet
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _SIGNALLED + signal.SIGPIPE
    return status


def _status_of(error: ConsensusError) -> int:
    if isinstance(error, InvalidInputError):
        return BAD_INPUT
    return NO_CONSENSUS if isinstance(error, NoConsensusError | UnsafePlanError) else FAILED


def _parser(words: list[str]) -> argparse.ArgumentParser:
    """Build the parser. Where the words name a subcommand, no other is imported."""
    parser = argparse.ArgumentParser(
        prog=PROGRAM,
        description="Bring a fleet of damped robots together in minimum time, on a fuel budget.",
        epilog="Exit status: 0 done, 1 aborted or missed, 2 bad input, 3 no (safe) consensus.",
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {VERSION}")
    subparsers = parser.add_subparsers(title="subcommands", metavar="SUBCOMMAND", required=True)
    for name in words[:1] if words and words[0] in SUBCOMMANDS else SUBCOMMANDS:
        module = import_module(f"{__name__}.{name}")
        description = module.__doc__ or ""
        subparser = subparsers.add_parser(
            name, help=description.partition("\n")[0], description=description, allow_abbrev=False
        )
        module.configure(subparser)
        subparser.set_defaults(execute=module.execute)
    return parser
