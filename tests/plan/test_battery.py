"""What a flight climbs, what its battery has left, and the charges for climbs and hovering."""

import numpy as np
import pytest

import dtop
from tests.hills import hill, raster_of
from tests.missions import placed, profile, written
from tests.sampled_missions import Raster, check_missions

HILLS = hill(-700, 1500, 200, 350), hill(1100, 1800, 150, 350)
TARGETS = [(-700, 1500), (1100, 1800), (200, 3000), (600, -1500), (-900, -1100)]


def test_the_table_has_the_climb_of_the_mission_and_what_is_left(tmp_path):
    terrain, flight = raster_of(tmp_path, *HILLS), profile(autopilot="ardupilot")
    result = dtop.solve(placed(TARGETS, terrain=terrain, flight=flight, budget=20_000), threads=1)
    paths, _ = written(result, tmp_path / "m.plan")
    (flown,) = check_missions(result, paths, Raster(terrain, result.problem.start))
    titles, row = (line.split() for line in str(result).splitlines()[3:5])
    climb, _, left = row[5:8]
    assert titles == ["vehicle", "score", "length", "time", "climb", "left", "targets"]
    assert int(climb) == pytest.approx(np.diff(flown.heights).clip(0).sum(), rel=0.03)
    assert int(climb) > 300
    assert int(left[:-1]) == pytest.approx(100 - flown.air_length / 200, abs=2)
