"""Fields, lines and rivers of the kinds that surveyors bring, each with its right result.

Missions are read and measured by `benchmarks.mapping`, which shares no geometry with dtop.
"""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import dtop
from benchmarks.mapping import coverage
from benchmarks.mapping.missions import MOST_ITEMS, read_missions
from benchmarks.mapping.sites import Plane
from tests.commands import run

INPUTS = Path(__file__).parents[1] / "mapping_inputs"
AT_47_8 = "--start 47,8 --turn-radius 50"
FARM_DAY = (
    "--speed 18 --bank-angle 30 --cover --start 52.10,-0.50 --altitude 112 --approach-altitude 30 "
    "--home-altitude 60 --start-heading 250 --landing-heading 250"
)
RIVER_DAY = (
    "--start 52,10.5 --speed 18 --bank-angle 30 --budget 45min --reserve 20% --altitude 102 "
    "--landing-heading 250 --autopilot ardupilot"
)
ALPS, FARM, RIVER = Plane(47, 8), Plane(52.1, -0.5), Plane(52, 10.5)
TOLERANCE = 10  # metres that a pass may lie from its line, by default
CHORD = 2.5  # metres by which a mission's leg may cut inside a turn
TURN = 2 * np.pi * 57.2  # metres of a whole circle, at 18 m/s and 30 degrees of bank


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def solved(line):
    """Return the verified plan, and the command's outcome."""
    outcome = run(f"solve {line} --threads 1 -q -o plan.json")
    assert outcome.exit_code == 0, outcome.output
    dtop.verify(result := dtop.load("plan.json"))
    return result, outcome


def flown(line, plane):
    """Return the plan, its missions and the command's outcome."""
    result, outcome = solved(f"{line} -o flight.plan")
    missions = read_missions(Path("flight.plan"), plane)
    assert len(missions) == len(result.routes) > 0
    assert all(mission.items <= MOST_ITEMS[result.problem.flight.autopilot] for mission in missions)
    return result, missions, outcome


def drawn(name, plane):
    """Return each ring or line of a GeoJSON, KML or GPX file, in the plane."""
    text = Path(name).read_text()
    if name.endswith(".gpx"):
        parts = [re.findall(r'lon="(\S+)" lat="(\S+?)"', text)]
    elif name.endswith(".kml"):
        lists = re.findall("<coordinates>(.*?)<", text)
        parts = [[place.split(",")[:2] for place in places.split()] for places in lists]
    else:
        features = (document := json.loads(text)).get("features", [document])
        parts = [np.reshape(feature["geometry"]["coordinates"], (-1, 2)) for feature in features]
    return [plane.points(*np.array(part, float).T[::-1]) for part in parts]


def length(polyline):
    return np.abs(np.diff(polyline)).sum()


def spaced(polyline, step=20):
    """Return points along a polyline, at most `step` apart."""
    distances = np.append(0, np.abs(np.diff(polyline)).cumsum())
    return np.interp(
        np.linspace(0, distances[-1], int(distances[-1] / step) + 2), distances, polyline
    )


def apart(points, polylines):
    return np.min([coverage.distances_to(points, polyline) for polyline in polylines], axis=0)


def photo_runs(missions):
    return [photo_run for mission in missions for photo_run in mission.runs()]


def lines_of(result, plane):
    """Return the corners of each of the plan's lines."""
    corners = ([line.a, *line.via, line.b] for line in result.problem.targets)
    return [plane.points(*np.transpose(places)) for places in corners]


def tracks_of(result, plane):
    """Return the routes as they are flown, for a plan that has no altitude and so no missions."""
    places = (result.problem.to_latlon(route.sample(10)[:, :2]) for route in result.routes)
    return [plane.points(*rows.T) for rows in places]


def flown_lines(result, plane):
    """Return the plan's lines, once it is checked that its tracks follow all of them."""
    lines, tracks = lines_of(result, plane), tracks_of(result, plane)
    assert apart(np.concatenate([spaced(line) for line in lines]), tracks).max() < TOLERANCE
    return lines


def share_covered(points, lines, spacing):
    return np.any([coverage.abeam(points, line, spacing / 2 + 0.05) for line in lines], 0).mean()


def check_one_pass(missions, line):
    """Check that one flight takes the line in one run, and goes straight there and back."""
    ((photo_run,),) = (mission.runs() for mission in missions)
    assert apart(spaced(line), [photo_run]).max() < TOLERANCE + CHORD
    assert (
        length(photo_run) < 1.001 * length(line) + 50
    )  # PX4's runs on for 45 m of a steered turn.
    climbed, approach = missions[0].points[[1, -3]]
    there_and_back = length([0, climbed, photo_run[0]]) + length([photo_run[-1], approach, 0])
    assert missions[0].length < length(line) + there_and_back + 2 * TURN


