"""Chooses a format by a file's extension, and writes it."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from dtop.base.cameras import PhotoOverlap
from dtop.base.files import as_path
from dtop.base.replacement import is_replaceable, write_atomically, write_together
from dtop.errors import InputError, NoticeLog, invalid, mention, notify
from dtop.flight_profile import HIGHEST, FlightProfile, with_autopilot_of_params, with_todays_model
from dtop.plan.items.least import STORED_ITEMS, item_limit
from dtop.plan.photo_rate import check_flown_photo_rate
from dtop.plan.plan import Plan
from dtop.plan.verification import verify
from dtop.problem import Problem, scene_of
from dtop.writers import maps, visits
from dtop.writers.briefing import briefing_page
from dtop.writers.briefing.crew import Crew, crew_of
from dtop.writers.briefing.crew_warnings import crew_warnings
from dtop.writers.camera_changes import review_overlaps, settled_changes, with_camera
from dtop.writers.missions.file_names import (
    MISSIONS,
    fence_path,
    is_mission_name,
    namesakes,
    paths_for,
)
from dtop.writers.missions.mission_set import MissionSet
from dtop.writers.missions.refitting import with_separation
from dtop.writers.recognition import holds_dtop_mission

PAGE = ".html"
MAPS_AND_TABLES = {
    ".geojson": maps.geojson_text,
    ".kml": maps.kml_text,
    ".csv": visits.visits_table,
}
OVERVIEWS = (*MAPS_AND_TABLES, PAGE)


class WrittenMissions(NamedTuple):
    """The files that `Export.write_missions` wrote and removed."""

    reports: dict[Path, str]  # a line on each file
    removed: list[Path]  # the missions of an earlier plan


class Export:
    """A plan on its way to files. It is verified once, and can then be written in any formats.

    `changes` are keywords of `FlightProfile`, which replace those of the plan's flight. A `gsd` and
    an `overlap` imply more of them. An overview is any output but a mission: a map, a table or a
    page.
    """

    def __init__(
        self,
        result: Plan,
        changes: Mapping[str, Any],
        gsd: float | None = None,
        overlap: PhotoOverlap | None = None,
    ) -> None:
        self._unverified, self._overlap = result, overlap
        changes = with_autopilot_of_params(changes)
        self._changes = settled_changes(result.problem, changes, gsd, overlap)
        self._written: dict[Path, int] = {}  # the missions written so far, with their routes
        self._file_warnings: set[str] = set()  # the warnings that were given with those missions

    def write_overview(self, path: Path, warnings: Sequence[str] = ()) -> None:
        """Write a map, a table or a page. A page carries `warnings` and those of the missions.

        If no mission has been written, a page gives the missions' warnings as notices too.
        """
        _ = self._checked_changes
        if not is_page_name(path):
            write_atomically(path, MAPS_AND_TABLES[path.suffix.lower()](self._result).encode())
            return
        # The page names flights, not files, so it words the missions' warnings afresh.
        others = [warning for warning in warnings if warning not in self._file_warnings]
        for_crew = self._crew_warnings()
        page = briefing_page(self._result, [*others, *for_crew], self._crew())
        write_atomically(path, page.encode())
        if not self._written:
            for warning in for_crew:
                notify(warning)

    def write_missions(
        self, outputs: Sequence[Path], is_needed: Callable[[Path], bool] = lambda _: False
    ) -> WrittenMissions:
        """Replace the missions of all the outputs, or none, and give their warnings.

        dtop's earlier missions under these names go too, except those that `is_needed` accepts.
        """
        missions = self._missions
        files = {
            path: (index, output.suffix.lower())
            for output in outputs
            for index, path in enumerate(paths_for(self._result, output))
        }
        contents, reports, warnings = {}, {}, list(missions.team_warnings())
        for path, (index, suffix) in files.items():
            try:
                contents[path] = missions.text(index, suffix).encode()
            except InputError as fault:
                raise InputError(f"{path}: {fault}", field=fault.field) from None
            fence_file = None
            if (fence := missions.fence_text(index, suffix)) and is_replaceable(path):
                if _is_free_for_a_fence(fence_path(path), is_needed):
                    contents[fence_file := fence_path(path)] = fence.encode()
                else:
                    warnings.append(f"{path}: it has no fence, since {fence_path(path)} is taken.")
            reports[path] = missions.report(index, suffix, fence_file)
        for path, (index, suffix) in files.items():
            of_file = [*missions.flight_warnings(index), *missions.fence_warnings(index, suffix)]
            warnings += [f"{path}: {warning}" for warning in of_file]
        surplus = [path for output in outputs for path in namesakes(output) if path not in files]
        earlier = [path for path in surplus if holds_dtop_mission(path) and not is_needed(path)]
        fences = (fence_path(path) for path in (*files, *earlier) if path.suffix.lower() != ".plan")
        stale = [
            f for f in fences if f not in contents and holds_dtop_mission(f) and not is_needed(f)
        ]
        removed = write_together(contents, [*earlier, *stale])
        self._written = {path: index for path, (index, _) in files.items()}
        self._file_warnings = set(warnings)
        for warning in warnings:
            notify(warning)
        warn_of_leftovers([path for path in surplus if path not in earlier])
        warn_of_leftovers(_surplus_in_other_formats(self._result, outputs))
        return WrittenMissions(reports, removed)

    def prepare(self, outputs: Sequence[Path]) -> None:
        """Do the slow work for these outputs now, and raise for a bad plan or a bad change."""
        # Reading a cached property does its work.
        _ = self._missions if any(map(is_mission_name, outputs)) else self._result
        if not all(map(is_mission_name, outputs)):
            _ = self._checked_changes
        if any(map(is_mission_name, outputs)):
            self._review_camera()
        elif any(map(is_page_name, outputs)) and self.has_missions:
            try:
                self._review_camera()
            except InputError as fault:
                notify(f"No mission can be written: {fault}.", fault.field)
        if any(map(is_page_name, outputs)):
            self._crew_warnings()

    @property
    def has_missions(self) -> bool:
        """Return whether the plan has routes on the globe, and an altitude for them."""
        problem = self._unverified.problem
        has_altitude = problem.flight is not None or "altitude" in self._changes
        is_on_the_globe = scene_of(problem).projection is not None
        return has_altitude and bool(self._unverified.routes) and is_on_the_globe

    def _review_camera(self) -> None:
        """Refuse photos that the camera cannot keep up with, and tell of overlaps that change."""
        planned = self._unverified
        check_flown_photo_rate(planned.problem, planned.routes, self._profile)
        review_overlaps(planned.problem, self._profile, self._overlap)

    def _crew_warnings(self) -> list[str]:
        """Return the warnings for the mission formats that were written, or else for all."""
        if not self.has_missions:
            return []
        try:
            return crew_warnings(self._result, self._missions, self._formats)
        except InputError as fault:
            return [f"No mission can be written: {fault}."]

    def _crew(self) -> Crew | None:
        """Return the flights for the crew's sheets, or None if there can be no missions."""
        if self.has_missions:
            with suppress(InputError):  # The warnings say why.
                return crew_of(self._result, self._missions, self._written, self._formats)
        return None

    @property
    def _formats(self) -> Sequence[str]:
        """Return the suffixes of the missions that were written, or else all."""
        return list(dict.fromkeys(path.suffix.lower() for path in self._written)) or MISSIONS

    @cached_property
    def _checked_changes(self) -> FlightProfile:
        """Check every change, even one that an overview does not use, and warn of it just once."""
        return FlightProfile(**{"altitude": HIGHEST, "landing_heading": 0, **self._changes})

    @cached_property
    def _result(self) -> Plan:
        """Return the verified plan, fitted to any changes of its separation and its camera."""
        verify(result := self._unverified)
        if "separation" in self._changes:
            verify(result := with_separation(result, self._changes["separation"]))
        return with_camera(result, self._changes)

    @cached_property
    def _profile(self) -> FlightProfile:
        return _changed_profile(self._unverified.problem, self._changes)

    @cached_property
    def _missions(self) -> MissionSet:
        """Return the missions of the verified plan, built with the changes."""
        return MissionSet(self._result, self._profile)


