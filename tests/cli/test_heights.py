"""Terrain and separation from the command, and in each file that it writes."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import dtop
from benchmarks.flights.uploads import read_upload
from tests.commands import run
from tests.hills import FIELD, ground_of, hill
from tests.missions import HOME, PLANE, apart_from_heights_and_returns, placed, profile, written
from tests.rasters import write_raster
from tests.sampled_missions import plane_points

GROUND = ground_of(hill(0, 1800, 500, 450))
FLIGHT = (
    "solve sites.csv --start 46.4105,7.1035 --vehicles 2 --budget 13min --speed 18 --bank-angle 25 "
    "--altitude 60 --start-heading 90 --landing-heading 90 -q"
)
HILLS = f"{FLIGHT} --terrain north.tif --terrain south.tif --separation 50m,50ft"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, north in (("north.tif", 3000), ("south.tif", -3000)):
        write_raster(name, GROUND, HOME, 3000, 30, centre=(0, north))
    rows = [
        f"{a:.7f},{b:.7f},{s}"
        for (a, b), s in zip(PLANE.to_latlon([(0, 1800), (0, -3000)]), (0, 40), strict=True)
    ]
    Path("sites.csv").write_text("\n".join(["lat,lon,service time (s)", *rows]))


def test_every_output_agrees_on_heights_and_launches():
    outcome = run(
        f"{HILLS} -o plan.json -o t.geojson -o t.kml -o v.csv -o m.waypoints -o p.html --plot p.png"
    )
    assert outcome.exit_code == 0
    plan, printed = dtop.load("plan.json"), outcome.stdout
    assert plan.problem.flight.separation == (50, 15.24)
    assert sorted(route.launch > 0 for route in plan.routes) == [False, True]
    features = json.loads(Path("t.geojson").read_text())["features"]
    tracks = [feature for feature in features if feature["properties"]["role"] == "track"]
    visits, above = list(csv.DictReader(Path("v.csv").read_text().splitlines())), []
    for route, track, visit in zip(plan.routes, tracks, visits, strict=True):
        clock = f"{int(route.launch) // 60}:{int(route.launch) % 60:02}"
        assert re.search(rf"^ +{route.vehicle} .* {clock} +\d+ m +\d+%  \d$", printed, re.MULTILINE)
        assert re.search(
            rf"m-{route.vehicle + 1}.waypoints: .*launch at {clock}, least dist", printed
        )
        lon, lat, heights = np.transpose(track["geometry"]["coordinates"])
        points, seconds = (
            plane_points(HOME, np.c_[lat, lon]),
            np.array(track["properties"]["seconds"]),
        )
        assert seconds[[0, -1]] - route.launch == pytest.approx((0, route.duration), abs=0.01)
        assert tuple(heights[[0, -1]]) == (FIELD, FIELD)
        steps = np.linalg.norm(np.diff(np.c_[points, heights], axis=0), axis=1)
        speeds = steps / np.diff(seconds).clip(1e-3)  # The times are rounded.
        assert np.median(speeds) == pytest.approx(18, abs=0.05)
        at = np.flatnonzero(np.abs(seconds - float(visit["arrival_seconds"])) < 0.01)[0]
        assert (lat[at], lon[at]) == pytest.approx(plan.problem.targets[route.targets[0]], abs=1e-7)
        assert float(visit["altitude"]) == pytest.approx(heights[at], abs=0.06)
        assert float(visit["launch_seconds"]) == route.launch
        above += [*(heights - GROUND(*points.T))[np.hypot(*points.T) > 800]]
    least, greatest = map(int, re.search(r"least (\d+) m, greatest (\d+) m", printed).groups())
    assert 60 <= least <= min(above) + 1
    assert greatest == pytest.approx(max(above), abs=25)
    assert Path("t.kml").read_text().count("<altitudeMode>absolute") == 3
    assert read_upload(Path("m-1.waypoints")).mission[0].parameters[6] == FIELD
    assert run("verify plan.json").exit_code == 0
    assert run("export plan.json -o v.csv -o t.geojson -o p.html").exit_code == 0  # its own files


def test_the_speed_to_fly_follows_the_thinning_air():
    run(f"{HILLS} -o m.plan")
    rows = max((read_upload(Path(f"m-{i}.plan")).mission for i in (1, 2)), key=len)
    commanded = None
    for row in rows[2:-1]:
        commanded = row.parameters[1] if row.command == 178 else commanded
        if row.command == 16:
            density = (1 - 2.25577e-5 * (FIELD + row.parameters[6])) ** 4.25588
            assert commanded / density**0.5 == pytest.approx(18, rel=0.006)


def test_what_an_autopilot_or_its_barometer_would_not_keep_is_said():
    outcome = run(f"{HILLS} --home-altitude 500 --descent-angle 9 -o m.plan")
    assert re.search(r"sink at 2.\d m/s, and FW_T_SINK_R_SP is 2 by default", outcome.stderr)
    assert "NAV_FW_ALT_RAD is 10 by default. For steeper ones, set that to 17" in outcome.stdout
    assert re.search(r"Take care: 5\d\d m above its launch point.* 2\d m too low", outcome.stdout)
    assert "launch point at 1,000 m, so the home altitude of 500 m is not used" in outcome.stdout
    assert "Warning" not in apart_from_heights_and_returns(run(f"{HILLS} -o m.plan").stderr)


def test_a_team_that_is_not_kept_apart_is_told_so_and_can_be_at_export():
    outcome = run(f"{FLIGHT} -o plan.json -o m.plan")
    assert "could collide" in outcome.stderr
    assert "least distance to another 0 m" in outcome.stdout
    apart = run("export plan.json --separation 50,15 -o m.plan -o v.csv")
    assert (apart.exit_code, apart.stderr) == (0, "")
    assert min(map(int, re.findall(r"another (\d+) m", apart.stdout))) > 50
    assert (
        max(
            float(row["launch_seconds"])
            for row in csv.DictReader(Path("v.csv").read_text().splitlines())
        )
        > 0
    )


def test_aircraft_from_fields_far_apart_get_their_distance_and_no_warning(tmp_path):
    fleet = [dtop.Vehicle(), dtop.Vehicle(start=PLANE.to_latlon((0, 700)))]
    problem = placed([(1200, 0), (1200, 700)], vehicles=fleet, budget=4900, flight=profile())
    dtop.solve(problem).save("plan.json")
    outcome = run("export plan.json -o m.plan")
    assert outcome.stderr == ""
    assert 400 < int(re.search(r"another (\d+) m", outcome.stdout)[1]) <= 700


@pytest.mark.parametrize(
    ("line", "kept"), [(HILLS, "clearance"), (f"{FLIGHT} --separation 50,15", "separation")]
)
def test_an_export_that_would_undo_the_plan_is_refused(line, kept):
    run(f"{line} -o plan.json")
    outcome = run("export plan.json -o m.plan --altitude 40")
    assert outcome.exit_code == 2
    assert f"the plan's {kept} would not hold with another altitude" in outcome.stderr
    assert not list(Path().glob("m*.plan"))
    assert run("export plan.json -o m.plan --autopilot ardupilot --camera").exit_code == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (FLIGHT.split("--altitude")[0] + "--terrain north.tif", "--terrain .* needs --altitude"),
        (f"{FLIGHT} --separation 50", "such as 50,15"),
        (f"{FLIGHT} --terrain none.tif", "none.tif"),
        (f"{FLIGHT} --terrain north.tif --start 46.42,7.1035", "does not cover 46.38"),
        (f"{HILLS} -o north.tif", "would overwrite the input file"),
    ],
)
def test_mistakes_are_named(line, message):
    outcome = run(line)
    assert outcome.exit_code == 2
    assert re.search(message, outcome.stderr)


def test_a_plan_without_a_flight_cannot_be_kept_apart(tmp_path):
    result = dtop.solve(placed([(900, 0), (0, 3000), (0, -3000)], vehicles=2, budget=7000))
    assert "could collide" in written(result, tmp_path / "m.plan", altitude=50)[1]
    with pytest.raises(dtop.InputError, match="solved with an altitude"):
        result.export(tmp_path / "m.plan", altitude=50, separation=(50, 15))


def test_a_flight_over_the_date_line_has_its_seconds_in_parts():
    problem = dtop.Problem(
        [(10, -179.99)],
        start=dtop.LatLon(10, 179.99),
        budget=9000,
        turn_radius=70,
        speed=18,
        flight=profile(),
    )
    dtop.solve(problem).export("t.geojson")
    track = json.loads(Path("t.geojson").read_text())["features"][0]
    parts, seconds = track["geometry"]["coordinates"], track["properties"]["seconds"]
    assert list(map(len, parts)) == list(map(len, seconds))
    assert (len(parts), seconds[0][-1], parts[1][0][::2]) == (3, seconds[1][0], [-180, 50])
