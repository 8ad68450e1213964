"""Reads a saved plan, in any version of the format that was released.

`version` is that of the format. Version 1 has no detours and no unreachable targets, and `schema`
names the versions that added the rest.
"""

import math
import reprlib
from collections.abc import Iterator, Sequence
from dataclasses import fields
from os import PathLike
from typing import Any

from dtop.area import Area
from dtop.base import checks
from dtop.base.files import as_path, read_text
from dtop.day import Day
from dtop.errors import InputError
from dtop.flight_profile import FIRST_MODEL, MODEL_VERSION, USUAL, FlightProfile
from dtop.places import ANYWHERE, LatLon, Line
from dtop.plan.plan import CONTINUOUS, Stats, Status
from dtop.problem import Problem
from dtop.readers.json_text import parse_json
from dtop.result import Result
from dtop.route import Detour, Route
from dtop.scene import released
from dtop.vehicle import Vehicle
from dtop.writers import saved_plan as schema


def load(path: str | PathLike[str]) -> Result:
    """Read a plan that `Result.save` wrote. Its routes are not checked: `verify` does that.

    Raises:
        InputError: The file is not a plan, is damaged, or is in a newer format.
    """
    path = as_path(path)
    document = parse_json(path, read_text(path), "a saved plan")
    try:
        return result_from(document)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def result_from(document: Any) -> Result:
    """Return the result that a parsed JSON document holds, or refuse the document."""
    if not isinstance(document, dict) or document.get("format") != schema.FORMAT:
        raise InputError("this is not a plan saved by dtop")
    plan = _JsonObject(document, "")
    version = checks.whole_number("format_version", plan["format_version"], 1)
    if version > schema.FORMAT_VERSION:
        advice = f"this dtop reads up to {schema.FORMAT_VERSION}: upgrade dtop to open it"
        raise InputError(f"format_version is {version}, but {advice}")
    problem = _problem(plan, version)
    stats = _JsonObject(plan["stats"], "stats")
    is_cover = version >= schema.WITH_PLACES and plan["least_flights"] is not None
    return Result(
        status=Status(checks.choice("status", plan["status"], [s.value for s in Status])),
        score=plan.number("score"),
        bound=plan.number("bound"),
        routes=tuple(_route(route, problem, version) for route in plan.objects("routes")),
        problem=problem,
        stats=Stats(
            seconds=stats.number("seconds"),
            nodes=stats.count("nodes"),
            root_bound=stats.number("root_bound"),
            columns=stats.count("columns"),
            labels=stats.count("labels"),
            max_concurrent_nodes=stats.count("max_concurrent_nodes"),
        ),
        headings=CONTINUOUS if plan["headings"] == CONTINUOUS else plan.numbers("headings"),
        unreachable=plan.indices("unreachable") if version > 1 else (),
        least_flights=plan.count("least_flights") if is_cover else None,
    )


def _problem(plan: "_JsonObject", version: int) -> Problem:
    """Return the problem from the keywords that this version of the format saves."""
    stated = _JsonObject(plan["problem"], "problem")
    keywords = stated.keywords(schema.keywords_in(version))
    if isinstance(rows := keywords.get("distances"), list):
        keywords["distances"] = [
            [math.inf if leg is None else leg for leg in row] if isinstance(row, list) else row
            for row in rows
        ]
    if version >= schema.WITH_PLACES and isinstance(targets := keywords["targets"], list):
        keywords["targets"] = [_target(target, i, version) for i, target in enumerate(targets)]
    if isinstance(keywords["vehicles"], list):
        names = schema.vehicle_fields_in(version)
        keywords["vehicles"] = [Vehicle(**v.keywords(names)) for v in stated.objects("vehicles")]
    if "areas" in keywords:
        names = [field.name for field in fields(Area)]
        keywords["areas"] = [Area(**area.keywords(names)) for area in stated.objects("areas")]
    if keywords.get("day") is not None:
        day = _JsonObject(stated["day"], "problem.day")
        keywords["day"] = Day(**day.keywords([field.name for field in fields(Day)]))
    if keywords.get("flight") is not None:
        keywords["flight"] = _flight(plan, _JsonObject(stated["flight"], "problem.flight"), version)
    if keywords.get("terrain") is not None:
        # This refuses all but an object, since `Problem` would open a path.
        _JsonObject(keywords["terrain"], "problem.terrain")
    problem = Problem(**keywords)
    if version < schema.WITH_ALL_PLACES:
        released.mark(problem)
    return problem


