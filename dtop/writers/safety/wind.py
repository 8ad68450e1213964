"""Says how much wind the flights can bear."""

import math
from collections.abc import Iterator, Sequence

from dtop.errors import mention
from dtop.flight_profile import FlightProfile
from dtop.plan.sortie import Sortie
from dtop.plan.winds import WIND_STEP, Manoeuvres, TrackInWind


def wind_notes(sorties: Sequence[Sortie], profile: FlightProfile) -> Iterator[str]:
    """Yield the summary's line on the wind that all flights bear, if they have speeds."""
    if all(sortie.aircraft.speed for sortie in sorties):
        kept = "reserves" if any(sortie.aircraft.reserve for sortie in sorties) else "budgets"
        limit = wind_limit(sorties, profile, keeps_reserve=True)
        check = f"Check the day's with verify and {mention('wind')}."
        yield f"The {kept} hold {limit}. {manoeuvre_limit(sorties, profile)} {check}"


def manoeuvre_limit(sorties: Sequence[Sortie], profile: FlightProfile) -> str:
    """Return a sentence on the winds in which the autopilot cannot keep to the tracks."""
    speed = _weakest([Manoeuvres(sortie, profile).strongest_wind() for sortie in sorties])
    manoeuvre = "a turn or a climb" if sorties[0].scene.ground else "a turn"
    when = f"In over {speed}" if speed else "In a calm"
    return f"{when}, {manoeuvre} may be more than the autopilot can fly."


def wind_limit(sorties: Sequence[Sortie], profile: FlightProfile, *, keeps_reserve: bool) -> str:
    """Return words such as "in a wind of up to 3.2 m/s from any direction", for all the sorties."""
    all_round, as_planned = [], []
    for sortie in sorties:
        track, aircraft = TrackInWind(sortie, profile), sortie.aircraft
        allowed = aircraft.whole_budget - (aircraft.reserve if keeps_reserve else 0)
        all_round.append(track.strongest_wind(allowed))
        as_planned.append(track.strongest_as_planned(allowed))
    any_way, planned_way = _weakest(all_round), _weakest(as_planned)
    if any_way is None:
        return f"in a wind of up to {planned_way} from the planned direction, but not in a calm"
    also = f", or {planned_way} from the planned one" if planned_way else ""
    return f"in a wind of up to {any_way} from any direction{also}"


def _weakest(speeds: Sequence[float | None]) -> str | None:
    """Return the least of the speeds as text, rounded down, or None if any is missing."""
    given = [speed for speed in speeds if speed is not None]
    if len(given) < len(speeds):
        return None
    return f"{math.floor(round(min(given) / WIND_STEP, 6)) * WIND_STEP:.1f} m/s"
