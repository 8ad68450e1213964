"""The types of functions that run other functions."""

from collections.abc import Callable
from typing import TypeAlias

# Runs two functions, side by side if it can.
Both: TypeAlias = Callable[[Callable[[], None], Callable[[], None]], object]
