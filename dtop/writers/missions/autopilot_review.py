"""Where a mission asks for more than its autopilot does, and which parameter would mend that."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dtop.aircraft.autopilots import flown_model
from dtop.aircraft.limits import Breach, breaches, rate_breaches
from dtop.aircraft.loiters import Loiter
from dtop.aircraft.px4 import PX4Model
from dtop.base.wording import counted, distance
from dtop.errors import InputError, mention
from dtop.firmware.parameters import FIRMWARES
from dtop.flight_profile import FIRST_MODEL, FlightProfile, model_version, settings_of
from dtop.problem import Problem
from dtop.writers.missions.items import Command
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.mission import Mission
from dtop.writers.missions.plane import as_rows
from dtop.writers.missions.px4_heights import followed_heights
from dtop.writers.missions.refitting import is_as_planned
from dtop.writers.missions.waypoints import Waypoint
from dtop.writers.names import named

NOTABLE_DIP = 5  # metres under the altitude, over which a rehearsed flight is warned of
HEIGHT_NOISE = 1.5  # metres that gusts and turns add to the errors of a rehearsed flight
ROUNDED_HEIGHT = 5  # metres, to a multiple of which an advised tolerance is rounded up


def refuse_certain_breaches(mission: Mission) -> None:
    """Raise `InputError` if parameters that the plan did not know forbid the mission."""
    planned = mission.problem.flight
    if planned is None or planned.params != mission.profile.params:
        for breach in _breaches(mission):
            if breach.is_certain:
                raise InputError(breach.words, field="params")


def model_warnings(problem: Problem, profile: FlightProfile) -> Iterator[str]:
    """Yield a warning if the missions keep the climb, heights and approach of another model."""
    if (planned := problem.flight) is None or not is_as_planned(problem, profile):
        return
    title = FIRMWARES[profile.autopilot].title
    made_for = "ardupilot" if model_version(planned) == FIRST_MODEL else planned.autopilot
    if made_for != profile.autopilot:
        yield (
            f"The plan has {FIRMWARES[made_for].title}'s climbs, turns and landing, so its times, "
            f"its budgets and any separation may not hold for {title}. Solve again with "
            f"{mention('autopilot')} {profile.autopilot}."
        )
    elif planned.params != profile.params:
        yield (
            "The plan was made for other parameters, so its times, its budgets and any separation "
            f"may not hold. Give {mention('params')} to solve."
        )


def autopilot_warnings(mission: Mission) -> Iterator[str]:
    """Yield the warnings about what one mission asks of its autopilot."""
    yield from (f"{breach.words}." for breach in _breaches(mission))
    if isinstance(model := flown_model(mission.profile), PX4Model):
        yield from _px4_height_warnings(mission, model)
        yield from _loiter_centre_warnings(mission)
        yield from _overrun_warnings(mission, model)
    else:
        yield from _step_warnings(mission)
        yield from _low_item_warnings(mission)


def loiters_round_zones(mission: Mission) -> list[Loiter]:
    """Return the loiters that have a zone between their target and their centre."""
    zones = mission.sortie.scene.zones
    return [
        step
        for target, step in pairwise(mission.steps)
        if zones and isinstance(target, Waypoint) and isinstance(step, Loiter)
        if not zones.gap(as_rows([target.point, complex(*step.centre)]))
    ]


def _breaches(mission: Mission) -> Iterator[Breach]:
    """Yield the speeds, banks and rates that the autopilot will not fly."""
    aircraft, heights = mission.sortie.aircraft, mission.sortie.heights
    above_sea = heights.values - mission.sortie.home_height + mission.home[2]
    yield from breaches(aircraft, mission.profile, above_sea.min(), above_sea.max())
    rises, runs = np.diff(heights.values), np.diff(heights.distances)
    if (approach := aircraft.approach) and (descent := approach.descent):
        rises, runs = np.append(rises, -descent[0]), np.append(runs, descent[1])
    rates = aircraft.cruise_speed * rises / np.hypot(rises, runs).clip(1e-3)
    up, down = rates.max(initial=0), -rates.min(initial=0)
    yield from rate_breaches(settings_of(mission.profile), up, down)


def _px4_height_warnings(mission: Mission, model: PX4Model) -> Iterator[str]:
    """Yield warnings if PX4 would circle for a height, or fly well under its altitude."""
    sortie, settings = mission.sortie, model.settings
    if mission.findings is None or not np.ptp(sortie.heights.values):
        return
    flights = [
        followed_heights(sortie, mission.steps, model, switches_early=e) for e in (True, False)
    ]
    gentler = f"a lower {mention('climb_rate')} and {mention('descent_angle')}"
    shortfall = max(flight.shortfall for flight in flights) + HEIGHT_NOISE
    if shortfall > settings["NAV_FW_ALT_RAD"]:
        enough = ROUNDED_HEIGHT * (math.ceil(shortfall / ROUNDED_HEIGHT) + 1)
        yield (
            f"PX4 may be {shortfall:.0f} m off a waypoint's height, and "
            f"{settings.words('NAV_FW_ALT_RAD')}, so it would leave its track and circle there. "
            f"Set that to {enough}, or plan with {gentler}."
        )
    if ground := sortie.scene.ground:
        least = min(
            (flight.heights - ground.under(sortie.track.at(flight.distances)[:, :2])).min()
            for flight in flights
        )
        if least < mission.profile.altitude - NOTABLE_DIP:
            yield (
                f"PX4 follows its heights late, and may fly only {distance(round(least))} above "
                f"the ground. Plan with {gentler}."
            )


def _loiter_centre_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the fence may cover a loiter's centre, which PX4 checks."""
    sortie = mission.sortie
    centres = [loiter.centre.tolist() for loiter in loiters_round_zones(mission)]
    visits = [
        visit for visit, loiter in sortie.loiters.items() if loiter.centre.tolist() in centres
    ]
    if visits:
        names = named(mission.problem, [sortie.route.targets[visit] for visit in visits])
        yield (
            f"the loiter at {names} goes round a zone, and PX4 does not arm if its centre is "
            "within the fence. Solve again for PX4, with these mission options."
        )


