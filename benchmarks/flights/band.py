"""Problems that keep a band of heights above the ground."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import dtop
from benchmarks.flights.cases import PLAIN, aircraft, davos, disc, hilly, runway, wind_from
from benchmarks.flights.hills import made_up_hills
from dtop.problem import as_keywords
from dtop.world.projection import Projection

BAND = {"approach_altitude": 30, "max_height": 120}


def davos_in_band(minutes: float = 25, **changes: object) -> dtop.Problem:
    """Return the day at Davos between 50 and 120 m, with these changes to its flight."""
    day = davos()
    flight = replace(day.flight, **{"altitude": 50, "max_height": 120} | changes)
    return replace(day, flight=flight, **aircraft(minutes, 18, 25))


def strips() -> dtop.Problem:
    """Return strips on a hillside, which is steeper than the aircraft can climb."""
    plane = Projection(PLAIN)
    ends = [plane.to_latlon([(-500, north), (100, north)]) for north in range(500, 1000, 60)]
    with TemporaryDirectory() as folder:
        problem = dtop.Problem(
            [dtop.Line(*pair) for pair in ends],
            start=PLAIN,
            terrain=made_up_hills(Path(folder) / "hills.tif", PLAIN, 52),
            **aircraft(20, 18, 28),
            **runway(90, 50, **BAND),
        )
    return dtop.Problem(**as_keywords(problem))


CASES: dict[str, Callable[[], dtop.Problem]] = {
    "band-hills": lambda: hilly(51, 20, (20,), **aircraft(14, 18, 27), **runway(90, 50, **BAND)),
    "band-windy": lambda: hilly(
        53,
        24,
        vehicles=2,
        wind=wind_from(260, 5),
        keep_out=[disc(700, 900, 250, 8)],
        clearance=20,
        **aircraft(10, 19, 27),
        **runway(270, 60, **BAND),
    ),
    "band-vtol": lambda: hilly(54, 18, **aircraft(12, 20, 28), **runway(90, 50, vtol=True, **BAND)),
    "band-strips": strips,
    "band-davos": davos_in_band,
}
