"""Targets, vehicles and lengths as people are told of them."""

from dtop.base.wording import amount, distance, first_of, printable
from dtop.places import Point
from dtop.problem import Problem, scene_of

MAX_NAMED = 5


def length_in(problem: Problem, length: float) -> str:
    return distance(length) if scene_of(problem).projection else amount(length)


# A damaged plan can still be printed; `verify` says what is wrong with it.


def target_name(problem: Problem, target: int) -> str:
    names = problem.names or ()
    return (names[target] if 0 <= target < len(names) else "") or str(target)


def vehicle_name(problem: Problem, vehicle: int) -> str:
    fleet = () if isinstance(problem.vehicles, int) else problem.vehicles
    return (fleet[vehicle].name if 0 <= vehicle < len(fleet) else None) or str(vehicle)


def named(problem: Problem, targets: list[int]) -> str:
    return first_of(targets, MAX_NAMED, lambda target: printable(target_name(problem, target)))


def compass(problem: Problem, heading: float, at: Point) -> str:
    projection = scene_of(problem).projection
    assert projection is not None
    return f"{round(projection.compass(heading, at)) % 360:03}"


def mission_ending(vehicle: int) -> str:
    """Of its file's stem, in a fleet."""
    return f"-{vehicle + 1}"
