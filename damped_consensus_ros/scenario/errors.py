"""The error for a scenario that cannot be used, and the place in the file that it points to."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from damped_consensus_ros.core.errors import InvalidInputError

LONGEST_QUOTE = 40
"""Characters of the user's text that a message repeats."""
LONGEST_LIST = 8
"""Names that a message spells out before it counts the rest."""


class ScenarioError(InvalidInputError):
    """A scenario that cannot be used. The message reads `file:line: key: problem; remedy`."""


class Place(NamedTuple):
    """Where a value stands in a scenario. `key` is a path such as `agents[2].mass`."""

    source: str
    line: int | None = None
    key: str = ""

    def error(self, problem: str) -> ScenarioError:
        """Return the error that reports `problem` here."""
        file = self.source if self.line is None else f"{self.source}:{self.line}"
        return ScenarioError(": ".join(filter(None, (file, self.key, problem))))

    def child(self, key: str | int, line: int | None) -> Place:
        """Return the place of an entry of the block or list that stands here."""
        if isinstance(key, int):
            return Place(self.source, line, f"{self.key}[{key}]")
        label = key if key.isidentifier() and len(key) <= LONGEST_QUOTE else quote(key)
        return Place(self.source, line, f"{self.key}.{label}" if self.key else label)


class UnknownKeyError(ScenarioError):
    """A block has the key `name`, which is none of the `known` ones."""

    def __init__(self, place: Place, name: str, known: Collection[str]) -> None:
        super().__init__(place, name, known)
        self.place, self.name, self.known = place, name, known

    def __str__(self) -> str:
        typo = "put a space after the colon" if ":" in self.name else suggest(self.name, self.known)
        return str(self.place.error(f"unknown key; {typo}"))


def quote(text: str) -> str:
    """Return the user's text short enough, and escaped enough, for a one-line message."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def some_of(names: Collection[str]) -> str:
    """Return the first few names, and how many more there are."""
    rest = len(names) - LONGEST_LIST
    return ", ".join(list(names)[:LONGEST_LIST]) + (f" and {rest} more" if rest > 0 else "")


def suggest(word: str, choices: Collection[str]) -> str:
    """Return the remedy for a word that is not among the choices."""
    close = get_close_matches(word[:LONGEST_QUOTE], choices, n=1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(choices)}"
