"""The kinds of plain value that a key may hold. Each reads itself and describes itself."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Any, get_args

from damped_consensus_ros.scenario.document import Node, ScalarNode, SequenceNode, decimal_comma
from damped_consensus_ros.scenario.errors import Place, quote, suggest

MAX_AXES = 3
MAX_MAGNITUDE = 1e12
"""No quantity of a real fleet is larger in SI units, and no product of a few overflows."""
MIN_POSITIVE = 1e-12
"""The least value of a key that must be above zero, which others may be divided by."""

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_WITH_COMMA = re.compile(r"[-+]?[\d.]*(,[\d.]+)+(e[-+]?\d+)?", re.IGNORECASE)
_ROW = re.compile(r"\(|[-+\d.,]+[\s;]+[-+\d.]")
"""How a vector starts in other notations: `(1, 2)`, `1, 2`, `1 2` and `1; 2`."""
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Kind(ABC):
    """What a key holds. `meaning` and `unit` go into the reference and into messages."""

    meaning: str
    _: KW_ONLY
    unit: str = ""

    @property
    @abstractmethod
    def expects(self) -> str:
        """What to write, as a noun phrase."""

    @abstractmethod
    def read(self, node: Node, place: Place) -> Any:
        """Return the value, or raise a `ScenarioError` that says what to write."""

    def _text(self, node: Node, place: Place) -> str:
        if not isinstance(node, ScalarNode):
            found = "a list" if isinstance(node, SequenceNode) else "a block"
            raise place.error(f"is {found}; write {self.expects}")
        if not node.text:
            raise place.error(f"has no value; write {self.expects}")
        return node.text


@dataclass(frozen=True, kw_only=True)
class Number(Kind):
    """A finite number within optional bounds."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    @property
    def expects(self) -> str:
        bounds = {">": self.above, ">=": self.at_least, "<": self.below, "<=": self.at_most}
        rules = [f"{sign} {bound:g}" for sign, bound in bounds.items() if bound is not None]
        return f"a number {' and '.join(rules)}".strip()

    def read(self, node: Node, place: Place) -> float:
        text = self._text(node, place)
        if not _NUMBER.fullmatch(text):
            raise place.error(self._why_not(text))
        value = float(text)
        if abs(value) > MAX_MAGNITUDE:
            raise place.error(f"{quote(text)} is beyond ±{MAX_MAGNITUDE:g}; check its unit")
        if not self.admits(value):
            raise place.error(f"{quote(text)} is out of range; write {self.expects}")
        if self.above is not None and value < MIN_POSITIVE:
            raise place.error(f"{quote(text)} is below {MIN_POSITIVE:g}; check its unit")
        return value

    def admits(self, value: float) -> bool:
        """Tell whether a value is within the bounds."""
        return (
            (self.above is None or value > self.above)
            and (self.at_least is None or value >= self.at_least)
            and (self.below is None or value < self.below)
            and (self.at_most is None or value <= self.at_most)
        )

    def _why_not(self, text: str) -> str:
        if _WITH_COMMA.fullmatch(text):
            return decimal_comma(text)
        if _NOT_FINITE.fullmatch(text):
            return f"{quote(text)} is not a finite number; write {self.expects}"
        unit = f", in {self.unit} and without the unit" if self.unit else ""
        return f"{quote(text)} is not a number; write {self.expects}{unit}"


@dataclass(frozen=True, kw_only=True)
class Integer(Kind):
    """A whole number from 1 to `most`."""

    most: int

    @property
    def expects(self) -> str:
        return "1" if self.most == 1 else f"a whole number from 1 to {self.most}"

    def read(self, node: Node, place: Place) -> int:
        text = self._text(node, place)
        value = float(text) if _NUMBER.fullmatch(text) else math.nan
        if value not in range(1, self.most + 1):
            raise place.error(f"{quote(text)} is not supported; write {self.expects}")
        return int(value)


@dataclass(frozen=True, kw_only=True)
class Coordinates(Kind):
    """A number for each axis, or exactly `length` numbers."""

    length: int | None = None
    limit: float | None = None
    """The largest magnitude of an entry."""

    @property
    def expects(self) -> str:
        if self.length:
            return f"a list of {self.length} numbers"
        within = f", each within ±{self.limit:g}" if self.limit else ""
        return f"a number, or a list of 1 to {MAX_AXES}{within}"

    def read(self, node: Node, place: Place) -> tuple[float, ...]:
        items: list[Node] = node.items if isinstance(node, SequenceNode) else [node]
        if any(not isinstance(item, ScalarNode) or _ROW.match(item.text) for item in items):
            raise place.error(f"is not a plain list; write {self.expects}, such as [1.5, 2]")
        _refuse_decimal_commas(items, place)
        if len(items) not in ([self.length] if self.length else range(1, MAX_AXES + 1)):
            raise place.error(f"has {len(items)} entries; write {self.expects}")
        least = -self.limit if self.limit else None
        entry = Number(self.meaning, unit=self.unit, at_least=least, at_most=self.limit)
        return tuple(entry.read(item, place._replace(line=item.line)) for item in items)


def _refuse_decimal_commas(items: list[Node], place: Place) -> None:
    """YAML reads `[0,5, 2]` as three numbers.

    Uneven spacing gives that away, as do `[0,05]` and more numbers than there can be axes.
    """
    pairs = list(pairwise(item for item in items if isinstance(item, ScalarNode)))
    tight = [(a, b) for a, b in pairs if a.line == b.line and b.span[0] == a.span[1] + 1]
    suspect = len(tight) < len(pairs) or len(items) > MAX_AXES
    for whole, decimals in tight:
        telltale = suspect or (decimals.text.startswith("0") and decimals.text != "0")
        if telltale and whole.text.lstrip("+-").isdigit() and decimals.text.isdigit():
            problem = decimal_comma(f"{whole.text},{decimals.text}")
            raise place.error(f"{problem}, or put a space after the comma if these are two numbers")


@dataclass(frozen=True)
class Choice(Kind):
    """One of the words of a `Literal`, in any letter case."""

    literal: Any

    @property
    def expects(self) -> str:
        *others, last = get_args(self.literal)
        return f"{', '.join(others)} or {last}"

    def read(self, node: Node, place: Place) -> Any:
        word = self._text(node, place).lower()
        if word not in get_args(self.literal):
            raise place.error(f"{quote(word)} is unknown; {suggest(word, get_args(self.literal))}")
        return word


@dataclass(frozen=True)
class Flag(Kind):
    """True or false, in any of YAML's spellings."""

    @property
    def expects(self) -> str:
        return "true or false"

    def read(self, node: Node, place: Place) -> bool:
        word = self._text(node, place).lower()
        if word not in _FLAGS:
            raise place.error(f"{quote(word)} is unknown; write {self.expects}")
        return _FLAGS[word]


@dataclass(frozen=True, kw_only=True)
class Text(Kind):
    """Text that matches `pattern`, which `rule` puts into words."""

    pattern: str
    rule: str

    @property
    def expects(self) -> str:
        return self.rule

    def read(self, node: Node, place: Place) -> str:
        text = self._text(node, place)
        if not re.fullmatch(self.pattern, text):
            raise place.error(f"{quote(text)} is not allowed; write {self.rule}")
        return text
