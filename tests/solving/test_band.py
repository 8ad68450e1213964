"""Plans under a max_height, checked by sampling their missions against the raster itself."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import dtop
from benchmarks.flights.band import davos_in_band
from dtop.base._limits import Limits
from dtop.graphs.band.relaxation import SliceGraph
from dtop.graphs.stops import Stops
from dtop.plan.circling import has_laps
from dtop.plan.sortie import planned_sortie
from dtop.problem import scene_of
from dtop.writers.saved_plan import dumps
from tests.hills import FIELD, HALF_WIDTH, band_day, hill, raster_of
from tests.missions import HOME, PLANE, disc, placed, profile, written
from tests.rasters import write_raster
from tests.sampled_missions import Raster, check_missions

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")
DAYS = [0, 2, 5, 7, 11, 19, 22, 25]
ALL_DAYS = [
    seed if seed in DAYS else pytest.param(seed, marks=pytest.mark.soak) for seed in range(30)
]
MOUNTAIN = hill(0, 1800, 330, 450)


def band(altitude=50, **keywords):
    setup = {"autopilot": "ardupilot", "approach_altitude": 30, "max_height": 120}
    return profile(altitude, **setup | keywords)


def flown(result, raster, folder):
    """Verify the plan, and return the samples of its missions once they have passed all checks."""
    dtop.verify(result)
    paths, said = written(result, folder / "m.plan")
    assert "max_height" not in said
    assert "most operators" not in said
    apart = replace(result.problem.flight, separation=None) if result.least_flights else None
    if apart:  # The flights of a cover follow each other.
        result = replace(result, problem=replace(result.problem, flight=apart))
    return check_missions(result, paths, Raster(raster, result.problem.start))


def stepped(folder, height_of):
    return write_raster(folder / "step.tif", height_of, HOME, HALF_WIDTH, 10)


@pytest.fixture(scope="module")
def mountain(tmp_path_factory):
    return raster_of(tmp_path_factory.mktemp("mountain"), MOUNTAIN)


@pytest.fixture(scope="module")
def summit(mountain):
    problem = placed([(0, 1800)], flight=band(), terrain=mountain, budget=14_000)
    return dtop.solve(problem)


@pytest.mark.parametrize("seed", ALL_DAYS)
def test_random_days_keep_the_band_and_their_relaxation(seed, tmp_path):
    problem, raster = band_day(seed, tmp_path)
    result = dtop.solve(problem)
    assert flown(result, raster, tmp_path)
    stops = Stops(problem)
    for route in result.routes:
        (column,) = stops.columns_for([route])
        relaxed = SliceGraph(stops, column.vehicle_type, Limits(10**9)).graph
        assert relaxed.length(column.visits) <= planned_sortie(problem, route).cruise_cost


def test_a_summit_is_reached_along_the_slopes(summit, mountain, tmp_path):
    """The direct way is three times as steep as the aircraft can climb."""
    assert (summit.status, summit.score) == ("optimal", 1)
    (mission,) = flown(summit, mountain, tmp_path)
    assert mission.heights.max() > FIELD + 380
    assert "each flight stays within 120 m above the ground" in str(summit)


def test_the_relaxation_to_a_summit_is_the_steepest_climb_and_descent(summit):
    scene = scene_of(summit.problem)
    aircraft, (least,) = scene.fleet[0], scene.ground.least_heights(scene.points)
    changes = least - np.array([aircraft.climb.top, aircraft.approach.top])
    steepest = np.hypot(changes / aircraft.slopes, changes).sum()
    relaxed = SliceGraph(Stops(summit.problem), 0, Limits(10**9)).graph.length((0,))
    assert steepest - 1 < relaxed <= steepest


def test_a_hill_is_flown_round_where_that_is_shorter_than_laps(tmp_path):
    raster = raster_of(tmp_path, hill(0, 1500, 500, 250))
    setup = {"terrain": raster, "budget": 20_000}
    over = dtop.solve(placed([(0, 2600)], flight=band(max_height=None), **setup))
    around = dtop.solve(placed([(0, 2600)], flight=band(max_height=600), **setup))
    assert has_laps(over.routes[0])
    assert not has_laps(around.routes[0])
    assert around.routes[0].length < 0.9 * over.routes[0].length
    flown(around, raster, tmp_path)


def test_the_bound_counts_the_climbs_from_one_band_to_the_next(tmp_path):
    """Either target fits alone, and level flight has room for both."""
    raster = raster_of(tmp_path, hill(0, 1700, 250, 500), hill(0, -1700, -250, 500))
    problem = placed([(0, 1700), (0, -1700)], flight=band(autopilot="px4"), terrain=raster)
    result = dtop.solve(problem := replace(problem, budget=11_300))
    assert (result.status, result.score) == ("optimal", 1)
    level = replace(problem, terrain=None, flight=band(autopilot="px4"))
    assert dtop.solve(level).score == 2
    assert dtop.cover(problem).least_flights == 2


def test_targets_that_the_band_rules_out_are_named(tmp_path):
    raster = stepped(
        tmp_path,
        lambda x, y: FIELD + (y - 1500).clip(0, 100) * 2.5 + (-y - 900).clip(0) * 0.3,
    )
    uphill = dtop.Line(*PLANE.to_latlon([(0, -1000), (0, -1800)]))
    targets = [*PLANE.to_latlon([(500, 600), (0, 1540)]), uphill]
    problem = placed([(0, 0)], flight=band(), terrain=raster, budget=20_000)
    problem = replace(problem, targets=targets, scores=None, names=["Field", "Cliff", "Uphill"])
    result = dtop.solve(problem)
    assert (result.status, result.score) == ("optimal", 1)
    assert "left out: 1 target (Cliff). The slope is so steep" in str(result)
    assert "left out: 1 line (Uphill). The ground along the line is steeper" in str(result)
    assert dtop.solve(replace(problem, required=[1])).status == "infeasible"


@pytest.mark.parametrize("planner", [dtop.solve, dtop.cover])
def test_a_target_with_no_way_to_it_is_named_and_proves_nothing(planner, tmp_path):
    """The top of a mesa is in the band, and the cliffs all round it are not."""
    raster = stepped(tmp_path, lambda x, y: FIELD + 150 * (np.hypot(x, y - 1600) < 500))
    setup = {"flight": band(), "terrain": raster, "budget": 20_000, "names": ["Field", "Mesa"]}
    with pytest.warns(
        dtop.Notice, match="No way under the max_height was found to Mesa. The slopes"
    ):
        result = planner(placed([(500, 600), (0, 1600)], **setup))
    assert (result.status, result.score) == ("gap_limit", 1)


def test_a_loiter_keeps_the_band_or_is_named(mountain, tmp_path):
    setup = {"flight": band(), "terrain": mountain, "budget": 16_000, "service_times": 45}
    problem = placed([(500, 700), (450, 1800)], names=["Foot", "Flank"], **setup)
    with pytest.warns(
        dtop.Notice, match="found to Flank. The ground under its loiter is too steep"
    ):
        result = dtop.solve(problem)
    assert result.routes[0].targets == (0,)
    flown(result, mountain, tmp_path)


def test_the_nearest_rule_allows_a_slope_that_the_vertical_one_does_not(tmp_path):
    raster = stepped(tmp_path, lambda x, y: FIELD + (y - 900).clip(0, 200) * 1.1)
    setup = {"terrain": raster, "budget": 14_000}
    assert dtop.solve(placed([(0, 960)], flight=band(60), **setup)).score == 0
    result = dtop.solve(placed([(0, 960)], flight=band(60, height_rule="nearest"), **setup))
    (mission,) = flown(result, raster, tmp_path)
    assert (mission.heights - Raster(raster, HOME)(mission.points)).max() > 110


def test_a_narrow_ravine_in_a_fine_raster_counts(tmp_path):
    """It is narrower than a cell, whose highest ground does not show it."""

    def with_ravine(x, y):
        return FIELD - 90.0 * ((np.abs(y - 400) < 1.5) & (np.abs(x) < 500))

    raster = write_raster(tmp_path / "ravine.tif", with_ravine, HOME, 1500, 2)
    result = dtop.solve(placed([(0, 800)], flight=band(), terrain=raster))
    (mission,) = flown(result, raster, tmp_path)
    assert np.abs(mission.points[np.abs(mission.points[:, 1] - 400) < 5, 0]).min() > 500


OPTIONS = {
    "no landing": {"flight": band(landing_heading=None, approach_altitude=None)},
    "open end": {
        "flight": band(landing_heading=None, approach_altitude=None),
        "end": dtop.ANYWHERE,
    },
    "required": {"required": [1], "budget": 9500},
    "kept in": {"keep_in": [disc((0, 500), 2000, 20)], "clearance": 20},
    "few items": {"flight": band(max_items=70)},
}


@pytest.mark.parametrize("planner", [dtop.solve, dtop.cover])
@pytest.mark.parametrize("option", [*OPTIONS, "free headings"])
def test_the_band_goes_with_the_older_options(option, planner, mountain, tmp_path):
    setup = {"flight": band(), "terrain": mountain, "budget": 12_000} | OPTIONS.get(option, {})
    problem = placed([(600, 600), (-500, 1500), (700, 1300), (-900, -400)], **setup)
    result = planner(problem, headings="continuous" if option == "free headings" else 8)
    assert result.score >= (4 if planner is dtop.cover else 2)
    flown(result, mountain, tmp_path)


def test_the_pieces_of_a_bent_line_follow_on_in_the_band(mountain, tmp_path):
    angles = np.linspace(-2.9, -0.2, 9)
    road = PLANE.to_latlon((0, 1800) + 800 * np.column_stack([np.cos(angles), np.sin(angles)]))
    feature = {"type": "LineString", "coordinates": road[:, ::-1].tolist()}
    (path := tmp_path / "road.geojson").write_text(json.dumps(feature))
    setup = {"start": HOME, "budget": 12_000, "turn_radius": 70, "speed": 18, "start_heading": 0}
    problem = dtop.read(path, lines=True, flight=band(), terrain=mountain, **setup)
    result = dtop.cover(problem)
    dtop.verify(result)
    assert (len(result.routes), result.status) == (1, "optimal")
    assert "max_height" not in written(result, tmp_path / "m.plan")[1]


MASTS = {"keep_out": [disc((0, 800), 180, 12), disc((550, 1000), 200, 5)]}
FENCE = {"keep_in": [[(-1700, -400), (600, -400), (600, 1150), (-550, 1150), (-1700, 0)]]}


def field_among(zones, folder, **keywords):
    """Return a field on gentle ground whose rows are cut at the zones, and its raster."""
    raster = stepped(folder, lambda x, y: FIELD + 20 * np.sin(x / 400) * np.sin(y / 300) ** 2)
    field = PLANE.to_latlon([(-500, 500), (500, 500), (500, 1100), (-500, 1100), (-500, 500)])
    feature = {"type": "Polygon", "coordinates": [field[:, ::-1].tolist()]}
    (path := folder / "field.geojson").write_text(json.dumps(feature))
    setup = {"start": HOME, "budget": 40_000, "turn_radius": 70, "speed": 18, "start_heading": 0}
    setup |= {name: list(map(PLANE.to_latlon, rings)) for name, rings in zones.items()}
    setup |= {"line_spacing": 50, "line_bearing": 0, "clearance": 20, "flight": band(60)}
    return dtop.read(path, terrain=raster, **setup | keywords), raster


@pytest.mark.parametrize("wind", [None, (4, 2)])
@pytest.mark.parametrize("zones", [MASTS, FENCE])
def test_rows_with_just_room_to_turn_at_a_zone_are_all_flown(zones, wind, tmp_path):
    problem, raster = field_among(zones, tmp_path, wind=wind)
    result = dtop.cover(problem)
    assert (result.status, result.unreachable) == ("optimal", ())
    flown(result, raster, tmp_path)


def test_the_bound_allows_for_ways_round_zones_that_level_graphs_lack(tmp_path):
    problem, _ = field_among(MASTS, tmp_path)
    (route,) = dtop.cover(problem).routes
    tight = replace(problem, budget=1.01 * planned_sortie(problem, route).used)
    assert dtop.cover(replace(tight, flight=band(60, max_height=None))).least_flights == 2
    assert dtop.cover(tight).least_flights == 1
    assert dtop.solve(tight).bound == pytest.approx(tight.scores.sum())


def test_verify_refuses_a_route_over_the_band(summit):
    lower = replace(summit.problem, flight=band(max_height=95))
    routes = [replace(route, _problem=lower) for route in summit.routes]
    with pytest.raises(dtop.InvalidPlan, match="is over the max_height"):
        dtop.verify(replace(summit, problem=lower, routes=routes))


def test_a_plan_holds_its_band(summit, tmp_path):
    summit.save(path := tmp_path / "plan.json")
    for copy in (dtop.load(path), pickle.loads(pickle.dumps(summit))):
        dtop.verify(copy)
        assert dumps(copy) == dumps(summit)
    document = json.loads(path.read_text())
    assert document["format_version"] == 10
    terrain = document["problem"]["terrain"]
    for damage, words in (
        ({"lows": terrain["heights"], "heights": terrain["lows"]}, "nowhere be above"),
        ({"lows": "AAAA"}, "terrain.lows is damaged"),
    ):
        document["problem"]["terrain"] = terrain | damage
        path.write_text(json.dumps(document))
        with pytest.raises(dtop.InputError, match=words):
            dtop.load(path)


def test_a_saved_terrain_without_its_lowest_ground_needs_its_files(mountain, tmp_path):
    dtop.solve(placed([(600, 600)], flight=profile(), terrain=mountain)).save(tmp_path / "p.json")
    with pytest.raises(dtop.InputError, match=r"read for no max_height\. Give its files again"):
        replace(dtop.load(tmp_path / "p.json").problem, flight=band())


def test_a_take_off_over_a_cliff_is_refused(tmp_path):
    raster = stepped(tmp_path, lambda x, y: FIELD - 100.0 * (x > 200))
    with pytest.raises(
        dtop.InputError, match=r"the climb, .* \d+ m too high for the max_height at"
    ):
        placed([(600, 600)], flight=band(), terrain=raster)


def test_without_terrain_layers_stay_under_it(tmp_path):
    targets = np.random.default_rng(2).uniform(-1500, 1500, (40, 2))

    def tops(max_height):
        flight = profile(100, autopilot="ardupilot", separation=(400, 15), max_height=max_height)
        result = dtop.solve(placed(targets, flight=flight, vehicles=3), threads=1)
        dtop.verify(result)
        return result, max(
            planned_sortie(result.problem, r).heights.values.max() for r in result.routes
        )

    (_, free), (result, capped) = tops(None), tops(126)
    assert 100 <= capped <= 126 < free
    with pytest.raises(dtop.InputError, match="Give another to solve"):
        result.export(tmp_path / "m.plan", max_height=200)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"max_height": 40}, "altitude of 50 m is over the max_height, 40 m"),
        ({"max_height": -1}, "max_height"),
        ({"max_height": 55}, "must be 10 m or more over the altitude"),
        ({"height_rule": "slant"}, "height_rule"),
        ({"max_height": None, "height_rule": "nearest"}, "needs a max_height"),
    ],
)
def test_a_bad_band_is_refused(keywords, words, mountain):
    with pytest.raises(dtop.InputError, match=words):
        placed([(600, 600)], flight=band(**keywords), terrain=mountain)


@pytest.mark.parametrize(("autopilot", "least"), [("ardupilot", 36), ("px4", 32)])
def test_davos_is_covered_between_50_and_120_m(autopilot, least, data, tmp_path):
    result = dtop.cover(davos_in_band(40, autopilot=autopilot))
    assert sum(len(route.targets) for route in result.routes) >= least
    flown(result, data / "terrain" / "davosdorf.tif", tmp_path)
