"""What a briefing page holds. These tests need no browser."""

import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.plan.visits import visits_of
from dtop.world.projection import Projection
from dtop.world.terrain.grid import MISSING
from dtop.writers import briefing
from dtop.writers.briefing import PAGE_OPENING, briefing_page
from dtop.writers.briefing.flights import replays_of
from dtop.writers.briefing.map_frame import frame_for
from dtop.writers.briefing.relief import relief_of
from dtop.writers.briefing.thinning import samples_to_keep
from dtop.writers.briefing.tracks import flight_data
from tests.missions import disc, placed, profile
from tests.writers import briefings
from tests.writers.briefings import data_of, on_the_map, solved, survey

DISTANCES = [[0, 10, 99, 0], [99, 0, 2, 99], [99, 99, 0, 30], [0, 99, 99, 0]]


def place_at(flight, moment):
    return [np.interp(moment, flight["track"]["moments"], flight["track"][axis]) for axis in "xy"]


def test_a_page_is_marked_as_ours_and_keeps_the_librarys_licence():
    page = briefing_page(survey())
    assert page.startswith(PAGE_OPENING)
    assert "Bokeh Contributors" in page
    assert "Redistribution and use in source and binary forms" in page
    assert len(page.encode()) < 2_000_000


def test_the_opening_costs_no_slow_import():
    code = (
        "import sys, dtop.writers.briefing; print({'bokeh', 'PIL', 'matplotlib'} & {*sys.modules})"
    )
    found = subprocess.check_output([sys.executable, "-c", code], cwd=Path(dtop.__path__[0]).parent)
    assert found.strip() == b"set()"


def test_every_asset_is_packaged_and_in_the_page():
    folder, page = Path(briefing.__path__[0]), briefing_page(survey())
    settings = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
    (pattern,) = settings["tool"]["setuptools"]["package-data"][briefing.__name__]
    assets = set((folder / "assets").rglob("*"))
    assert set(folder.glob(pattern)) == assets
    assert [file.name for file in assets if file.read_text("utf-8") not in page] == ["page.html"]


def test_distances_without_positions_have_no_page():
    with pytest.raises(dtop.InputError, match="no positions"):
        briefing_page(dtop.solve(dtop.Problem(distances=DISTANCES, budget=50)))


@pytest.mark.parametrize("speed", [None, 2])
def test_with_given_distances_a_leg_takes_what_they_say(speed):
    stays = {"speed": speed, "service_times": 3} if speed else {}
    problem = dtop.Problem([(1, 0), (1, 7)], start=(0, 0), distances=DISTANCES, budget=60, **stays)
    (flight,) = data_of(dtop.solve(problem))["flights"]
    assert flight["track"]["moments"] == ([0, 5, 8, 9, 12, 27] if speed else [0, 10, 12, 42])
    assert place_at(flight, 10.5 if speed else 12) == [1, 7]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"wind": (4, -2), "budget": 7000},
        {"flight": profile(60, vtol=True), "budget": 9000},
        {"flight": None, "turn_radius": 0, "start_heading": None, "end": dtop.ANYWHERE},
        {"speed": None, "service_times": None},
    ],
    ids=["loiter", "wind", "vtol", "open end", "no speed"],
)
def test_tracks_pass_their_targets_at_their_arrivals(changes):
    result = solved(replace(survey().problem, **changes))
    flights = dict(zip((r.vehicle for r in result.routes), data_of(result)["flights"], strict=True))
    assert result.score == 60
    for visit in visits_of(result):
        place = place_at(flights[visit.vehicle], visit.arrival or visit.distance)
        assert place == pytest.approx(on_the_map(result.problem.targets[visit.target]), abs=1)


def test_a_later_launch_moves_the_whole_flight():
    first, *others = survey().routes
    later = replace(survey(), routes=(replace(first, launch=45.0), *others))
    flight = data_of(later)["flights"][0]
    for moments in (flight["track"]["moments"], flight["profile"]["moments"]):
        assert [moments[0], moments[-1]] == pytest.approx([45, 45 + first.duration], abs=0.01)
    assert "<td>0:45</td>" in briefing_page(later)


def test_a_fleet_with_a_speed_missing_is_played_by_distance():
    fleet = [dtop.Vehicle(speed=20), dtop.Vehicle()]
    result = solved(placed([(900, 0), (-900, 0)], vehicles=fleet, speed=None, budget=2500))
    data = data_of(result)
    assert not data["isTimed"]
    ends = [flight["track"]["moments"][-1] for flight in data["flights"]]
    assert ends == pytest.approx([route.length for route in result.routes], abs=0.01)


