"""Commands whose plans left the pilot untold of a danger, each with its right result."""

import re
import shutil
from pathlib import Path

import pytest

import dtop
from dtop.plan.sortie import planned_sortie
from tests.commands import run

TESTS = Path(__file__).parents[1]
DAVOS = (
    f"solve {TESTS.parent / 'examples' / 'davos.csv'} --start 46.807,9.8415 --speed 18 "
    "--bank-angle 30 --budget 30min --reserve 20% --vehicles 2 --altitude 60 "
    "--approach-altitude 40 --landing-heading 20 --autopilot ardupilot --time-limit 10 -q"
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_home_through_a_zone():
    for name in ("five-fields.geojson", "five-fields-mast.geojson"):
        shutil.copy(TESTS / "mapping_inputs" / name, ".")
    outcome = run(
        "solve five-fields.geojson --start 52,10.5 --speed 18 --bank-angle 30 --budget 45min "
        "--reserve 20% --altitude 102 --landing-heading 250 --autopilot ardupilot --time-limit 10 "
        "--line-spacing 42 --cover --keep-out five-fields-mast.geojson --clearance 20 "
        "-q -o r.plan -o r.html"
    )
    top_of_page = Path("r.html").read_text().partition("<h1>")[0]
    assert re.search(r"return to launch would cross a zone .* for \w+ \w", outcome.stdout)
    assert re.search(r"from \d+:\d\d to .* a straight return would cross a zone", top_of_page)


def test_climb_for_free(data):
    pytest.importorskip("rasterio")
    line = f"{DAVOS} --terrain {data / 'terrain' / 'davosdorf.tif'}"
    said = run(f"{line} -o free.json").stdout
    assert re.search(r" 1,\d{3} m +\d+%  S", said)
    assert re.search(r"the terrain hides .* for (up to )?\d+% of", said)
    assert run(f"{line} --climb-cost 10 -o charged.json").exit_code == 0
    free, charged = dtop.load("free.json"), dtop.load("charged.json")

    def most_used(result):
        sorties = (planned_sortie(result.problem, route) for route in result.routes)
        return max(18 * sortie.seconds + 10 * sortie.total_climb for sortie in sorties)

    assert 0 < most_used(charged) <= 0.8 * 30 * 60 * 18 < most_used(free)
