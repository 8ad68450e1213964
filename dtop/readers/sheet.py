"""What a file says about a problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from dtop.base.arrays import Floats
from dtop.readers.frame import Frame


class GivenLegs(NamedTuple):
    """A file's own rule for the lengths of legs."""

    path: Path
    distances: Callable[[], Floats]
    has_plane: bool  # its positions could serve in their place
    rule: str = ""  # for the summary


@dataclass(frozen=True)
class Sheet:
    keywords: dict[str, Any]  # `Problem`'s
    frame: Frame = field(default_factory=Frame)
    account: tuple[str, ...] = ()  # of how it was read, for the summary; a benchmark has none
    legs: GivenLegs | None = None
    in_doubt: str = ""  # the place of an x and y that could be degrees

    @property
    def geographic(self) -> bool:
        return self.frame.geographic
