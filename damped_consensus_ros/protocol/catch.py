"""The block within which no error escapes. A tick enters several, so it is kept cheap."""

from __future__ import annotations

from collections.abc import Callable


class Catch:
    """Hands any error of a `with` block to `handle`, along with the instant `now`."""

    def __init__(self, handle: Callable[[Exception, int], None], now: int) -> None:
        self._handle, self._now = handle, now

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        if not isinstance(error, Exception):
            return False
        self._handle(error, self._now)
        return True
