"""Commands whose plans left the pilot untold of a danger, each with its right result."""

import re
import shutil
from pathlib import Path

import pytest

import dtop
from dtop.plan.sortie import planned_sortie
from tests.commands import run
from tests.sampled_missions import Raster, check_missions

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


def test_airspace_with_a_high_floor():
    inputs = TESTS / "inputs"
    line = (
        f"solve {inputs / 'two.csv'} --start 47,8 --turn-radius 50 --budget 30km --altitude 100 "
        f"--keep-out {inputs / 'air-high-floor.txt'}"
    )
    assert "start is inside a keep-out zone" in run(line).stderr
    said = run(f"{line} --max-height 120").stdout
    assert "Score 1: optimal" in said
    assert "Above the flight, and so left open: 1 airspace." in said


@pytest.fixture
def slope(data):
    pytest.importorskip("rasterio")
    return (
        f"solve {TESTS / 'inputs' / 'slope.geojson'} --speed 18 --bank-angle 30 --cover "
        "--start 46.807,9.8415 --approach-altitude 40 --start-heading 20 --landing-heading 20 "
        f"--budget 40min --reserve 20% --terrain {data / 'terrain' / 'davosdorf.tif'} "
        "-o s.waypoints -o s.json"
    )


def test_slope_too_high(slope, data):
    line = f"{slope} --altitude 80 --line-spacing 41"
    assert "most operators may not fly over 120 m" in run(line).output
    said, result = run(f"{line} --max-height 120").output, dtop.load("s.json")
    ground = Raster(data / "terrain" / "davosdorf.tif", result.problem.start)
    assert check_missions(result, [Path("s.waypoints")], ground)
    (route,), names = result.routes, result.problem.names
    reasons = "".join(re.findall(r"(?:Impossible|No way) under the max_height.*", said))
    assert all((name in reasons) != (i in route.targets) for i, name in enumerate(names))


def test_on_a_slope_the_typical_gsd_is_the_one_asked_for(slope):
    camera = "--camera-model 23.5x15.6mm,6000x4000,20mm --gsd 1.7cm"
    said = run(f"{slope} {camera} --max-height 120 --autopilot ardupilot").stdout
    assert "Covered: 100%" in said
    median = re.search(r"a GSD of 1\.\d+ cm to 2\.\d+ cm, and (\S+) cm at the median", said)[1]
    assert float(median) == pytest.approx(1.7, rel=0.05)
