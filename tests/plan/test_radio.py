"""The furthest distance from the launch point, and what the terrain hides from there."""

import math

import numpy as np
import pytest

import dtop
from dtop.plan.radio import radio_of
from dtop.plan.sortie import planned_sortie
from dtop.plan.timeline import timeline_of
from tests.hills import FIELD, ground_of, hill, raster_of
from tests.missions import HOME, placed, profile
from tests.rasters import write_raster


def flown(targets, **keywords):
    flight = profile(autopilot="ardupilot", approach_altitude=30)
    result = dtop.solve(placed(targets, flight=flight, budget=14_000, **keywords), threads=1)
    return result, planned_sortie(result.problem, result.routes[0])


def test_the_furthest_distance_is_that_of_the_track_in_space():
    result, sortie = flown([(0, 2000), (900, 300)])
    furthest = math.hypot(np.hypot(*result.routes[0].sample(1)[:, :2].T).max(), 50)
    assert radio_of(sortie) == (pytest.approx(furthest, abs=2), [], 0)
    assert f"The furthest from the launch point is {furthest / 1000:.2f} km." in str(result)


def test_a_hill_hides_what_is_behind_it(tmp_path):
    ridge = hill(0, 1300, 170, 300)
    result, sortie = flown(
        [(1300, 1300), (0, 2800), (-1300, 1300)], terrain=raster_of(tmp_path, ridge)
    )
    radio, timeline = radio_of(sortie), timeline_of(sortie, 20)
    seconds, points, heights = (column[timeline.cruise] for column in timeline[:3])
    shares = np.linspace(0.02, 1, 500)[:, None]
    sight = FIELD + 2 + (heights - FIELD - 2) * shares
    depths = (ground_of(ridge)(points[:, 0] * shares, points[:, 1] * shares) - sight).max(axis=0)
    ((begin, end),) = radio.hidden
    assert seconds[depths > 0][[0, -1]] == pytest.approx((begin, end), abs=8)
    assert begin <= seconds[depths > 0].min() < seconds[depths > 0].max() <= end
    assert radio.hidden_share == pytest.approx((end - begin) / np.ptp(seconds), abs=0.02)
    assert "the terrain hides the flight from the launch point for " in str(result)


def test_the_slope_that_the_launch_point_is_on_hides_nothing(tmp_path):
    slope = write_raster(tmp_path / "slope.tif", lambda x, y: 900 + 0.1 * y, HOME, 3000, 30)
    result, sortie = flown([(0, 1200), (800, -900)], terrain=slope)
    assert not radio_of(sortie).hidden
    assert "hides" not in str(result)