def export(
    result: Plan,
    path: str | PathLike[str],
    changes: Mapping[str, Any],
    assumptions: Sequence[str] = (),
    gsd: float | None = None,
    overlap: PhotoOverlap | None = None,
) -> dict[Path, str]:
    """Write one output, and return its files, each with a line on its mission or else "".

    `assumptions` are further warnings, for an output that has missions or speaks of them.

    All warnings are given as notices. Writing missions removes those of an earlier plan under the
    same name.
    """
    path = as_path(path)
    check_format(path, result.problem)
    writer, reports, warnings = Export(result, changes, gsd, overlap), {path: ""}, []
    if is_mission_name(path):
        writer.prepare([path])
        reports, removed = writer.write_missions([path])
        warnings += [f"{old} was a mission of an earlier plan, and is removed." for old in removed]
        warnings += assumptions
    elif is_page_name(path):
        with NoticeLog() as notices:
            writer.prepare([path])
        warnings += notices.by_text
        warnings += assumptions if writer.has_missions else ()
        writer.write_overview(path, warnings)
    else:
        writer.write_overview(path)
    for warning in warnings:
        notify(warning)
    return reports


def is_page_name(path: Path) -> bool:
    return path.suffix.lower() == PAGE


def check_format(path: Path, problem: Problem) -> None:
    """Raise `InputError` unless the path's extension names a format that suits the problem."""
    suffix = path.suffix.lower()
    if suffix not in (known := (*MISSIONS, *OVERVIEWS)):
        raise InputError(f"{path}: the name must end in {', '.join(known)}")
    if suffix == PAGE and not scene_of(problem).is_placed:
        raise InputError(f"{path}: the problem has no positions, so there is no map to draw")
    if suffix not in (".csv", PAGE) and scene_of(problem).projection is None:
        advice = f"If its x and y are on a map's grid, solve with {mention('crs')}"
        raise InputError(f"{path}: this format needs a plan in latitude and longitude. {advice}")


