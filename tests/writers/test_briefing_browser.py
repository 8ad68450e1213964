"""The briefing page, as a reader uses it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

import dtop
from dtop.base.wording import clock
from dtop.plan.plan import Status
from dtop.plan.visits import visits_of
from dtop.writers.briefing.base_maps import BASE_MAPS
from tests.browser import LAPTOP, PHONE
from tests.missions import placed, profile
from tests.writers import briefings
from tests.writers.briefings import HOSTILE, ZONE, on_the_map, pixel_of, solved, survey


def two_pixels(tab):
    return np.array([pixel_of(tab, place) for place in briefings.TARGETS[:2]])


def test_it_shows_the_score_the_visits_the_notes_and_the_zone(opened):
    result = replace(survey(), status=Status.TIME_LIMIT, bound=80)
    tab = opened(result)
    assert tab.page.inner_text("h1").split("\n") == [
        "Score 60",
        "bound 80",
        "stopped at the time limit, gap 25.00%",
    ]
    assert [(row[2], row[3], row[5]) for row in tab.rows("#visits")] == [
        (result.problem.names[visit.target], clock(visit.arrival), "1,060 m")
        for visit in visits_of(result)
    ]
    assert "Out of range" in tab.page.inner_text("#notes")
    assert "taken as level, at 1,000 m" in tab.page.inner_text("#heights")
    red, green, _ = tab.picture(pixel_of(tab, ZONE), 10).mean(axis=(0, 1))
    assert red > green + 15


def test_the_mouse_and_the_keys_pan_and_zoom(opened):
    tab = opened(survey())
    mouse, first = tab.page.mouse, two_pixels(tab)
    colour = tab.picture(first[0], 0)
    mouse.move(300, 300)
    mouse.down()
    mouse.move(200, 340, steps=2)
    mouse.up()
    moved = first + np.array([-100, 40])
    assert two_pixels(tab) == pytest.approx(moved, abs=1)
    assert (tab.picture(moved[0], 0) == colour).all()

    mouse.move(*moved[0])
    mouse.wheel(0, -300)
    tab.settle()
    zoomed = moved[0] + 2 * (moved - moved[0])
    assert two_pixels(tab) == pytest.approx(zoomed, abs=2)
    tab.page.keyboard.press("ArrowLeft")
    assert two_pixels(tab) == pytest.approx(zoomed + np.array([60, 0]), abs=2)

    metres = float(tab.page.inner_text("#scale").removesuffix(" m"))
    left, _, right, _ = tab.box("#scale")
    measured = math.dist(*zoomed) * metres / (right - left)
    assert measured == pytest.approx(math.dist(*briefings.TARGETS[:2]), rel=0.01)
    tab.page.click("#fit")
    assert two_pixels(tab) == pytest.approx(first)


def test_fingers_pan_pinch_tap_and_slide(opened):
    tab = opened(survey(), PHONE)
    first = two_pixels(tab)
    tab.page.touchscreen.tap(*first[1])
    assert tab.page.inner_text("#tooltip").startswith("Weir")
    tab.touch([(200, 300)], [(150, 260)])
    moved, middle = first - (50, 40), np.array([200, 300])
    assert two_pixels(tab) == pytest.approx(moved, abs=1)
    tab.touch([(160, 300), (240, 300)], [(120, 300), (280, 300)])
    assert two_pixels(tab) == pytest.approx(middle + 2 * (moved - middle), abs=3)
    assert tab.page.evaluate("[visualViewport.scale, scrollY]") == [1, 0]

    left, top, right, bottom = tab.box("#slider")
    tab.touch([(left + 8, (top + bottom) / 2)], [((left + right) / 2, (top + bottom) / 2)])
    longest = max(route.duration for route in survey().routes)
    assert tab.moment() == pytest.approx(longest / 2, rel=0.03)


def test_the_slider_brings_each_aircraft_to_its_target_at_its_arrival(opened):
    tab = opened(survey())
    for visit in visits_of(survey()):
        pixel = pixel_of(tab, briefings.TARGETS[visit.target])
        tab.slide_to(0)
        empty = tab.picture(pixel, 15)
        tab.slide_to(visit.arrival)
        changed = np.argwhere((tab.picture(pixel, 15) != empty).any(axis=2))
        assert len(changed) > 100
        assert changed.mean(axis=0) == pytest.approx([15, 15], abs=3)
        assert tab.page.inner_text("#moment") == clock(visit.arrival)
        assert tab.rows("#vehicles")[visit.vehicle][-1] == "60 m"


def test_play_runs_from_the_launch_to_the_last_landing_and_pauses(opened):
    tab = opened(survey())
    page = tab.page
    assert {row[-1] for row in tab.rows("#vehicles")} == {"ready"}
    page.select_option("#pace", label="1×")  # noqa: RUF001
    page.get_by_label("Play", exact=True).click()
    page.locator("#vehicles td:text-matches('^[0-9]+ m$')").first.wait_for()
    page.get_by_label("Pause").click()
    paused = tab.moment()
    tab.settle()
    assert tab.moment() == paused > 0

    longest = max(route.duration for route in survey().routes)
    tab.slide_to(longest - 10)
    page.select_option("#pace", label="10×")  # noqa: RUF001
    page.get_by_label("Play", exact=True).click()
    page.get_by_label("Play", exact=True).wait_for()
    assert tab.moment() == pytest.approx(longest, abs=0.01)
    assert {row[-1] for row in tab.rows("#vehicles")} == {"done"}
    assert page.locator("#visits .reached").count() == 3


def test_the_tables_and_the_chart_steer_the_page(opened):
    tab, visit = opened(survey()), list(visits_of(survey()))[1]
    name = survey().problem.names[visit.target]
    tab.page.locator("#vehicles button").nth(visit.vehicle).click()
    assert [row[2] for row in tab.rows("#visits")] == [name]
    tab.page.locator("#visits button:visible").click()
    assert tab.moment() == pytest.approx(visit.arrival)
    assert tab.page.inner_text("#tooltip").startswith(name)
    left, top, _, _ = tab.box("#scrubber")
    tab.page.mouse.click(left + 5, top + 30)
    assert tab.moment() == 0


def test_names_stay_text(opened):
    result = briefings.hostile()
    tab = opened(result)
    assert sorted(row[0] for row in tab.rows("#vehicles")) == sorted(HOSTILE)
    assert sorted(row[2] for row in tab.rows("#visits")) == sorted(HOSTILE)
    assert tab.painted() >= set(HOSTILE)
    for visit in visits_of(result):
        tab.page.locator(f'[data-target="{visit.target}"] button').click()
        names = tab.page.locator("#tooltip bdi").all_inner_texts()
        assert names == [HOSTILE[visit.target], HOSTILE[visit.vehicle]]
    tab.settle()
    tab.page.evaluate("painted.clear()")
    tab.slide_to(20)
    assert tab.painted() == set(HOSTILE)  # the tags of the aircraft
    assert tab.page.locator("b, img").count() == 0
    assert not tab.spills_sideways()


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_map_the_chart_and_the_slider_fit_on_one_screen(opened, device):
    long_names = [letter * 200 for letter in "MWBF"]
    tab = opened(solved(replace(survey().problem, names=long_names)), device)
    width, height = device["viewport"].values()
    assert not tab.spills_sideways()
    area, chart, slider = (tab.box(part) for part in ("#map", "#chart-box", "#slider"))
    assert area[3] <= chart[1] < chart[3] <= slider[1] < slider[3] <= height
    assert area[3] - area[1] > 0.45 * height
    assert slider[2] - slider[0] > 0.4 * width
    assert slider[3] - slider[1] >= (44 if device is PHONE else 24)
    pixels = np.array([pixel_of(tab, place) for place in briefings.TARGETS[:3]])
    assert ((pixels > area[:2]) & (pixels < area[2:])).all()
    assert (np.ptp(pixels, axis=0) > 0.6 * np.subtract(area[2:], area[:2])).any()
    tab.page.locator("#visits tr").last.scroll_into_view_if_needed()
    assert tab.box("#slider") == pytest.approx(slider, abs=1)


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize("count", [3, 40])
def test_warnings_are_all_in_sight_above_the_badge(opened, device, count):
    warnings = [f"{number} {HOSTILE[number % 4]} {'W' * 90}" for number in range(count)]
    tab = opened(survey(), device, warnings=warnings)
    assert tab.page.locator("#warnings li").all_inner_texts() == warnings
    assert tab.box("#warnings li:last-child")[3] <= tab.box(".verdict")[1]
    area = tab.box("#map")
    assert area[3] - area[1] >= 200
    assert area[3] <= tab.box("#chart-box")[1]
    assert not tab.spills_sideways()


def test_turning_the_phone_keeps_one_scale_for_both_axes(opened):
    tab = opened(survey(), PHONE)
    tab.page.set_viewport_size({"width": 844, "height": 390})
    tab.settle()
    across, up = tab.page.evaluate(
        "[camera.figure.x_range.span / byId('map').clientWidth,"
        " camera.figure.y_range.span / byId('map').clientHeight]"
    )
    assert across == pytest.approx(up, rel=0.01)
    assert tab.box("#map")[3] <= tab.box("#player")[1]
    assert not tab.spills_sideways()


def tiles_with_rings(places):
    """White tiles, with a magenta ring round each (lat, lon)."""

    def serve(url):
        zoom, column, row = map(int, url.removesuffix(".png").split("/")[-3:])
        tile = Image.new("RGB", (256, 256), "white")
        for lat, lon in places:
            x = 256 * (2**zoom * (lon + 180) / 360 - column)
            north = math.log(math.tan(math.radians(45 + lat / 2))) / math.pi
            y = 256 * (2**zoom * (1 - north) / 2 - row)
            ImageDraw.Draw(tile).ellipse([x - 20, y - 20, x + 20, y + 20], None, "magenta", 5)
        return tile

    return serve


@pytest.mark.parametrize(("plan", "choice"), [(survey, 0), (briefings.across_the_date_line, 1)])
def test_a_base_map_is_fetched_only_when_asked_for_and_lines_up(opened, plan, choice):
    problem, base_map = plan().problem, BASE_MAPS[choice]
    tab = opened(plan(), serve=tiles_with_rings(problem.targets))
    assert not tab.requests
    assert not tab.page.is_visible("#credits")
    tab.page.select_option("#base-map", label=base_map.title)
    tab.page.locator("#tiles img").first.wait_for()
    tab.page.evaluate("Promise.all([...document.images].map((image) => image.decode()))")
    assert "© OpenStreetMap contributors" in tab.page.inner_text("#credits")
    for latlon in problem.targets[:2]:
        colours = tab.picture(tab.pixel(on_the_map(latlon, problem.start)), 32)
        assert np.ptp(colours[32, 32]) > 100  # the target's dot
        ring = np.argwhere(colours[..., ::2].min(axis=2) > colours[..., 1] + 50)
        assert (ring.min(axis=0) + ring.max(axis=0)) / 2 == pytest.approx([32, 32], abs=2)
    assert all(url.startswith(f"{base_map.server}/") for url in tab.requests)

    tab.page.select_option("#base-map", label="No base map")
    tab.requests.clear()
    tab.page.click("#zoom-in")
    tab.page.evaluate("new Promise((resolve) => setTimeout(resolve, 2 * SETTLING))")
    assert tab.page.locator("#tiles img").count() == 0


@pytest.mark.parametrize(
    ("title", "deepest", "credit", "links"),
    [
        (
            "Streets",
            18,
            "Data © OpenStreetMap contributors (ODbL), tiles by FOSSGIS (CC-BY-SA), fix the map",
            ["openstreetmap.org/copyright", "licenses/odbl", "by-sa/2.0", "org/fixthemap"],
        ),
        (
            "Topographic",
            13,
            "Map data: © OpenStreetMap contributors, SRTM | Map style: © OpenTopoMap (CC-BY-SA)",
            ["openstreetmap.org/copyright", "//opentopomap.org", "by-sa/3.0"],
        ),
    ],
    ids=["streets", "topographic"],
)
def test_a_base_map_keeps_its_providers_terms(opened, title, deepest, credit, links):
    tab = opened(survey(), PHONE, serve=tiles_with_rings([]))
    for _ in range(12):
        tab.page.press("#surface", "+")
    tab.page.select_option("#base-map", label=title)
    tab.page.locator("#tiles img").first.wait_for()
    tab.page.evaluate("Promise.all([...document.images].map((image) => image.decode()))")
    assert {int(url.split("/")[-3]) for url in tab.requests} == {deepest}
    assert tab.page.inner_text("#credits") == credit
    for link in links:
        assert tab.page.locator(f'#credits a[href*="{link}"]').count()
    shown, area = np.array(tab.box("#credits")), np.array(tab.box("#map"))
    assert (shown[:2] >= area[:2]).all()
    assert (shown[2:] <= area[2:] + 1).all()
    tab.requests.clear()


def test_a_base_map_that_does_not_load_says_so(opened):
    tab = opened(survey())
    tab.page.select_option("#base-map", index=1)
    tab.page.get_by_text("The base map did not load").wait_for()
    assert tab.page.locator("#tiles img").count() == 0
    tab.page.close()
    assert all("Failed to load resource" in error for error in tab.errors)
    tab.errors, tab.requests = [], []


def test_the_policy_stops_other_requests_and_scripts(opened):
    tab = opened(survey())
    stopped = tab.page.evaluate(
        """() => new Promise((resolve) => {
            const kinds = [];
            document.addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
                if (kinds.push(effectiveDirective) === 3) resolve(kinds);
            });
            setTimeout(resolve, 30000, kinds);
            new Image().src = "other.png";
            fetch("data:,").catch(() => {});
            document.body.append(textElement("script", "document.title = ''"));
        })"""
    )
    assert sorted(stopped) == ["connect-src", "img-src", "script-src-elem"]
    tab.page.close()
    tab.errors = []


def test_a_plain_plan_has_distances_and_neither_heights_nor_a_base_map(opened, result):
    tab, visit = opened(result), next(visits_of(result))
    assert not any(map(tab.page.is_visible, ["#base-map", "#heights", "#scale"]))
    tab.slide_to(visit.distance)
    assert tab.page.inner_text("#moment") == f"{visit.distance:.4g}\nflown"
    place = tab.page.evaluate("stateOf(plan.flights[0], moment.value)")
    target = result.problem.targets[visit.target]
    assert [place["x"], place["y"]] == pytest.approx(target, abs=0.01)
    tab.page.mouse.move(*tab.pixel(target))
    assert tab.page.inner_text("#tooltip").startswith(str(visit.target))


def test_a_plan_with_no_routes_has_a_map_and_says_why(opened):
    tab = opened(solved(placed([(9000, 0)], required=[0], flight=profile())))
    assert tab.page.inner_text("h1") == "No plan: infeasible"
    assert "No vehicle can visit" in tab.page.inner_text("#notes")
    assert "Start and end" in tab.painted()
    assert not any(map(tab.page.is_visible, ["#player", "#heights", "#visits"]))


def test_forty_aircraft_among_thousands_of_targets(opened):
    tab = opened(briefings.crowd(), PHONE)
    tab.slide_to(30)
    assert [row[-1] for row in tab.rows("#vehicles")] == ["flying"] * 40
    assert not tab.spills_sideways()


def test_terrain_is_shaded_where_it_lies_and_charted(opened):
    tab = opened(briefings.over_a_ridge())
    level, lit, shaded = (tab.picture(pixel_of(tab, (x, 620)), 1).mean() for x in (0, 550, 1050))
    assert lit > level + 10 > shaded + 20
    assert not tab.page.inner_text("#level-ground")
    assert tab.page.inner_text("#limit") == "cruise floor 60 m"
    tab.page.select_option("#height-kind", "altitudes")
    assert tab.page.inner_text("#limit") == "ceiling 1,500 m"
    assert "1200" in tab.painted()


def test_a_day_with_windows_is_shown_by_the_clock(opened):
    windows = [(600, 800), (1100, 1400)]
    setup = {"budget": 15_000, "flight": profile(), "day": dtop.Day("09:00")}
    result = dtop.solve(placed([(1200, 300), (1200, -500)], time_windows=windows, **setup))
    tab, arrival = opened(result), round(result.routes[0].arrivals[0])
    first = tab.rows("#visits")[0]
    assert "09:10 to 09:13:20" in first[2]
    assert first[3] == f"09:{arrival // 60}:{arrival % 60:02}"
    assert first[4] == f"-{clock(arrival - 600)} +{clock(800 - arrival)}"
