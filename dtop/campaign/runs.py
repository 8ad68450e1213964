"""A campaign's runs: the key that each is known by, and doing those that its journal lacks."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dtop.campaign.journal import FAILED, Journal, Record
from dtop.campaign.many import SolveCall, as_finished
from dtop.campaign.released import is_same_survey
from dtop.campaign.venues import Venue
from dtop.errors import InputError
from dtop.problem import Problem, without_areas
from dtop.result import Result
from dtop.solver import changed_settings
from dtop.writers.saved_plan import document_of, problem_document


@dataclass(frozen=True, eq=False)
class Run:
    """One solve of a campaign.

    Attributes:
        label: What names it for people. It is part of the key only if there is no problem.
        problem: What to solve, or the error that came of reading it.
        settings: Keywords of `solve`.
        is_cover: Whether it calls `cover` in place of `solve`.
    """

    label: dict[str, Any]
    problem: Problem | InputError
    settings: dict[str, Any]
    is_cover: bool = False

    @property
    def changes(self) -> dict[str, Any]:
        """The settings in which it differs from a plain `solve`."""
        return changed_settings(self.settings) | ({"cover": True} if self.is_cover else {})

    @cached_property
    def key(self) -> str:
        """A hash of the problem and the settings, by which a journal knows the run.

        Defaults are left out, so that a keyword added later changes no key. So are the areas,
        which change no score.
        """
        if isinstance(self.problem, InputError):
            content: object = [self.label, str(self.problem)]
        else:
            document = problem_document(without_areas(self.problem))
            if terrain := self.problem.terrain:  # Its packed text may differ between machines.
                cells = terrain.heights.astype("<i2").tobytes()
                document["terrain"]["heights"] = hashlib.sha256(cells).hexdigest()
                document["terrain"].pop("assumptions", None)  # The cells show their effect.
            unset: tuple[object, ...] = (None, [], ())
            content = {name: value for name, value in document.items() if value not in unset}
        text = json.dumps([content, self.changes], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]


def complete(
    runs: Sequence[Run], journal: Journal, venue_for: Callable[[int], AbstractContextManager[Venue]]
) -> Iterator[tuple[Run, Record]]:
    """Do the missing runs, and yield each once it is in the journal.

    `venue_for` is called with the number of runs to solve, and only if there are any.

    A run that fails, or whose problem could not be read, is recorded with its error. If the
    scheduler cancels a run, InputError is raised.
    """
    solvable = []
    for run in missing_runs(runs, journal):
        if isinstance(run.problem, InputError):
            yield run, journal.add(run.key, _record(run, run.problem))
        else:
            solvable.append((run, SolveCall(run.problem, run.settings, run.is_cover)))
    if not solvable:
        return
    for index, outcome in as_finished((call for _, call in solvable), venue_for(len(solvable))):
        if isinstance(outcome, CancelledError):
            raise InputError("the scheduler dropped the campaign. Start it again to do the rest")
        run = solvable[index][0]
        yield run, journal.add(run.key, _record(run, outcome))


def missing_runs(runs: Sequence[Run], journal: Journal) -> list[Run]:
    """Return the runs that the journal lacks. Of those with the same key, only the first counts."""
    first: dict[str, Run] = {}
    for run in runs:
        if run.key not in journal.records:
            _adopt_released_record(run, journal)
        if run.key not in journal.records:
            first.setdefault(run.key, run)
    return list(first.values())


def _adopt_released_record(run: Run, journal: Journal) -> None:
    """Let the journal know the run by its key, if an earlier release recorded it under another."""
    if not (journal.released_surveys and isinstance(run.problem, Problem) and run.problem.areas):
        return
    problem = json.loads(json.dumps(problem_document(without_areas(run.problem))))
    for key, recorded in journal.released_surveys.items():
        is_alike = journal.records[key].get("settings") == json.loads(json.dumps(run.changes))
        if is_alike and is_same_survey(recorded, problem):
            journal.records[run.key] = journal.records[key]
            return


def _record(run: Run, outcome: Result | Exception) -> Record:
    """Return what the journal keeps of a run: its label and settings, and its plan or error."""
    record = {"run": run.label, "settings": run.changes}
    if isinstance(outcome, Result):
        # The journal keeps no routes in memory, and the table needs their count.
        flights = {"flights": len(outcome.routes)} if run.is_cover else {}
        return record | flights | document_of(outcome)
    cause = "" if isinstance(outcome, InputError) else f"{type(outcome).__name__}: "
    return record | {"status": FAILED, "error": f"{cause}{outcome}"}
