"""The subcommands and their flags, from the parsers."""

import argparse
import inspect
from collections.abc import Iterator
from importlib import import_module

from markup import code, sentence, table

from damped_consensus_ros import cli

INTRODUCTION = f"""# Subcommands and flags

[The command](../cli.md) explains the exit statuses and the JSON. Every subcommand takes
`--help`, and `{cli.PROGRAM} --version` prints the version."""


def paragraphs() -> Iterator[str]:
    yield INTRODUCTION
    for name in cli.SUBCOMMANDS:
        module = import_module(f"{cli.__name__}.{name}")
        parser = argparse.ArgumentParser(add_help=False)
        module.configure(parser)
        yield f"## {name}"
        yield inspect.cleandoc(module.__doc__)
        rows = ((_spelling(action), sentence(action.help)) for action in parser._actions)
        yield table(("Argument", "Meaning"), rows)


def _spelling(action: argparse.Action) -> str:
    """Return an argument as it is typed. The wording of argparse changes with Python's version."""
    value = "|".join(action.choices) if action.choices else action.metavar or action.dest.upper()
    value = "" if action.nargs == 0 else value + "..." * (action.nargs in ("+", "*"))
    return code(*(f"{flag} {value}".strip() for flag in action.option_strings or [""]))
