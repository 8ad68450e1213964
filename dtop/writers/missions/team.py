"""How near the missions of a team come to each other."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from dtop.base.wording import clock, distance
from dtop.flight_profile import FlightProfile, lands
from dtop.model.encounters import first_conflict, least_distance, timeline_for
from dtop.model.sortie import Sortie
from dtop.problem import Problem
from dtop.writers.names import vehicle_name

USUAL_SEPARATION = (50, 15)  # metres; with none given, less is worth a warning
OPEN_END = (
    "With no landing, the separation holds only up to each mission's last waypoint. "
    "Aircraft that then circle over one place do not keep it."
)


class Team:
    def __init__(self, problem: Problem, sorties: Sequence[Sortie], profile: FlightProfile) -> None:
        self._problem, self._sorties, self._profile = problem, sorties, profile
        self._timelines = [timeline_for(own, USUAL_SEPARATION[0]) for own in sorties if sorties[1:]]
        self._nearest = [math.inf] * len(sorties)
        for one, other in combinations(range(len(sorties)), 2):
            if self._nearest[one] or self._nearest[other]:
                apart = least_distance(self._timelines[one], self._timelines[other])
                for own in (one, other):
                    self._nearest[own] = min(self._nearest[own], apart)

    def report(self, index: int) -> str:
        """To follow that mission's own."""
        if len(self._sorties) < 2:
            return ""
        launch, nearest = clock(self._sorties[index].route.launch), self._nearest[index]
        if nearest == math.inf:
            return f", launch at {launch}, alone in the air"
        return f", launch at {launch}, least distance to another {distance(round(nearest))}"

    def warnings(self) -> Iterator[str]:
        if len(self._sorties) < 2:
            return
        if self._profile.separation:
            yield from [OPEN_END] * (not lands(self._profile))
            return
        for one, other in combinations(range(len(self._sorties)), 2):
            pair = self._timelines[one], self._timelines[other]
            if first_conflict(*pair, USUAL_SEPARATION) is not None:
                across, up = USUAL_SEPARATION
                yield (
                    f"Vehicles {self._name(one)} and {self._name(other)} could collide. Launched "
                    f"together and exactly on time, their least distance is "
                    f"{distance(round(least_distance(*pair)))}. Solve with an altitude and a "
                    f"separation, such as --separation {across},{up}."
                )
                return

    def _name(self, index: int) -> str:
        return vehicle_name(self._problem, self._sorties[index].route.vehicle)
