"""The climb and the approach: straight stretches between the ground and the route.

Saved plans are verified against these rules, so a change needs a new version of the flight model.

A terminal is either of the two, and its joint is where it meets the route. A run is a distance over
the ground. A direction is open if the user did not fix it. A terminal is easy if hills raise it by
at most `EASY_RAISE`, and it has ample clearance.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft, Stage, Terminal
from dtop.aircraft.flight_model import Straight
from dtop.aircraft.loiters import least_lap
from dtop.aircraft.terminal_ground import raise_over_ground, terrain_fault, tightest_spot
from dtop.base.arrays import Floats
from dtop.base.wording import distance
from dtop.errors import InputError
from dtop.flight_profile import FlightProfile, ceiling_of, lands, low_altitude
from dtop.places import Point
from dtop.world.projection import Projection
from dtop.world.terrain.ground import Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones

EASY_RAISE = 40  # metres by which hills may raise a terminal before other directions are preferred
FAN_LINES = 32  # lines that stand for the ways of a climb in a crosswind; more are slower
TURNING_STEP = math.radians(10)  # between the directions that are tried, where dtop chooses


class Site(NamedTuple):
    """All that a climb or an approach depends on, beside the aircraft."""

    profile: FlightProfile
    projection: Projection
    zones: "Zones | None"
    ground: Ground | None

    def height_at(self, point: Point) -> float:
        """Return the height above sea level of a launch or landing point."""
        return self.ground.site_height(point) if self.ground else self.profile.home_altitude


def with_terminals(aircraft: Aircraft, site: Site, first: Floats, last: Floats) -> Aircraft:
    """Return the aircraft with its climb, approach, slopes, lead-in and least loiter.

    It then starts where its climb ends, ends where its approach begins, and has the budget that
    those leave. An open direction is the first that is clear of the zones and the ground. With no
    runway or wind to go by, the first tried lead from the start towards the point `first`, and from
    the point `last` to the landing. If none is clear, `climb_fault` or `approach_fault` says why.
    """
    profile = site.profile
    if profile.vtol and aircraft.speed is None:
        raise InputError("vtol needs a speed, to count the hovering against the budget")
    model, speed = aircraft.model, aircraft.cruise_speed
    aircraft = replace(aircraft, slopes=model.slopes(profile, speed), lead_in=model.lead_in(speed))
    aircraft = replace(aircraft, least_loiter=least_lap(aircraft), climb_cost=profile.climb_cost)
    landing_course = None
    if lands(profile):
        x, y = touchdown = _touchdown(aircraft, profile, site.projection)
        landing_course = _landing_course(profile, site.projection, touchdown)
        courses = _courses_to_try(aircraft, landing_course, touchdown - last)
        make = partial(_approach, aircraft, profile, touchdown, site.height_at((x, y)))
        approach = _choose_terminal(aircraft, site, make, courses, is_climb=False)
        aircraft = replace(aircraft, end=approach.joint, end_heading=approach.heading)
        aircraft = replace(aircraft, approach=approach, budget=aircraft.budget - approach.cost)
    towards_first = first - aircraft.start
    courses = _courses_to_try(aircraft, aircraft.start_heading, towards_first, landing_course)
    make = partial(_climb, aircraft, profile, site.height_at(aircraft.start))
    climb = _choose_terminal(aircraft, site, make, courses, is_climb=True)
    aircraft = replace(aircraft, start=climb.joint, start_heading=climb.heading)
    return replace(aircraft, climb=climb, budget=aircraft.budget - climb.cost)


def climb_fault(aircraft: Aircraft, site: Site) -> str:
    """Return a message on why the climb cannot be flown, or "" if it can or there is none."""
    if aircraft.climb is None or not (fault := _fault(aircraft.climb, site)):
        return ""
    return (
        f"the climb, {_run_text(aircraft.climb)} straight ahead, {fault}. "
        "Choose another start_heading, a steeper climb_angle or a lower altitude"
    )


def approach_fault(aircraft: Aircraft, site: Site) -> str:
    """Return a message on why the approach cannot be flown, or "" if it can or there is none."""
    if aircraft.approach is None or not (fault := _fault(aircraft.approach, site)):
        return ""
    return (
        f"the final approach, {_run_text(aircraft.approach)} long, {fault}. "
        "Choose another landing_heading, or a lower approach_altitude"
    )


def _run_text(terminal: Terminal) -> str:
    return distance(math.dist(terminal.ground, terminal.joint))


def _fault(terminal: Terminal, site: Site) -> str:
    """Return why a terminal cannot be flown, as words to follow its name, or ""."""
    if terminal.top > ceiling_of(site.profile):
        return f"reaches {terminal.top:,.0f} m above sea level, which is over the max_altitude"
    if site.ground and (fault := terrain_fault(terminal, site.ground)):
        return fault
    return "" if _is_clear(terminal, site.zones) else "cannot be flown clear of the zones"


def _is_clear(terminal: Terminal, zones: "Zones | None") -> bool:
    """Return whether a terminal keeps clear of the zones, however far a crosswind blows it."""
    if zones is None:
        return True
    ends = np.array([terminal.ground, terminal.joint])
    # Each line of the fan bends at a point between the middle and the furthest drift.
    middles = np.linspace(ends.mean(axis=0), terminal.blown or ends.mean(axis=0), FAN_LINES)
    lines = np.stack(np.broadcast_arrays(ends[0], middles, ends[1]), axis=1)
    return not zones.comes_within(lines, zones.distance).any()


def _climb(
    aircraft: Aircraft, profile: FlightProfile, base: float, course: float, lift: float
) -> Terminal:
    """Return the climb on this course over the ground, up to `lift` metres above the altitude.

    `base` is the launch point's height above sea level.
    """
    model, speed = aircraft.model, aircraft.cruise_speed
    hovered = low_altitude(profile) if profile.vtol else 0
    rise = profile.altitude + lift - hovered
    climbing_run = rise / _slope(model.climb_angle(profile, speed))
    settling_run = model.transition_run if profile.vtol else model.levelling_run
    run = _tailwind_stretch(aircraft, course) * (climbing_run + settling_run)
    home, ahead = complex(*aircraft.start), cmath.rect(1, course)
    ends = aircraft.start, _as_point(home + run * ahead)
    length = float(aircraft.straight(*ends))
    blown, stages = None, [Stage(0, base, 0)]
    if profile.vtol:
        seconds = hovered / model.hover_climb + model.transition_delay + length / speed
        stages.append(Stage(0, base + hovered, hovered / model.hover_climb))
    else:
        headwind = speed * (1 - run / length)
        *earlier, (_, seconds) = model.climb_times(Straight(run, speed, headwind, base), rise)
        stages += [Stage(part, base + rise * part / run, time) for part, time in earlier]
        crosswind = (complex(*aircraft.drift) / ahead).imag * speed
        aside = model.climb_drift(crosswind, seconds) * climbing_run / run
        blown = _as_point(home + ahead * complex(climbing_run, aside))
    stages.append(Stage(run, base + profile.altitude + lift, seconds))
    cost, nose = max(math.hypot(length, rise), speed * seconds), aircraft.nose(np.array(course))
    cost += profile.climb_cost * (profile.altitude + lift)
    cost += _hover_charge(profile, speed * seconds - length)
    return Terminal(*ends, float(nose), length, cost, tuple(stages), blown)


def _approach(
    aircraft: Aircraft,
    profile: FlightProfile,
    touchdown: Floats,
    base: float,
    course: float,
    lift: float,
) -> Terminal:
    """Return the approach on this course over the ground, from `lift` metres above the altitude.

    It descends to the approach altitude, and from there flies the final approach. `base` is the
    touchdown's height above sea level.
    """
    model, speed = aircraft.model, aircraft.cruise_speed
    low, angle = low_altitude(profile), model.approach_angle(profile, speed)
    drop = profile.altitude + lift - low
    descent_run = _tailwind_stretch(aircraft, course) * drop / _slope(angle)
    descent_run += model.descent_lead if drop else 0
    glide_run, ground = model.final_run(profile, speed), complex(*touchdown)
    run = descent_run + glide_run
    ends = _as_point(ground), _as_point(ground - cmath.rect(run, course))
    length, stages = float(aircraft.straight(*ends[::-1])), [Stage(0, base, 0)]
    slant = lift * _slope(angle / 2)  # what the slope adds to the length, in losing the lift
    descent_seconds = (length * descent_run / run + slant) / speed
    if profile.vtol:
        sinking_seconds = min(low + model.descent_lag, profile.altitude + lift) / model.hover_sink
        seconds = (length + slant) / speed + model.braking_delay + sinking_seconds
        stages.append(Stage(0, base + low, sinking_seconds))
    else:
        glide = Straight(glide_run, speed, speed * (1 - run / length), base)
        seconds = descent_seconds + model.glide_seconds(glide)
    if descent_run:
        stages.append(Stage(glide_run, base + low, seconds - descent_seconds))
    stages.append(Stage(run, base + profile.altitude + lift, seconds))
    steps = np.diff(stages, axis=0)[:, :2] * (length / run, 1)
    sloping_length = float(np.hypot(*steps[steps[:, 0] > 0].T).sum())
    cost, nose = max(sloping_length, speed * seconds), aircraft.nose(np.array(course))
    cost += _hover_charge(profile, speed * seconds - length - slant)
    return Terminal(*ends, float(nose), length, cost, tuple(stages))


def _hover_charge(profile: FlightProfile, hovering: float) -> float:
    """Return the length that hovering takes besides its time, which is given as a length too.

    All the time that is not spent flying ahead counts, since the rotors run in a transition too.
    """
    return (profile.hover_cost - 1) * hovering if profile.vtol else 0


def _tailwind_stretch(aircraft: Aircraft, course: float) -> float:
    """Return the factor by which a tailwind lengthens a slope's run. A headwind gives 1."""
    return max(1 / float(aircraft.straight((0, 0), (math.cos(course), math.sin(course)))), 1)


