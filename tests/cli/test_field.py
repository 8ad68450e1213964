"""The command, as an operator uses it."""

import math
from pathlib import Path

import pytest

import dtop
from tests.commands import run

pytestmark = pytest.mark.usefixtures("folder")
SOLVE = "solve orchards.csv -q --start 46.4105,7.1035 --headings 2 -o plan.json"
FLY = f"{SOLVE} --speed 18 --budget 6km --turn-radius 70"


def problem_of(line):
    outcome = run(f"{line} --gap 1")
    assert outcome.exit_code == 0, outcome.output
    return dtop.load("plan.json").problem


def test_from_a_spreadsheet_to_missions():
    solved = run(f"{FLY} --vehicles 2 --plot plan.png")
    assert "optimal" in solved.stdout
    assert "Scores: the column 'score'." in solved.stdout
    exported = run("export plan.json -o m.waypoints -o m.kml --altitude 400ft --landing-heading 90")
    assert "Wrote m-2.waypoints: vehicle 1" in exported.stdout
    assert "budget 6.00 km" in exported.stdout
    assert "over the budget" in exported.stderr
    *_, top, land = (line.split("\t") for line in Path("m-1.waypoints").read_text().splitlines())
    assert float(top[10]) == pytest.approx(121.92)
    assert float(top[9]) < float(land[9]) - 0.01
    assert Path("m.kml").exists()


def test_units_and_compass_directions():
    problem = problem_of(
        f"{SOLVE} --speed 72km/h --budget 25min --bank-angle 45 --start-heading 90 --end-heading N "
        "--wind 270,10kn --service-time 0.5min --required 'Weir,0' --headings 0,180"
    )
    assert (problem.speed, problem.budget) == pytest.approx((20, 30_000))
    assert problem.turn_radius == pytest.approx(400 / 9.80665)
    assert (problem.start_heading, problem.end_heading) == (0, math.pi / 2)
    assert problem.wind == pytest.approx((18_520 / 3600, 0))
    assert (set(problem.service_times), problem.required) == ({30}, (0, 12))
    assert dtop.load("plan.json").headings == (math.pi / 2, 3 * math.pi / 2)
    problem = problem_of(f"{FLY} --budget 3.2nmi --end anywhere --start '46°24.63N 7°6.21E'")
    assert (problem.budget, problem.end) == (pytest.approx(5926.4), dtop.ANYWHERE)
    assert problem.start == pytest.approx((46.4105, 7.1035))


def test_a_value_that_the_shell_split_is_whole_again():
    problem = problem_of(
        f"{SOLVE} --speed 72 km/h --budget=6 km --turn-radius 70 --start 46.41 N, 7.1 E "
        "--end 46.42 7.11 --wind 270, 2 kn --required Weir, 0 --memory-limit 1 GB"
    )
    assert (problem.speed, problem.budget, problem.required) == (20, 6000, (0, 12))
    assert (problem.start, problem.end) == ((46.41, 7.1), (46.42, 7.11))
    line = "solve -q --turn-radius 1 --headings 0, {} --start -3, -2 -o plan.json"
    assert problem_of(line.format("valley.txt")).start == (-3, -2)
    assert "gone.txt: cannot be read" in run(line.format("gone.txt")).stderr


def test_a_repeated_option_drops_nothing_in_silence():
    assert problem_of(f"{FLY} --required Weir --required 0").required == (0, 12)
    said = run(f"{FLY} --budget 5km --speed 18").stderr
    assert said == "Warning: --budget is given 2 times. Only the last counts: 5km.\n"


def test_a_time_and_a_bank_angle_are_each_vehicles_own():
    Path("two.csv").write_text("name,speed,radius\nfast,20,\nslow,,33\n")
    line = f"{SOLVE} --fleet two.csv --speed 10 --budget 10min --bank-angle 45"
    fast, slow = problem_of(f"{line} --keep-out zones.geojson --clearance 20m").vehicles
    assert (fast.budget, slow.budget, slow.turn_radius) == (12_000, 6000, 33)
    assert fast.turn_radius == pytest.approx(400 / 9.80665)


def test_no_plan_and_nothing_in_range():
    infeasible = run(f"{FLY} --budget 1.8km")
    assert (infeasible.exit_code, run("verify plan.json").exit_code) == (1, 1)
    assert "required targets Pump house, Frost hollow" in infeasible.stdout
    assert "no routes" in run("export plan.json -o m.plan --altitude 50").stderr
    assert "For minutes write 25min" in run(f"{FLY} --budget 25m").stderr
    assert "longitude swapped?" in run(f"{FLY} --start 7.1035,46.4105").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SOLVE} --speed 18 --budget 6km", "turn_radius is missing: give --turn-radius, or"),
        (f"{SOLVE} --speed 18 --turn-radius 70", "budget is missing: give --budget"),
        (f"{SOLVE} --budget 25min --turn-radius 70", "budget is a time, so it needs a speed"),
        (f"{FLY} --bank-angle 30", "--turn-radius or --bank-angle, not both"),
        (f"{SOLVE} --speed 9 --budget 6km --bank-angle 90", "between 0 and 90"),
        (f"{FLY} --budget 6kg", "budget has the unit 'kg'"),
        (f"{FLY} --start 146,7", "swapped"),
        (f"{FLY} --wind 270", "such as 270,6"),
        (f"{FLY} --wind 270,18", "must be slower"),
        (f"{FLY} --required Nowhere", "no target is named 'Nowhere'"),
        (f"{FLY} --keep-out orchards.csv", "only 18 points. A point is a zone if it has a radius"),
        (f"{FLY} --keep-out zones.geojson --start 46.415,7.111", "start is inside a keep-out"),
        (f"{FLY} --keep-out zones.geojson -o zones.geojson", "would overwrite the input"),
        (f"{FLY} --fleet fleet.csv --vehicles 2", "--vehicles or --fleet, not both"),
    ],
    ids=lambda text: text[-30:],
)
def test_bad_input_is_named(line, message):
    outcome = run(line)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_the_turbines(data):
    turbines = data / "field" / "hill_of_towie_turbines.csv"
    line = f"solve {turbines} --start 57.497,-3.09 --vehicles 2 --budget 6km --turn-radius 80"
    assert ": optimal" in run(line).stdout
    options = "--wind 270,6 --fleet wind-farm/fleet.csv --keep-out wind-farm/zones.geojson"
    assert ": optimal" in run(f"solve {turbines} --start 57.497,-3.09 {options}").stdout
