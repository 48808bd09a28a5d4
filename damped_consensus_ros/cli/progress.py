"""Progress on standard error, so that standard output holds the result alone."""

from __future__ import annotations

import sys
from collections.abc import Callable

_TERMINAL_STEPS = 100
_LOG_STEPS = 4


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
