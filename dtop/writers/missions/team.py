"""How near the missions of a team come to each other."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from dtop.base.wording import distance
from dtop.errors import mention
from dtop.flight_profile import FlightProfile, lands
from dtop.plan.encounters import first_conflicts, least_distance, separation_timeline
from dtop.plan.plan import Plan, are_ever_together, round_of_each, rounds_of
from dtop.plan.sortie import Sortie
from dtop.plan.titles import flight_number, vehicle_name
from dtop.problem import scene_of
from dtop.writers.times import time_text

USUAL_SEPARATION = (50, 15)  # metres across and up; with none given, less is worth a warning
OPEN_END = (
    "With no landing, the separation holds only up to each mission's last waypoint. "
    "Aircraft that then circle over one place do not keep it."
)


class Team:
    """The flights of a plan, and how near they come. Only those of one round can meet."""

    def __init__(self, result: Plan, sorties: Sequence[Sortie], profile: FlightProfile) -> None:
        self._result, self._profile, self._rounds = result, profile, rounds_of(result.routes)
        pairs = (pair for together in self._rounds for pair in combinations(together, 2))
        self._pairs = list(pairs) if are_ever_together(result.routes) else []
        paired = {index for pair in self._pairs for index in pair}
        self._timelines = {i: separation_timeline(sorties[i], USUAL_SEPARATION[0]) for i in paired}
        self._nearest = [math.inf] * len(sorties)  # by flight, the least metres to any other
        for first, second in self._pairs:
            if self._nearest[first] or self._nearest[second]:  # Nothing is nearer than 0.
                apart = least_distance(self._timelines[first], self._timelines[second])
                for index in (first, second):
                    self._nearest[index] = min(self._nearest[index], apart)

    def report(self, index: int) -> str:
        """Return words on this flight's launch and nearest pass, to end its mission's report."""
        problem, nearest = self._result.problem, self._nearest[index]
        launch = time_text(problem, self._result.routes[index].launch)
        if not self._pairs:
            return f", launch at {launch}" if scene_of(problem).timetable else ""
        if len(self._rounds) > 1:
            launch += f" in round {round_of_each(self._result.routes)[index] + 1}"
        if nearest == math.inf:
            return f", launch at {launch}, alone in the air"
        return f", launch at {launch}, least distance to another {distance(round(nearest))}"

    def warnings(self) -> Iterator[str]:
        """Yield a warning of the first two flights that may collide, or of an open end."""
        if not self._pairs:
            return
        if self._profile.separation:
            if not lands(self._profile):
                yield OPEN_END
            return
        across, up = USUAL_SEPARATION
        how = "" if scene_of(self._result.problem).timetable else "together and "
        for together in (flights for flights in self._rounds if len(flights) > 1):
            timelines = [self._timelines[index] for index in together]
            for first, second, _ in first_conflicts(timelines, USUAL_SEPARATION):
                nearest = least_distance(timelines[first], timelines[second])
                yield (
                    f"{self._pair_name(together[first], together[second])} could collide. Launched "
                    f"{how}exactly on time, their least distance is "
                    f"{distance(round(nearest))}. Solve with an altitude and a "
                    f"separation, such as {mention('separation')} {across},{up}."
                )
                return

    def _pair_name(self, *pair: int) -> str:
        """Return words that name two routes: by vehicle, or in a cover by flight number."""
        result = self._result
        if result.least_flights is None:
            names = (vehicle_name(result.problem, result.routes[index].vehicle) for index in pair)
            return f"Vehicles {' and '.join(names)}"
        return f"Flights {' and '.join(str(flight_number(result, index)) for index in pair)}"
