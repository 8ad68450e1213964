"""A problem's terrain: its corridor, its gaps, its runway, and what it takes to keep it."""

import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

import dtop
from dtop.campaign.runs import Run
from dtop.problem import scene_of
from tests.hills import FIELD, ground_of, hill, raster_of
from tests.missions import HOME, PLANE, disc, placed, profile, written
from tests.rasters import level, write_raster


def rough(tmp_path, height_of, half_width=2500, **options):
    return write_raster(tmp_path / "dem.tif", height_of, HOME, half_width, **options)


def place_in(error):
    """Return the first place that the error's message names, in metres from home."""
    return PLANE.to_plane(np.float64(re.search(r"(\d+\.\d{5}),(\d+\.\d{5})", str(error)).groups()))


@pytest.mark.parametrize(("speed", "corridor"), [(18, 30), (40, 48)])
def test_the_least_height_is_over_every_mast_in_the_corridor(speed, corridor, tmp_path):
    rng = np.random.default_rng(0)
    masts = 10 * rng.integers((-80, 30), (80, 100), (60, 2)) + 5
    tree = KDTree(masts)
    raster = rough(tmp_path, lambda x, y: FIELD + 40 * (tree.query(np.dstack([x, y]))[0] < 1))
    ground = scene_of(placed([(0, 900)], speed=speed, flight=profile(), terrain=raster)).ground
    points = rng.uniform((-800, 300), (800, 1000), (20_000, 2))
    apart, over_a_mast = tree.query(points)[0], ground.least_heights(points) >= FIELD + 90
    assert over_a_mast[apart <= corridor + 10].all()
    assert not over_a_mast[apart > corridor + 35].any()


def test_only_the_ground_in_range_is_read(tmp_path):
    raster = rough(tmp_path, level(FIELD), half_width=40_000, cell=100)
    near = placed([(900, 300), (30_000, 0)], flight=profile(autopilot="ardupilot"), terrain=raster)
    assert max(near.terrain.heights.shape) * near.terrain.cell < 10_000
    assert dtop.solve(replace(near, budget=70_000)).score == 2


def test_a_target_in_range_needs_its_ground(tmp_path):
    raster = rough(tmp_path, level(FIELD), half_width=1500)
    with pytest.raises(dtop.InputError, match=r"does not cover .* unknown at Mill") as caught:
        placed([(900, 0), (0, 1700)], names=["Weir", "Mill"], flight=profile(), terrain=raster)
    assert place_in(caught.value) == pytest.approx((0, 1700), abs=40)
    assert dtop.solve(placed([(900, 0), (0, 9000)], flight=profile(), terrain=raster)).score == 1


def test_missing_cells_are_an_error_where_they_cost_something(tmp_path):
    raster = rough(tmp_path, lambda x, y: np.where(np.abs(y - 1000) < 20, np.nan, FIELD))
    assert dtop.solve(placed([(900, 500)], flight=profile(), terrain=raster)).status == "optimal"
    with pytest.raises(dtop.InputError, match=r"missing cells at .* best routes pass") as caught:
        dtop.solve(placed([(900, 500), (0, 1800)], flight=profile(), terrain=raster))
    assert place_in(caught.value)[1] == pytest.approx(1000, abs=25)


@pytest.mark.parametrize(("east", "name"), [(-300, "final approach"), (150, "climb")])
def test_a_hill_before_the_runway_is_an_error_that_says_where(east, name, tmp_path):
    raster = rough(tmp_path, lambda x, y: FIELD + hill(east, 0, 45, 30)(x, y))
    with pytest.raises(dtop.InputError, match=f"the {name}, .* meets the ground") as caught:
        placed([(0, 900)], flight=profile(), terrain=raster)
    assert place_in(caught.value) == pytest.approx((east, 0), abs=20)


def test_an_open_direction_avoids_the_hill(tmp_path):
    raster = rough(tmp_path, lambda x, y: FIELD + hill(0, 200, 80, 40)(x, y))
    problem = placed([(0, 900)], start_heading=None, flight=dtop.FlightProfile(50), terrain=raster)
    assert abs(scene_of(problem).fleet[0].start[0]) > 100


