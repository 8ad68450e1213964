from collections.abc import Callable
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")

class HelpBoard:
    def help(self) -> bool: ...
    def both(
        self, first: Callable[[], First], second: Callable[[], Second]
    ) -> tuple[First, Second]: ...
