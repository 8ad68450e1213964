"""Measurements kept as JSON lines, so that a benchmark can be stopped and started again."""

import json
import sys
from collections.abc import Callable
from pathlib import Path


class Records:
    def __init__(self, path: Path) -> None:
        """A last line that was cut short is dropped, and its run is done again."""
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text() if path.exists() else ""
        whole = text[: text.rfind("\n") + 1]
        self._known = {record["run"]: record for record in map(json.loads, whole.splitlines())}
        if whole != text:
            path.write_text(whole)

    def get(self, name: str, measure: Callable[[], dict]) -> dict:
        if name not in self._known:
            line = json.dumps({"run": name, **measure()})
            self._known[name] = json.loads(line)
            with self._path.open("a") as file:
                print(line, file=file)
            print(line, file=sys.stderr)
        return self._known[name]
