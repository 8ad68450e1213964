"""OPLib files, and TSPLIB's rules for their legs."""

import numpy as np
import pytest

import dtop
from tests.commands import run

SQUARE = """NAME : square
TYPE : OP
DIMENSION : 4
COST_LIMIT : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1.4 0
3 1.4 1.4
4 0 1.4
NODE_SCORE_SECTION
1 7
2 1
3 2
4 4
DEPOT_SECTION
1
-1
EOF
"""
COORDINATES = "NODE_COORD_SECTION\n1 0 0\n2 1.4 0\n3 1.4 1.4\n4 0 1.4\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **keywords):
        (tmp_path / "some.oplib").write_text(text)
        return dtop.read(tmp_path / "some.oplib", **keywords)

    return read


def listed(layout, numbers):
    head = f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \nEDGE_WEIGHT_SECTION\n{numbers}\n"
    return SQUARE.replace("EUC_2D\n" + COORDINATES, head)


def test_the_depot_scores_and_legs_are_rounded(read):
    result = dtop.solve(read(SQUARE))
    assert (result.status, result.score, result.routes[0].length) == ("optimal", 14, 4)
    assert result.problem.names[result.routes[0].targets[0]] == "1"


@pytest.mark.parametrize(("budget", "vehicles", "score"), [(0, 1, 7), (2, 1, 11), (2, 2, 12)])
def test_the_depot_scores_once(read, budget, vehicles, score):
    states = []
    result = dtop.solve(read(SQUARE, budget=budget, vehicles=vehicles), progress=states.append)
    assert result.score == result.bound == states[-1].score == score


def test_a_depot_with_no_score_is_no_target(read):
    problem = read(SQUARE.replace("\n1 7\n", "\n1 0\n"))
    assert (problem.names, dtop.solve(problem).score) == (("2", "3", "4"), 7)


def test_a_tour_does_not_pass_the_depot_again(read):
    assert dtop.solve(read(listed("UPPER_ROW", "1 1 1 9 9 9"))).score == 11


def test_another_node_may_be_the_depot(read):
    result = dtop.solve(read(SQUARE.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n3"), budget=2))
    assert (result.score, result.problem.start) == (6, (1.4, 1.4))


@pytest.mark.parametrize(
    ("rule", "one", "other", "length"),
    [
        ("EUC_2D", "0 0", "2.5 0", 3),
        ("EUC_2D", "0 0", "1e1 3", 10),
        ("CEIL_2D", "0 0", "10 3", 11),
        ("ATT", "0 0", "30 10", 10),
        ("ATT", "0 0", "30 11", 11),
        # 30 minutes are half a degree, of 111.32 km; minutes of a negative angle count south too.
        ("GEO", "0 0", "0.30 0", 56),
        ("GEO", "-1.30 7", "1.30 7", 334),
        ("GEO", "60 0", "60 1", 56),
    ],
)
def test_each_rule(read, rule, one, other, length):
    text = (
        SQUARE.replace("EUC_2D", rule).replace("1 0 0", f"1 {one}").replace("2 1.4 0", f"2 {other}")
    )
    assert read(text).distances[0, 2] == length


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4\n 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
    ],
)
def test_each_layout_of_a_matrix(read, layout, numbers):
    legs = read(listed(layout, numbers)).distances
    assert legs[1, 2:].tolist() == [1, 2, 3, 0]
    assert legs[2:5, 2:5].tolist() == [[0, 4, 5], [4, 0, 6], [5, 6, 0]]


def test_a_full_matrix_need_not_be_symmetric(read):
    problem = read(listed("FULL_MATRIX", "0 1 9 9 9 0 1 9 9 9 0 1 1 9 9 0"))
    assert dtop.solve(problem).routes[0].targets == (0, 1, 2, 3)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").replace(" : ", ":"),
        lambda text: text.lower().replace(" ", "\t").replace("\n", " \n\n "),
        lambda text: "\ufeff# made today\n" + text.replace("DEPOT_SECTION\n1\n-1\nEOF\n", ""),
        lambda text: text.replace("2 1\n3 2\n", "3 2.0\n2 1\n"),
    ],
)
def test_however_it_was_saved(read, change):
    assert read(change(SQUARE)) == read(SQUARE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TYPE : OP", "TYPE : CVRP", "line 2: TYPE is 'CVRP'"),
        ("COST_LIMIT : 4\n", "", "COST_LIMIT is missing"),
        ("COST_LIMIT : 4", "COST_LIMIT : far", "line 4: COST_LIMIT must be a number"),
        ("DIMENSION : 4", "DIMENSION : 5", "DIMENSION is 5, but NODE_SCORE_SECTION has 4 rows"),
        ("DIMENSION : 4", "DIMENSION : 4\nDIMENSION : 4", "line 4: DIMENSION is given twice"),
        ("EUC_2D", "XRAY1", "line 5: EDGE_WEIGHT_TYPE must be 'EUC_2D' or"),
        ("3 1.4 1.4", "3 1.4", "line 9: expected a node's number and two coordinates"),
        ("3 1.4 1.4", "2 1.4 1.4", "line 9: node 2 is given twice"),
        ("3 1.4 1.4", "3 1,4 1.4", "line 9, column 2 must be a number"),
        ("3 2\n", "3 -2\n", "line 14, column 2 must not be negative"),
        ("1\n-1", "1\n2\n-1", "must name one node"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "does not solve problems with a FIXED_EDGES"),
    ],
)
def test_a_fault_is_named_with_its_line(read, old, new, message):
    with pytest.raises(dtop.InputError, match=message):
        read(SQUARE.replace(old, new))


def test_a_matrix_with_too_few_numbers(read):
    with pytest.raises(dtop.InputError, match="need 6 lengths, but there are 5"):
        read(listed("UPPER_ROW", "1 2 3 4 5"))


def test_a_turn_radius_needs_the_positions(read):
    with pytest.warns(dtop.Notice, match="with turn_radius, legs are measured"):
        problem = read(SQUARE, turn_radius=0.1)
    assert problem.distances is None
    assert np.array_equal(problem.targets[2], (1.4, 1.4))
    for text in (listed("UPPER_ROW", "1 1 1 1 1 1"), SQUARE.replace("EUC_2D", "GEO")):
        with pytest.raises(dtop.InputError, match="turn_radius needs positions in a plane"):
            read(text, turn_radius=1)


def test_the_command_solves_and_verifies_a_file_with_no_coordinates(folder):
    (folder / "a.oplib").write_text(listed("UPPER_ROW", "1 1 1 9 9 2"))
    assert "Score 13: optimal" in run("solve a.oplib -o plan.json").stdout
    assert run("verify plan.json").exit_code == 0
    refused = run("solve a.oplib --plot a.png")
    assert "nothing to draw" in refused.stderr
    assert "Score" not in refused.stdout