@pytest.mark.parametrize("plan", [survey, briefings.across_the_date_line])
def test_the_first_view_is_of_the_flights(plan):
    west, south, east, north = data_of(plan())["view"]
    assert 2000 < min(east - west, north - south) < max(east - west, north - south) < 7000


@pytest.mark.parametrize("targets", [np.zeros((0, 2)), [(0, 0)], [(5, 0), (1e6, 0)]])
def test_a_plan_that_goes_nowhere_still_has_a_view(targets):
    result = solved(dtop.Problem(targets, start=(0, 0), budget=1, turn_radius=0))
    west, south, east, north = data_of(result)["view"]
    assert 0 < max(east - west, north - south) <= 5


def test_near_a_pole_the_map_is_the_plane_and_has_no_base_map():
    home, places = dtop.LatLon(-89.999, 0), [(0, -900), (500, 0)]
    problem = dtop.Problem(
        Projection(home).to_latlon(places), start=home, budget=5000, turn_radius=0
    )
    result = solved(problem)
    data = data_of(result)
    assert (data["world"], data["baseMaps"]) == (None, [])
    assert np.c_[data["targets"]["x"], data["targets"]["y"]] == pytest.approx(np.array(places))
    assert "img-src data:;" in briefing_page(result)


def test_a_keep_in_area_is_a_hole_and_far_zones_are_left_out():
    far = placed([(900, 0)], [disc((200_000, 0), 500, 8)])
    assert data_of(solved(far))["zones"] == []
    ((_, hole),) = data_of(solved(placed([(900, 0)], keep_in=[disc((0, 0), 1500, 8)])))["zones"]
    assert (min(hole["x"]), max(hole["x"])) == pytest.approx((-1500, 1500), abs=5)


@given(
    st.lists(st.floats(-50, 50), min_size=1, max_size=80), st.floats(0.01, 10), st.integers(4, 90)
)
def test_thinning_keeps_the_extremes_and_stays_within_its_limits(values, tolerance, most):
    values, times = np.array(values), np.arange(len(values), dtype=float) ** 1.5
    kept = samples_to_keep(times, values[:, None], tolerance, most)
    errors = np.abs(np.interp(times, times[kept], values[kept]) - values)
    assert kept.sum() == most or (kept.sum() < most and errors.max() <= tolerance)
    assert (values[kept].min(), values[kept].max()) == (values.min(), values.max())


def test_heights_are_over_the_ground_beneath():
    (flight,) = data_of(briefings.over_a_ridge())["flights"]
    moments, altitudes, heights = map(np.array, flight["profile"].values())
    ground = briefings.ridge(*place_at(flight, moments))
    assert ground.max() > 1190
    # A cell holds its highest ground.
    assert heights == pytest.approx(altitudes - ground, abs=10)
    assert heights[ground > 1050].min() >= 60


def test_warnings_stand_out_above_the_score():
    assert "<mark>Take care: the climb" not in briefing_page(briefings.over_a_ridge())
    into_the_slope = briefings.over_a_ridge(launch_heading=0)
    assert (
        "<ul>\n<li><mark>Take care: the climb" in briefing_page(into_the_slope).partition("<h1>")[0]
    )


def test_unknown_ground_is_a_gap_in_the_heights_and_in_the_shading():
    result = briefings.over_a_ridge()
    terrain, (flight,) = result.problem.terrain, replays_of(result)
    cells = terrain.heights.copy()
    cells[cells > 1150] = MISSING
    holed = replace(terrain, heights=cells)
    frame = frame_for(result.problem, [flight.points])
    problem = SimpleNamespace(terrain=holed, flight=result.problem.flight)
    heights = flight_data(problem, flight, frame, 1)["profile"]["heights"]
    assert None in heights
    assert min(height for height in heights if height is not None) > -2
    relief = relief_of(holed, frame)
    assert (relief.lowest, relief.highest) == pytest.approx((1000, 1150), abs=5)
    assert relief_of(replace(terrain, heights=np.full_like(cells, MISSING)), frame) is None


def test_a_team_is_told_whose_mission_each_file_is(tmp_path):
    with pytest.warns(dtop.Notice):
        paths = survey().export(tmp_path / "m.plan")
    page = briefing_page(survey())
    for route, path in zip(survey().routes, paths, strict=True):
        assert f"{path.stem.removeprefix('m')} for vehicle {route.vehicle}" in page


def test_a_gap_over_terrain_is_not_put_down_to_a_limit():
    unproven = replace(briefings.over_a_ridge(), status=dtop.Status.GAP_LIMIT, bound=2)
    assert "not proven, gap 50.00%" in briefing_page(unproven)
