"""Runs a `SolveJob`: reads its input, searches, and writes its outputs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from dtop.errors import InputError, about, mention, notify
from dtop.job import values
from dtop.job.delivery import Delivery
from dtop.job.fields import SEARCH_FIELDS, SolveJob
from dtop.job.outputs import Outputs, is_stream
from dtop.job.problems import build_problem, notify_of_likely_slips, reading_choices
from dtop.job.spare_plan import SparePlan
from dtop.readers.assembly import FileCache
from dtop.readers.reading import read_sheet
from dtop.readers.saved_plan import load
from dtop.result import Progress, Result
from dtop.solver import cover, solve
from dtop.writers.export import OVERVIEWS, Export, check_format, is_page_name, warn_of_leftovers
from dtop.writers.missions.file_names import is_mission_name, namesakes, possible_paths

UNNAMED = Path("dtop-plan")  # names the spare copy of a plan whose job has no output file


class PreparedSolve:
    """A job whose input is read and whose outputs are claimed, so that it is ready to search.

    Making one raises `InputError` for a fault in the problem or in an output's name, and `OSError`
    for a file that cannot be replaced. The search checks its own settings.

    Attributes:
        problem: What is to be solved.
        sheet: What the file of targets said, with an account of how it was read.
    """

    def __init__(self, job: SolveJob) -> None:
        self._job, self._claims = job, Outputs(job.input_files, force=job.force)
        # With no altitude there are no missions, and a name in .plan gets the saved plan.
        has_altitude = bool(job.given("altitude", "gsd", "camera_model"))
        self._missions = [p for p in job.outputs if has_altitude and is_mission_name(p)]
        self._overviews = [p for p in job.outputs if p.suffix.lower() in OVERVIEWS]
        self._plans = [p for p in job.outputs if p not in (*self._missions, *self._overviews)]
        self._claim_before_reading()
        sheet = read_sheet(job.targets, reading_choices(job))
        self.problem, self.sheet = build_problem(job, sheet, FileCache())
        self._claim_for_problem()
        self._keywords = job.given(*SEARCH_FIELDS)
        if job.headings is not None:
            self._keywords["headings"] = values.headings(job.headings, geographic=sheet.geographic)
        if job.initial:
            with about("initial"):
                self._keywords["initial"] = load(job.initial)

    def search(self, progress: Callable[[Progress], object] | None = None) -> Result:
        """Return the best plan. A true value from `progress` stops the search early."""
        search = cover if self._job.cover else solve
        return search(self.problem, progress=progress, **self._keywords)

    def write(self, result: Result, delivery: Delivery) -> None:
        """Save the plan, have it shown, and then write all else that can be written.

        If anything fails and no file holds the plan, a spare copy does.
        """
        stored = [path for path in self._plans if not is_stream(path)]
        printed = [path for path in self._plans if delivery.is_display(path)]
        piped = [path for path in self._plans if path not in (*stored, *printed)]
        delivery.write(stored, result.save)
        is_saved = any(path in delivery.written for path in stored)
        names = [*self._missions, *self._plans, *self._overviews, self._job.plot or UNNAMED]
        spare = SparePlan(result, names[0])
        if not is_saved and (self._missions or piped or any(map(is_page_name, self._overviews))):
            # These can take minutes, and a job manager follows its SIGTERM with a SIGKILL.
            spare.save()
        try:
            delivery.show(result, self.sheet, len(printed))
            notify_of_likely_slips(self._job, result.problem, self.sheet)
        finally:
            self._export(result, delivery)
            delivery.write(piped, result.save)  # A pipe comes last, since it may block.
        if not is_saved and (delivery.has_lost_plan() or delivery.failures):
            spare.keep()
        else:
            spare.discard()

    @about("outputs")
    def _claim_before_reading(self) -> None:
        """Claim the outputs whose names do not depend on the problem."""
        for path in (*self._plans, *self._overviews):
            _check_name(path)
            self._claims.claim(path)
        if self._job.plot:
            from dtop.writers import plotting  # Matplotlib is slow to load.

            with about("plot"):
                self._claims.claim_picture(self._job.plot)
                plotting.picture_format(self._job.plot)

    @about("outputs")
    def _claim_for_problem(self) -> None:
        """Claim every name that a mission may get, and refuse formats that cannot be written."""
        for path in self._overviews:
            check_format(path, self.problem)
        for path in self._missions:
            self._claims.claim(*possible_paths(self.problem, path, is_cover=self._job.cover))
            self._claims.claim_earlier_missions(path)
        if self._job.plot:
            from dtop.writers import plotting

            with about("plot"):
                plotting.check_placed(self.problem)

    def _export(self, result: Result, delivery: Delivery) -> None:
        """Write the missions, the picture, and the maps, tables and pages.

        If no vehicle flies, notices say so, and name any missions that are left from an earlier
        plan.
        """
        export = Export(result, {})
        if self._missions and result.routes:
            delivery.write_missions(export, self._missions, self._claims)
        elif self._missions:
            notify("No vehicle flies, so no mission is written.", "outputs")
            warn_of_leftovers([path for output in self._missions for path in namesakes(output)])
        if self._job.plot:
            from dtop.writers import plotting

            delivery.write([self._job.plot], partial(plotting.save_picture, result))
        delivery.write_overviews(export, self._overviews)


def _check_name(output: Path) -> None:
    """Refuse or remark on a name that promises another format, where the saved plan will go."""
    suffix = output.suffix.lower()
    remedy = f"give {mention('altitude')}, or use dtop export on a saved plan"
    if suffix == ".waypoints":
        raise InputError(f"{output}: a mission needs an altitude; {remedy}")
    if suffix == ".plan":
        notify(f"{output} gets the saved plan, and is no mission; for one, {remedy}.")
    elif suffix in (".png", ".svg", ".pdf", ".jpg"):
        notify(f"{output} gets the saved plan, and is no picture; {mention('plot')} draws one.")
    elif suffix in (".kmz", ".gpx", ".xlsx", ".shp", ".gpkg"):
        notify(f"{output} gets the saved plan, since dtop writes no {suffix} files.")