def _changed_profile(problem: Problem, changes: Mapping[str, Any]) -> FlightProfile:
    """Return the problem's flight profile with the changes, or one made of the changes alone."""
    if planned := problem.flight:
        is_for_another = changes.get("autopilot", planned.autopilot) != planned.autopilot
        dropped: dict[str, Any] = {"params": None} if is_for_another else {}
        profile = replace(with_todays_model(planned), **{**dropped, **changes})
        is_too_many = item_limit(profile) > STORED_ITEMS[profile.autopilot]
        if is_for_another and is_too_many and "max_items" not in changes:
            return replace(profile, max_items=None)  # The plan's limit was its own autopilot's.
        return profile
    if "altitude" not in changes:
        raise invalid("altitude", "is missing: a mission needs its height above the launch point")
    return FlightProfile(**changes)


def _is_free_for_a_fence(path: Path, is_needed: Callable[[Path], bool]) -> bool:
    """Return whether no file has this name, which nobody asked for, but an earlier fence."""
    return not os.path.lexists(path) or (holds_dtop_mission(path) and not is_needed(path))


def _surplus_in_other_formats(result: Plan, outputs: Sequence[Path]) -> list[Path]:
    """Return dtop's missions in formats that were not asked for, under names this plan lacks."""
    siblings = [output.with_suffix(suffix) for output in outputs for suffix in MISSIONS]
    return [
        path
        for sibling in siblings
        if sibling not in outputs
        for path in sorted(set(namesakes(sibling)) - set(paths_for(result, sibling)))
        if holds_dtop_mission(path)
    ]


def warn_of_leftovers(paths: Sequence[Path]) -> None:
    """Give a notice for each of these files, which could be mistaken for part of the plan."""
    for path in paths:
        notify(f"{path} is left from before, and is no part of this plan.")
