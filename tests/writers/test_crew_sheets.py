"""The page's sheet for each flight."""

import html
import re
from pathlib import Path

import numpy as np
import pytest

import dtop
from benchmarks.flights.uploads import read_upload
from dtop.writers.mapping.photos import photos_of
from tests.browser import LAPTOP, PHONE, Tab
from tests.commands import run
from tests.missions import HOME, disc, placed, profile, written
from tests.sampled_missions import sampled
from tests.writers import briefings

CORNERS = [(1500, 900), (1400, -1100), (-900, 1200)]


def sheets_of(path):
    """Return each sheet's facts by title, with its own title and its warnings."""
    sheets = []
    for article in re.findall("<article.*?</article>", Path(path).read_text(), re.DOTALL):
        facts = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", article))
        facts["title"] = re.search("<bdi>(.*?)</bdi>", article)[1]
        facts["warnings"] = " ".join(re.findall("<li>(.*?)</li>", article))
        sheets.append({title: html.unescape(text) for title, text in facts.items()})
    return sheets


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    """Three aircraft in wind, of which one flies behind a zone, and the folder of their files."""
    flight = profile(60, autopilot="ardupilot", camera=True, separation=(50, 15))
    setup = {"wind": (-4, 0), "vehicles": 3, "budget": 7500, "reserve": "10%", "clearance": 20}
    problem = placed(CORNERS, [disc((-450, 600), 120, 12)], flight=flight, **setup)
    folder, result = tmp_path_factory.mktemp("team"), dtop.solve(problem, threads=1)
    result.save(folder / "plan.json")
    outputs = " ".join(f"-o {folder}/day.{suffix}" for suffix in ("html", "plan", "waypoints"))
    assert run(f"export {folder}/plan.json {outputs}").exit_code == 0
    return result, folder


def test_a_sheet_has_the_facts_of_its_mission(team):
    result, folder = team
    assert len(result.routes) == 3
    for route, sheet in zip(result.routes, sheets_of(folder / "day.html"), strict=True):
        name = f"day-{route.vehicle + 1}"
        items = len(read_upload(folder / f"{name}.plan").mission) - 1
        assert sheet["title"] == f"Vehicle {route.vehicle}"
        assert sheet["File"] == f"{name}.plan or {name}.waypoints: {items} items for ArduPlane"
        launch = f"At {route.launch // 60:.0f}:{route.launch % 60:02.0f} after the first launch."
        assert sheet["Launch"] == f"46.410500, 7.103500, heading 090°. {launch}"
        assert sheet["Landing"] == "46.410500, 7.103500, heading 090°."
        flown = sampled(folder / f"{name}.plan", HOME, lambda _: 0, 18, np.array([-4, 0]))
        over_ground = np.hypot(*np.diff(flown.points, axis=0).T).sum()
        assert float(sheet["Track"].split()[0]) == pytest.approx(over_ground / 1000, rel=0.01)
        assert sheet["Photos"] == str(len(route.targets))
        assert sheet["Height"] == f"Up to {flown.heights.max():.0f} m above the launch point."
        assert ("Layer" in sheet) == (flown.heights.max() > 61)
        assert "The reserve is 10%." in sheet["Battery"]
        assert sheet["Wind"].startswith("Planned for 4 m/s from 090°. The reserve holds in a wind")
        is_behind_the_zone = 2 in route.targets
        assert ("would cross a zone" in sheet["warnings"]) == is_behind_the_zone
        assert sheet["Return"].startswith("Not always safe") == is_behind_the_zone


def test_a_layer_is_on_the_sheet_of_the_aircraft_that_flies_it(tmp_path):
    flight = profile(separation=(400, 15), approach_altitude=30)
    targets = np.random.default_rng(3).uniform(-900, 900, (20, 2))
    problem = placed(targets, vehicles=4, budget=4500, flight=flight)
    result = dtop.solve(problem, headings=4, gap=0.1, threads=1)
    written(result, tmp_path / "m.html")
    lifts = [max((h for _, h in route.heights), default=50) - 50 for route in result.routes]
    assert max(lifts) > 15
    for lift, sheet in zip(lifts, sheets_of(tmp_path / "m.html"), strict=True):
        assert sheet.get("Layer", "").startswith(f"It flies up to {lift:.0f} m") == bool(lift)


def test_a_page_alone_names_no_file_and_follows_the_exports_options(tmp_path):
    lines = [dtop.Line(*placed([(300, y), (900, y)]).targets) for y in (200, 300)]
    result = dtop.solve(dtop.Problem(lines, start=HOME, budget=9000, turn_radius=70, speed=18))
    written(result, tmp_path / "m.html", altitude=130, photo_spacing=20, autopilot="ardupilot")
    (sheet,) = sheets_of(tmp_path / "m.html")
    assert sheet["File"].startswith("Not written with this page.")
    assert 60 <= int(sheet["Photos"]) <= 64
    assert sheet["Landing"] == "None. The mission ends in the air."
    assert "may not fly over 120 m" in sheet["warnings"]


def test_a_covers_sheets_count_its_photos_and_say_when_to_launch(tmp_path):
    problem = placed(CORNERS, budget=6500, flight=profile(camera=True, vtol=True))
    written(result := dtop.cover(problem, threads=1), tmp_path / "m.html")
    first, second, *_ = sheets = sheets_of(tmp_path / "m.html")
    assert [int(sheet["Photos"]) for sheet in sheets] == photos_of(result).counts
    assert (second["title"], "NAME-2.plan" in second["File"]) == ("Flight 2", True)
    assert "vertically" in first["Launch"]
    assert second["Launch"].endswith("Once all earlier flights are down.")


def test_names_stay_text_and_a_plan_without_an_altitude_has_no_sheets(tmp_path):
    written(briefings.hostile(), tmp_path / "plain.html")
    assert not sheets_of(tmp_path / "plain.html")
    written(briefings.hostile(), tmp_path / "m.html", altitude=50)
    titles = {sheet["title"] for sheet in sheets_of(tmp_path / "m.html")}
    sheets = (tmp_path / "m.html").read_text().partition('"sheets">')[2].partition("</section>")[0]
    assert titles == {f"Vehicle {name}" for name in briefings.HOSTILE}
    assert not re.search("<(b|img|script|!--)[ >]|<!--", sheets)


@pytest.mark.parametrize("device", [LAPTOP, PHONE])
def test_choosing_a_flight_shows_its_sheet_alone(team, browser, device):
    tab = Tab(browser, team[1] / "day.html", device)
    assert tab.page.locator("#sheets article:visible").count() == 3
    tab.page.locator("#vehicles button").nth(1).click()
    assert tab.page.locator("#sheets article:visible h2").all_inner_texts() == ["Vehicle 1"]
    assert not tab.spills_sideways()
    assert not tab.errors


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_flight_is_one_printed_page(team, browser, paper):
    page = Tab(browser, team[1] / "day.html").page

    def pages():
        return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))

    with_all = pages()
    page.locator("#vehicles button").first.click()
    assert with_all - pages() == 2
    assert with_all <= 5
