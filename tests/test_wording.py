from dataclasses import replace

import pytest

import dtop
from dtop.base import checks
from dtop.base.wording import first_of, printable


@pytest.mark.parametrize(
    ("value", "most", "message"),
    [
        (1_000_001, 1_000_000, "at most 1,000,000, but is 1,000,001"),
        (1.0000001, 1, "at most 1, but is 1.0000001"),
        (3.0000001, 9, "whole number, not 3.0000001"),
    ],
)
def test_a_value_past_a_limit_does_not_read_as_the_limit(value, most, message):
    with pytest.raises(dtop.InputError, match=f"{message}$"):
        checks.whole_number("it", value, 0, most)


def test_a_name_cannot_turn_the_rest_of_a_line_round():
    assert printable("\u202eabc\u2067 \u05d0") == "\\u202eabc\\u2067 \u05d0"


@pytest.mark.parametrize("name", ["start_heading", "end_heading", "headings", "landing_heading"])
def test_degrees_given_for_radians_get_a_warning(name, result, tmp_path):
    uses = {
        "headings": lambda: dtop.solve(result.problem, headings=[0, 90]),
        "landing_heading": lambda: result.export(tmp_path / "a.csv", landing_heading=90),
    }
    with pytest.warns(dtop.Notice, match=f"{name}: 90 is taken as radians"):
        uses.get(name, lambda: replace(result.problem, **{name: 90}))()


@pytest.mark.parametrize(("count", "text"), [(0, ""), (2, "0, 1"), (1002, "0, 1 and 1,000 more")])
def test_a_long_list_counts_the_rest(count, text):
    assert first_of(range(count), 2) == text
