"""`Problem`: what is to be solved. Its arguments are checked once, as it is made."""

import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtop.aircraft.reserves import checked_reserve
from dtop.area import Area
from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.day import Day
from dtop.errors import InputError, MissingField, invalid
from dtop.flight_profile import FlightProfile
from dtop.places import Anywhere, LatLon, Line, place
from dtop.scene import arguments
from dtop.scene.building import build_scene
from dtop.scene.scene import Scene
from dtop.scene.statement import Statement
from dtop.terrain_files import TerrainFiles
from dtop.vehicle import Vehicle, checked_performance
from dtop.world.terrain.grid import Terrain
from dtop.world.terrain.packing import packed

File = str | PathLike[str]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Problem(Statement):
    """Targets with scores, and a team of vehicles to collect them.

    Headings are radians, anticlockwise from +x, which is east in a geographic problem.

    Args:
        targets: n rows of (x, y), any of which may be a `Line`. The start and the end are
            not targets.
        scores: What each target is worth; not negative. The default is 1 each.
        start: Where routes begin. With a `LatLon`, all places are (lat, lon) and lengths metres.
        end: Where routes end, or `ANYWHERE`. By default each returns to its start.
        vehicles: How many routes may be flown, or a `Vehicle` for each.
        budget: The longest flight of one vehicle, through the air and with its service.
        turn_radius: The tightest turn. 0 gives the classical, straight-line problem.
        names: A name for each target, used in summaries and plots.
        required: The indices of targets that must be visited.
        speed: The airspeed, in lengths a second.
        service_times: Seconds spent at each target: one number, or n.
        start_heading: A fixed launch direction.
        end_heading: A fixed arrival direction.
        wind: The air's velocity, as (x, y).
        keep_out: Polygons that no route may enter, each a sequence of points.
        clearance: How far routes stay from those polygons.
        distances: Leg lengths in place of geometry: from each of the start, the targets and the
            end, in that order, to each. Infinity bans a leg. Positions are then optional.
        reserve: Kept back from each budget: a length, or such as "10%" or "2min".
        keep_in: Polygons that no route may leave. All outside their union is a keep-out zone.
        flight: How routes are flown. The budget is then for all from take-off to landing, and
            `start_heading` is the runway's direction.
        terrain: A file of elevations, a list of them, or `TerrainFiles`. The flight then follows
            the ground.
        sensing_radius: How near the track must come to collect a point: one length, or n.
        areas: The fields and corridors that some of the lines map.
        time_windows: For each target, None or (earliest, latest): the seconds from time 0 between
            which its service must start. Either may be None. A vehicle may launch at any time from
            0, and its budget counts from then. It may wait on the way, which uses its budget.
        deadline: The seconds from time 0 by which all vehicles must be back.
        day: The clock time of time 0, and the time that it takes to swap a battery.
        needs: For each target, None or the name of a sensor, or several. Only a vehicle that
            `carries` them all may visit it. Case does not count.
        groups: For each target, None or a label. A plan visits at most one target of a group, and
            all of them must have one score. If several are required, any one of those will do.
    """

    def __init__(
        self,
        targets: ArrayLike | Sequence[ArrayLike | Line] | None = None,
        scores: ArrayLike | None = None,
        *,
        start: ArrayLike | None = None,
        end: ArrayLike | Anywhere | None = None,
        vehicles: int | Sequence[Vehicle] = 1,
        budget: float | None = None,
        turn_radius: float | None = None,
        names: Iterable[object] | None = None,
        required: Iterable[int] | None = None,
        speed: float | None = None,
        service_times: ArrayLike | None = None,
        start_heading: float | None = None,
        end_heading: float | None = None,
        wind: ArrayLike | None = None,
        keep_out: Iterable[ArrayLike] | None = None,
        clearance: float = 0,
        distances: ArrayLike | None = None,
        reserve: float | str | None = None,
        keep_in: Iterable[ArrayLike] | None = None,
        flight: FlightProfile | None = None,
        terrain: File | Sequence[File] | TerrainFiles | Terrain | None = None,
        sensing_radius: ArrayLike | None = None,
        areas: Iterable[Area] | None = None,
        time_windows: Iterable[Sequence[float | None] | Floats | None] | None = None,
        deadline: float | None = None,
        day: Day | None = None,
        needs: Iterable[Iterable[str] | str | None] | None = None,
        groups: Iterable[str | int | None] | None = None,
    ) -> None:
        fleet = arguments.vehicles(vehicles)
        matrix = None if distances is None else arguments.distances(distances)
        if matrix is not None:
            turn_radius = 0 if turn_radius is None else turn_radius
            if targets is None:  # With no positions, everything lies at the origin.
                targets = np.zeros((len(matrix) - 2, 2))
                start = (0, 0) if start is None else start
        if not isinstance(flight, FlightProfile | None):
            raise invalid("flight", f"must be a dtop.FlightProfile, not {reprlib.repr(flight)}")
        if not isinstance(day, Day | None):
            raise invalid("day", f"must be a dtop.Day, not {reprlib.repr(day)}")
        if deadline is not None:
            deadline = checks.number("deadline", deadline, 0, checks.LARGEST_LENGTH)
        if targets is None:
            raise invalid("targets", "are missing")
        if start is None:
            if isinstance(fleet, int) or not all(vehicle.start for vehicle in fleet):
                raise MissingField("start is missing", field="start")
            start = fleet[0].start
        assert start is not None
        geographic = isinstance(start, LatLon)
        if not isinstance(fleet, int):
            fleet = tuple(
                arguments.placed_vehicle(i, vehicle, geographic=geographic, returns=end is None)
                for i, vehicle in enumerate(fleet)
            )
        points = arguments.targets(targets, geographic=geographic)
        count, end = len(points), start if end is None else end
        scores = np.ones(count) if scores is None else scores
        scores = arguments.by_target("scores", scores, count, arguments.MAX_SCORE)
        # The class is frozen, so its fields are set through its dictionary.
        vars(self).update(
            targets=points,
            scores=scores,
            start=place("start", start, geographic=geographic),
            end=end if isinstance(end, Anywhere) else place("end", end, geographic=geographic),
            vehicles=fleet,
            **checked_performance(budget, turn_radius, speed),
            names=None if names is None else arguments.names(names, count),
            required=() if required is None else arguments.required(required, count),
            service_times=arguments.one_or_each("service_times", service_times, count),
            start_heading=_optional_heading("start_heading", start_heading),
            end_heading=_optional_heading("end_heading", end_heading),
            wind=None if wind is None else checks.point("wind", wind),
            keep_out=arguments.polygons("keep_out", keep_out, geographic=geographic),
            keep_in=arguments.polygons("keep_in", keep_in, geographic=geographic),
            clearance=checks.number("clearance", clearance, 0, checks.LARGEST_LENGTH),
            distances=matrix,
            reserve=checked_reserve(reserve),
            flight=flight,
            sensing_radius=arguments.one_or_each("sensing_radius", sensing_radius, count),
            areas=arguments.areas(areas, points, geographic=geographic),
            time_windows=arguments.time_windows(time_windows, count),
            deadline=deadline,
            day=day,
            needs=arguments.needs(needs, count),
            groups=arguments.groups(groups, scores),
        )
        scene = build_scene(self, terrain)
        vars(self).update(_scene=scene, terrain=scene.ground.terrain if scene.ground else None)

    def to_latlon(self, xy: ArrayLike) -> Floats:
        """Return (lat, lon) rows for points in a geographic problem's plane, or for poses."""
        projection = scene_of(self).projection
        if projection is None:
            raise InputError("to_latlon needs a geographic problem, whose start is a dtop.LatLon")
        points = checks.array("xy", xy)
        if points.shape[-1:] not in ((2,), (3,)):
            raise InputError(f"xy must be rows of (x, y), but their shape is {points.shape}")
        return projection.to_latlon(points[..., :2])

    def __repr__(self) -> str:
        shown = ("start", "end", "vehicles", "budget", "turn_radius", "speed", "wind")
        given = (f"{name}={value}" for name in shown if (value := getattr(self, name)) is not None)
        return f"Problem({len(self.targets)} targets, {', '.join(given)})"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Problem)
            and type(self.start) is type(other.start)
            and as_keywords(self) == as_keywords(other)
        )

    def __hash__(self) -> int:
        return hash((len(self.targets), self.start, self.end, self.vehicles, self.budget))

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle goes through the constructor, or the arrays would come back writable.
        return partial(Problem, **as_keywords(self)), ()


def as_keywords(problem: Problem) -> dict[str, Any]:
    """Return keywords from which `Problem` builds an equal problem, with lists for arrays."""
    values = {field.name: getattr(problem, field.name) for field in fields(problem)}
    for name in ("keep_out", "keep_in"):
        values[name] = [polygon.tolist() for polygon in values[name]]
    values["terrain"] = packed(problem.terrain) if problem.terrain else None
    return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in values.items()}


def without_areas(problem: Problem) -> Problem:
    """Return the problem with no areas. It shares the scene, on which they have no effect."""
    bare = object.__new__(Problem)
    vars(bare).update(vars(problem), areas=())
    return bare


def without_zones(problem: Problem) -> Problem:
    """Return the problem with nothing closed to flight, and with the same climbs and approaches."""
    bare, scene = object.__new__(Problem), replace(scene_of(problem), zones=None)
    vars(bare).update(vars(problem), keep_out=(), keep_in=(), _scene=scene)
    return bare


def scene_of(problem: Problem) -> Scene:
    """Return the problem as the solver sees it: in a plane, with every default filled in."""
    scene: Scene = vars(problem)["_scene"]
    return scene


def _optional_heading(name: str, value: object) -> float | None:
    return None if value is None else checks.heading(name, value)