def test_a_straight_line_with_rounded_vertices_is_flown_as_one():
    day = f"--lines {AT_47_8} --end 47.016184,8.040772 --budget 4.5km --altitude 60 --speed 18"
    day += " --autopilot ardupilot"
    plain, _ = solved(f"straight-ends.geojson {day}")
    result, missions, _ = flown(f"straight-towers.geojson {day}", ALPS)
    assert (result.score, result.status) == (pytest.approx(1), "optimal")
    assert result.routes[0].length == pytest.approx(3900, abs=5)
    assert result.routes[0].length == pytest.approx(plain.routes[0].length, abs=0.5)
    (photo_run,) = photo_runs(missions)
    assert apart(drawn("straight-towers.geojson", ALPS)[0], [photo_run]).max() < 0.5


def test_rows_are_cut_at_a_mast():
    result, _ = solved(
        f"field.geojson --line-spacing 40 {AT_47_8} --budget 40km --cover "
        "--keep-out mast.geojson --clearance 20"
    )
    lines, (mast,) = flown_lines(result, ALPS), drawn("mast.geojson", ALPS)
    assert sum(map(length, lines)) >= 11_700
    assert apart(mast, tracks_of(result, ALPS))[0] > 60 + 20 - 0.5
    (points,) = coverage.field_samples([drawn("field.geojson", ALPS)])
    assert share_covered(points[abs(points - mast) > 60 + 20 + 122], lines, 40) > 0.999


def test_a_survey_inside_its_own_boundary_leaves_room_to_turn():
    result, _ = solved(
        f"u-field.geojson --line-spacing 100 {AT_47_8} --budget 60km --cover "
        "--keep-in u-field.geojson"
    )
    rings, lines = drawn("u-field.geojson", ALPS), flown_lines(result, ALPS)
    assert coverage.inside(np.concatenate(tracks_of(result, ALPS)), rings).all()
    (points,) = coverage.field_samples([rings])
    assert share_covered(points[apart(points, rings) > 150], lines, 100) > 0.99


def test_a_corridor_drawn_as_a_polygon_points_to_the_option():
    day = f"--line-spacing 30 {AT_47_8} --budget 60km --cover"
    assert "--corridor" in solved(f"corridor-buffer.geojson {day}")[1].stderr
    (ring,) = drawn("corridor-buffer.geojson", ALPS)
    centre_line = (ring[[7, 0, 1, 2]] + ring[[6, 5, 4, 3]]) / 2
    geometry = {"type": "LineString", "coordinates": ALPS.lon_lats(centre_line)}
    Path("centre.geojson").write_text(json.dumps(geometry))
    result, outcome = solved(f"centre.geojson --corridor 60 {day}")
    assert "--corridor" not in outcome.stderr
    lines = flown_lines(result, ALPS)
    assert sum(map(length, lines)) == pytest.approx(2 * 4650, rel=0.04)
    assert sum(route.length for route in result.routes) < 12_500
    assert share_covered(coverage.corridor_samples(centre_line, 60), lines, 30) > 0.99


def test_a_separation_lifts_no_strip():
    team = "--vehicles 2 --budget 10min --separation 200,15"
    _, missions, _ = flown(f"one-field.kml {FARM_DAY} --line-spacing 57.5 {team}", FARM)
    assert len(missions) == 2
    assert {height for mission in missions for height in mission.run_heights()} == {112}
    (points,) = coverage.field_samples([drawn("one-field.kml", FARM)])
    assert share_covered(points, photo_runs(missions), 57.5) > 0.99


@pytest.mark.parametrize(("name", "budget"), [("pipe-2km.gpx", 60), ("pipe-dense.gpx", 90)])
def test_a_gentle_line_is_one_pass(name, budget):
    _, missions, _ = flown(f"{name} {FARM_DAY} --lines --budget {budget}min", FARM)
    check_one_pass(missions, *drawn(name, FARM))


def test_a_line_of_a_hundred_spans_fits_the_autopilot():
    line = f"pipe-300m.gpx {FARM_DAY} --lines --budget 90min --reserve 20%"
    _, missions, outcome = flown(line, FARM)
    assert max(mission.items for mission in missions) <= 500
    assert "may refuse" not in outcome.output
    (pipe,) = drawn("pipe-300m.gpx", FARM)
    assert apart(spaced(pipe), photo_runs(missions)).max() < TOLERANCE + CHORD


def test_no_field_is_shared_needlessly():
    day = f"{FARM_DAY} --line-spacing 57.5 --vehicles 2 --budget 27min --reserve 20% --wind 270,6"
    _, missions, _ = flown(f"farm.kml {day}", FARM)
    assert len(missions) == 4
    top, dog_leg, pond_piece, pond, long_acre, triangle = drawn("farm.kml", FARM)
    fields = [(top,), (dog_leg,), (pond_piece, pond), (long_acre,), (triangle,)]
    sharing = []
    for points in coverage.field_samples(fields):
        mapped = np.array([coverage.mapped_by(m, points, 112, 57.5, 28) for m in missions])
        assert mapped.any(axis=0).mean() > 0.99
        sharing.append(coverage.flights_sharing(mapped))
    assert sharing == [1, 1, 2, 1, 1]
    # The field that is shared is too large for one flight.
    rows = Path("farm.kml").read_text().splitlines()
    kept = [row for row in rows if "Pond Piece" in row or "Placemark" not in row]
    Path("pond.kml").write_text("\n".join(kept))
    assert solved(f"pond.kml {day}")[0].least_flights == 2


