"""Steers a mission within its limits, and says what its last rehearsal showed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from dtop.base.arrays import Floats
from dtop.flight_profile import FlightProfile
from dtop.plan.sortie import Sortie
from dtop.plan.visits import visits_along
from dtop.writers.missions import tuning
from dtop.writers.missions.autopilots import most_items
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.rehearsal import Rehearsal
from dtop.writers.missions.steering import Steering
from dtop.writers.missions.waypoints import Step

NOTABLE_MISS = 10  # metres from a target or a line, over which a rehearsed flight is warned of
NOTABLE_BANK = 10  # degrees, over which a photo does not count as level
NOTABLE_EXTRA = 0.015  # share of a flight's length; the models are no more exact than that


class Findings(NamedTuple):
    """What the rehearsal of a mission showed."""

    flights: list[Floats]  # each model's, as rows of (x, y)
    likely: list[Floats]  # those of the fitted models
    extra_length: float  # the most metres that one of those adds to the planned length
    misses: dict[int, float]  # by target, the most metres by which one misses each point or disc
    line_errors: dict[int, float]  # likewise, that one is off each line
    photo_banks: dict[int, float]  # likewise, the degrees of bank at each level photo

    @classmethod
    def of(cls, rehearsal: Rehearsal, sortie: Sortie) -> Self:
        flights = rehearsal.flights()
        likely = [flights[model] for model in rehearsal.likely]
        extra_length, misses = max(map(rehearsal.extra_length, likely)), misses_of(sortie, likely)
        return cls(
            flights, likely, extra_length, misses, rehearsal.line_errors(), rehearsal.photo_banks()
        )

    @property
    def severity(self) -> float:
        """Return the worst error of a likely flight, as a share of that which is warned of."""
        metres = max([0, *self.misses.values(), *self.line_errors.values()])
        return max(metres / NOTABLE_MISS, max(self.photo_banks.values(), default=0) / NOTABLE_BANK)

    def is_too_long_for(self, sortie: Sortie) -> bool:
        """Return whether a likely flight is notably longer than planned, and uses the reserve."""
        spare = sortie.aircraft.whole_budget - sortie.aircraft.reserve - sortie.used
        return self.extra_length > max(spare, NOTABLE_EXTRA * sortie.used)


def misses_of(sortie: Sortie, flights: Sequence[Floats]) -> dict[int, float]:
    """Return by target the most metres by which any of the flights misses each point or disc."""
    import shapely  # It is slow to load.

    targets = [visit.target for visit in visits_along(sortie) if not visit.kind.is_line]
    shapes, flown = sortie.scene.shapes.at(targets), [[shapely.LineString(f)] for f in flights]
    misses = np.max(shapely.distance(flown, shapely.points(shapes.centres)), axis=0) - shapes.radii
    return dict(zip(targets, misses.tolist(), strict=True))


def steered(
    sortie: Sortie,
    profile: FlightProfile,
    check: LegCheck | None,
    steps: list[Step],
    count_items: Callable[[Sequence[Step]], int],
) -> tuple[list[Step], Findings]:
    """Return the steps as they are steered within the item limit, and what they are flown like."""
    limit, is_px4 = most_items(profile), profile.autopilot == "px4"
    if is_px4:  # Its steered legs zigzag, and must still fit the budget.
        check = check or LegCheck(sortie, profile)
    for detour_cost in tuning.DETOUR_COSTS if is_px4 else (0,):
        # Mission Planner sends home as an item too, and only ArduPlane has a place kept for that.
        spare_items = max(limit - count_items(steps) - is_px4, 0)
        while spare_items >= 0:
            rehearsal = Rehearsal(sortie, steps, profile, detour_cost)
            changed = Steering(rehearsal, check, steps, spare_items).steer()
            if (excess := count_items(changed) - limit) <= 0:
                steps = changed
                break
            spare_items -= excess  # At its new heights, the speed is set more often.
        else:
            rehearsal = Rehearsal(sortie, steps, profile)
        if not (findings := Findings.of(rehearsal, sortie)).is_too_long_for(sortie):
            break
    return steps, findings