def _overrun_warnings(mission: Mission, model: PX4Model) -> Iterator[str]:
    """Yield a warning if a zone lies where PX4 touches down, which is past the landing point."""
    approach, zones = mission.sortie.aircraft.approach, mission.sortie.scene.zones
    if approach is None or zones is None or mission.profile.vtol:
        return
    overrun, point = model.longest_overrun, complex(*approach.ground)
    if not zones.gap(as_rows([point, point - overrun * np.exp(1j * approach.bearing)])):
        yield (
            f"PX4 may touch down {distance(overrun)} past the landing point, and a zone is "
            f"nearer than that. Choose another {mention('landing_point')}."
        )


def _step_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if ArduPlane would take a leg's change of height too early."""
    if not (mission.problem.terrain or mission.profile.separation):
        return
    check = LegCheck(mission.sortie, mission.profile)
    ends = [s for s in mission.steps if isinstance(s, Waypoint) and not s.is_way_out]
    legs = ((a.distance, b.distance, abs(b.point - a.point)) for a, b in pairwise(ends))
    if count := sum(check.is_bad_step(*leg) for leg in legs):
        settings = settings_of(mission.profile)
        yield (
            f"{settings.words('ALT_SLOPE_MIN')}, so ArduPlane takes a smaller change of height at "
            f"once. On {counted(count, 'leg')} it would then be under its altitude, or out of its "
            "layer. Set that to 1 (before 4.7 it is GLIDE_SLOPE_MIN)."
        )


def _low_item_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if Mission Planner would refuse an item for being under home."""
    exempt = Command.TAKEOFF, Command.LAND
    lowest = min(i.position[2] for i in mission.items if i.position and i.command not in exempt)
    if lowest < 0:
        yield (
            f"it goes {distance(round(-lowest, 1))} under the launch point, and Mission Planner "
            f'uploads no item under its "Alt Warn". Set that to {math.floor(lowest)} or less.'
        )
