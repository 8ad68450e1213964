"""Lets a thread with a node hand half of a job to a thread with none."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeAlias, TypeVar

First = TypeVar("First")
Second = TypeVar("Second")
# Runs two functions, side by side if it can.
Both: TypeAlias = Callable[[Callable[[], None], Callable[[], None]], object]


class ForkJoin:
    def __init__(self) -> None:
        self._jobs: dict[Future[Any], Callable[[], Any]] = {}

    def both(
        self, first: Callable[[], First], second: Callable[[], Second]
    ) -> tuple[First, Second]:
        """Side by side if another thread is free, and otherwise in this order."""
        future: Future[Second] = Future()
        self._jobs[future] = second
        try:
            one = first()
        finally:
            self._jobs.pop(future, None)
            if not future.cancel():
                wait([future])
        return one, second() if future.cancelled() else future.result()

    def help(self) -> bool:
        """Do a waiting job, and say whether there was one."""
        try:
            future, job = self._jobs.popitem()
        except KeyError:
            return False
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)
        return True
