"""When targets are out of reach, the summary names the true cause and no other."""

import pytest

import dtop

SITE = {"start": dtop.LatLon(46.41, 7.1), "budget": 10_000, "turn_radius": 50, "speed": 18}
TARGETS = [(46.42, 7.1), (46.41, 7.12)]
CAUSES = ("swapped", "sign", "The end is", "service time", "the turns")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": dtop.LatLon(7.1, 46.41)}, "Are latitude and longitude swapped?"),
        ({"targets": [(7.1, 46.42)]}, "Are latitude and longitude swapped?"),
        ({"start": dtop.LatLon(46.41, -7.1)}, "Is the sign of the longitude wrong?"),
        ({"targets": [(-46.42, 7.1)]}, "Is the sign of the latitude wrong?"),
        ({"targets": [(-46.42, -7.1)]}, "Are both signs wrong?"),
        ({"start": dtop.LatLon(10, 100)}, "and the budget is 10.00 km.\n"),
        ({"budget": 25}, "is 1.11 km from the start. A flight takes at least 2.22 km, and the b"),
        ({"end": (46.41, 8.1)}, "The end is 76.89 km from the start, which is over the budget of"),
        ({"end": (7.1, 46.41)}, "The end is .* swapped in one of them?"),
        ({"service_times": [5400, 0]}, "The service time puts 0 out of range: it is 1:30:00."),
        ({"service_times": 600}, "The service time puts 0, 1 out of range: it is at least 10:00."),
        ({"turn_radius": 5000}, "With the turns, each is over the budget."),
        ({"targets": [(7.1, 7.1)], "start": dtop.LatLon(7.11, 7.1), "budget": 25}, "is 25 m."),
    ],
)
def test_causes(changes, message):
    said = str(dtop.solve(dtop.Problem(**{"targets": TARGETS, **SITE, **changes}), headings=2))
    assert all(part in said for part in message.split(" .* "))
    assert [cause for cause in CAUSES if cause in said] == [c for c in CAUSES if c in message]