def _flight(plan: "_JsonObject", stated: "_JsonObject", version: int) -> FlightProfile:
    """Return the flight's profile, for the model that the plan was made with."""
    keywords = stated.keywords(schema.flight_fields_in(version))
    if version < schema.WITH_MODELS:
        keywords["_model"] = FIRST_MODEL
        return FlightProfile(**keywords)
    if keywords["params"] is not None:
        # This refuses all but an object, since `FlightProfile` would open a path.
        _JsonObject(keywords["params"], stated.name("params"))
    model = _JsonObject(plan["flight_model"], "flight_model")
    keywords["_model"] = checks.whole_number(model.name("version"), model["version"], FIRST_MODEL)
    if keywords["_model"] > MODEL_VERSION:
        advice = f"this dtop has up to {MODEL_VERSION}: upgrade dtop to open it"
        raise InputError(f"flight_model.version is {keywords['_model']}, but {advice}")
    for name in model.items("defaults"):
        name = checks.choice(model.name("defaults"), name, USUAL)
        if keywords[name] == USUAL[name]:
            keywords[name] = USUAL[name]
    return FlightProfile(**keywords)


def _target(saved: Any, index: int, version: int) -> Any:
    """Return a `Line` for an object, and a point as it was saved."""
    if not isinstance(saved, dict):
        return saved
    line = _JsonObject(saved, f"problem.targets[{index}]")
    return Line(**line.keywords(schema.line_fields_in(version)))


def _route(route: "_JsonObject", problem: Problem, version: int) -> Route:
    """Return a route, with defaults for what this version of the format does not save."""
    has_heights = version >= schema.WITH_HEIGHTS
    return Route(
        route.count("vehicle"),
        route.indices("targets"),
        route.numbers("headings"),
        route.number("length"),
        route.number("score"),
        problem,
        _detours(route) if version > 1 else (),
        _pairs(route, "heights", "a distance and a height") if has_heights else (),
        route.number("launch") if has_heights else 0.0,
        _pairs(route, "places", "x and y") if version >= schema.WITH_PLACES else (),
        route.numbers("waits") if version >= schema.WITH_TIMES else (),
    )


def _pairs(route: "_JsonObject", key: str, meaning: str) -> tuple[tuple[float, float], ...]:
    """Return a route's list of pairs of numbers. `meaning` describes a pair, for the message."""
    pairs = checks.array(name := route.name(key), route.items(key))
    if pairs.shape != (0,) and pairs.shape[1:] != (2,):
        raise InputError(f"{name} must hold pairs of {meaning}")
    return tuple((first, second) for first, second in pairs.tolist())


def _detours(route: "_JsonObject") -> tuple[Detour, ...]:
    """Return the poses (x, y, heading) that each leg of a route passes through."""
    name = route.name("detours")
    legs = [checks.array(name, leg) for leg in route.items("detours")]
    if any(leg.shape != (0,) and leg.shape[1:] != (3,) for leg in legs):
        raise InputError(f"{name} must hold a list of poses (x, y, heading) for each leg")
    return tuple(tuple(map(tuple, leg.tolist())) for leg in legs)


class _JsonObject:
    """A JSON object whose faults are reported by their place in the document."""

    def __init__(self, values: object, place: str) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{place} must be an object, not {reprlib.repr(values)}")
        self._values, self._place = values, place

    def name(self, key: str) -> str:
        """Return the key's path in the document, such as "problem.start", for messages."""
        return f"{self._place}.{key}" if self._place else key

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise InputError(f"{self.name(key)} is missing")
        return self._values[key]

    def keywords(self, names: Sequence[str]) -> dict[str, Any]:
        """Return the values of these keys, with saved places made `LatLon` or `ANYWHERE` again."""
        values = {name: self[name] for name in names}
        for name in ("start", "end", "landing_point"):
            if isinstance(values.get(name), dict):
                place = _JsonObject(values[name], self.name(name))
                values[name] = LatLon(place.number("lat"), place.number("lon"))
        return values | ({"end": ANYWHERE} if values.get("end") == ANYWHERE.value else {})

    def number(self, key: str) -> float:
        return checks.number(self.name(key), self[key], -math.inf)

    def count(self, key: str) -> int:
        """Return a whole number, whose range is not checked."""
        return checks.whole_number(self.name(key), self[key], -math.inf)

    def items(self, key: str) -> list[Any]:
        if not isinstance(items := self[key], list):
            raise InputError(f"{self.name(key)} must be a list, not {reprlib.repr(items)}")
        return items

    def objects(self, key: str) -> Iterator["_JsonObject"]:
        """Yield each item of a list, which must be an object."""
        for index, item in enumerate(self.items(key)):
            yield _JsonObject(item, f"{self.name(key)}[{index}]")

    def indices(self, key: str) -> tuple[int, ...]:
        return tuple(checks.whole_number(self.name(key), i, -math.inf) for i in self.items(key))

    def numbers(self, key: str) -> tuple[float, ...]:
        return tuple(checks.number(self.name(key), item, -math.inf) for item in self.items(key))
