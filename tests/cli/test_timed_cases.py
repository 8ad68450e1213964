"""Days with hours and sensors, from a table to the summary and the visits."""

import csv
import shutil
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest

import dtop
from tests.commands import run
from tests.readers.samples import INPUTS

FOUR_SITES = (
    "four-sites.csv --speed 18 --bank-angle 30 --start 52.10,-0.50 --altitude 112 "
    "--approach-altitude 30 --home-altitude 60 --start-heading 250 --landing-heading 250 "
    "--fleet fleet-sensors.csv"
)
SIXTY_SITES = (
    "sixty-sites.csv --start 52,10.5 --speed 18 --bank-angle 30 --budget 45min --reserve 20% "
    "--altitude 102 --landing-heading 250 --autopilot ardupilot --time-limit 10 --score priority "
    "--fleet fleet-thermal.csv --cover --start-time 08:30"
)


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def rows_by_name(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def solved(line):
    outcome = run(f"solve {line} -q -o plan.json -o visits.csv")
    assert outcome.exit_code == 0, outcome.output
    assert run("verify plan.json").exit_code == 0
    return outcome.output, rows_by_name("visits.csv")


def assert_kept(visits, sites, fleet, ends):
    """Clock times are compared as the texts that the files hold."""
    sites, fleet = rows_by_name(sites), rows_by_name(fleet)
    for name, visit in visits.items():
        assert fleet[visit["vehicle"]]["sensor"] == sites[name]["sensor"]
        if sites[name][ends[0]]:
            assert sites[name][ends[0]] < visit["arrival_time"] < sites[name][ends[1]]


def test_each_site_is_flown_in_its_window_by_an_aircraft_with_its_sensor():
    said, visits = solved(f"{FOUR_SITES} --cover --time-limit 10")
    assert list(visits) == ["Roof", "Solar array", "Mudflat"]
    assert_kept(visits, "four-sites.csv", "fleet-sensors.csv", ("earliest", "latest"))
    assert "3 flights: proven fewest" in said
    assert "No vehicle carries lidar, and left out: 1 target (Wood)." in said
    assert f"05:00 to 06:30  {visits['Roof']['arrival_time']}  -1:0" in said
    assert 60 <= float(visits["Roof"]["spare_before_seconds"]) < 70
    assert {visit["wait_seconds"] for visit in visits.values()} == {"0"}


def test_sixty_sites_are_all_flown_in_their_hours_with_time_to_swap_batteries():
    _, visits = solved(SIXTY_SITES)
    assert len(visits) == 60
    assert_kept(visits, "sixty-sites.csv", "fleet-thermal.csv", ("opens", "closes"))
    days = defaultdict(list)
    for route in dtop.load("plan.json").routes:
        days[route.vehicle].append((route.launch, route.launch + route.duration))
    pauses = [b[0] - a[1] for day in days.values() for a, b in pairwise(day)]
    assert min(pauses) >= 300


def test_a_window_that_is_over_by_the_start_is_named():
    said, visits = solved(f"{FOUR_SITES} --cover --start-time 8:30am")
    assert list(visits) == ["Solar array", "Mudflat"]
    assert "No vehicle can be there in time, so left out: Roof (over by time 0)." in said


@pytest.mark.parametrize("deadline", ["14:00", "2pm", "570min"])
def test_a_deadline_by_the_clock_or_from_the_start(deadline):
    said, visits = solved(f"{FOUR_SITES} --cover --start-time 04:30 --deadline {deadline}")
    assert list(visits) == ["Roof", "Solar array"]
    assert "be back by the deadline, so left out: Mudflat (14:10 to 15:00)." in said
    assert "before the deadline, 14:00:00." in said


def test_a_long_battery_swap_costs_a_site():
    said, visits = solved(f"{FOUR_SITES} --cover --battery-swap 9h")
    assert len(visits) == 2
    assert "a quicker battery swap" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--start-time soon", "give a time such as 08:30"),
        ("--start-time 09:00 --deadline 08:00", "is before the --start-time"),
        ("--battery-swap 3min", "--battery-swap needs --cover"),
        ("--sensing-radius 50", "cannot go with --sensing-radius"),
        ("--headings continuous", "cannot go with time windows"),
    ],
)
def test_refusals(options, message):
    outcome = run(f"solve {FOUR_SITES} {options}")
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_a_public_instance_with_windows():
    said, visits = solved("tiny-toptw.txt")
    assert (said[:17], sorted(visits)) == ("Score 30: optimal", ["1", "2"])
