"""From a problem as it was stated to its scene. Arguments that contradict are refused here."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from dtop.aircraft import terminals
from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.autopilots import FIRST, model_for
from dtop.aircraft.limits import refuse_breaches
from dtop.aircraft.reserves import kept_back
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.base.wording import first_of, printable
from dtop.errors import InputError, MissingField, PlaceInZone, about, invalid, mention
from dtop.flight_profile import FlightProfile, lands
from dtop.places import ANYWHERE, LatLon, Point
from dtop.scene import launch
from dtop.scene.demands import demands_of
from dtop.scene.distances import Distances
from dtop.scene.scene import Scene
from dtop.scene.statement import Statement
from dtop.scene.targets import targets_in_plane
from dtop.scene.terrain_window import terrain_for
from dtop.scene.timetable import TIMED_FIELDS, timetable_of
from dtop.vehicle import Vehicle
from dtop.world.projection import Projection
from dtop.world.terrain.ground import NARROWEST_BAND, Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones

MOST_SEPARATED = 60  # aircraft; the time to keep them apart grows with the square


def build_scene(problem: Statement, terrain: object, *, is_as_released: bool = False) -> Scene:
    """Return the problem in a plane, with its aircraft, zones and ground.

    `terrain` is as `Problem` was given it. With `is_as_released`, the directions of launches and
    landings are chosen as older saved plans need them; see `dtop.scene.released`.
    """
    projection = Projection(problem.start) if isinstance(problem.start, LatLon) else None
    # The vehicles are keyed by the prefix of their errors. Identical ones share a single entry.
    if isinstance(problem.vehicles, int):
        count, vehicles = problem.vehicles, {"": Vehicle()}
    else:
        count = len(problem.vehicles)
        vehicles = {f"vehicles[{i}]: ": vehicle for i, vehicle in enumerate(problem.vehicles)}
    fleet, demands = {}, demands_of(problem)
    for prefix, vehicle in vehicles.items():
        with _errors_prefixed(prefix):
            aircraft = _build_aircraft(problem, vehicle, projection)
        fleet[prefix] = replace(aircraft, sensors=demands.useful_sensors(vehicle))
    shapes = targets_in_plane(problem, projection, tuple(fleet.values()))
    # A leg may miss by a snap along its track and another across it.
    snaps = 2 * (len(problem.targets) + int(shapes.inner_poses.sum()) + 1)
    fleet = {prefix: replace(aircraft, snaps=snaps) for prefix, aircraft in fleet.items()}
    bare, ground = tuple(fleet.values()), None  # These have no climbs or approaches yet.
    if problem.flight:
        _check_flight(problem, problem.flight, bare, count)
    if terrain is not None:
        if problem.flight is None or projection is None:
            raise invalid("terrain", "needs a flight with an altitude, to keep above the ground")
        _check_band_is_wide_enough(problem.flight)
        with about("terrain"):
            grid = terrain_for(terrain, problem, bare, projection, shapes)
        corridor = max(aircraft.corridor for aircraft in bare)
        wind_share = max(aircraft.wind_share for aircraft in bare)
        ground = Ground(grid, problem.flight, corridor, wind_share)
    zones = None
    if problem.keep_out or problem.keep_in or _has_high_ground(ground):
        zones = _build_zones(problem, fleet, projection, shapes.outline, ground)
    seconds = np.zeros(len(shapes.ends)) if problem.service_times is None else problem.service_times
    table = _checked_distances(problem, fleet)
    if problem.flight:
        assert projection is not None
        site = terminals.Site(problem.flight, projection, zones, ground)
        add_terminals = launch.with_climb_and_approach
        if is_as_released:
            add_terminals = launch.with_released_directions
        for prefix, aircraft in fleet.items():
            with _errors_prefixed(prefix), about("flight"):
                if not aircraft.turn_radius:
                    message = "a flight with an altitude needs a turn_radius above 0"
                    raise InputError(message, field="turn_radius")
                fleet[prefix] = add_terminals(aircraft, site, shapes.centres)
                if problem.flight.params:
                    refuse_breaches(fleet[prefix], problem.flight)
    whole = tuple(fleet.values())
    parts = projection, shapes, seconds, whole, count, zones, table, bare, ground
    scene = Scene(*parts, timetable_of(problem), demands, is_as_released)
    _check_times_and_groups(scene)
    # Saved ground was checked when it was read, and a saved plan must always open.
    if ground and not (is_as_released or isinstance(terrain, Mapping)):
        _check_ground_is_known(problem, scene, ground)
    return scene


@contextmanager
def _errors_prefixed(prefix: str) -> Iterator[None]:
    """Put the prefix before the message of an `InputError`, which keeps its type and field."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{prefix}{error}", field=error.field) from None


