"""The saved plan: JSON that holds a result and its problem."""

import json
import math
import reprlib
from dataclasses import asdict, fields
from os import PathLike
from typing import Any

from dtop import checks
from dtop.errors import InputError
from dtop.formats.files import as_path, read_text, write_atomically
from dtop.problem import Problem, as_keywords
from dtop.result import Result, Stats, Status
from dtop.route import Route

FORMAT = "dtop-plan"
FORMAT_VERSION = 1


def dumps(result: Result) -> str:
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "status": result.status,
        "score": result.score,
        "bound": result.bound,
        "gap": result.gap,
        "headings": result.headings,
        "routes": [
            {
                "vehicle": route.vehicle,
                "targets": route.targets,
                "headings": route.headings,
                "length": route.length,
                "score": route.score,
            }
            for route in result.routes
        ],
        "stats": asdict(result.stats),
        "problem": as_keywords(result.problem),
    }
    # One line for each part: readable, without a line for every coordinate.
    parts = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(parts) + "\n}\n"


def save(result: Result, path: str | PathLike[str]) -> None:
    write_atomically(as_path(path), dumps(result).encode())


def load(path: str | PathLike[str]) -> Result:
    """Read a plan that `Result.save` wrote. Its routes are not checked: `verify` does that.

    Raises:
        InputError: The file is not a plan, is damaged, or is in a newer format.
    """
    path = as_path(path)
    text = read_text(path)
    try:
        return _result(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: "
            f"not a saved plan, since it is not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: not a saved plan, since it is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _result(document: Any) -> Result:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a plan saved by dtop")
    plan = _Part(document, "")
    version = checks.whole_number("format_version", plan["format_version"], 1)
    if version > FORMAT_VERSION:
        raise InputError(
            f"format_version is {version}, but this dtop reads up to {FORMAT_VERSION}: "
            "upgrade dtop to open it"
        )
    stated = _Part(plan["problem"], "problem")
    problem = Problem(**{field.name: stated[field.name] for field in fields(Problem)})
    stats = _Part(plan["stats"], "stats")
    return Result(
        status=Status(checks.choice("status", plan["status"], [s.value for s in Status])),
        score=plan.number("score"),
        bound=plan.number("bound"),
        routes=tuple(
            _route(_Part(route, f"routes[{i}]"), problem)
            for i, route in enumerate(plan.items("routes"))
        ),
        problem=problem,
        stats=Stats(
            seconds=stats.number("seconds"),
            nodes=stats.count("nodes"),
            root_bound=stats.number("root_bound"),
            columns=stats.count("columns"),
            labels=stats.count("labels"),
            max_concurrent_nodes=stats.count("max_concurrent_nodes"),
        ),
        headings=plan.numbers("headings"),
    )


def _route(route: "_Part", problem: Problem) -> Route:
    targets = tuple(
        checks.whole_number(route.name("targets"), target, -math.inf)
        for target in route.items("targets")
    )
    return Route(
        route.count("vehicle"),
        targets,
        route.numbers("headings"),
        route.number("length"),
        route.number("score"),
        problem,
    )


class _Part:
    """A JSON object whose faults are reported by their place in the document."""

    def __init__(self, values: object, place: str) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{place} must be an object, not {reprlib.repr(values)}")
        self._values, self._place = values, place

    def name(self, key: str) -> str:
        return f"{self._place}.{key}" if self._place else key

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise InputError(f"{self.name(key)} is missing")
        return self._values[key]

    def number(self, key: str) -> float:
        return checks.number(self.name(key), self[key], -math.inf)

    def count(self, key: str) -> int:
        return checks.whole_number(self.name(key), self[key], -math.inf)

    def items(self, key: str) -> list[Any]:
        if not isinstance(items := self[key], list):
            raise InputError(f"{self.name(key)} must be a list, not {reprlib.repr(items)}")
        return items

    def numbers(self, key: str) -> tuple[float, ...]:
        return tuple(checks.number(self.name(key), item, -math.inf) for item in self.items(key))
