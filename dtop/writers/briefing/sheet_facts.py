"""The facts on one flight's crew sheet, as plain text."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dtop.aircraft.aircraft import Terminal
from dtop.aircraft.returns import set_returns
from dtop.base.tolerances import UNDER_LIMIT
from dtop.base.wording import clock, counted, distance
from dtop.flight_profile import settings_of
from dtop.plan.envelope import with_heights
from dtop.plan.layers import LEAST_LIFT
from dtop.plan.plan import Plan, round_of_each, rounds_of
from dtop.plan.radio import radio_of
from dtop.plan.sortie import planned_sortie
from dtop.plan.timeline import timeline_of
from dtop.plan.way_home import way_home
from dtop.world.terrain.ground import STATION_STEP
from dtop.writers.briefing.crew import CrewSheet
from dtop.writers.mapping.photos import photo_count
from dtop.writers.mapping.surveys import Survey
from dtop.writers.missions.autopilots import AUTOPILOTS
from dtop.writers.missions.file_names import paths_for
from dtop.writers.missions.mission import Mission
from dtop.writers.names import compass
from dtop.writers.safety.battery import percent_left
from dtop.writers.safety.ceiling import greatest_height
from dtop.writers.safety.radio import hidden_words
from dtop.writers.safety.wind import manoeuvre_limit, wind_limit
from dtop.writers.summary import targets_text
from dtop.writers.times import time_text


def sheet_facts(
    result: Plan, index: int, sheet: CrewSheet, surveys: Sequence[Survey]
) -> dict[str, str]:
    """Return the facts on the route with this index, by their titles."""
    mission = sheet.mission
    problem, sortie, profile = mission.problem, mission.sortie, mission.profile
    photos = photo_count(problem, sortie, profile)
    sentences = {
        "File": _file(result, index, mission, sheet.files),
        "Launch": _launch(result, index, mission),
        "Landing": _landing(mission),
        "Track": _track(mission),
        "Battery": _battery(mission),
        "Photos": [f"{photos:,}" if photos else "None"],
        "Height": _height(mission),
        "Layer": _layer(mission),
        "Wind": _wind(mission),
        "Radio": _radio(mission),
        "Return": _return(mission),
        "Targets": [targets_text(problem, surveys, sortie.route)],
    }
    facts = {title: " ".join(parts) for title, parts in sentences.items()}
    return {title: fact for title, fact in facts.items() if fact}


def _file(result: Plan, index: int, mission: Mission, files: Sequence[Path]) -> Iterator[str]:
    what = (
        f"{counted(len(mission.items), 'item')} for {AUTOPILOTS[mission.profile.autopilot].title}"
    )
    if files:
        yield f"{' or '.join(path.name for path in files)}: {what}"
    else:
        example = paths_for(result, Path("NAME.plan"))[index]
        yield f"Not written with this page. It will be named like {example}, with {what}."


def _launch(result: Plan, index: int, mission: Mission) -> Iterator[str]:
    climb = mission.sortie.aircraft.climb
    assert climb is not None
    heading = compass(mission.problem, climb.bearing, climb.ground)
    how = "vertically, then heading" if mission.profile.vtol else "heading"
    yield f"{_place(mission, climb)}, {how} {heading}°."
    rounds, number = rounds_of(result.routes), round_of_each(result.routes)[index]
    launch = result.routes[index].launch
    if mission.sortie.scene.timetable:
        yield f"At {time_text(result.problem, launch)}."
    elif len(rounds[number]) > 1 and mission.profile.separation:
        of_round = f" of round {number + 1}" if len(rounds) > 1 else ""
        yield f"At {clock(launch)} after the first launch{of_round}."
    elif len(rounds) > 1:
        yield "Once all earlier flights are down." if number else "In the first round."


def _landing(mission: Mission) -> Iterator[str]:
    if (approach := mission.sortie.aircraft.approach) is None:
        yield "None. The mission ends in the air."
        return
    heading = compass(mission.problem, approach.bearing + math.pi, approach.ground)
    how = ", and then vertically" if mission.profile.vtol else ""
    yield f"{_place(mission, approach)}, heading {heading}°{how}."


def _place(mission: Mission, terminal: Terminal) -> str:
    lat, lon = mission.problem.to_latlon(terminal.ground)
    return f"{lat:.6f}, {lon:.6f}"


def _track(mission: Mission) -> Iterator[str]:
    sortie = mission.sortie
    points = timeline_of(sortie, STATION_STEP).points
    time = f", in {clock(sortie.seconds)}" if sortie.aircraft.speed else ""
    yield f"{distance(np.hypot(*np.diff(points, axis=0).T).sum())} over the ground{time}."


def _battery(mission: Mission) -> Iterator[str]:
    sortie, aircraft = mission.sortie, mission.sortie.aircraft
    left = aircraft.whole_budget - sortie.used
    if left < 0 and percent_left(sortie) != "0%":
        yield f"It lacks {distance(-left)} of range."
    else:
        cruise = clock(max(left, 0) / aircraft.speed) if aircraft.speed else distance(max(left, 0))
        yield f"{percent_left(sortie)} is left at the end, or {cruise} of cruise."
    if aircraft.reserve:
        yield f"The reserve is {aircraft.reserve / aircraft.whole_budget:.0%}."
    yield f"It climbs {sortie.total_climb:,.0f} m in all."


def _height(mission: Mission) -> Iterator[str]:
    sortie = mission.sortie
    over_home = sortie.heights.values.max() - sortie.home_height
    if (limit := mission.profile.max_height) is not None:
        is_nearest = mission.profile.height_rule == "nearest"
        yield f"Within {limit:,g} m {'of the nearest' if is_nearest else 'above the'} ground."
    if sortie.scene.ground:
        yield (
            f"Up to {greatest_height(sortie):,.0f} m above the ground, {over_home:,.0f} m above "
            f"the launch point and {sortie.heights.values.max():,.0f} m above sea level."
        )
    else:
        yield f"Up to {over_home:,.0f} m above the launch point."


def _layer(mission: Mission) -> Iterator[str]:
    problem, sortie = mission.problem, mission.sortie
    if mission.profile.separation and sortie.route.heights:
        lowest = planned_sortie(problem, with_heights(problem, sortie.route)).heights
        if (lift := (sortie.heights.at(lowest.distances) - lowest.values).max()) > LEAST_LIFT:
            yield f"It flies up to {lift:.0f} m higher than it would alone, for the separation."


def _wind(mission: Mission) -> Iterator[str]:
    sorties, aircraft, profile = [mission.sortie], mission.sortie.aircraft, mission.profile
    allowed = aircraft.whole_budget - aircraft.reserve
    if not aircraft.speed or mission.sortie.used > UNDER_LIMIT * allowed:
        return
    if aircraft.wind_share:
        upwind = math.atan2(-aircraft.drift[1], -aircraft.drift[0])
        origin = compass(mission.problem, upwind, (0, 0))
        yield f"Planned for {aircraft.wind_share * aircraft.speed:.3g} m/s from {origin}°."
    if aircraft.reserve:
        yield f"The reserve holds {wind_limit(sorties, profile, keeps_reserve=True)}."
    yield f"The battery lasts {wind_limit(sorties, profile, keeps_reserve=False)}."
    yield manoeuvre_limit(sorties, profile)


def _radio(mission: Mission) -> Iterator[str]:
    radio = radio_of(mission.sortie)
    yield f"Up to {distance(radio.furthest)} from the launch point."
    if radio.hidden:
        yield f"The terrain hides it {hidden_words(radio)}."
    elif mission.sortie.scene.ground:
        yield "The terrain never hides its cruise."


def _return(mission: Mission) -> Iterator[str]:
    """Yield what is known of a return. The warnings have the times and the advice."""
    sortie, profile, scene = mission.sortie, mission.profile, mission.sortie.scene
    way = way_home(sortie, profile)
    if not (returns := set_returns(profile, sortie.aircraft)):
        yield f"Along the mission, since {settings_of(profile).words('RTL_TYPE')}."
    elif way.into_zones or way.into_ground or way.over_unknown_ground:
        yield "Not always safe. See the warnings."
    elif scene.ground:
        also = ", and the zones" if mission.problem.keep_out or mission.problem.keep_in else ""
        altitude = returns[0].altitude
        how = f"With a return altitude of {altitude:.0f} m" if altitude >= 0 else "Flown level"
        yield f"{how}, it clears the ground{also}."
    elif scene.zones:
        yield "It clears the zones. The ground is not known."
