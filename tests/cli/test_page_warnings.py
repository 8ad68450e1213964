"""The briefing page carries every warning, above its badge, whatever the other outputs."""

import html
import re
import shutil
from pathlib import Path

import pytest

import dtop
from tests.cli.test_missions import PLAIN, WHOLE
from tests.commands import run
from tests.missions import disc, placed, written
from tests.writers import briefings

pytestmark = pytest.mark.usefixtures("folder")
SITES = Path(__file__).parents[1] / "inputs" / "four-sites.csv"
DOWNWIND_DAY = (
    "solve four-sites.csv --speed 18 --bank-angle 30 --cover --time-limit 10 --start 52.10,-0.50 "
    "--altitude 112 --approach-altitude 30 --home-altitude 60 --start-heading 250 "
    "--landing-heading 250 --budget 25min --wind 70,9 -q"
)
DOWNWIND = f"{DOWNWIND_DAY} --column earliest= --column latest= --column needs="  # one flight
TAILWINDS = [f"Flight 1: the {part} has a tailwind of 9 m/s." for part in ("take-off", "landing")]


def on_page(name="t.html"):
    above_the_badge = Path(name).read_text().partition("<body>")[2].partition("<h1>")[0]
    return list(map(html.unescape, re.findall("<mark>(.*?)</mark>", above_the_badge, re.DOTALL)))


def on_terminal(outcome):
    return re.findall("^Warning: (.*)", outcome.stderr.replace("\n  ", " "), re.MULTILINE)


@pytest.mark.parametrize(
    "outputs", ["-o t.plan -o t.html", "-o t.html -o t.waypoints -o t.plan", "-o t.html"]
)
def test_a_tailwind_is_on_the_page_and_the_terminal(outputs):
    shutil.copy(SITES, ".")
    solved = run(f"{DOWNWIND} {outputs}")
    assert solved.exit_code == 0
    assert [warning for warning in on_page() if "tailwind" in warning] == TAILWINDS
    assert solved.stderr.count("has a tailwind of 9 m/s") == 2 * max(outputs.count("-o") - 1, 1)
    for warning in on_terminal(solved):
        assert re.sub(r"^t\.\w+: ", "Flight 1: ", warning) in on_page()


def test_the_flights_of_a_day_share_their_tailwind():
    shutil.copy(SITES, ".")
    assert run(f"{DOWNWIND_DAY} -o t.html").exit_code == 0
    expected = [warning.replace("Flight 1", "Every flight") for warning in TAILWINDS]
    assert [warning for warning in on_page() if "tailwind" in warning] == expected


def test_a_saved_plans_page_has_them_from_the_command_and_from_python():
    shutil.copy(SITES, ".")
    run(f"{DOWNWIND} -o plan.json")
    assert on_terminal(run("export plan.json -o t.html")) == on_page() == TAILWINDS
    _, said = written(dtop.load("plan.json"), "again.html")
    assert (said, on_page("again.html")) == (" ".join(TAILWINDS), TAILWINDS)


def test_a_plan_without_warnings_has_no_panel():
    solved = run(f"solve {WHOLE} --separation 50,15 -q -o t.html -o t.plan")
    assert (solved.stderr, on_page()) == ("", [])
    assert '<section id="warnings"></section>' in Path("t.html").read_text()


def test_warnings_from_before_and_after_the_search_are_there_as_text():
    Path("<b>.csv").write_text("name,lat,lon\nA,46.42,7.1\nB,,\n")
    line = PLAIN.replace("orchards", "<b>")
    solved = run(f"solve {line} --skip-bad-rows --reserve 5 --seed 1 --seed 2 -q -o t.html")
    assert on_page() == on_terminal(solved)
    for words in ("--seed is given 2 times", "<b>.csv", "--reserve 5 is in metres"):
        assert words in " ".join(on_page())
    assert "<b>.csv" not in Path("t.html").read_text()


def test_a_team_shares_one_line_for_one_warning():
    run(f"solve {WHOLE} --headings 2 --wind 70,5 -o t.html -o t.plan")
    collision, take_off, landing = on_page()
    assert collision.startswith("Vehicles 0 and 1 could collide")
    assert take_off == "Every flight: the take-off has a tailwind of 5 m/s."
    assert landing == "Every flight: the landing has a tailwind of 5 m/s."


def test_the_options_of_an_export_count():
    run(f"solve {PLAIN} --headings 2 -o plan.json")
    assert (run("export plan.json -o t.html").stderr, on_page()) == ("", [])
    run("export plan.json -o t.html --altitude 60")
    assert "There is no landing" in on_page()[0]
    with pytest.warns(dtop.Notice) as notices:
        dtop.load("plan.json").export("t.html", altitude=60, landing_heading=90)
    assert sorted(on_page()) == sorted(str(notice.message) for notice in notices)
    for words in ("90 is taken as radians", "for PX4, the default", "is over the budget"):
        assert words in " ".join(on_page())


def test_a_fence_is_judged_for_the_formats_that_are_written_or_else_for_both():
    posts = [disc((600 + 200 * i, 60 * (-1) ** i), 20, 4) for i in range(45)]
    targets = [(600 + 200 * i, 120 * (-1) ** i) for i in range(45)]
    setup = {"end": dtop.ANYWHERE, "budget": 30e3, "turn_radius": 30, "speed": None}
    problem = placed(targets, posts, flight=dtop.FlightProfile(30), **setup)
    dtop.solve(problem, headings=[0]).save("plan.json")
    unfenced = "Vehicle 0, as .waypoints: its zones fit no fence"
    refused = "Vehicle 0, as .plan: the zones have 180 corners"
    for others, is_refused in (("", True), ("-o t.waypoints", False)):
        run(f"export plan.json -o t.html {others}")
        page = " ".join(on_page())
        assert (unfenced in page, refused in page) == (True, is_refused)


def test_a_low_pass_is_there_once():
    written(briefings.over_a_ridge(launch_heading=0), "t.html")
    assert Path("t.html").read_text().count("the climb passes only") == 1
    assert "Vehicle 0: the climb passes only" in " ".join(on_page())


def test_options_that_no_mission_can_have_still_give_a_page():
    written(briefings.over_a_ridge(), "t.html", altitude=90)
    assert on_page()[0].startswith("No mission can be written: the plan's clearance would not")


def test_the_page_says_that_its_missions_were_not_written():
    Path("t-2.plan").symlink_to("/dev/full")
    assert run(f"solve {WHOLE} --headings 2 --wind 70,5 -o t.html -o t.plan").exit_code == 2
    assert on_page()[0].startswith("No mission was written.")
    assert "Every flight: the landing has a tailwind of 5 m/s." in on_page()
