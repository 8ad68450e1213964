"""Turns a job's texts into the values that `dtop.read` takes, and has its problem assembled."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dtop.aircraft.atmosphere import true_airspeed
from dtop.base import units
from dtop.base.cameras import PhotoOverlap
from dtop.day import Day
from dtop.errors import InputError, MissingField, about, mention, notify
from dtop.flight_profile import KEYWORDS, FlightProfile, settings_of, with_autopilot_of_params
from dtop.job import values
from dtop.job.fields import Job, SolveJob
from dtop.places import ANYWHERE, LatLon
from dtop.plan.camera_settings import checked_overlap, set_by_camera
from dtop.plan.photo_rate import check_photo_rate
from dtop.plan.typical_height import at_typical_height
from dtop.problem import Problem, scene_of
from dtop.readers.assembly import FileCache, assemble
from dtop.readers.choices import Choices
from dtop.readers.fleet import SHORTEST_FLIGHT, read_fleet
from dtop.readers.frame import Frame
from dtop.readers.sheet import Sheet
from dtop.readers.surveys.settings import CONTOUR, SurveySettings
from dtop.terrain_files import TerrainFiles
from dtop.vehicle import Vehicle
from dtop.world.projection import Projection

SMALLEST_LIKELY_RESERVE = 100  # metres; a smaller bare number was probably meant as a percentage
STRAIGHT_LINES = f"With no {mention('turn_radius')}, the routes are straight lines."
# What to give, for each field that a problem can lack.
REMEDIES = {
    "start": mention("start"),
    "budget": f"{mention('budget')}, such as 6km or 25min",
    "turn_radius": f"{mention('turn_radius')}, or {mention('speed')} and {mention('bank_angle')}",
}


def reading_choices(job: SolveJob) -> Choices:
    """Return what the job says about how to read its file of targets."""
    titles: dict[str, str] = {}
    for text in job.column:
        role, equals, title = text.partition("=")
        if not equals:
            message = f"{mention('column')} is {text!r}; write ROLE=TITLE, such as lat=Y_WGS84"
            raise InputError(message, field="column")
        if titles.setdefault(role.strip().casefold(), title) != title:
            raise InputError(f"{mention('column')} gives two titles for {role}", field="column")
    choices = Choices.checked(
        job.score, titles, job.crs, job.layer, job.skip_bad_rows, job.lines, _survey_settings(job)
    )
    if job.start is None:
        return choices
    # The start helps to tell which columns hold the positions, so it is tried in both forms.
    # A fault in it is reported later, once the file has shown which form it must have.
    with suppress(InputError):
        choices = replace(choices, plain_start=Frame().place("start", job.start))
    with suppress(InputError):
        if _suits_the_globe(job.budget):
            choices = replace(choices, start=Frame(geographic=True).place("start", job.start))
    return choices


def _survey_settings(job: SolveJob) -> SurveySettings:
    """Return what the job says about how lines and areas become passes."""
    keywords = job.given("line_spacing", "cross_grid", "corridor", "line_tolerance")
    if (text := job.line_bearing) is not None:
        keywords["line_bearing"] = CONTOUR
        if text.strip().casefold() != CONTOUR:
            keywords["line_bearing"] = values.direction("line_bearing", text, geographic=True)
    gsd, overlap = gsd_and_overlap(job)
    flight = set_by_camera(job.given("camera_model", "altitude", "photo_spacing"), gsd, overlap)
    return SurveySettings(**keywords).with_camera(flight, overlap)


def gsd_and_overlap(job: Job) -> tuple[float | None, PhotoOverlap | None]:
    """Return the job's GSD in metres and its overlaps, each None if not given."""
    gsd = None if job.gsd is None else values.gsd(job.gsd)
    return gsd, checked_overlap(None if job.overlap is None else values.overlap(job.overlap))


def _suits_the_globe(budget: str | None) -> bool:
    """Return False for a budget that is a bare number, and too small to be metres of flight."""
    if budget is None:
        return True
    number, unit = values.number_and_unit("budget", budget)
    return bool(unit) or number >= SHORTEST_FLIGHT


def build_problem(job: SolveJob, sheet: Sheet, files: FileCache) -> tuple[Problem, Sheet]:
    """Return the job's problem, and the sheet of its targets as `assemble` leaves it."""
    for first, second in (("turn_radius", "bank_angle"), ("vehicles", "fleet")):
        if getattr(job, first) is not None and getattr(job, second) is not None:
            raise InputError(f"give {mention(first)} or {mention(second)}, not both", field=first)
    keywords = job.given("vehicles", "reserve", "speed", "turn_radius", "keep_out", "keep_in")
    keywords |= job.given("clearance", "sensing_radius", "service_times")
    keywords |= _start_and_end(job, sheet.frame) | _times(job)
    flight = flight_profile(job, sheet.frame)
    if job.speed is None and flight and (cruise := _cruise_speed(flight)):
        keywords["speed"] = cruise
    speed = keywords.get("speed")
    if job.fleet is None:
        keywords |= _budget_and_radius(job, Vehicle(), speed)
    else:
        keywords["vehicles"] = [
            replace(vehicle, **_budget_and_radius(job, vehicle, vehicle.speed or speed))
            for vehicle in files.read("fleet", read_fleet, job.fleet, speed, sheet.frame)
        ]
    if job.wind is not None:
        keywords["wind"] = values.wind(job.wind)
    keywords |= {"flight": flight, "terrain": _terrain(job)}
    try:
        problem, sheet = assemble(sheet, keywords, files, job.required)
    except MissingField as error:
        raise InputError(f"{error}: give {REMEDIES[str(error.field)]}", field=error.field) from None
    if job.gsd is not None and job.terrain and job.altitude is None:
        problem = at_typical_height(problem)
    check_photo_rate(problem)
    return problem, sheet


