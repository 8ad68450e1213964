"""A campaign's file: one line of JSON for each run that has ended."""

import codecs
import json
import os
import sys
from pathlib import Path
from typing import Any, Self, TypeAlias

from dtop.base.replacement import write_atomically
from dtop.campaign.released import is_released_survey
from dtop.errors import InputError

CAMPAIGN_VERSION = 1
OPENING = b'{"campaign_version": '  # Every line begins so, even one that a crash cut short.
FAILED = "error"  # the status of a run that raised an exception
BULKY = ("problem", "routes", "headings")  # the parts of a record that are not kept in memory

# A run's key, label and settings, with its saved plan or with its error.
Record: TypeAlias = dict[str, Any]


class Journal:
    """An open campaign file, which is locked against any other campaign.

    Attributes:
        records: The record of each run that has ended, by its key, without the bulky parts.
        released_surveys: The problems of those that `is_released_survey`, by their keys.
    """

    def __init__(self, path: Path, *, forget_failures: bool = False) -> None:
        """With `forget_failures`, failed runs are removed from the file, to be done again."""
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: a campaign needs an ordinary file")
        self._path, self.released_surveys = path, dict[str, Record]()
        self._open()
        try:
            self.records = self._read()
            if forget_failures and FAILED in (record["status"] for record in self.records.values()):
                self._forget_failures()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, key: str, record: Record) -> Record:
        """Write the record through to the disk, and return it as `records` holds it."""
        record = {"campaign_version": CAMPAIGN_VERSION, "key": key, **record}
        self._file.write(json.dumps(record, allow_nan=False).encode() + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())
        self.records[key] = _without_bulk(record)
        return self.records[key]

    def _open(self) -> None:
        """Open the file to read and append, and lock it where the system can."""
        self._file = self._path.open("a+b")
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._file.close()
                raise InputError(f"{self._path}: another campaign is writing to it") from None
            except OSError:
                pass  # Some network file systems have no locks.

    def _read(self) -> dict[str, Record]:
        """Return the records by key, and mend a last line that a crash cut short.

        Nothing is changed until every other line is known to be a campaign's.
        """
        records, sound_bytes, raw = {}, 0, b"\n"
        self._file.seek(0)
        for number, raw in enumerate(self._file, 1):
            # A power cut can leave zeros where the last line was to go.
            line = raw.removeprefix(codecs.BOM_UTF8).rstrip(b"\0").strip()
            record = self._parse(number, line) if line else None
            if record:
                records[record["key"]] = _without_bulk(record)
                if is_released_survey(record):
                    self.released_surveys[record["key"]] = record["problem"]
            elif not raw.endswith(b"\n") and line[: len(OPENING)] == OPENING[: len(line)]:
                self._file.truncate(sound_bytes)
                return records
            elif line:
                raise InputError(
                    f"{self._path}, line {number}: this is no run of a dtop campaign, "
                    "so the file is left as it is"
                )
            sound_bytes += len(raw)
        if not raw.endswith(b"\n"):
            self._file.truncate(sound_bytes - len(raw) + len(raw.rstrip(b"\0")))
            self._file.write(b"\n")
        return records

    def _parse(self, number: int, line: bytes) -> Record | None:
        """Return the line's record, or None if it is none. One from a newer dtop is an error."""
        try:
            record = json.loads(line.decode())
        except (ValueError, RecursionError):
            return None
        if not isinstance(record, dict) or not isinstance(record.get("campaign_version"), int):
            return None
        if record["campaign_version"] > CAMPAIGN_VERSION:
            raise InputError(
                f"{self._path}, line {number}: campaign_version is {record['campaign_version']}, "
                f"but this dtop reads up to {CAMPAIGN_VERSION}: upgrade dtop to open it"
            )
        return record if _is_whole(record) else None

    def _forget_failures(self) -> None:
        """Rewrite the file without its failed runs, and then open and read it again."""
        self._file.seek(0)
        lines = [line for line in self._file if line.removeprefix(codecs.BOM_UTF8).strip()]
        kept = [line for line in lines if json.loads(line)["status"] != FAILED]
        self._file.close()
        write_atomically(self._path, b"".join(kept))
        self._open()
        self.records = self._read()


def _is_whole(record: Record) -> bool:
    """Return whether the record has all that a campaign's table needs, in the right types."""
    if not (isinstance(record.get("key"), str) and isinstance(record.get("status"), str)):
        return False
    if record["status"] == FAILED:
        return isinstance(record.get("error"), str)
    stats = record.get("stats")
    figures = [record.get(name) for name in ("score", "bound", "gap")]
    figures.append(stats.get("seconds") if isinstance(stats, dict) else None)
    figures.append(record.get("flights", 0))
    return all(isinstance(figure, int | float) for figure in figures)


def _without_bulk(record: Record) -> Record:
    return {name: value for name, value in record.items() if name not in BULKY}
