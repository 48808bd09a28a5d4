"""Plain-text tables for the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

_GUTTER = "  "


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table whose first column is flush left and whose others are flush right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        _GUTTER.join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip()
        for first, *others in lines
    )


def format_vector(values: Iterable[float], digits: int = 6) -> str:
    """Return one axis as a number and several as a bracketed list, never with a `-0`."""
    entries = [f"{round(value, digits) + 0.0:.{digits}f}" for value in values]
    return entries[0] if len(entries) == 1 else f"[{', '.join(entries)}]"
