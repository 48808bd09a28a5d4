"""How a member has long computations done, without knowing of threads."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Generic, Protocol, TypeVar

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


class Worker(Generic[T]):
    """Does one job at a time for one round."""

    def __init__(self, submit: Submit) -> None:
        self._submit = submit
        self._future: Future[T] | None = None
        self._abandoned = False

    def poll(self, job: Callable[[], T]) -> T | None:
        """Start `job` unless one is running. Once it ends, return its result or raise."""
        future = self._future or self._submit(job)
        self._future = None if future.done() else future
        return None if self._future else future.result()

    def abandon(self) -> None:
        """Say that the round is over, so that a long search does not hold up the next one's."""
        self._abandoned = True

    def progress(self, done: int, total: int) -> None:
        """For a job to call between its steps. It raises once the job is abandoned."""
        if self._abandoned:
            raise CancelledError
