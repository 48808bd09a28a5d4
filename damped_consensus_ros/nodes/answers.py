"""Answers that take time, from a node that must keep ticking meanwhile."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future


class Answers:
    """Lets a coroutine wait for a condition."""

    def __init__(self) -> None:
        self.group = ReentrantCallbackGroup()
        """For callbacks that wait. In the node's own group they would hold up its ticks."""
        self._waiting: list[tuple[Callable[[], object], Any]] = []

    async def until(self, condition: Callable[[], object]) -> None:
        """Return after the first `check` that finds the condition true."""
        if not condition():
            self._waiting.append((condition, future := Future()))
            await future

    def check(self) -> None:
        """Wake those whose condition has come true."""
        for condition, future in self._waiting:
            if condition():
                future.set_result(None)
        self._waiting = [each for each in self._waiting if not each[1].done()]
