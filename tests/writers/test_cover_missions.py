"""The missions of a cover: their names, their reports, and what is said of the team."""

import pytest

from dtop.writers.export import export
from dtop.writers.height_notes import height_notes
from tests.missions import written
from tests.writers.surveys import sorties

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")


@pytest.mark.parametrize("vehicles", [(), ("Ada", "Bo")])
def test_missions_are_named_by_flight(vehicles, tmp_path):
    reports = export(sorties(*vehicles), tmp_path / "m.plan", {})
    assert [path.name for path in reports] == ["m-1.plan", "m-2.plan", "m-3.plan"]
    assert len({path.read_text() for path in reports}) == 3
    flyers = ["Ada", "Bo", "Ada"] if vehicles else "000"
    assert [line.split(", ")[:2] for line in reports.values()] == [
        [f"flight {number}", f"vehicle {name}"] for number, name in enumerate(flyers, 1)
    ]


def test_a_single_flight_has_the_plain_name_even_in_a_fleet(tmp_path):
    assert sorties("Ada", "Bo", flights=1).export(tmp_path / "m.plan") == [tmp_path / "m.plan"]


def test_one_aircraft_cannot_collide_with_itself(tmp_path):
    assert "collide" not in written(sorties(), tmp_path / "m.plan")[1]
    assert "another" not in "".join(export(sorties(), tmp_path / "m.plan", {}).values())
    assert not list(height_notes(sorties()))


def test_a_team_is_judged_round_by_round(tmp_path):
    team = sorties("Ada", "Bo")
    assert "Flights 1 and 2 could collide" in written(team, tmp_path / "m.plan")[1]
    first, second, third = export(team, tmp_path / "m.plan", {}).values()
    for line in (first, second):
        assert line.endswith("launch at 0:00 in round 1, least distance to another 0 m")
    assert third.endswith("launch at 0:00 in round 2, alone in the air")
    assert "not kept apart" in next(height_notes(team))
