"""The little Markdown that the pages need."""

import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table, or nothing if it would have no row."""
    lines = [_row(row) for row in rows]
    return "\n".join([_row(header), "|" + "---|" * len(header), *lines]) if lines else ""


def code(*words: object) -> str:
    """Return the words as code, with commas between them."""
    return ", ".join(f"`{word}`" for word in words)


def sentence(text: str) -> str:
    """Return a phrase, such as a flag's help, with a capital and a full stop."""
    return text[:1].upper() + text[1:] + "." * (not text.endswith("."))


def _row(cells: Sequence[str]) -> str:
    text = (" ".join(cell.split()).replace("|", r"\|") for cell in cells)
    # Outside code, a browser would take a word in angle brackets for a tag.
    escaped = (re.sub(r"(`[^`]*`)|<(?=\w)", lambda m: m[1] or r"\<", cell) for cell in text)
    return f"| {' | '.join(escaped)} |"