def _touchdown(aircraft: Aircraft, profile: FlightProfile, projection: Projection) -> Floats:
    """Return the landing point in the plane, which by default is the route's end."""
    if profile.landing_point is not None:
        return projection.to_plane(profile.landing_point)
    if aircraft.end is None:
        raise InputError(
            "landing_point is missing: a route that ends anywhere has no place to land"
        )
    return np.array(aircraft.end)


def _landing_course(profile: FlightProfile, projection: Projection, point: Floats) -> float | None:
    """Return the landing heading as an angle in the plane at this point, or None if it is open."""
    if profile.landing_heading is None:
        return None
    compass = 90 - math.degrees(profile.landing_heading)
    return projection.heading(compass, projection.to_latlon(point))


def _courses_to_try(
    aircraft: Aircraft, fixed: float | None, toward: Floats | Point, runway: float | None = None
) -> list[float]:
    """Return the `fixed` course alone, or else courses all round, nearest to the best first.

    The best is along the `runway`, or else into the wind, or else along the vector `toward`.
    """
    if fixed is not None:
        return [fixed]
    east, north = np.negative(aircraft.drift) if aircraft.wind_share else toward
    best = math.radians(round(math.degrees(math.atan2(north, east)))) if runway is None else runway
    half_turn = round(math.pi / TURNING_STEP)
    steps = sorted(range(1 - half_turn, half_turn + 1), key=abs)
    return [(best + step * TURNING_STEP) % math.tau for step in steps]


def _choose_terminal(
    aircraft: Aircraft,
    site: Site,
    make: Callable[[float, float], Terminal],
    courses: list[float],
    *,
    is_climb: bool,
) -> Terminal:
    """Return the terminal on the first course that has no fault and is easy among the hills.

    Failing that, return the lowest with no fault, or else the one on the first course. `make` gives
    a terminal for a course and a lift.
    """
    tried: list[Terminal] = []
    for course in courses:
        terminal, is_easy = make(course, 0), True
        if ground := site.ground:
            easy_top = terminal.top + EASY_RAISE
            terminal = raise_over_ground(partial(make, course), aircraft, ground, is_climb=is_climb)
            is_easy = terminal.top <= easy_top and tightest_spot(terminal, ground).is_ample
        if is_easy and not _fault(terminal, site):
            return terminal
        tried.append(terminal)
    clear = (terminal for terminal in tried if not _fault(terminal, site))
    return min(clear, key=lambda terminal: terminal.top, default=tried[0])


def _as_point(place: complex) -> Point:
    return place.real, place.imag


def _slope(degrees: float) -> float:
    return math.tan(math.radians(degrees))