def test_an_approach_that_only_just_clears_is_pointed_out(tmp_path):
    raster = rough(tmp_path, lambda x, y: FIELD + hill(-400, 0, 28, 30)(x, y))
    result = dtop.solve(placed([(0, 900)], flight=profile(), terrain=raster))
    for text in (str(result), written(result, tmp_path / "m.plan")[1]):
        assert re.search(r"the approach passes only [1-7] m above the ground", text)


def test_an_approach_needs_ground_and_a_place_to_begin(tmp_path):
    with pytest.raises(dtop.InputError, match=r"approach.*cannot be checked.*does not cover"):
        placed([(300, 0)], flight=profile(), terrain=rough(tmp_path, level(FIELD), half_width=500))
    slope = rough(tmp_path, lambda x, y: FIELD + 0.16 * np.maximum(-x - 500, 0), half_width=4000)
    with pytest.raises(dtop.InputError, match=r"approach.*never has its altitude above the ground"):
        placed([(300, 0)], flight=profile(), terrain=slope)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"flight": None}, "terrain needs a flight"),
        ({"terrain": 3}, "terrain must be a path"),
        ({"terrain": []}, "terrain must list 1 to"),
        ({"flight": profile(max_altitude=120)}, "max_altitude leaves no room .* above sea level"),
        ({"flight": profile(max_altitude=40), "terrain": None}, "over the max_altitude"),
        ({"flight": profile(separation=(50, 15)), "speed": None}, "separation needs a speed"),
    ],
)
def test_what_cannot_go_together_is_refused(keywords, message, tmp_path):
    raster = rough(tmp_path, level(FIELD), cell=50)
    with pytest.raises(dtop.InputError, match=message):
        placed([(900, 0)], **{"flight": profile(), "terrain": raster} | keywords)


@pytest.fixture
def saved(tmp_path):
    """Return a plan over a hill and the path of its file. Its raster has been deleted."""
    raster, flight = (
        raster_of(tmp_path, hill(0, 1500, 300, 400), cell=50),
        profile(separation=(50, 15)),
    )
    zones = [disc((800, 800), 150, 6)]
    problem = placed([(0, 1500), (0, -2500)], zones, vehicles=2, flight=flight, terrain=raster)
    (result := dtop.solve(problem)).save(tmp_path / "plan.json")
    raster.unlink()
    return result, tmp_path / "plan.json"


def test_a_plan_needs_no_raster_once_it_is_made(saved, tmp_path):
    result, path = saved
    again = dtop.load(path)
    dtop.verify(again)
    assert again == result == pickle.loads(pickle.dumps(result))
    assert str(tmp_path) not in path.read_text()
    before, after = written(result, tmp_path / "0.plan")[0], written(again, tmp_path / "1.plan")[0]
    assert [file.read_text() for file in before] == [file.read_text() for file in after]
    assert dtop.solve(replace(again.problem, vehicles=1)).score == 1
    with pytest.raises(dtop.InputError, match="Give its files again"):
        replace(again.problem, end=PLANE.to_latlon((100, 0)))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda problem: problem.update(terrain="dem.tif"), "problem.terrain must be an object"),
        (lambda problem: problem["terrain"].pop("cell"), "terrain.cell is missing"),
        (lambda problem: problem["terrain"].update(heights="no"), "terrain.heights is damaged"),
        (lambda problem: problem["terrain"].update(rows=3), "terrain.heights is damaged"),
        (lambda problem: problem["terrain"].update(rows=3_000_000), "the limit is 4,000,000"),
        (lambda problem: problem["terrain"].update(sites=[1]), "terrain.sites must be rows"),
        (lambda problem: problem["terrain"].update(origin=[1, 2]), "read for another start"),
    ],
)
def test_damaged_terrain_in_a_plan_is_named(saved, damage, message):
    document = json.loads(saved[1].read_text())
    damage(document["problem"])
    saved[1].write_text(json.dumps(document))
    with pytest.raises(dtop.InputError, match=message):
        dtop.load(saved[1])


def test_a_campaign_knows_a_run_by_its_ground_and_not_by_the_file(tmp_path):
    def key(name, height):
        raster = write_raster(tmp_path / name, ground_of(hill(0, 900, height, 300)), HOME, 2000, 50)
        return Run({}, placed([(0, 900)], flight=profile(), terrain=raster), {}).key

    assert key("a.tif", 100) == key("b.tif", 100) != key("a.tif", 120)
