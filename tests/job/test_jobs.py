"""A job runs without the command, and says which field each error and notice is about."""

import pickle
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace
from pathlib import Path

import pytest

import dtop
from dtop.cli import main
from dtop.errors import NoticeLog, mention
from dtop.job.delivery import Delivery
from dtop.job.export import PreparedExport
from dtop.job.fields import ExportJob, Job, SolveJob
from dtop.job.solve import PreparedSolve
from tests.readers.samples import INPUTS

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error::dtop.Notice")]
JOB = SolveJob(
    targets=INPUTS / "three.csv",
    start="46.41,7.10",
    budget="10min",
    speed="18",
    turn_radius="50",
    headings="2",
    threads=1,
)


def test_a_job_writes_its_files_and_prints_nothing(capfd):
    outputs = (Path("a.json"), Path("m.plan"), Path("a.kml"))
    with NoticeLog() as notices:
        prepared = PreparedSolve(replace(JOB, altitude="200ft", outputs=outputs))
        result = prepared.search()
        Path("a.kml").mkdir()
        prepared.write(result, delivery := Delivery(notices))
        export = PreparedExport(ExportJob(plan=Path("a.json"), outputs=(Path("a.csv"),)))
        export.write(exported := Delivery(notices))
    assert (prepared.problem.budget, dtop.load("a.json").score) == (10_800, result.score)
    assert (delivery.written, exported.written) == ([*outputs[:2]], [Path("a.csv")])
    assert delivery.failures == {Path("a.kml"): "a.kml: cannot be written: Is a directory"}
    assert "There is no landing" in " ".join(notices.by_text)
    assert capfd.readouterr() == ("", "")


def test_a_job_needs_no_click():
    script = "import sys, dtop.job.solve, dtop.job.export; sys.exit('click' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"targets": Path("none.csv")}, "targets"),
        ({"start": None}, "start"),
        ({"start": "3"}, "start"),
        ({"budget": None}, "budget"),
        ({"budget": "far"}, "budget"),
        ({"speed": "3kg"}, "speed"),
        ({"turn_radius": "-1"}, "turn_radius"),
        ({"wind": "270,40"}, "wind"),
        ({"reserve": "100%"}, "reserve"),
        ({"crs": "nonsense"}, "crs"),
        ({"column": ("colour=red",)}, "column"),
        ({"required": ("Z",)}, "required"),
        ({"fleet": Path("none.csv")}, "fleet"),
        ({"keep_in": (Path("none.kml"),)}, "keep_in"),
        ({"keep_out": (INPUTS / "zone-over-A.kml",), "clearance": "5km"}, "start"),
        ({"camera": True}, "altitude"),
        ({"altitude": "60", "climb_angle": "80"}, "climb_angle"),
        ({"altitude": "60", "terrain": (Path("none.tif"),)}, "terrain"),
        ({"initial": Path("none.json")}, "initial"),
        ({"headings": "many"}, "headings"),
        ({"gap": 7}, "gap"),
        ({"outputs": (Path("nowhere/a.json"),)}, "outputs"),
        ({"plot": Path("nowhere/a.png")}, "plot"),
    ],
)
def test_an_error_carries_its_field(changes, field):
    with NoticeLog(), pytest.raises(dtop.InputError) as caught:
        PreparedSolve(replace(JOB, **changes)).search()
    assert caught.value.field == field


@pytest.mark.parametrize("kind", [dtop.InputError, dtop.Notice])
def test_a_field_survives_pickling(kind):
    again = pickle.loads(pickle.dumps(kind("wrong", field="budget")))
    assert (type(again), again.args, again.field) == (kind, ("wrong",), "budget")
    earlier = pickle.loads(f"cdtop.errors\n{kind.__name__}\n(Vwrong\ntR.".encode())
    assert (str(earlier), earlier.field) == ("wrong", None)


def test_two_jobs_on_two_threads_have_their_own_notices():
    both_are_searching = threading.Barrier(2, timeout=120)

    def fields_noticed(job):
        has_met = []

        def meet(_):
            if not has_met:
                has_met.append(both_are_searching.wait())

        with NoticeLog() as notices:
            both_are_searching.wait()
            prepared = PreparedSolve(job)
            prepared.write(prepared.search(meet), Delivery(notices))
            both_are_searching.wait()
        return [notice.field for notice in notices.by_text.values()]

    Path("gappy.csv").write_text("name,lat,lon\nA,46.42,7.1\nB,,\n")
    gappy = replace(JOB, targets=Path("gappy.csv"), skip_bad_rows=True, reserve="5")
    in_degrees = SolveJob(targets=Path("valley.txt"), budget="20", headings="0,90", threads=1)
    filters, show = list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(2) as pool:
        noticed = list(pool.map(fields_noticed, [gappy, in_degrees]))
    assert noticed == [["targets", "reserve"], ["headings", "turn_radius"]]
    assert warnings.showwarning is show
    assert [rule for rule in warnings.filters if rule[2] is dtop.Notice] == [
        rule for rule in filters if rule[2] is dtop.Notice
    ]


def test_with_no_log_a_notice_is_a_warning(problem):
    with NoticeLog():
        replace(problem, start_heading=45)
    with pytest.warns(dtop.Notice, match="90 is taken as radians") as caught:
        replace(problem, start_heading=90)
    assert [warning.message.field for warning in caught] == ["start_heading"]


def test_a_notice_from_a_worker_process_reaches_the_caller():
    far = dtop.Problem([(56, 7)], start=dtop.LatLon(46, 7), budget=3e6, turn_radius=0)
    with NoticeLog() as notices:
        ((_, result),) = dtop.solve_many([far])
    assert (result.score, "from the start are in range" in " ".join(notices.by_text)) == (1, True)


@pytest.mark.parametrize(("command", "kind"), [("solve", SolveJob), ("export", ExportJob)])
def test_each_field_is_mentioned_by_its_flag(command, kind):
    flags = {parameter.name: parameter.opts for parameter in main.commands[command].params}
    for name in {field.name for field in fields(kind)} - {"targets", "plan", "outputs"}:
        assert mention(name) in flags[name]


def test_a_job_and_an_export_take_every_field_of_a_flight():
    names = [field.name for field in fields(dtop.FlightProfile)]
    assert [*names, "gsd", "overlap"] == list(dtop.Result.export.__kwdefaults__)
    assert set(names) <= {field.name for field in fields(Job)}
