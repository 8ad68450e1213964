"""The warning of a flight over the legal height."""

import re

import pytest

import dtop
from tests.hills import hill, raster_of
from tests.missions import placed, profile, written
from tests.sampled_missions import Raster, check_missions

WARNING = (
    r"he plan flies up to (\d+) m above the ([a-z ]+), and most operators may not fly over 120"
)


@pytest.mark.parametrize(("altitude", "found"), [(120, []), (121, [("121", "launch point")])])
def test_on_level_ground_it_is_said_once_in_each_place(altitude, found, tmp_path):
    result = dtop.solve(placed([(0, 900)], flight=profile(altitude, approach_altitude=30)))
    said = written(result, tmp_path / "m.plan")[1]
    written(result, tmp_path / "m.html")
    top_of_page = (tmp_path / "m.html").read_text().partition("<h1>")[0]
    for text in (str(result), said, top_of_page):
        assert re.findall(WARNING, text) == found


def test_an_altitude_that_the_export_gives_counts(tmp_path):
    result = dtop.solve(placed([(0, 900)], flight=profile(approach_altitude=30)))
    assert re.search(WARNING, written(result, tmp_path / "m.plan", altitude=150)[1])[1] == "150"


def test_over_hills_it_is_the_height_of_the_mission_over_the_raster(tmp_path):
    terrain = raster_of(tmp_path, hill(0, 1500, 300, 400), cell=10)
    flight = profile(autopilot="ardupilot", approach_altitude=30)
    result = dtop.solve(placed([(0, 1500)], terrain=terrain, flight=flight), threads=1)
    paths, said = written(result, tmp_path / "m.plan")
    (flown,) = check_missions(result, paths, ground := Raster(terrain, result.problem.start))
    height, base = re.search(WARNING, said).groups()
    assert base == "ground"
    assert int(height) == pytest.approx((flown.heights - ground(flown.points)).max(), abs=5)