def test_photos_too_close_for_a_camera_are_warned_of_or_refused():
    line = f"one-field.kml {FARM_DAY} --line-spacing 57.5 --photo-spacing 5 --wind 270,8"
    _, missions, outcome = flown(f"{line} --budget 40min", FARM)
    courses = np.angle([photo_run[1] - photo_run[0] for photo_run in photo_runs(missions)])
    fastest = (8 * np.cos(courses) + np.sqrt(18**2 - (8 * np.sin(courses)) ** 2)).max()
    (interval,) = re.findall(r"Warning: Photos 5 m apart come every (\S+) s", outcome.stderr)
    assert float(interval) == pytest.approx(5 / fastest, abs=0.01)
    camera = "--camera-model 23.5x15.6mm,6000x4000,20mm,1.2s"
    refused = run(f"solve {line} --budget 40min {camera} -o refused.plan")
    assert refused.exit_code == 2
    assert "1.2 s" in refused.stderr
    assert not list(Path().glob("refused*"))


def test_a_fields_own_angle_and_spacing_override_the_options():
    line = f"props.geojson {FARM_DAY} --line-spacing 57.5 --line-bearing 90 --budget 40min"
    _, missions, _ = flown(line, FARM)
    legs = [photo_run[[0, 1]] for photo_run in photo_runs(missions)]
    starts, ends = np.transpose(legs)
    assert np.abs((ends - starts).real / (ends - starts).imag).max() < 1e-3
    assert np.diff(np.sort(starts.real)) == pytest.approx(30, abs=0.2)
    (points,) = coverage.field_samples([drawn("props.geojson", FARM)])
    assert share_covered(points, photo_runs(missions), 30) > 0.99


def test_adjoining_plots_are_one_area():
    day = f"--line-spacing 40 --cover --budget 60km {AT_47_8} --json"
    result, outcome = solved(f"strip-plots.geojson {day}")
    printed = json.loads(outcome.stdout)
    assert len(printed["problem"]["targets"]) <= 4
    assert sum(route["length"] for route in printed["routes"]) < 4000
    (points,) = coverage.field_samples([drawn("strip-plots-outline.geojson", ALPS)])
    assert share_covered(points, flown_lines(result, ALPS), 40) > 0.999


def test_a_survey_mission_is_read_as_its_passes():
    day = f"grid.waypoints --cover --budget 30km {AT_47_8} --json"
    result, outcome = solved(day)
    if not isinstance(result.problem.targets[0], dtop.Line):
        assert all(words in outcome.stderr for words in ("camera's passes", "--lines", "4 lines"))
        result, _ = solved(f"{day} --lines")
    lines = flown_lines(result, ALPS)
    assert [length(line) for line in lines] == pytest.approx([1000] * 4, abs=1)
    assert [line.imag.mean() for line in lines] == pytest.approx([300, 400, 500, 600], abs=1)


def test_banked_photos_are_warned_of_and_wings_level_mends_them():
    day = f"four.csv {RIVER_DAY} --camera"
    assert "--wings-level" in solved(f"{day} -o banked.waypoints")[1].stderr
    _, outcome = solved(f"{day} --wings-level 2s -o level.waypoints")
    assert "--wings-level" not in outcome.stderr
    (mission,) = read_missions(Path("level.waypoints"), RIVER)
    targets = RIVER.points(*np.loadtxt("four.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T)
    assert len(mission.photos) == 4
    assert np.abs(targets[:, None] - mission.points[list(mission.photos)]).min(axis=1).max() < 0.1
    distances = np.append(0, np.abs(np.diff(mission.points)).cumsum())
    for photo in mission.photos:
        # From 2 s before the photo to 1 s after it, at 18 m/s, the legs are in one line.
        before, after = np.interp(distances[photo] + [-35.9, 17.9], distances, mission.points)
        assert abs(after - before) == pytest.approx(35.9 + 17.9, abs=0.01)


def test_a_river_is_flown_along():
    _, missions, _ = flown(f"river.geojson {RIVER_DAY} --lines --cover", RIVER)
    assert sum(mission.length for mission in missions) < 50_000
    (river,) = drawn("river.geojson", RIVER)
    assert apart(spaced(river), photo_runs(missions)).max() < TOLERANCE + CHORD


def test_each_flight_takes_its_stretch_of_a_power_line_in_order():
    _, missions, _ = flown(f"powerline.geojson {RIVER_DAY} --lines --cover", RIVER)
    stations = spaced(*drawn("powerline.geojson", RIVER), step=10)
    assert apart(stations, photo_runs(missions)).max() < TOLERANCE + CHORD
    for mission in missions:
        assert coverage.stretches(mission) == 1
        photos = np.concatenate([spaced(photo_run, 100) for photo_run in mission.runs()])
        steps = np.diff(np.abs(photos[:, None] - stations).argmin(axis=1))
        steps *= np.sign(steps.sum())
        assert -2 <= steps.min() <= steps.max() <= 12  # It never goes back, and skips nothing.
