"""What a return to launch would meet, from each moment of a flight.

A return's clearance is its height over the highest ground in the corridor, as for a route.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from dtop.aircraft.returns import Return, return_home, set_returns
from dtop.base.arrays import Flags, Floats
from dtop.flight_profile import HIGHEST, FlightProfile
from dtop.plan.moments import Moments, Spans, moments_of
from dtop.plan.sortie import Sortie
from dtop.world.terrain.ground import Ground

LEAST_CLEARANCE = 10  # metres; an aircraft lags its heights by about that, so less meets the ground
GOOD_CLEARANCE = 30  # metres that an advised altitude gives, wherever it can
ALTITUDE_STEP = 10  # metres; advice is a multiple of this
CIRCLE = np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))


class WayHome(NamedTuple):
    """The times of a flight at which a return, as the autopilot is set, would go wrong."""

    into_zones: Spans
    into_ground: Spans
    over_unknown_ground: Spans
    # The least altitude that clears the ground on the way to the launch point, above that point.
    # It is never under the one that is set.
    clearing_altitude: float | None  # None without terrain
    beyond_any_altitude: Spans  # The ground is then met before the aircraft has climbed.


def way_home(sortie: Sortie, profile: FlightProfile) -> WayHome:
    """Return what a return would meet, with this profile's autopilot and parameters."""
    zones, ground = sortie.scene.zones, sortie.scene.ground
    if zones is None and ground is None:
        return WayHome([], [], [], None, [])
    moments, returns = moments_of(sortie), set_returns(profile, sortie.aircraft)
    into_zones, into_ground, over_unknown = np.zeros((3, len(moments.seconds)), bool)
    for each in returns if zones else ():
        lines = np.stack(np.broadcast_arrays(moments.points, each.goal), axis=1)
        into_zones |= zones is not None and zones.are_near_drawn(lines)
    if ground is None:
        return WayHome(moments.spans(into_zones), [], [], None, [])
    home = return_home(profile, sortie.aircraft)
    ways = {each: _Ways(sortie, profile, moments, ground, each) for each in {home, *returns}}
    for each in returns:
        into_ground |= ways[each].meet_the_ground(each.altitude)
        over_unknown |= ways[each].are_over_unknown_ground
    return WayHome(
        moments.spans(into_zones),
        moments.spans(into_ground),
        moments.spans(over_unknown),
        max(ways[home].clearing_altitude(), math.ceil(home.altitude)),
        moments.spans(ways[home].meet_the_ground(HIGHEST) & into_ground),
    )


class _Ways:
    """The tracks of one kind of return, from each moment, and the ground along them."""

    def __init__(
        self, sortie: Sortie, profile: FlightProfile, moments: Moments, ground: Ground, way: Return
    ) -> None:
        self._way, self._starts = way, moments.heights[:, None]
        # A flight that is planned very low must not be warned of its own track.
        self._least, self._good = np.minimum(
            (LEAST_CLEARANCE, GOOD_CLEARANCE), (profile.altitude / 2, profile.altitude)
        )
        aircraft, places = sortie.aircraft, moments.points @ (1, 1j)
        radius = aircraft.turn_radius or aircraft.model.usual_loiter_radius
        self._runs, tracks = _turns_and_lines(moments, complex(*way.goal), radius)
        highest = ground.highest_near(_as_points(tracks))
        self.are_over_unknown_ground: Flags = np.asarray(np.isinf(highest).any(axis=1))
        self._highest = np.where(np.isinf(highest), -math.inf, highest)
        self._circle_meets_ground = np.zeros(len(places), bool)
        if way.climbing_radius:
            rims = places[:, None] + way.climbing_radius * CIRCLE
            circles = ground.highest_near(_as_points(rims))
            is_near = np.isfinite(circles) & (self._starts - circles < self._least)
            self._circle_meets_ground = is_near.any(axis=1)

    def meet_the_ground(self, altitude: float) -> Flags:
        """Return from which moments a return with this altitude meets the ground."""
        way = self._way.with_altitude(altitude)
        on_the_way = (self._clearances(way) < self._least).any(axis=1)
        climbs = self._starts[:, 0] < way.level
        return np.asarray(on_the_way | (climbs & self._circle_meets_ground))

    def clearing_altitude(self) -> float:
        """Return the least altitude that gives a good clearance, once the aircraft has climbed."""
        way = self._way.with_instant_climb()
        # Where a return begins, no altitude changes its height.
        wanted = np.minimum(self._clearances(way.with_altitude(HIGHEST)), self._good)

        def is_enough(altitude: float) -> bool:
            return bool((self._clearances(way.with_altitude(altitude)) >= wanted).all())

        altitudes = range(ALTITUDE_STEP, HIGHEST + 1, ALTITUDE_STEP)
        return altitudes[bisect_left(altitudes, True, key=is_enough)]

    def _clearances(self, way: Return) -> Floats:
        return way.heights(self._starts, self._runs) - self._highest


def _turns_and_lines(moments: Moments, goal: complex, radius: float) -> tuple[Floats, np.ndarray]:
    """Return the runs and the complex places of samples from each moment to the goal.

    Each track turns the short way until it points at the goal. Within the turn it goes straight.
    """
    starts, ahead = (moments.points @ (1, 1j))[:, None], np.exp(1j * moments.courses)[:, None]
    sides = np.where(((goal - starts) / ahead).imag < 0, -1, 1)
    centres = starts + 1j * sides * radius * ahead
    tangents = np.sqrt((np.abs(goal - centres) ** 2 - radius**2).clip(0))
    courses = np.angle(goal - centres) + sides * np.arctan2(radius, tangents)
    turns = np.where(tangents > 0, sides * (courses - np.angle(ahead)) % math.tau, 0)
    turns[turns > math.tau - 1e-6] = 0  # It points at the goal already, but for rounding.
    exits = centres + (starts - centres) * np.exp(1j * sides * turns)
    arcs, lines = radius * turns, np.abs(goal - exits)
    count = math.ceil((arcs + lines).max() / moments.step) + 1
    runs = (arcs + lines) * np.linspace(0, 1, count)
    tracks = exits + (goal - exits) * (runs - arcs) / lines.clip(1e-9)
    rows, columns = np.nonzero(runs < arcs)
    turned = np.exp(1j * sides[rows, 0] * runs[rows, columns] / radius)
    tracks[rows, columns] = centres[rows, 0] + (starts - centres)[rows, 0] * turned
    return runs, tracks


def _as_points(places: np.ndarray) -> Floats:
    return np.stack([places.real, places.imag], axis=-1)
