"""How a member has long computations done, without knowing of threads."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

T = TypeVar("T")


class Submit(Protocol):
    """Starts a job, and returns its future, which the member looks at in each tick."""

    def __call__(self, job: Callable[[], T]) -> Future[T]: ...


def at_once(job: Callable[[], T]) -> Future[T]:
    """Do a job now. This suits a simulation whose clock waits for the fleet."""
    future: Future[T] = Future()
    fulfil(future, job)
    return future


def fulfil(future: Future[T], job: Callable[[], T]) -> None:
    """Give a future the job's result, or the error that it raises."""
    try:
        future.set_result(job())
    except Exception as error:  # it is raised again for whoever asks for the result
        future.set_exception(error)
