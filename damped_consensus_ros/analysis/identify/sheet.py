"""Named columns of numbers from a CSV file, however a spreadsheet or a logger saved it."""

from __future__ import annotations

import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from damped_consensus_ros.core.errors import InvalidInputError

PREAMBLE = 100
"""The header is looked for in this many rows."""
LARGEST = 1e20
"""Room for a Unix time in ns. Nothing that is measured is larger."""

_DELIMITERS = ",;\t| "
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_PLAIN = str.maketrans("\u2212\u2013\u2019", "--'", "\ufeff\u200b\x1a")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}([{marks} ']\d{{3}})+"
_NUMBERS = {
    decimal: re.compile(
        rf"({_GROUPED.format(marks=group)}|[-+]?\d*)([{decimal}]\d*)?(e[-+]?\d+)?", re.IGNORECASE
    )
    for decimal, group in (".,", ",.")
}
"""How a number is written, for each decimal mark."""


@dataclass(frozen=True)
class Sheet:
    """A header, and the rows under it that are not blank. Every row has the header's length."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    """Where each row is in the file, from 1."""
    units: list[str]
    """Of each column, if a row under the header gives them."""

    def error(self, row: int, problem: str) -> InvalidInputError:
        """Return an error that names a row's line."""
        return InvalidInputError(f"{self.path}, line {self.lines[row]}: {problem}")

    def numbers(self, columns: Sequence[int]) -> list[list[float]]:
        """Return these columns, with NaN for a missing value. They share one decimal mark."""
        decimal = self._decimal_mark(columns)
        plain = str.maketrans(decimal, ".", "., '".replace(decimal, ""))

        def read(row: int, column: int) -> float:
            cell = self.rows[row][column]
            if cell.lower() in _MISSING:
                return math.nan
            if _is_number(cell, decimal) and abs(value := float(cell.translate(plain))) < LARGEST:
                return value
            example = f"-1{decimal}25"
            problem = f"{cell!r} under {self.header[column]!r} is not a number such as {example}"
            raise self.error(row, f"{problem}; correct it, or leave the cell empty")

        return [[read(row, column) for row in range(len(self.rows))] for column in columns]

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        """Take the mark from the first number that can be read in one way only."""
        doubtful = None
        for index, row in enumerate(self.rows):
            for cell in (row[column] for column in columns):
                marks = [mark for mark in _NUMBERS if _is_number(cell, mark)]
                if len(marks) == 1:
                    return marks[0]
                if marks and doubtful is None and "," in cell:
                    doubtful = index, cell
        if doubtful:
            problem = f"the comma in {doubtful[1]!r} may mark decimals or thousands"
            raise self.error(doubtful[0], f"{problem}; save the numbers with a decimal point")
        return "."


def read_sheet(path: Path, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """Read the table under the first row that `is_header`; `wanted` describes such a row."""
    text = _read_text(path)
    for delimiter in _DELIMITERS:
        rows = _rows(path, text, delimiter)
        if header := next((row for _, row in islice(rows, PREAMBLE) if is_header(row)), None):
            break
    else:
        raise InvalidInputError(f"{path} has no header with {wanted}")
    header = header[1:] if header[0] == "#" and delimiter == " " else header  # as NumPy writes it
    sheet = Sheet(path, header, [], [], [""] * len(header))
    for line, row in rows:
        if any(row) and row != header and not row[0].startswith("# ") and row[0] != "#":
            sheet.lines.append(line)
            sheet.rows.append((row + [""] * len(header))[: len(header)])
            if any(row[len(header) :]):
                problem = f"has {len(row)} cells, and the header has {len(header)}"
                raise sheet.error(-1, f"{problem}; with decimal commas, separate the cells by ;")
    return sheet


def _is_number(cell: str, decimal: str) -> bool:
    return bool(_NUMBERS[decimal].fullmatch(cell) and re.match(r"[-+.,]*\d", cell))


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = (line.strip() if delimiter == " " else line for line in io.StringIO(text, None))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise InvalidInputError(f"{path}, line {reader.line_num}: {error}") from None


def _read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InvalidInputError(f"cannot read {path}: {error.strerror}") from None
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        # The names and numbers that count are ASCII, so the code page hardly matters.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InvalidInputError(f"{path} is neither text nor a bag; save the sheet as CSV")
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)
