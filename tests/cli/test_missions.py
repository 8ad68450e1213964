import json
from pathlib import Path

import pytest

import dtop
from tests.commands import run

pytestmark = pytest.mark.usefixtures("folder")
PLAIN = "orchards.csv --start 46.4105,7.1035 --vehicles 2 --budget 8min --speed 18 --bank-angle 25"
WHOLE = f"{PLAIN} --altitude 200ft --start-heading 250 --landing-heading 250 --reserve 5%"


def other_warnings(ran):
    """Return what a command warned of, which must include banked or early photos, but for those."""
    lines = ran.stderr.splitlines()
    others = [line for line in lines if "in a turn" not in line and "before its point" not in line]
    assert len(others) < len(lines)
    return "".join(others)


def test_one_command_writes_missions_and_a_plan_that_keeps_the_flight():
    more = "--camera --separation 50,15"
    solved = run(f"solve {WHOLE} {more} -q -o m.plan -o m.waypoints -o plan.json")
    assert (solved.exit_code, other_warnings(solved)) == (0, "")
    assert solved.stdout.count("for PX4, launch heading 250") == 4
    assert dtop.load("plan.json").problem.flight.altitude == pytest.approx(60.96)
    again = run("export plan.json -o again.plan")
    assert (again.exit_code, other_warnings(again)) == (0, "")
    assert Path("again-2.plan").read_text() == Path("m-2.plan").read_text()
    other = run("export plan.json -o m.plan --autopilot ardupilot")
    assert "for ArduPlane" in other.stdout
    assert other_warnings(other).startswith("Warning: The plan has PX4's climbs")


def test_json_stays_alone_on_standard_output():
    solved = run(f"solve {WHOLE} -q --json -o m.plan")
    assert json.loads(solved.stdout)["format_version"] == 9
    assert "Wrote m-1.plan" in solved.stderr


def test_a_mission_replaces_no_other_programs_file():
    Path("m-2.plan").write_text('{"fileType": "Plan", "home": [46.4, 7.1]}')
    refused = run(f"solve {WHOLE} -o m.plan")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "m-2.plan: this would overwrite" in refused.stderr
    for _ in range(2):
        assert run(f"solve {WHOLE} --camera -o own.waypoints").exit_code == 0


def test_with_no_route_there_is_no_mission():
    solved = run(f"solve {WHOLE} --budget 1min --required '' -o m.plan")
    assert "No vehicle flies, so no mission is written" in solved.stderr
    assert not list(Path().glob("m*.plan"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"solve {PLAIN} --vtol", "--vtol is for a whole flight, which needs --altitude"),
        (f"solve {PLAIN} --altitude 60 --approach-altitude 30", "landing_heading is missing"),
        (f"solve {PLAIN} --altitude 60kg", "altitude has the unit"),
        ("solve valley.txt --altitude 60 -o m.plan", "needs targets in latitude and longitude"),
    ],
)
def test_bad_flights_are_refused(line, message):
    refused = run(line)
    assert (refused.exit_code, message in refused.stderr) == (2, True)


def test_a_campaign_tells_flights_apart():
    for options in (PLAIN, WHOLE, WHOLE, f"{WHOLE} --vtol"):
        assert run(f"batch {options} --jobs 1 -q -o runs.jsonl").exit_code == 0
    lines = Path("runs.jsonl").read_text().splitlines()
    assert [json.loads(line)["format_version"] for line in lines] == [2, 9, 9]


def test_a_smaller_team_leaves_no_earlier_mission():
    run(f"solve {WHOLE} --headings 2 -o m.plan -o m.waypoints")
    again = run(f"solve {WHOLE} --headings 2 --vehicles 1 -o m.plan -o m.waypoints")
    assert sorted(map(str, Path().glob("m*.*"))) == ["m.plan", "m.waypoints"]
    assert "Removed m-2.waypoints, a mission of an earlier plan" in again.stdout


def test_an_earlier_mission_that_is_an_input_or_another_output_stays():
    run(f"solve {WHOLE} --headings 2 -o m.plan")
    line = WHOLE.replace("orchards.csv", "m-1.plan")
    again = run(f"solve {line} --headings 2 --vehicles 1 --gap 1 -o m.plan -o m-2.plan --force")
    assert sorted(map(str, Path().glob("m*.plan"))) == ["m-1.plan", "m-2.plan", "m.plan"]
    assert again.stderr.count("is left from before") == 1


def test_the_missions_of_all_outputs_are_replaced_together():
    run(f"solve {WHOLE} --headings 2 -o plan.json -o m.plan")
    before = Path("m-1.plan").read_text()
    Path("m-2.waypoints").symlink_to("/dev/full")
    failed = run("export plan.json --altitude 90 -o m.plan -o m.waypoints")
    assert (failed.exit_code, "Wrote" in failed.stdout) == (2, False)
    assert (Path("m-1.plan").read_text(), Path("m-1.waypoints").exists()) == (before, False)
