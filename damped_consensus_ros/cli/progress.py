"""Progress on standard error, so that standard output holds the result alone."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable

_TERMINAL_STEPS = 100
_LOG_STEPS = 4
_LONG_SEARCH = 2.0
"""s."""


def progress_line(label: str) -> Callable[[int, int], None]:
    """Return a `(done, total)` callback: one line that counts up, or in a log a few lines."""
    terminal = sys.stderr.isatty()
    steps = _TERMINAL_STEPS if terminal else _LOG_STEPS
    shown = 0

    def report(done: int, total: int) -> None:
        nonlocal shown
        step = steps * done // max(total, 1)
        if step > shown:
            shown = step
            end = "\r" if terminal and done < total else "\n"
            print(f"{label}: {done:,} of {total:,}", end=end, file=sys.stderr, flush=True)

    return report


def search_progress() -> Callable[[int, int], None]:
    """Return a `(done, most)` callback that is silent at first, and then speaks now and again."""
    began = time.monotonic()
    due = _LONG_SEARCH

    def report(done: int, most: int) -> None:
        nonlocal due
        if (taken := time.monotonic() - began) >= due:
            due = 1.25 * taken + _LONG_SEARCH
            print(f"Searching for a detour: step {done:,} of at most {most:,}", file=sys.stderr)

    return report