def _times(job: SolveJob) -> dict[str, Any]:
    """Return those of `Problem`'s day and deadline that are given."""
    keywords: dict[str, Any] = {}
    if job.deadline is not None:
        keywords["deadline"] = values.deadline(job.deadline)
    if job.battery_swap is not None and not job.cover:
        message = f"{mention('battery_swap')} needs {mention('cover')}, in which aircraft fly again"
        raise InputError(message, field="battery_swap")
    if job.given("start_time", "battery_swap"):
        start = None if job.start_time is None else values.start_time(job.start_time)
        keywords["day"] = Day(start, **job.given("battery_swap"))
    return keywords


def _cruise_speed(flight: FlightProfile) -> float | None:
    """Return the true airspeed of the cruise in the aircraft's own parameters, if any."""
    settings = settings_of(flight)
    if not settings.is_given(name := settings.firmware.roles.cruise_speed):
        return None
    return true_airspeed(settings[name], flight.home_altitude + flight.altitude)


def _start_and_end(job: SolveJob, frame: Frame) -> dict[str, Any]:
    """Return those of `Problem`'s start, end, start_heading and end_heading that are given."""
    keywords: dict[str, Any] = {}
    for name, place_text, heading_text in (
        ("start", job.start, job.start_heading),
        ("end", job.end, job.end_heading),
    ):
        if place_text is not None:
            is_anywhere = name == "end" and place_text.casefold() == ANYWHERE.value
            with about(name):
                keywords[name] = ANYWHERE if is_anywhere else frame.place(name, place_text)
        if heading_text is not None:
            heading = values.direction(f"{name}_heading", heading_text, geographic=frame.geographic)
            start, place = keywords.get("start"), keywords.get(name)
            if isinstance(start, LatLon) and isinstance(place, LatLon) and place != start:
                # The plane's +y is true north only at the start.
                heading = Projection(start).heading(90 - math.degrees(heading), place)
            keywords[f"{name}_heading"] = heading
    return keywords


def _budget_and_radius(job: SolveJob, vehicle: Vehicle, speed: float | None) -> dict[str, Any]:
    """Return the budget and the turn radius that the job gives a vehicle which lacks them.

    A budget that is a time, and a bank angle, become lengths at this vehicle's `speed`.
    """
    keywords = {}
    if job.budget is not None and vehicle.budget is None:
        number, unit = values.number_and_unit("budget", job.budget)
        keywords["budget"] = units.budget("budget", number, unit, speed)
    if job.bank_angle is not None and vehicle.turn_radius is None:
        angle = values.measured("bank_angle", job.bank_angle, units.DEGREES)
        keywords["turn_radius"] = units.turn_radius("bank_angle", speed, angle)
    return keywords


def flight_keywords(job: Job, frame: Frame) -> dict[str, Any]:
    """Return the keywords of `FlightProfile` that the job gives."""
    keywords = with_autopilot_of_params(job.given(*KEYWORDS))
    if (text := job.landing_heading) is not None:
        keywords["landing_heading"] = values.direction("landing_heading", text, geographic=True)
    if job.landing_point is not None:
        with about("landing_point"):
            keywords["landing_point"] = frame.place("landing_point", job.landing_point)
    if job.separation is not None:
        keywords["separation"] = values.separation(job.separation)
    return keywords


def flight_profile(job: SolveJob, frame: Frame) -> FlightProfile | None:
    """Return how the job's routes are flown, or None if it says nothing of that."""
    gsd, overlap = gsd_and_overlap(job)
    keywords = set_by_camera(flight_keywords(job, frame), gsd, overlap)
    if (keywords or job.terrain) and "altitude" not in keywords:
        option = mention("params" if job.params else next(iter(keywords), "terrain"))
        message = f"{option} is for a whole flight, which needs {mention('altitude')}"
        raise InputError(message, field="altitude")
    return FlightProfile(**keywords) if keywords else None


def _terrain(job: SolveJob) -> TerrainFiles | None:
    """Return the job's terrain files, or None. Refuse a terrain's option without them."""
    if job.terrain:
        water_level = job.given("water_level")
        return TerrainFiles(job.terrain, unit=job.terrain_unit, crs=job.crs, **water_level)
    for name in ("terrain_unit", "water_level"):
        if getattr(job, name) is not None:
            raise InputError(f"{mention(name)} needs {mention('terrain')}", field=name)
    return None


def notify_of_likely_slips(job: SolveJob, problem: Problem, sheet: Sheet) -> None:
    """Give a notice for a turn radius that may be forgotten, and for each unit that may be."""
    # Only a benchmark instance has no account, and gives a turn radius of 0 unasked.
    is_straight_by_default = not sheet.account and problem.distances is None
    if is_straight_by_default and not job.given("turn_radius", "bank_angle", "fleet"):
        notify(STRAIGHT_LINES, "turn_radius")
    scene, reserve = scene_of(problem), job.reserve or ""
    if scene.projection is None:
        return  # A plane has no metres.
    is_bare_length = isinstance(problem.reserve, float) and not units.split_unit(reserve)[1]
    if is_bare_length and float(reserve) < SMALLEST_LIKELY_RESERVE:
        advice = f"For a share write {reserve}%."
        notify(f"{mention('reserve')} {reserve} is in metres. {advice}", "reserve")
    if job.budget and not scene.in_range.any():
        number, unit = values.number_and_unit("budget", job.budget)
        if unit in ("", "m") and number < SHORTEST_FLIGHT:
            advice = f"For minutes write {number:g}min, and for kilometres {number:g}km."
            notify(f"{mention('budget')} {job.budget} is {number:g} metres. {advice}", "budget")
