"""Splits a file in TSPLIB's layout into its named parts: settings, and sections of numbers."""

import re
import reprlib
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.readers.cells import plain_number

NAMED = re.compile(r"^[^\S\n]*([A-Z][A-Z_]{2,40})\b[^\S\n]*:?(.*)", re.MULTILINE | re.IGNORECASE)
REMARK = re.compile(r"#.*")


class OplibPart(NamedTuple):
    line: int
    text: str  # a setting's value, or a section from the rest of its first line on


class OplibParts:
    """The settings and sections of one file, by their names in upper case."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self._parts: dict[str, OplibPart] = {}
        text = REMARK.sub("", text).replace("\N{MINUS SIGN}", "-")
        matches = list(NAMED.finditer(text))
        line, position = 1, 0
        ends = [*(match.start() for match in matches[1:]), len(text)]
        for match, end in zip(matches, ends, strict=True):
            line += text.count("\n", position, match.start())
            position = match.start()
            name = match[1].upper()
            if name == "EOF":
                break
            if name in self._parts and name != "COMMENT":
                raise InputError(f"{path}, line {line}: {name} is given twice")
            content = text[match.start(2) : end] if name.endswith("_SECTION") else match[2]
            self._parts[name] = OplibPart(line, content)

    def has(self, name: str) -> bool:
        return name in self._parts

    def place(self, name: str) -> str:
        """Return the file and the line at which a part begins, for messages."""
        return f"{self.path}, line {self._part(name).line}"

    def _part(self, name: str) -> OplibPart:
        if name not in self._parts:
            raise InputError(f"{self.path}: {name} is missing")
        return self._parts[name]

    def allow_only(self, sections: Collection[str]) -> None:
        """Refuse any section but these, since it would state a constraint that is not heeded."""
        for name in self._parts:
            if name.endswith("_SECTION") and name not in sections:
                raise InputError(f"{self.place(name)}: dtop does not solve problems with a {name}")

    def word(self, name: str, default: str | None = None) -> str:
        """Return a setting's value in upper case. It may be missing only if it has a default."""
        if default is not None and not self.has(name):
            return default
        return self._part(name).text.strip().upper()

    def choice(self, name: str, options: Collection[str]) -> str:
        """Return a setting's value, which must be one of the options."""
        return checks.choice(f"{self.place(name)}: {name}", self.word(name), options)

    def number(self, name: str) -> tuple[str, float]:
        """Return a numeric setting's description for messages, and its value."""
        named = f"{self.place(name)}: {name}"
        return named, plain_number(named, self._part(name).text.strip())

    def rows(self, name: str) -> list[tuple[str, list[str]]]:
        """Return the place and the words of each line of a section that is not blank."""
        first, text = self._part(name)
        lines = enumerate(text.split("\n"), first)
        return [(f"{self.path}, line {n}", cells) for n, line in lines if (cells := line.split())]

    def numbers(self, name: str) -> list[float]:
        """Return all the numbers of a section, however its lines are broken."""
        entries = ((place, cell) for place, cells in self.rows(name) for cell in cells)
        return [plain_number(f"{place}: each entry", cell) for place, cell in entries]

    def by_node(
        self, name: str, count: int, what: str, width: int, least: float, most: float
    ) -> Floats:
        """Return a section as a `count` by `width` array, in the order of the nodes.

        Each line has a node's number and then its values, which must lie from `least` to `most`.
        The lines may come in any order. `what` describes the values, for messages.
        """
        rows = self.rows(name)
        if len(rows) != count:
            found = f"{name} has {len(rows)} rows"
            raise InputError(f"{self.place(name)}: DIMENSION is {count}, but {found}")
        values = np.full((count, width), np.nan)
        for place, cells in rows:
            if len(cells) != 1 + width:
                found = reprlib.repr(" ".join(cells))
                raise InputError(f"{place}: expected a node's number and {what}, but found {found}")
            names = [f"{place}, column {column}" for column in range(1, len(cells) + 1)]
            node = checks.whole_number(names[0], plain_number(names[0], cells[0]), 1, count)
            if not np.isnan(values[node - 1, 0]):
                raise InputError(f"{place}: node {node} is given twice")
            values[node - 1] = [
                checks.number(column, plain_number(column, cell), least, most)
                for column, cell in zip(names[1:], cells[1:], strict=True)
            ]
        return values
