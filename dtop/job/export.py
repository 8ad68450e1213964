"""Runs an `ExportJob`: writes a saved plan as missions, maps, tables and pages."""

from dtop.errors import about
from dtop.job.delivery import Delivery
from dtop.job.fields import ExportJob
from dtop.job.outputs import Outputs
from dtop.job.problems import flight_keywords, gsd_and_overlap
from dtop.readers.frame import Frame
from dtop.readers.saved_plan import load
from dtop.writers.export import Export, check_format
from dtop.writers.missions.file_names import is_mission_name, paths_for


class PreparedExport:
    """A job whose plan is verified, whose outputs are claimed, and whose slow work is done."""

    def __init__(self, job: ExportJob) -> None:
        flight_changes = flight_keywords(job, Frame(geographic=True))
        with about("plan"):
            result = load(job.plan)
        self._claims = Outputs([job.plan, job.params], force=job.force)
        self._missions = [path for path in job.outputs if is_mission_name(path)]
        self._overviews = [path for path in job.outputs if not is_mission_name(path)]
        with about("outputs"):
            for path in job.outputs:
                check_format(path, result.problem)
                self._claims.claim(*paths_for(result, path))
            for path in self._missions:
                self._claims.claim_earlier_missions(path)
        self._export = Export(result, flight_changes, *gsd_and_overlap(job))
        self._export.prepare(job.outputs)

    def write(self, delivery: Delivery) -> None:
        """Write all the outputs that can be written."""
        if self._missions:
            delivery.write_missions(self._export, self._missions, self._claims)
        delivery.write_overviews(self._export, self._overviews)
        for path in self._overviews:
            if path in delivery.written:
                delivery.report(f"Wrote {path}")
