"""No file is lost."""

import json
from pathlib import Path

import pytest

from tests.commands import run
from tests.readers.test_sheets import CLEAN, KML, ROWS, workbook

pytestmark = pytest.mark.usefixtures("folder")
SOLVE = "solve orchards.csv -q --start 46.4105,7.1035 --speed 18 --budget 6km --turn-radius 70"
EXPORT = "export plan.json --altitude 60"
WAYPOINTS = "QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t46.41\t7.10\t0\t1\n"
THEIRS = {
    "targets": CLEAN.encode(),
    "targets in utf-16": CLEAN.encode("utf-16"),
    "targets under unknown titles": b"a;b\n46,4;7,1\n",
    "a workbook": workbook(ROWS),
    "a map": f'<?xml version="1.0" encoding="UTF-8"?>\n{KML}'.encode(),
    "a fleet of names": b"name\nSwift\nHeron\n",
    "a mission": WAYPOINTS.encode(),
    "a campaign": (Path(__file__).parents[1] / "plans" / "campaign-1.jsonl").read_bytes(),
}


@pytest.fixture(autouse=True)
def plan(folder):
    assert run(f"{SOLVE} --headings 2 --vehicles 2 --gap 1 -o plan.json").exit_code == 0


@pytest.mark.parametrize("content", THEIRS)
@pytest.mark.parametrize(
    ("line", "name"),
    [
        (f"{EXPORT} -o new.kml -o site.csv", "site.csv"),
        (f"{EXPORT} -o site.waypoints", "site-1.waypoints"),
        (f"{SOLVE} --headings 2 -o site.json", "site.json"),
    ],
    ids=["export", "numbered", "solve"],
)
def test_a_users_file_is_kept_unless_forced(content, line, name):
    Path(name).write_bytes(THEIRS[content])
    refused = run(line)
    assert (refused.exit_code, Path(name).read_bytes()) == (2, THEIRS[content])
    assert f"{name}: this would overwrite" in refused.stderr
    assert not Path("new.kml").exists()
    assert run(f"{line} --force").exit_code == 0
    assert Path(name).read_bytes() != THEIRS[content]


@pytest.mark.parametrize(
    "line",
    [
        f"{EXPORT} -o a.csv -o a.kml -o a.geojson -o a.plan -o a.waypoints --landing-heading 9",
        f"{SOLVE} --headings 2 --keep-out zones.geojson -o a.json --plot a.svg",
        "plot plan.json",
        "batch valley.txt --headings 2 --jobs 1 -o runs.jsonl --csv table.csv",
    ],
    ids=lambda line: line.split()[0],
)
def test_the_same_command_runs_twice(line):
    Path("a.csv").touch()
    assert [run(line).exit_code for _ in range(2)] == [0, 0]


def test_the_table_of_a_campaign_replaces_no_targets():
    refused = run("batch valley.txt -o runs.jsonl --csv orchards.csv")
    assert (refused.exit_code, Path("runs.jsonl").exists()) == (2, False)


def test_an_export_that_somebody_added_to_is_theirs():
    run(f"{EXPORT} -o a.geojson -o a.kml")
    edited = json.loads(Path("a.geojson").read_text())
    Path("a.geojson").write_text(json.dumps(edited, indent=1))
    Path("a.kml").write_text(Path("a.kml").read_text().replace("</Doc", "<Placemark/></Doc"))
    assert [run(f"{EXPORT} -o a.{kind}").exit_code for kind in ("geojson", "kml")] == [2, 2]


def test_an_input_is_kept_under_any_name_though_dtop_wrote_it():
    run(f"{EXPORT} -o visits.csv")
    Path("link.csv").hardlink_to("visits.csv")
    line = f"{SOLVE.replace('orchards', 'visits')} -o link.csv"
    assert "would overwrite the input file" in run(line).stderr


def test_solve_writes_by_extension():
    solved = run(f"{SOLVE} --headings 2 -o a.kml -o a.CSV -o a.geojson -o a.plan -o a.result")
    assert "a.plan gets the saved plan, and is no mission" in solved.stderr
    assert Path("a.plan").read_text() == Path("a.result").read_text()
    run("export a.result -o b.kml -o b.CSV -o b.geojson")
    for kind in ("kml", "CSV", "geojson"):
        assert Path(f"a.{kind}").read_text() == Path(f"b.{kind}").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [(f"{SOLVE} -o a.waypoints", "dtop export"), ("solve valley.txt -o a.kml", "needs a plan in")],
)
def test_solve_refuses_first_what_it_could_not_write(line, message):
    refused = run(line)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert message in refused.stderr
