"""One vehicle of a mixed fleet."""

from collections.abc import Iterable
from dataclasses import dataclass

from dtop.base import checks
from dtop.places import Anywhere, LatLon, Point, place


@dataclass(frozen=True, repr=False)
class Vehicle:
    """One vehicle of a mixed fleet.

    `carries` names its sensors, for the targets that need them. Each other field but the name means
    what `Problem`'s does, and one that is None comes from the problem.
    """

    name: str | None = None
    budget: float | None = None
    turn_radius: float | None = None
    speed: float | None = None
    start: Point | None = None
    end: Point | Anywhere | None = None
    carries: Iterable[str] | str | None = None

    def __post_init__(self) -> None:
        vars(self).update(
            name=None if self.name is None else str(self.name),
            **checked_performance(self.budget, self.turn_radius, self.speed),
            carries=checks.sensors("carries", self.carries) or None,
        )
        for name in ("start", "end"):
            value = getattr(self, name)
            if value is not None and not (name == "end" and isinstance(value, Anywhere)):
                vars(self)[name] = place(name, value, geographic=isinstance(value, LatLon))

    def __repr__(self) -> str:
        given = (f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"Vehicle({', '.join(given)})"


def checked_performance(budget: object, radius: object, speed: object) -> dict[str, float | None]:
    """Return the budget, turn_radius and speed as checked numbers. A None stays None."""
    largest = checks.LARGEST_LENGTH
    return {
        "budget": None if budget is None else checks.number("budget", budget),
        "turn_radius": None if radius is None else checks.number("turn_radius", radius, 0, largest),
        "speed": None if speed is None else checks.positive("speed", speed, largest),
    }