def _check_flight(
    problem: Statement, profile: FlightProfile, fleet: Sequence[Aircraft], vehicles: int
) -> None:
    """Refuse what cannot go with a flight profile. `vehicles` is how many there are."""
    if not isinstance(problem.start, LatLon):
        raise InputError(
            "a flight with an altitude needs targets in latitude and longitude. "
            "If their x and y are on a map's grid, give its crs",
            field="altitude",
        )
    if problem.distances is not None:
        raise invalid("flight", "cannot go with distances, which already say what legs cost")
    if lands(profile) and problem.end_heading is not None:
        raise invalid("end_heading", "cannot go with a landing, whose landing_heading says as much")
    if profile.separation and not all(aircraft.speed for aircraft in fleet):
        raise invalid("separation", "needs a speed, to know where each aircraft is when")
    if profile.separation and min(vehicles, len(problem.targets)) > MOST_SEPARATED:
        raise invalid("separation", f"is for at most {MOST_SEPARATED} aircraft, not {vehicles:,}")


def _check_times_and_groups(scene: Scene) -> None:
    """Refuse the options whose searches cannot keep to times or to groups."""
    if not (scene.is_timed or scene.has_groups):
        return
    field = "groups"
    if scene.timetable and scene.is_timed:
        field = "time_windows" if scene.timetable.have_windows.any() else "deadline"
    if scene.shapes.are_discs.any():
        reason = "a flight takes in each disc that it passes, whenever that is and whatever it has"
        raise invalid(field, f"cannot go with {mention('sensing_radius')}: {reason}")
    if scene.has_band:
        reason = "the ways within a band are found for one fixed stay at each target of its own"
        raise invalid(field, f"cannot go with {mention('max_height')} over terrain: {reason}")


def _check_band_is_wide_enough(profile: FlightProfile) -> None:
    if profile.max_height is not None and profile.max_height < profile.altitude + NARROWEST_BAND:
        raise invalid(
            "max_height",
            f"of {profile.max_height:g} m must be {NARROWEST_BAND} m or more over the altitude, "
            f"{profile.altitude:g} m, which over terrain is the least height. Hills need 50 m",
        )


def _has_high_ground(ground: Ground | None) -> bool:
    """Return whether any ground is too high to be cleared under the ceiling."""
    return ground is not None and ground.ceiling < math.inf and bool(ground.too_high().any())


@about("terrain")
def _check_ground_is_known(problem: Statement, scene: Scene, ground: Ground) -> None:
    """Refuse terrain with no heights round a target that is in range, and scored or required."""
    wanted = problem.scores > 0
    wanted[list(problem.required)] = True
    (targets,) = np.nonzero(wanted & scene.open_to_visit)
    places = np.vstack([scene.points[targets], *scene.shapes.ends[targets].swapaxes(0, 1)])
    # Each target has three places here: its centre and its two ends.
    is_unknown = np.isinf(ground.least_heights(places))
    if len(unknown := targets[is_unknown.reshape(3, -1).any(axis=0)]):
        names = problem.names or [""] * len(wanted)
        listed = first_of(unknown.tolist(), 5, lambda i: printable(names[i] or str(i)))
        raise InputError(
            f"{ground.unknown_near(places[is_unknown])}. The ground is needed for "
            f"{ground.corridor:.0f} m round each target in range, and is unknown at {listed}"
        )


def _checked_distances(problem: Statement, fleet: dict[str, Aircraft]) -> Distances | None:
    """Return any table of leg lengths, and refuse all that would need geometry beside it.

    `fleet` is keyed by the prefix of each vehicle's errors.
    """
    matrix, count = problem.distances, len(problem.targets)
    if matrix is None:
        return None
    if len(matrix) != count + 2:
        needed = f"the start, {count} targets and the end need {count + 2}"
        raise invalid("distances", f"has {len(matrix)} rows, but {needed}")
    for name, is_given in (
        ("wind", any(problem.wind or ())),
        ("keep_out", problem.keep_out),
        ("keep_in", problem.keep_in),
        ("a line", isinstance(problem.targets, tuple)),
        ("sensing_radius", problem.sensing_radius is not None and problem.sensing_radius.any()),
    ):
        if is_given:
            raise invalid(name, "cannot go with distances, which already say what legs cost")
    for prefix, aircraft in fleet.items():
        if aircraft.turn_radius:
            with _errors_prefixed(prefix):
                raise invalid("turn_radius", "must be 0, since distances know no headings")
    starts = {aircraft.start for aircraft in fleet.values()}
    if len(starts) > 1 or len({aircraft.end for aircraft in fleet.values()} - {None}) > 1:
        raise invalid("distances", "have one start and one end, so the vehicles must share them")
    return Distances(matrix)


