"""One vehicle of a mixed fleet."""

from dataclasses import dataclass, fields

from dtop.base import checks
from dtop.places import Anywhere, LatLon, Point, place


@dataclass(frozen=True, repr=False)
class Vehicle:
    """What it leaves out comes from the problem. Each field means what `Problem`'s does."""

    name: str | None = None
    budget: float | None = None
    turn_radius: float | None = None
    speed: float | None = None
    start: Point | None = None
    end: Point | Anywhere | None = None

    def __post_init__(self) -> None:
        vars(self).update(
            name=None if self.name is None else str(self.name),
            **performance(self.budget, self.turn_radius, self.speed),
        )
        for name in ("start", "end"):
            value = getattr(self, name)
            if value is not None and not (name == "end" and isinstance(value, Anywhere)):
                vars(self)[name] = place(name, value, geographic=isinstance(value, LatLon))

    def __repr__(self) -> str:
        given = ((field.name, getattr(self, field.name)) for field in fields(self))
        return f"Vehicle({', '.join(f'{k}={v!r}' for k, v in given if v is not None)})"


def performance(budget: object, turn_radius: object, speed: object) -> dict[str, float | None]:
    """Those of the three that are given, checked."""
    largest = checks.LARGEST_LENGTH
    return {
        "budget": None if budget is None else checks.number("budget", budget),
        "turn_radius": None
        if turn_radius is None
        else checks.number("turn_radius", turn_radius, 0, largest),
        "speed": None if speed is None else checks.positive("speed", speed, largest),
    }
