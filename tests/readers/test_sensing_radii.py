"""A column of sensing radii."""

import pytest

import dtop
from tests.readers.samples import SETUP, collection, feature, noticed, written


def radii(folder, title, cells=("30", "", "0.1 km"), **keywords):
    rows = "".join(f"46.4{i},7.1,{cell}\n" for i, cell in enumerate(cells))
    path = written(folder, f"lat,lon,{title}\n{rows}")
    problem, said = noticed(dtop.read, path, **SETUP, **keywords)
    return None if problem.sensing_radius is None else problem.sensing_radius.tolist(), said


@pytest.mark.parametrize(
    "title", ["sensing_radius", "Sensing radius", "sensing-radius", "SensingRadius", "sensing_ra"]
)
def test_an_empty_cell_is_0_and_a_cell_may_have_a_unit(tmp_path, title):
    assert radii(tmp_path, title) == ([30, 0, 100], "")


@pytest.mark.parametrize("title", ["sensing radius (ft)", "sensing_radius_ft"])
def test_a_title_may_have_a_unit(tmp_path, title):
    assert radii(tmp_path, title)[0] == pytest.approx([9.144, 0, 100])


def test_a_bare_radius_is_taken_only_on_request(tmp_path):
    found, said = radii(tmp_path, "radius")
    assert (found, "--column radius=TITLE would take one" in said) == (None, True)
    for role in ("radius", "sensing_radius", "sensing-radius"):
        assert radii(tmp_path, "radius", column={role: "radius"}) == ([30, 0, 100], "")
    assert radii(tmp_path, "sensing_radius", column={"radius": None}) == (None, "")


def test_the_keyword_overrides_the_column(tmp_path):
    assert radii(tmp_path, "sensing_radius", sensing_radius=5)[0] == [5, 5, 5]


@pytest.mark.parametrize(
    ("cell", "cause"), [("-3", "must not be negative"), ("wide", "a number"), ("3 min", "unit")]
)
def test_a_bad_cell_is_named(tmp_path, cell, cause):
    with pytest.raises(dtop.InputError, match=f"line 3, column 3: sensing_radius .*{cause}"):
        radii(tmp_path, "sensing_radius", ("1", cell))


def test_radii_stay_with_their_points_among_lines(tmp_path):
    line = feature("LineString", [[7.1, 46.42], [7.11, 46.42], [7.11, 46.43]])
    path = written(tmp_path, collection(line, feature("Point", [7.1, 46.4], sensing_radius=25)))
    assert dtop.read(path, lines=True, **SETUP).sensing_radius.tolist() == [0, 0, 25]
    path = written(tmp_path, collection(line))
    assert "changes nothing" in noticed(dtop.read, path, lines=True, sensing_radius=9, **SETUP)[1]