def _build_zones(
    problem: Statement,
    fleet: dict[str, Aircraft],
    projection: Projection | None,
    outline: Floats,
    ground: Ground | None,
) -> "Zones":
    """Return what is closed to flight: keep-out zones, all outside keep-in areas, high ground.

    A start or an end in one is refused. `outline` has points whose hull holds every target, and
    `fleet` is keyed by the prefix of each vehicle's errors.
    """
    from dtop.world.terrain.high_ground import high_ground
    from dtop.world.zones import KeepIn, Zones

    radius = min(aircraft.turn_radius for aircraft in fleet.values())
    start = next(iter(fleet.values())).start
    ends = [end for aircraft in fleet.values() for end in (aircraft.start, aircraft.end) if end]
    if problem.flight and problem.flight.landing_point and projection:
        ends.append(tuple(projection.to_plane(problem.flight.landing_point)))
    keep_in = KeepIn(problem.keep_in, np.vstack([outline, ends])) if problem.keep_in else None
    high = high_ground(ground) if ground and _has_high_ground(ground) else None
    zones = Zones(problem.keep_out, problem.clearance, start, radius, projection, keep_in, high)
    for prefix, aircraft in fleet.items():
        with _errors_prefixed(prefix):
            _check_is_open("start", aircraft.start, zones)
            if aircraft.end:
                _check_is_open("end", aircraft.end, zones)
    return zones


def _check_is_open(name: str, point: Point, zones: "Zones") -> None:
    """Refuse a "start" or an "end" that lies in a closed area."""
    rows = np.array([point])
    if zones.are_too_high(rows)[0]:
        complaint = f"leaves no room for the altitude at the {name}. It is above sea level"
        raise invalid("max_altitude", complaint)
    if zones.covers(rows)[0]:
        if zones.are_outside(rows)[0]:
            raise invalid(name, "is outside the keep-in area, or within its clearance")
        raise PlaceInZone(f"{name} is inside a keep-out zone, or within its clearance", field=name)


def _build_aircraft(
    problem: Statement, vehicle: Vehicle, projection: Projection | None
) -> Aircraft:
    """Return the vehicle in the plane, with the problem's values where it has none.

    Its budget is less the reserve, and it has no climb or approach yet. A missing budget or turn
    radius is refused, and so are a wind, service times or an end heading that the vehicle cannot
    fly.
    """

    def setting(name: str) -> Any:
        value = getattr(vehicle, name)
        return getattr(problem, name) if value is None else value

    def in_plane(point: Point) -> Point:
        x, y = projection.to_plane(point).tolist() if projection else point
        return x, y

    for name in ("budget", "turn_radius"):
        if setting(name) is None:
            raise MissingField(f"{name} is missing", field=name)
    speed, end = setting("speed"), setting("end")
    east, north = problem.wind or (0, 0)
    if speed is None and problem.service_times is not None and problem.service_times.any():
        raise invalid("service_times", "need a speed, to count against the budget")
    for name in TIMED_FIELDS:
        if speed is None and getattr(problem, name) is not None:
            needs = "need" if name == "time_windows" else "needs"
            raise invalid(name, f"{needs} a speed, to know when each vehicle is where")
    if end is ANYWHERE and problem.end_heading is not None:
        raise invalid("end_heading", "has no meaning for a route that ends anywhere")
    drift = (0.0, 0.0)  # the wind, as a share of the airspeed
    if east or north:
        if speed is None:
            raise invalid("wind", "needs a speed: the aircraft's airspeed")
        drift = (east / speed, north / speed)
        if math.hypot(*drift) >= 1 - tolerances.WIND_MARGIN:
            rule = f"of {math.hypot(east, north):g} must be slower than the speed, {speed:g}"
            raise invalid("wind", f"{rule}: the aircraft could not fly against it")
    with about("reserve"):
        reserve = kept_back(problem.reserve, setting("budget"), speed)
    aircraft = Aircraft(
        budget=setting("budget") - reserve,
        turn_radius=setting("turn_radius"),
        speed=speed,
        start=in_plane(setting("start")),
        end=None if end is ANYWHERE else in_plane(end),
        start_heading=problem.start_heading,
        end_heading=problem.end_heading,
        drift=drift,
        model=FIRST,
        reserve=reserve,
    )
    return aircraft.flown_by(model_for(problem.flight))
